import struct

import mne
import numpy as np
import pytest
import pyxdf

from assr_rig.recordings.open_recording import open_recording
from tests.support.tools import cli, cli_json
from tests.support.xdf import write_xdf

TIMES_S = np.arange(10_000) / 500
EEG_UV = np.random.default_rng(0).normal(0, 3, (2, TIMES_S.size)) + [[1], [0]] * np.sin(2 * np.pi * 41 * TIMES_S)
TEXT_FLAGS = ["--sample-rate-hz", 250, "--unit", "uV"]
OLD_OPENBCI = "openbci-lost-packets.txt"
REFUSED = {
    "README.md": "is not a table of numbers",
    "da-response.csv": "0.23 s is too short",
    "da-stimulus.csv": "no column holds EEG",
    "levels-rayleigh.csv": "does not give its sample rate",
    "chtypes_edf.edf": "5 s is too short",
    "subsecond_starttime.edf": "5 s is too short",
    "empty_streams.xdf": "no stream is EEG",
    "minimal.xdf": "0.9 s is too short",
    **dict.fromkeys(("test_NO.eeg", "test_NO.vhdr", "test_NO.vmrk"), "0.448 s is too short"),
}


def everything(recording):
    return recording.read_uv(range(len(recording.labels)), 0, recording.n_samples)


def theirs_uv(path, labels):
    if path.suffix == ".xdf":
        streams, _ = pyxdf.load_xdf(path)
        return next(stream for stream in streams if stream["info"]["type"] == ["EEG"])["time_series"].T
    if path.name.startswith("openbci"):
        return np.loadtxt(path, delimiter=",", comments="%", usecols=range(1, 9)).T
    if path.name == "click-series.csv":
        return np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:].T
    if path.suffix == ".csv":
        return np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 6)).T
    if path.suffix == ".txt":
        return np.loadtxt(path, delimiter="," if "," in path.read_text()[:50] else None).T
    return 1e6 * mne.io.read_raw(path, preload=True, verbose="error").get_data(list(labels))


def test_every_public_file_is_read_as_others_read_it_or_refused_with_its_reason(shared):
    paths = sorted(path for path in (shared / "data").rglob("*.*") if not path.name.startswith(("rest-s1", "rest-s2")))
    assert len(paths) > 25
    for path in paths:
        if path.name == OLD_OPENBCI:  # it has a test of its own
            continue
        if path.name in REFUSED:
            assert REFUSED[path.name] in cli("detect", path, "--rate", 4, status=2).output
            continue
        stated = {"unit": "uV"} if path.name.startswith(("rest", "clock")) else {}
        stated |= {"sample_rate_hz": 250} if path.name.startswith("rest") else {}
        if stated:
            assert "State it with --" in cli("detect", path, "--rate", 40, status=2).output
        recording = open_recording(path, **stated)
        expected_uv = theirs_uv(path.with_name(recording.name.rpartition("/")[2]), recording.labels)
        n_samples = recording.breaks[0].sample if path.name == "clock_resets.xdf" else None  # it has holes after that
        np.testing.assert_allclose(
            everything(recording)[:, :n_samples], expected_uv[:, :n_samples], rtol=1e-6, atol=1e-6, err_msg=path.name
        )
        if path.parent.name == "formats":
            assert cli_json("detect", path, "--rate", 40, "--channel", recording.eeg_labels[0], *TEXT_FLAGS[2:])[
                "responses"
            ]


def test_an_old_openbci_file_gives_its_eight_channels(shared):
    path = shared / "data" / "formats" / OLD_OPENBCI
    recording = open_recording(path)
    np.testing.assert_allclose(everything(recording), theirs_uv(path, recording.labels), rtol=1e-6, atol=1e-6)


def write_neuroscan(path):
    """The header's fields that readers use, at their offsets; one count is 0.01 µV."""
    head, counts = bytearray(900 + 75 * 2), np.rint(EEG_UV.T * 100).astype("<i2").tobytes()
    head[:12], head[225:233], head[235:243] = b"Version 3.0\0", b"01/01/20", b"10:00:00"
    struct.pack_into("<H4xH", head, 370, 2, 500)
    struct.pack_into("<i", head, 864, TIMES_S.size)
    struct.pack_into("<ifi", head, 886, len(head) + len(counts), 0, 1)
    for n, label in enumerate((b"Cz", b"M2")):
        head[900 + 75 * n : 902 + 75 * n] = label
        struct.pack_into("<ff", head, 900 + 75 * n + 19, n + 1, 2 * n + 1)
        struct.pack_into("<f", head, 900 + 75 * n + 59, 204.8)
        struct.pack_into("<f", head, 900 + 75 * n + 71, 0.01)
    path.write_bytes(
        head + counts + struct.pack("<Bii", 2, 19, 0) + struct.pack("<HBBi", 7, 0, 0, len(head) + 4004).ljust(19, b"\0")
    )


