"""The shared layer, on contents whose answers are planted."""

import edfio
import numpy as np

from assr_rig.detection.columns import Role
from assr_rig.recordings.breaks import Segment
from assr_rig.recordings.contents import Annotation, ChannelType, FileChannel, MarkerStream
from assr_rig.recordings.open_recording import open_recording
from assr_rig.recordings.recording import make_recording
from tests.support.contents import CZ, contents_of

N_SAMPLES = 1000
SAMPLES = np.arange(N_SAMPLES)
NOISE = np.random.default_rng(0).normal(0, 5, N_SAMPLES)


def test_channels_get_their_kind_and_unit():
    recording = make_recording(
        contents_of(
            (FileChannel("Cz", unit="mV"), NOISE),
            (FileChannel("Pz", unit="uV", bad=True), NOISE),
            (FileChannel("ECG", unit="uV"), NOISE),
            (FileChannel("Ref 1", unit="fT"), NOISE),
            (FileChannel("unnamed counter", unit="uV"), SAMPLES % 256),
            (FileChannel("Accel", unit="g"), NOISE),
        )
    )
    assert [(channel.label, channel.kind, channel.unit, channel.tested) for channel in recording.channels] == [
        ("Cz", Role.EEG, "µV", True),
        ("Pz", Role.EEG, "µV", False),
        ("ECG", Role.AUX, "µV", False),
        ("Ref 1", Role.REFERENCE, "pT", False),
    ]
    np.testing.assert_allclose(recording.read_uv([3, 0], 10, 20), [NOISE[10:20] / 1000, NOISE[10:20] * 1000])


def test_positions_are_from_the_middle_of_the_head():
    on_sphere_m = 0.09 * np.vstack([np.eye(3), -np.eye(3)])
    columns = [
        (FileChannel(f"E{number}", ChannelType.EEG, "uV", position_m=position_m + np.array([0, 0.01, 0.04])), NOISE)
        for number, position_m in enumerate(on_sphere_m)
    ]
    positions_m = make_recording(contents_of(*columns)).positions
    np.testing.assert_allclose(list(positions_m.values()), on_sphere_m, atol=1e-12)


def test_a_slow_edf_channel_keeps_its_own_rate(tmp_path):
    signals = [
        edfio.EdfSignal(NOISE[:250], 25, label="Cz", physical_dimension="uV"),
        edfio.EdfSignal(NOISE, 100, label="ECG", physical_dimension="uV"),
    ]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    recording = open_recording(tmp_path / "a.edf")
    assert recording.sample_rate_hz == 100
    assert [channel.sample_rate_hz for channel in recording.channels] == [25, 100]


LATE_S = SAMPLES / 100 + 2.0 * (SAMPLES >= 410)


def test_a_whole_recording_is_one_segment():
    assert make_recording(contents_of((CZ, NOISE))).segments == (Segment(0, N_SAMPLES),)


def test_no_segment_is_vouched_for_when_a_break_cannot_be_placed():
    recording = make_recording(contents_of((CZ, NOISE), discontinuous=True))
    assert recording.n_breaks == 1
    assert recording.segments == ()


def test_events_from_every_source_come_in_order():
    contents = contents_of(
        (CZ, NOISE),
        (FileChannel("Trigger"), 5 * (SAMPLES == 300)),
        stamps_s=LATE_S,
        annotations=[Annotation(2.0, "Stimulus/S  7")],
        marker_streams=[MarkerStream(np.array([1.0, 5.0, 8.0]), [["before"], ["in the gap"], ["after"]])],
    )
    expected = [(100, "before"), (200, "7"), (300, "5"), (500, "in the gap"), (800, "after")]
    assert make_recording(contents).read_markers() == expected
