import gzip
import struct

import numpy as np
import pytest
import pyxdf

from assr_rig.recordings.contents import ChannelType
from tests.support.reading import RATE_HZ, assert_detected, contents_of, eeg_uv, refusal_of, samples_of
from tests.support.xdf import chunk, stream_header, write_xdf

VALUES = np.array([eeg_uv(), eeg_uv(seed=1)])
STAMPS_S = 5 + np.arange(3000) / RATE_HZ
SAMPLES_HEAD = struct.pack("<HIBI", 3, 1, 4, RATE_HZ)


def write(path, stamps_s=STAMPS_S, rate_hz=RATE_HZ, **options):
    blocks = zip(np.split(stamps_s, 12), np.split(VALUES, 12, axis=1), strict=True)
    return write_xdf(path, blocks, rate_hz, ["Cz", "Fz"], **options)


def start_of_chunk(content, index):
    return [at - 5 for at in range(len(content)) if content.startswith(SAMPLES_HEAD, at)][index]


def test_a_public_file_with_clock_resets_has_the_stamps_that_pyxdf_gives(shared):
    path = shared / "data" / "formats" / "clock_resets.xdf"
    contents = contents_of(path)
    markers, eeg = pyxdf.load_xdf(path, dejitter_timestamps=False)[0]
    np.testing.assert_allclose(contents.stamps_s, eeg["time_stamps"], rtol=0, atol=2e-5)
    np.testing.assert_allclose(contents.marker_streams[0].stamps_s, markers["time_stamps"], rtol=0, atol=2e-5)
    assert contents.marker_streams[0].rows == markers["time_series"]


@pytest.mark.parametrize("jump_s", [-4, 3, 500])
def test_a_clock_that_is_set_anew_is_followed_and_a_bad_offset_is_not(tmp_path, jump_s):
    offsets = [(at_s + jump_s * (at_s > 11), -jump_s * (at_s > 11)) for at_s in range(4, 20, 2)]
    offsets[1] = (6, 40)
    path = write(tmp_path / "a.xdf", STAMPS_S + jump_s * (STAMPS_S > 11), clock_offsets={1: offsets})
    np.testing.assert_allclose(contents_of(path).stamps_s, STAMPS_S, atol=1e-9)


@pytest.mark.parametrize(("n_kept", "n_zeros"), [(0, 4096), (9, 0), (1500, 0), (1500, 8192)])
def test_a_crash_leaves_the_whole_chunks(tmp_path, n_kept, n_zeros):
    content = write(path := tmp_path / "a.xdf").read_bytes()
    path.write_bytes(content[: start_of_chunk(content, -1) + n_kept] + bytes(n_zeros))
    np.testing.assert_allclose(samples_of(contents_of(path)), VALUES[:, :-RATE_HZ], atol=1e-5)
    assert "cut short" in str(assert_detected(path)["warnings"])


def test_a_gzipped_file_gives_what_is_whole(tmp_path):
    packed = gzip.compress(write(path := tmp_path / "a.xdfz").read_bytes())
    path.write_bytes(packed)
    assert (contents_of(path).n_samples, contents_of(path).warnings) == (3000, [])
    path.write_bytes(packed[:-1500] + bytes(512))
    contents = contents_of(path)
    assert (contents.n_samples, "cut short" in contents.warnings[0]) == (2750, True)


@pytest.mark.parametrize(
    ("start", "filling", "lost"), [(0, b"\xee" * 9, [5]), (100, bytes(500), [5]), (-170, bytes(600), [4, 5])]
)
def test_damage_in_the_middle_is_a_join_and_is_named(tmp_path, start, filling, lost):
    content = write(path := tmp_path / "a.xdf").read_bytes()
    at = start_of_chunk(content, 5) + start
    path.write_bytes(content[:at] + filling + content[at + len(filling) :])
    contents = contents_of(path)
    kept = ~np.isin(np.arange(3000) // RATE_HZ, lost)
    np.testing.assert_allclose(samples_of(contents), VALUES[:, kept], atol=1e-5)
    np.testing.assert_allclose(contents.stamps_s, STAMPS_S[kept])
    assert (contents.joins, "damaged in 1 place" in contents.warnings[0]) == ([lost[0] * RATE_HZ], True)


def test_samples_without_stamps_follow_the_last_at_the_declared_rate(tmp_path):
    rows = struct.pack("<Bdh", 8, 5, 1) + struct.pack("<Bh", 0, 2) * 2999
    samples = chunk(3, struct.pack("<IBI", 1, 4, 3000) + rows)
    (tmp_path / "a.xdf").write_bytes(b"XDF:" + stream_header(1, "amp", "EEG", 1, RATE_HZ, "int16") + samples)
    contents = contents_of(tmp_path / "a.xdf")
    np.testing.assert_allclose(contents.stamps_s, STAMPS_S)
    assert contents.read([0], 0, 3).tolist() == [[1, 2, 2]]


def test_every_marker_stream_is_reported_in_any_encoding(tmp_path):
    path = write(tmp_path / "a.xdf", markers=[(7, "müde".encode("latin-1"))], more_markers=[[(8, 3), (9, 4)]])
    texts, numbers = contents_of(path).marker_streams
    assert (texts.stamps_s.tolist(), texts.rows) == ([7], [["müde"]])
    assert (numbers.stamps_s.tolist(), numbers.rows.tolist()) == ([8, 9], [[3], [4]])


@pytest.mark.parametrize(
    ("types", "expected"),
    [
        ({"Cz": "EEG", "Fz": "EEG"}, [ChannelType.UNSTATED] * 2),
        ({"Cz": "EEG", "Fz": "Accelerometer"}, [ChannelType.EEG, ChannelType.MISCELLANEOUS]),
        ({"Fz": "TRG"}, [ChannelType.UNSTATED, ChannelType.TRIGGER]),
    ],
)
def test_a_channels_type_counts_where_it_tells_something(tmp_path, types, expected):
    channels = contents_of(write(tmp_path / "a.xdf", types=types, label_tag="name")).channels
    assert [(channel.label, channel.type) for channel in channels] == list(zip(("Cz", "Fz"), expected, strict=True))


def test_a_stream_with_no_declared_rate_takes_that_of_its_stamps(tmp_path):
    stamps_s = STAMPS_S + np.random.default_rng(0).normal(0, 2e-4, STAMPS_S.size)
    contents = contents_of(write(tmp_path / "a.xdf", stamps_s, rate_hz=0))
    assert (contents.sample_rate_hz, "declares no rate" in contents.warnings[0]) == (RATE_HZ, True)
    np.testing.assert_array_equal(contents.stamps_s, stamps_s)


def test_an_absurd_number_of_channels_is_refused(tmp_path):
    (tmp_path / "a.xdf").write_bytes(b"XDF:" + stream_header(1, "amp", "EEG", 10**9, RATE_HZ, "float32"))
    assert "limit of 1024" in refusal_of(tmp_path / "a.xdf")
