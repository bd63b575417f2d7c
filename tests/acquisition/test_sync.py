"""Sync, its breaks and the cutter, on a rig whose clocks and signal are planted."""

from itertools import takewhile

import numpy as np
import pytest

from assr_rig.acquisition.breaks import Breaks
from assr_rig.acquisition.cutter import Cutter
from assr_rig.acquisition.sync import REMEDIES, Sync
from assr_rig.detection.average import margin
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.montage import make_montage
from assr_rig.detection.quality import Flaw
from assr_rig.hardware.events import AudioDropout, AudioTime, EegChunk, Marker, TriggerSent
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.timing.clock import ClockModel
from assr_rig.timing.triggers import sync_schedule

FRAME_RATE_HZ = 48_000
TRUE_RATE_HZ = 1000.5
"""500 ppm faster than the stream declares."""
TONE_HZ = 85
TONE_UV = 10
DELAY_S = 0.003
HOST_START_S = 700.0
CHUNK_SAMPLES = 50
EEG = EegInfo("planted", 1000, ("Cz", "TRIG"), (1.0, None))
WIRINGS = {
    "channel": ("triggers", {"trigger_channel": "TRIG"}),
    "markers": ("triggers", {"marker_stream": "markers"}),
    "pulses": ("audio", {"trigger_channel": "TRIG"}),
    "stamps": ("timestamps", {}),
}


def make_sync(wiring, eeg=EEG):
    source, read_back = WIRINGS[wiring]
    audio = {"device": "virtual", "host_api": "virtual", "transducer": "er-3a", "sync_channel": 3}
    sections = {"audio": audio, "triggers": {"port": "virtual"}, "eeg": {"stream": "virtual", **read_back}}
    return Sync(Rig.model_validate({"format": 1, "name": "planted", "sync": source, **sections}), eeg)


def connect(cutter, sync):
    front_end = FrontEnd(make_montage(["Cz"], EEG.labels), 1000, frequencies_hz=[TONE_HZ], mains_hz=50)
    cutter.connect(front_end, sync, top_rate_hz=TONE_HZ, delay_s=DELAY_S)
    return front_end


def play(sync, duration_s, *, front_end=None, cable_pulled_s=np.inf):
    """The EEG follows a cosine on the sound's clock, `DELAY_S` late."""
    times_s = np.arange(round(duration_s * TRUE_RATE_HZ)) / TRUE_RATE_HZ
    samples = np.stack([TONE_UV * np.cos(2 * np.pi * TONE_HZ * (times_s - DELAY_S)), np.zeros(times_s.size)])
    last_frame = min(duration_s, cable_pulled_s) * FRAME_RATE_HZ
    triggers = list(takewhile(lambda trigger: trigger[0] < last_frame, sync_schedule(FRAME_RATE_HZ)))
    for frame, code in triggers:
        first = np.searchsorted(times_s, frame / FRAME_RATE_HZ)
        samples[1, first : first + 10] = code
    for start in range(0, times_s.size, CHUNK_SAMPLES):
        chunk = samples[:, start : start + CHUNK_SAMPLES]
        stamps_s = HOST_START_S + times_s[start : start + CHUNK_SAMPLES]
        now_frame = round((stamps_s[-1] - HOST_START_S) * FRAME_RATE_HZ)
        sync.handle(AudioTime(now_frame, stamps_s[-1]))
        while triggers and triggers[0][0] <= now_frame:
            frame, code = triggers.pop(0)
            sync.handle(TriggerSent(code, frame))
            sync.handle(Marker(code, HOST_START_S + frame / FRAME_RATE_HZ))
        sync.handle(EegChunk(chunk, stamps_s, 0.0, stamps_s[-1] + 0.002))
        sync.read_back(chunk)
        if front_end:
            front_end.push(chunk[:1])


def locked_clock():
    clock = ClockModel(1000)
    for time_s in np.arange(0, 20, 0.2):
        clock.add(time_s, 1000 * time_s)
    return clock


