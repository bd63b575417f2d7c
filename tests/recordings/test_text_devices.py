"""The text files of devices' own software."""

import numpy as np
import pytest

from assr_rig.errors import InputError
from assr_rig.progress import ignore_progress
from assr_rig.recordings.contents import ChannelType
from assr_rig.recordings.formats import ReadRequest
from assr_rig.recordings.open_recording import open_recording
from assr_rig.recordings.readers.text import read_text
from tests.support.tools import cli_json

N_SAMPLES = 300
SAMPLES = np.arange(N_SAMPLES)
UNIX_S = 1.7e9 + SAMPLES / 250
LETTERS = {ChannelType.EEG: "E", ChannelType.COUNTER: "C", ChannelType.TIME: "T", ChannelType.TRIGGER: "M"}
MIND_MONITOR_HEADER = (
    "TimeStamp,Delta_TP9,Gamma_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,AUX_RIGHT,Accelerometer_X,HSI_TP9,Battery,Elements"
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.csv"


def noise(n_columns, n_samples=N_SAMPLES):
    return np.random.default_rng(n_columns).normal(0, 1, (n_samples, n_columns)).round(2)


def write(path, head, *columns, delimiter=","):
    np.savetxt(path, np.column_stack(columns), "%.3f", delimiter, header="\n".join(head), comments="")


def types_and_rate(path):
    """A letter for each column."""
    contents = read_text(ReadRequest(path, None, ignore_progress))
    return "".join(LETTERS.get(channel.type, ".") for channel in contents.channels), contents.sample_rate_hz


def write_mind_monitor(path, n_rows, rows_per_s, *, events):
    times_s = np.arange(n_rows) / rows_per_s
    values = noise(10, n_rows)
    values[:, 2:7] += 800 + 0.5 * np.cos(2 * np.pi * 40 * times_s)[:, None]
    lines = [MIND_MONITOR_HEADER]
    for index, (time_s, row) in enumerate(zip(times_s, values, strict=True)):
        stamp = f"2020-01-01 10:{time_s // 60:02.0f}:{time_s % 60:06.3f}"
        if index in events:
            lines.append(stamp + "," * 11 + events[index])
        lines.append(",".join([stamp, *(f"{value:.2f}" for value in row)]))
    path.write_text("\n".join(lines) + "\n")


@pytest.mark.parametrize("events", [{}, {0: "/muse/event/connected MuseS", 600: "/muse/elements/blink"}])
def test_mind_monitor_gives_its_raw_columns(path, events):
    write_mind_monitor(path, 4096, 256, events=events)
    recording = open_recording(path)
    assert recording.eeg_labels == ("RAW_TP9", "RAW_AF7", "RAW_AF8", "RAW_TP10")
    assert (recording.sample_rate_hz, recording.n_samples, recording.warnings) == (256, 4096, ())
    assert recording.read_markers() == list(events.items())
    flags = ["--stop", "fixed", "--unit", "uV", "--sample-rate-hz", 256, "--channel", "RAW_TP9"]
    (found,) = cli_json("detect", path, "--rate", 40, *flags)["responses"]
    assert (found["decision"], found["amplitude_nv"]) == ("present", pytest.approx(500, abs=70))


def test_mind_monitor_at_one_row_a_second_is_refused(path):
    write_mind_monitor(path, 100, 1, events={})
    with pytest.raises(InputError, match=r"1 row\(s\) a second.*Constant"):
        open_recording(path, sample_rate_hz=256)


def test_band_powers_alone_are_refused(path):
    write(path, ["Delta_TP9,Alpha_TP9"], noise(2))
    with pytest.raises(InputError, match="band powers but no RAW_"):
        open_recording(path, sample_rate_hz=256, unit="uV")


@pytest.mark.parametrize("n_eeg", [4, 8, 16])
@pytest.mark.parametrize(("stamped", "decimal_mark"), [(False, "."), (True, "."), (True, ",")])
def test_old_openbci_files_have_no_channel_count(path, n_eeg, stamped, decimal_mark):
    values = noise(n_eeg + 3)
    lines = ["%OpenBCI Raw EEG Data", "%", "%Sample Rate = 250.0 Hz"]
    for sample, row in enumerate(values):
        cells = [str(sample % 256), *(f"{value:.2f}".replace(".", decimal_mark) for value in row)]
        lines.append(", ".join([*cells, f"12:00:{sample / 250:06.3f}"] if stamped else cells))
    path.write_text("\n".join(lines) + "\n")
    assert types_and_rate(path) == ("C" + "E" * n_eeg + "..." + "T" * stamped, 250)
    np.testing.assert_array_equal(open_recording(path).read_uv(range(n_eeg), 0, N_SAMPLES), values.T[:n_eeg])


def test_openbci_5_names_its_columns(path):
    names = ["Sample Index", *(f"EXG Channel {n}" for n in range(4)), "Accel Channel 0", "Timestamp", "Marker Channel"]
    head = ["%OpenBCI Raw EXG Data", "%Number of channels = 4", "%Sample Rate = 200 Hz", ", ".join(names)]
    write(path, head, SAMPLES % 200, noise(5), 1.7e9 + SAMPLES / 200, SAMPLES == 9, delimiter=", ")
    assert types_and_rate(path) == ("CEEEE.TM", 200)
    assert open_recording(path).labels == tuple(names[1:5])


@pytest.mark.parametrize(("n_eeg", "n_others"), [(4, 8), (8, 13), (16, 13)])
def test_brainflow_is_told_by_its_counter_and_time(path, n_eeg, n_others):
    write(path, [], SAMPLES % 256, noise(n_eeg + n_others), UNIX_S, 0 * SAMPLES, delimiter="\t")
    assert types_and_rate(path) == ("C" + "E" * n_eeg + "." * n_others + "TM", None)
    recording = open_recording(path)
    assert recording.sample_rate_hz == 250
    assert "taken for BrainFlow's" in recording.warnings[0]


@pytest.mark.parametrize("n_columns", [15, 17, 24, 32])
def test_a_width_alone_names_no_device(path, n_columns):
    write(path, [], noise(n_columns))
    assert types_and_rate(path) == ("." * n_columns, None)


def test_emotiv_pro(path):
    head = [
        "title:a, start timestamp:1.7e9, headset type:EPOCX, sampling rate:eeg_128;mot_32, samples:300",
        "Timestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.T7,EEG.RawCq,EEG.Battery,MarkerValueInt,CQ.AF3",
    ]
    write(path, head, 1.7e9 + SAMPLES / 128, SAMPLES % 128, SAMPLES == 20, noise(4), 0 * SAMPLES, noise(1))
    assert types_and_rate(path) == ("TC.EE..M.", 128)
    recording = open_recording(path)
    assert recording.labels == ("EEG.AF3", "EEG.T7")
    assert "1 sample(s) as lost and filled in, the first at sample 21" in recording.warnings[0]


def test_emotiv_testbench(path):
    head = ["title:a, sampling:128, labels:COUNTER INTERPOLATED AF3 F7 RAW_CQ GYROX MARKER, chan:7, units:emotiv"]
    write(path, head, SAMPLES % 128, 0 * SAMPLES, noise(4), 0 * SAMPLES)
    assert types_and_rate(path) == ("C.EE..M", 128)
    recording = open_recording(path)
    assert (recording.labels, recording.warnings) == (("AF3", "F7"), ())


@pytest.mark.parametrize("has_header", [True, False])
def test_unicorn(path, has_header):
    motion = [f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"]
    names = [*(f"EEG {n}" for n in range(1, 9)), *motion, "Battery Level", "Counter", "Validation Indicator"]
    write(path, [",".join(names)] * has_header, noise(14), np.full(N_SAMPLES, 93.3), SAMPLES + 1, np.ones(N_SAMPLES))
    assert types_and_rate(path) == ("E" * 8 + "." * 7 + "C.", 250)
    assert len(open_recording(path).eeg_labels) == 8
