import shutil

import mne
import numpy as np

from assr_rig.recordings.contents import ChannelType
from tests.support.eeg_files import write_nihon_kohden
from tests.support.reading import RATE_HZ, contents_of, eeg_uv, samples_of

VALUES = 10 * np.array([eeg_uv(), eeg_uv(seed=1)])


def test_a_public_file_is_read_as_mne_reads_it_whatever_the_case_of_its_names(shared, tmp_path):
    for source in (shared / "data" / "formats").glob("MB0400FU.*"):
        shutil.copy(source, tmp_path / source.name.lower())
    contents = contents_of(tmp_path / "mb0400fu.log")
    raw = mne.io.read_raw(shared / "data" / "formats" / "MB0400FU.EEG", verbose="error")
    assert [channel.label for channel in contents.channels[:-1]] == raw.ch_names
    assert [(round(found.onset_s, 6), found.text) for found in contents.annotations] == list(
        zip(raw.annotations.onset, raw.annotations.description, strict=True)
    )
    assert not contents.warnings


def test_blocks_are_joined_and_one_that_is_cut_short_gives_what_is_whole(tmp_path):
    path = write_nihon_kohden(tmp_path / "a.EEG", np.split(VALUES, [500, 2000], axis=1), RATE_HZ, [17, 0])
    contents = contents_of(path)
    assert (contents.channels[0].label, contents.channels[0].type) == ("CZ", ChannelType.EEG)
    assert contents.joins == [500, 2000]
    np.testing.assert_allclose(contents.read([0, 1], 400, 2100), VALUES[:, 400:2100], atol=0.05)
    path.write_bytes(path.read_bytes()[:-601])
    contents = contents_of(path)
    np.testing.assert_allclose(samples_of(contents)[:2], VALUES[:, :-101], atol=0.05)
    assert "cut short" in contents.warnings[0]
