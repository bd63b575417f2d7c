"""Streams as their makers publish them, over real LSL. Each test names the report that it stands for."""

import threading
import time
import uuid
from contextlib import ExitStack, closing, contextmanager

import numpy as np
import pytest

from assr_rig.errors import RigError
from assr_rig.hardware.amplifier import LslAmplifier
from assr_rig.hardware.events import EegChunk, Marker
from assr_rig.hardware.lsl import load_pylsl
from assr_rig.hardware.rig import AmplifierSettings
from assr_rig.hardware.stream_scale import channel_scales
from assr_rig.technician.doctor import streams
from assr_rig.timing.triggers import EdgeFinder
from tests.support.tools import wait_for

EEG_UV = np.random.default_rng(0).normal(0, 8, (2, 500)) + np.array([[20_000], [-900]])


def scales(unit, samples, /, labels=("Cz", "M2"), **settings):
    settings = AmplifierSettings(stream="amp", **settings)
    return channel_scales(settings, labels, [unit] * len(labels), samples, [0, 1], 1000, integers=False)


@pytest.mark.parametrize(
    ("unit", "uv_per_unit"),
    [
        *((one, 1) for one in ("microvolts", "uV", "µV", "μV", "MicroVolt", "micro volts", "-6", "", "unknown", "pT")),
        *((one, 1e6) for one in ("V", "volts", "0", "")),
        ("mV", 1e3),
        ("nanovolts", 1e-3),
        ("fT", 1e-3),
        ("T", 1e12),
    ],
)
def test_any_spelling_of_a_unit_or_none(unit, uv_per_unit):
    found, warnings = scales(unit, EEG_UV / uv_per_unit)
    assert (found, bool(warnings)) == (pytest.approx([uv_per_unit] * 2), unit in ("", "unknown"))


@pytest.mark.parametrize(
    ("unit", "samples", "settings", "setting"),
    [
        ("microvolts", EEG_UV / 1e6, {}, "eeg.unit"),  # the eego connector
        ("microvolts", EEG_UV / 1e3, {}, "eeg.unit"),
        ("mV", EEG_UV, {}, "eeg.unit"),
        ("uV", EEG_UV, {"unit": "V"}, "eeg.unit"),
        ("", EEG_UV / 1e3, {}, "eeg.unit"),
        ("ohms", EEG_UV, {}, "eeg.unit"),
        ("", np.rint(10 * EEG_UV), {}, "eeg.uv_per_count"),
        ("uV", np.array([np.arange(500.0), EEG_UV[0]]), {}, "eeg.labels"),
    ],
)
def test_a_doubt_names_the_setting_that_settles_it(unit, samples, settings, setting):
    with pytest.raises(RigError, match=setting):
        scales(unit, samples, **settings)


def test_hum_is_no_reason_to_doubt_and_counters_are_no_voltage():
    samples = np.vstack([EEG_UV + 3000 * np.sin(np.arange(500) * np.pi / 10), np.arange(500), np.arange(500) % 128])
    assert scales("uV", samples, ("Cz", "M2", "Timestamp", "7"))[0] == [1, 1, None, None]


def test_codes_are_read_from_any_makers_channel():
    status = -(2**23) + 0x12FF00  # BioSemi's upper bits, with its unwired inputs high
    assert EdgeFinder(1000).push(np.float32([0, 130, 130, 0, 7, 7]) + status) == [(1, 130), (4, 7)]
    assert EdgeFinder(1000).push(np.float32([-1, 130, -1, 0, -1, 130, -1])) == [(1, 130), (5, 130)]  # Brain Products


@contextmanager
def outlet(name, samples=None, kind="EEG", rate_hz=1000, form="float32", source_id="id", labels=()):
    """`samples` are sent over and over, at 1000 a second."""
    pylsl, stop = load_pylsl(), threading.Event()
    info = pylsl.StreamInfo(name, kind, 1 if samples is None else len(samples), rate_hz, form, source_id)
    if labels:
        info.set_channel_labels(list(labels))
    made = pylsl.StreamOutlet(info)

    def send():
        while samples is not None and not stop.wait(samples.shape[1] / 1000):
            made.push_chunk(np.ascontiguousarray(samples.T, form.replace("double64", "float64")))

    (thread := threading.Thread(target=send)).start()
    try:
        yield made
    finally:
        stop.set()
        thread.join()


def amplifier(**settings):
    return closing(LslAmplifier(AmplifierSettings(**settings), lambda labels: [0, 1]))


@pytest.fixture
def name():
    return uuid.uuid4().hex


@pytest.mark.realtime
def test_unlabelled_counts_need_a_scale_and_lose_their_status_column(name):  # labstreaminglayer#94
    with outlet(name, np.vstack([np.rint(EEG_UV * 40), np.full(500, 65_535)]), form="int32"):
        with pytest.raises(RigError, match=r"eeg\.uv_per_count"):
            amplifier(stream=name)
        with amplifier(stream=name, uv_per_count=0.025) as opened:
            assert (opened.info.labels, opened.info.uv_per_unit) == (("1", "2", "3"), (0.025, 0.025, None))


@pytest.mark.realtime
def test_eeg_is_told_from_its_namesakes_and_markers_keep_their_times(name):  # pyxdf#34, pylsl#89, LabRecorder#9
    with (
        outlet(name, kind="Markers", rate_hz=10_000, form="int32") as markers,
        outlet(name, kind="PPG", rate_hz=128),
        outlet(name, EEG_UV, form="double64"),
        amplifier(stream=name, marker_stream=name) as opened,
    ):
        markers.push_sample([7], sent_s := load_pylsl().local_clock())
        now_s, events = time.perf_counter(), []
        markers.push_sample([130], sent_s + 0.25)
        wait_for(lambda: events.extend(opened.poll()) or sum(isinstance(one, Marker) for one in events) == 2)
        first, second = (one for one in events if isinstance(one, Marker))
        assert (first.code, second.code, second.time_s - first.time_s) == (7, 130, pytest.approx(0.25, abs=0.001))
        assert first.time_s == pytest.approx(now_s, abs=0.1)
        assert np.array_equal(
            next(one for one in events if isinstance(one, EegChunk)).samples[:, 0], np.float32(EEG_UV[:, 0])
        )


@pytest.mark.realtime
def test_two_amplifiers_of_one_name_need_their_source_id(name):
    with outlet(name, EEG_UV, source_id="a", labels="AB"), outlet(name, EEG_UV, source_id="b", labels="CD"):
        with pytest.raises(RigError, match=r"2 LSL streams match.*eeg\.source_id"):
            amplifier(stream=name)
        with amplifier(stream=name, source_id="b") as opened:
            assert opened.info.labels == ("C", "D")


@pytest.mark.realtime
@pytest.mark.parametrize("kinds", [("EEG", "Markers"), ("Markers", "EEG")])
def test_every_outlet_on_one_machine_is_listed(name, kinds):  # pylsl#66
    with ExitStack() as stack:
        for kind in kinds:
            stack.enter_context(outlet(name + kind, kind=kind))
        assert {name + kind for kind in kinds} <= {stream.name for stream in streams()}


@pytest.mark.realtime
@pytest.mark.parametrize(
    ("options", "message"),
    [({"kind": "Markers", "rate_hz": 10_000}, "is not EEG"), ({"rate_hz": 200_000}, "The limits are")],
)
def test_a_stream_that_cannot_be_used_is_refused(name, options, message):
    with outlet(name, **options), pytest.raises(RigError, match=message):
        amplifier(stream=name)