@pytest.mark.parametrize("wiring", WIRINGS)
def test_every_wiring_finds_the_planted_clock(wiring):
    sync = make_sync(wiring)
    play(sync, 30)
    assert sync.status().drift_ppm == pytest.approx(500, abs=20)
    assert sync.clock.sample_at(25) == pytest.approx(25 * TRUE_RATE_HZ, abs=0.25)
    assert (sync.obstacle(), sync.news(), sync.n_wrong) == (None, [], 0)


@pytest.mark.parametrize("wiring", ["channel", "markers", "pulses"])
@pytest.mark.parametrize("cable_pulled_s", [0, 6])
def test_a_pulled_cable_is_named_before_and_after_the_lock(wiring, cable_pulled_s):
    sync = make_sync(wiring)
    play(sync, 8, cable_pulled_s=cable_pulled_s)
    assert sync.obstacle() == REMEDIES[sync.source]


@pytest.mark.parametrize("wiring", WIRINGS)
def test_a_task_without_eeg_has_no_source_of_sync(wiring):
    assert not make_sync(wiring, EegInfo("", 1000, (), ())).status().has_eeg


def test_a_declared_break_is_told_once_by_its_cause():
    clock = locked_clock()
    breaks = Breaks(clock)
    breaks.declare("The cable came out.", 20.0)
    assert breaks.take_news() == ["The cable came out. The data around it were left out, and the rest realigned."]
    assert (breaks.take_news(), clock.breaks_s) == ([], [20.0])


def test_a_break_that_the_clock_finds_is_told_as_a_slip():
    clock = locked_clock()
    breaks = Breaks(clock)
    for time_s in np.arange(20, 22, 0.2):
        clock.add(time_s, 1000 * time_s - 50)
    (news,) = breaks.take_news()
    assert "slipped" in news
    assert breaks.take_news() == []


def test_a_break_before_the_lock_is_no_news():
    breaks = Breaks(ClockModel(1000))
    breaks.declare("The cable came out.", 1.0)
    assert breaks.take_news() == []


def test_an_epoch_holds_the_sound_as_it_reached_the_ear_despite_the_drift():
    cutter = Cutter(1.0)
    sync = make_sync("markers")
    play(sync, 20, front_end=connect(cutter, sync))
    times_s = 12 + np.arange(-margin(1000), 1000 + margin(1000)) / 1000
    assert cutter.cut(12).samples_uv[0] == pytest.approx(TONE_UV * np.cos(2 * np.pi * TONE_HZ * times_s), abs=0.1)
    assert cutter.sample_at(12) == pytest.approx((12 + DELAY_S) * TRUE_RATE_HZ, abs=0.05)


def test_epochs_that_touch_a_gap_in_the_sound_are_lost():
    cutter = Cutter(1.0)
    sync = make_sync("channel")
    play(sync, 20, front_end=connect(cutter, sync))
    cutter.sound_gap(10.5, 10.95)
    assert [cutter.cut(index).samples_uv is None for index in (9, 10, 11, 12)] == [False, True, True, False]
    assert list(cutter.cut(10).flaws) == [Flaw.UNSYNCED]


def test_an_epoch_is_waited_for_and_then_given_up():
    cutter = Cutter(1.0)
    sync = make_sync("channel")
    play(sync, 10, front_end=connect(cutter, sync))
    sync.handle(AudioDropout(10 * FRAME_RATE_HZ))
    assert cutter.cut(12) is None
    sync.handle(AudioTime(40 * FRAME_RATE_HZ, HOST_START_S + 40))
    assert cutter.cut(12).samples_uv is None


def test_a_continued_session_carries_on_from_a_whole_epoch():
    cutter = Cutter(1.024)
    sync = make_sync("channel")
    connect(cutter, sync)
    sync.handle(AudioTime(10 * FRAME_RATE_HZ, HOST_START_S))
    assert (cutter.part, cutter.now_s) == (0, 10)
    connect(cutter, make_sync("channel"))
    assert (cutter.part, cutter.since_start_s) == (1, 0)
    assert cutter.now_s == pytest.approx(12 * 1.024)
    assert cutter.seconds(24_000) == pytest.approx(12 * 1.024 + 0.5)
    assert cutter.frame(12 * 1.024 + 0.5) == 24_000