def write(path):
    raw = mne.io.RawArray(1e-6 * EEG_UV, mne.create_info(["Cz", "M2"], 500, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([2], [0], ["7"]))
    if path.suffix == ".cnt":
        write_neuroscan(path)
    elif path.suffix == ".xdf":
        write_xdf(
            path,
            zip(np.split(TIMES_S + 5, 10), np.split(EEG_UV, 10, axis=1), strict=True),
            500,
            ["Cz", "M2"],
            [(7, "7")],
        )
    elif path.suffix == ".csv":
        columns = np.c_[np.arange(TIMES_S.size), TIMES_S, EEG_UV.T, 7 * (TIMES_S == 2)]
        np.savetxt(path, columns, "%.6f", ",", header="n,time,Cz (uV),M2 (uV),trigger", comments="")
    elif path.suffix == ".fif":
        raw.save(path, verbose="error")
    else:
        raw.export(path, verbose="error")
    return path


NAMES = ["a.edf", "a.bdf", "a_raw.fif", "a.set", "a.cnt", "a.xdf", "a.csv"]


@pytest.mark.parametrize("name", NAMES)
def test_each_format_gives_the_same_samples_and_marker(tmp_path, name):
    recording = open_recording(write(tmp_path / name))
    assert (recording.eeg_labels, recording.sample_rate_hz, recording.read_markers()) == (
        ("Cz", "M2"),
        500,
        [(1000, "7")],
    )
    np.testing.assert_allclose(everything(recording), EEG_UV, atol=0.01)
    (found,) = cli_json("detect", tmp_path / name, "--rate", 41, "--channel", "cz", "--reference", "M2")["responses"]
    assert (found["decision"], found["amplitude_nv"]) == ("present", pytest.approx(1000, abs=3 * found["noise_nv"]))


@pytest.mark.parametrize("name", NAMES)
def test_a_file_that_is_cut_short_gets_a_message(tmp_path, name):
    content = write(path := tmp_path / name).read_bytes()
    for size in (0, 3, 200, 1100):
        path.write_bytes(content[:size])
        assert name in cli("detect", path, "--rate", 41, status=2).output
    path.write_bytes(content[: max(content.find(b"\n", len(content) * 7 // 10), len(content) * 7 // 10) + 3])
    result = cli("detect", path, "--rate", 41, status=None)
    assert name in result.output.partition("Warning")[2] if result.exit_code == 0 else result.exit_code == 2


def test_an_edf_with_no_unit_asks_for_it(tmp_path):
    path = write(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes().replace(b"uV      ", b" " * 8, 2))
    assert "--unit" in cli("detect", path, "--rate", 41, status=2).output
    np.testing.assert_allclose(everything(open_recording(path, unit="uV")), EEG_UV, atol=0.01)


def test_markers_after_a_gap_keep_their_sample_and_nothing_is_absent(tmp_path):
    stamps_s = TIMES_S + 5 + 3 * (TIMES_S >= 10) + np.random.default_rng(1).normal(0, 0.002, TIMES_S.size)
    path = write_xdf(
        tmp_path / "a.xdf", [(stamps_s, EEG_UV / 4)], 500, ["Cz", "M2"], [(7, "a"), (16, "lost"), (20, "b")]
    )
    assert open_recording(path).read_markers() == [(1000, "a"), (5500, "lost"), (7500, "b")]
    (found,) = cli_json("detect", path, "--rate", 83, "--channel", "M2", "--smallest-response-nv", 300)["responses"]
    assert (found["decision"], "1 break(s)" in found["reason"]) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("encoding", "mark", "decimal", "end", "title"),
    [
        ("utf-8-sig", ",", ".", "\r\n", ""),
        ("utf-16", "\t", ",", "\r\n", "Messung 3\n\n"),
        ("cp1252", ";", ",", "\r", ""),
    ],
)
def test_text_gives_the_same_however_it_was_saved(tmp_path, encoding, mark, decimal, end, title):
    rows = [mark.join(f"{value:.4f}" for value in row).replace(".", decimal) for row in np.c_[TIMES_S, EEG_UV.T]]
    text = title + "\n".join([mark.join(["TIME [s]", "Cz [µV]", "M2 [µV]"]), *rows[:50], mark * 2, *rows[50:], ""])
    (tmp_path / "a.txt").write_bytes(text.replace("\n", end).encode(encoding))
    recording = open_recording(tmp_path / "a.txt")
    assert (recording.eeg_labels, recording.sample_rate_hz) == (("Cz", "M2"), 500)
    np.testing.assert_allclose(everything(recording), EEG_UV, atol=1e-4)


def test_unnamed_counters_times_and_triggers_are_not_eeg(tmp_path):
    columns = [np.arange(TIMES_S.size) % 256, 1.7e9 + TIMES_S, EEG_UV[0], 3 * (np.arange(TIMES_S.size) % 500 < 5)]
    np.savetxt(tmp_path / "a.dat", np.transpose(columns), "%.4f")
    assert open_recording(tmp_path / "a.dat", sample_rate_hz=500, unit="uV").eeg_labels == ("3",)
