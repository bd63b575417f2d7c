import mne
import numpy as np
import pytest

from assr_rig.recordings.contents import Annotation
from tests.support.eeg_files import write_neuroscan
from tests.support.reading import RATE_HZ, assert_detected, contents_of, eeg_uv, events_of, refusal_of, samples_of

EEG = {label: eeg_uv(seed=seed) for seed, label in enumerate(("Cz", "Fz", "C3", "VEOGL"))}
VALUES = np.array(list(EEG.values()))


@pytest.mark.parametrize("n_bytes", [2, 4])
def test_a_sound_file_is_read_as_mne_reads_it(tmp_path, n_bytes):
    path = write_neuroscan(tmp_path / "a.cnt", EEG, RATE_HZ, n_bytes=n_bytes, events=[(500, 7)])
    contents = contents_of(path)
    raw = mne.io.read_raw_cnt(path, verbose="error")
    np.testing.assert_allclose(samples_of(contents), 1e6 * raw.get_data(), atol=1e-5)
    positions = [channel.position_m / 0.095 for channel in contents.channels]
    np.testing.assert_allclose(positions, [channel["loc"][:3] for channel in raw.info["chs"]], atol=1e-5)
    assert (events_of(contents), contents.warnings) == ([(500, "7")], [])
    assert not any(channel.bad for channel in contents.channels)


@pytest.mark.parametrize("n_claimed", [0, 2993, 1500, 6000, 2**31 - 1])
@pytest.mark.parametrize(("n_bytes", "n_channels"), [(2, 1), (2, 3), (2, 4), (4, 1), (4, 4)])
def test_the_samples_show_their_width_whatever_the_count(tmp_path, n_bytes, n_channels, n_claimed):
    signals = dict(list(EEG.items())[:n_channels])
    contents = contents_of(write_neuroscan(tmp_path / "a.cnt", signals, RATE_HZ, n_bytes=n_bytes, n_samples=n_claimed))
    np.testing.assert_allclose(samples_of(contents), VALUES[:n_channels], atol=0.006)
    assert f"counts {n_claimed} samples" in contents.warnings[0]


def test_a_wrong_count_still_gives_the_response(tmp_path):
    assert_detected(write_neuroscan(tmp_path / "a.cnt", EEG, RATE_HZ, n_bytes=4, n_samples=0))
    assert_detected(write_neuroscan(tmp_path / "a.cnt", EEG, RATE_HZ, n_samples=2993))


def test_a_width_that_nothing_shows_is_refused(tmp_path):
    loud = {label: 10_000 * values for label, values in EEG.items()}
    assert "16 or 32 bits" in refusal_of(write_neuroscan(tmp_path / "a.cnt", loud, RATE_HZ, n_bytes=4, n_samples=0))


def test_a_crash_leaves_the_samples_without_their_events(tmp_path):
    path = write_neuroscan(tmp_path / "a.cnt", EEG, RATE_HZ, n_bytes=4, n_samples=0, event_table=False)
    path.write_bytes(path.read_bytes()[:-20] + bytes(4096))
    contents = contents_of(path)
    np.testing.assert_allclose(samples_of(contents), VALUES[:, :-2], atol=0.006)
    assert ["cut short" in warning for warning in contents.warnings] == [True, True]


def test_a_pause_is_a_join_and_a_rejected_stretch_keeps_its_length(tmp_path):
    events = [(0, 0, 0xE0), (500, 0, 0xC0), (750, 0, 0xD0), (1000, 0, 0xE0)]
    contents = contents_of(write_neuroscan(tmp_path / "a.cnt", EEG, RATE_HZ, events=events))
    assert (contents.joins, contents.annotations) == ([1000], [Annotation(2, "BAD_0", 1)])
