"""Measures how much later than its sync mark a sound arrives, by recording both."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from assr_rig.acquisition.sync import REMEDIES, Sync
from assr_rig.acquisition.sync_sender import SyncSender
from assr_rig.arrays import Array
from assr_rig.calibration.gate import Gate
from assr_rig.calibration.record import Timing
from assr_rig.detection.montage import find_label
from assr_rig.errors import InputError, RigError, suggest
from assr_rig.hardware.audio_in import AudioInput
from assr_rig.hardware.events import AudioDropout, EegChunk, Event, Fault, SoundGap, TriggerSent, Trouble
from assr_rig.hardware.portaudio import Card
from assr_rig.hardware.ports import Devices, EegInfo, NoEeg
from assr_rig.hardware.real import join_devices, open_real_devices
from assr_rig.hardware.rig import Rig
from assr_rig.hardware.rig_file import RigFile
from assr_rig.hardware.sound_card import SoundCard
from assr_rig.progress import Progress, ignore_progress
from assr_rig.schema import FORMAT, EarName
from assr_rig.simulation.devices import virtual_devices
from assr_rig.simulation.listener import Listener
from assr_rig.technician.bench import drive, uncalibrated_gate
from assr_rig.timing.pulses import PulseFinder, PulseMatcher, find_bursts
from assr_rig.timing.triggers import sync_schedule

DURATION_S = 20.0
_START_S, _TAIL_S = 2.0, 1.5
_CYCLES = 0.6
"""A burst's Gaussian has this SD."""
Pairs = list[tuple[float, float]]
"""Instants as (time on the sound's clock, sample of the recorder)."""


@dataclass(frozen=True)
class Loopback:
    """Where the sound comes back: in an EEG channel, or in a sound card's input beside the sync signal."""

    ear: EarName
    acoustic: bool
    eeg_channel: str | None = None
    card: Card | None = None
    sound_channel: int = 1
    sync_channel: int = 2


def _burst(frequency_hz: float, sample_rate_hz: float) -> Array:
    reach = round(4 * _CYCLES * sample_rate_hz / frequency_hz)
    cycles = np.arange(-reach, reach + 1) * frequency_hz / sample_rate_hz
    return np.exp(-0.5 * (cycles / _CYCLES) ** 2 + 2j * np.pi * cycles)


class _BurstTrain:
    """As a waveform. Each burst peaks where a steady tone of the same gain would."""

    def __init__(self, frames: Sequence[int], frequency_hz: float, sample_rate_hz: int) -> None:
        self.peak, self.frequencies_hz, self.powers = 2**0.5, np.array([frequency_hz]), np.ones(1)
        self._burst, self._frames = self.peak * _burst(frequency_hz, sample_rate_hz).real, np.array(frames)

    def render(self, first_frame: int, n_frames: int) -> Array:
        samples, starts = np.zeros(n_frames), self._frames - first_frame - self._burst.size // 2
        for start in starts[(starts < n_frames) & (starts > -self._burst.size)]:
            samples[max(start, 0) : start + self._burst.size] = self._burst[max(-start, 0) : n_frames - start]
        return samples


def check_timing(
    rig_file: RigFile,
    loopback: Loopback,
    output_dbfs: float,
    *,
    duration_s: float = DURATION_S,
    on_progress: Progress = ignore_progress,
) -> Timing:
    rig, gate = rig_file.rig, uncalibrated_gate(rig_file.rig)
    rate_hz = gate.sample_rate_hz
    if loopback.card and (rig.sync == "timestamps" or rig.virtual):
        raise InputError("This rig's sync exists only in the EEG stream. Loop the sound back into an EEG channel.")
    schedule = takewhile(lambda entry: entry[0] < (_START_S + duration_s) * rate_hz, sync_schedule(rate_hz))
    frames = [frame for frame, _ in schedule if frame > _START_S * rate_hz]
    with _open(rig_file, gate, loopback) as (devices, recorder):
        recorder_hz = recorder.sample_rate_hz if recorder else devices.eeg.info.sample_rate_hz
        frequency_hz = 2000.0 if recorder else float(np.clip(recorder_hz / 4.5, 50, 1000))
        (voice,) = gate.admit([drive(loopback.ear, frequency_hz, output_dbfs)])
        gate.sound([replace(voice, waveform=_BurstTrain(frames, frequency_hz, rate_hz))])
        events = _play(devices, rig, _START_S + duration_s + _TAIL_S, on_progress)
        if recorder:
            recorder.begin()
            sent_s = [event.frame / rate_hz for event in events if isinstance(event, TriggerSent)]
            sound, pulses = recorder.end().T
            if recorder.overflowed:
                raise RigError("The input lost samples during the check. Close other programs and repeat it.")
            edges = PulseFinder(recorder_hz).push(pulses)
            anchors = _identify(edges, sent_s, recorder_hz)
        else:
            sound, anchors = _through_eeg(rig_file, devices.eeg.info, events, loopback.eeg_channel or "")
    bursts = find_bursts(np.nan_to_num(sound), _burst(frequency_hz, recorder_hz), recorder_hz)
    heard = _identify(bursts, [frame / rate_hz for frame in frames], recorder_hz)
    if len(heard) < len(frames) / 2:
        raise RigError(
            f"Only {len(heard)} of {len(frames)} bursts came back from the {loopback.ear} output. Check the loopback "
            "cable and its channel number."
        )
    anchors = [pair for pair in anchors if frames[0] / rate_hz - 0.05 < pair[0] < frames[-1] / rate_hz + 0.05]
    if len(anchors) < len(frames) / 4:
        raise RigError(
            "The sync signal did not come back in that input. Check its cable and channel."
            if recorder
            else REMEDIES[rig.sync]
        )
    slope, first_sample = _line(heard)
    times_s, samples = np.transpose(anchors)
    delays_ms = 1000 * (first_sample + slope * times_s - samples) / recorder_hz
    low, high = np.quantile(delays_ms, [0.1, 0.9])
    return Timing(
        valid_for=rig_file.timing_chain,
        acoustic=loopback.acoustic,
        delay_ms=round(float(np.clip(delays_ms, low, high).mean()), 3),  # as the clock model, it discounts strays
        jitter_ms=round(float(delays_ms.std()), 3),
        drift_ppm=round(1e6 * float(slope / recorder_hz - 1), 1),
        n_sent=len(frames),
        n_lost=0 if rig.sync == "timestamps" else max(len(frames) - len(anchors), 0),
        delays_ms=tuple(np.round(delays_ms, 3).tolist()),
    )


@contextmanager
def _open(rig_file: RigFile, gate: Gate, loopback: Loopback) -> Iterator[tuple[Devices, AudioInput | None]]:
    rig = rig_file.rig
    with ExitStack() as stack:
        if rig.virtual:
            yield (
                virtual_devices(rig_file, gate, Listener(format=FORMAT), seed=0, speed=None, loopback=True),
                None,
            )
        elif loopback.card is None:
            yield stack.enter_context(open_real_devices(rig_file, gate, lambda labels: [])), None
        else:
            card = stack.enter_context(closing(SoundCard(rig.audio, gate)))
            recorder = AudioInput(loopback.card, (loopback.sound_channel, loopback.sync_channel), gate.sample_rate_hz)
            stack.enter_context(closing(recorder))
            yield stack.enter_context(join_devices(rig_file, card, NoEeg())), recorder


def _play(devices: Devices, rig: Rig, duration_s: float, on_progress: Progress) -> Iterator[Event]:
    sender, rate_hz = SyncSender(devices, rig), rig.audio.sample_rate_hz
    devices.audio.start()
    while (share := devices.audio.frame / rate_hz / duration_s) < 1:
        on_progress(max(share, 0))
        sender.top_up()
        devices.wait()
        for event in devices.poll():
            if isinstance(event, Fault | Trouble) and event.message:
                raise RigError(event.message)
            if isinstance(event, SoundGap | AudioDropout) and devices.audio.frame > _START_S * rate_hz:
                raise RigError("The sound dropped out during the check. Raise the rig's audio.latency_s and repeat it.")
            yield event


def _through_eeg(rig_file: RigFile, eeg: EegInfo, events: Iterator[Event], channel: str) -> tuple[Array, Pairs]:
    """The anchors are those that a session would use, so the delay is the one that it must correct."""
    for name in filter(None, (channel or " ", rig_file.rig.eeg.trigger_channel)):
        if find_label(name, eeg.labels) is None:
            raise InputError(f"The stream '{eeg.name}' has no channel '{name}'. {suggest(name, eeg.labels)}")
    sync, anchors, parts = Sync(rig_file.rig, eeg), Pairs(), []
    sync.on_anchor = lambda time_s, sample: anchors.append((time_s, sample))
    for event in events:
        sync.handle(event)
        if isinstance(event, EegChunk):
            sync.read_back(event.samples)
            parts.append(event.samples[find_label(channel, eeg.labels)].astype(float))
    return np.concatenate(parts), anchors


def _identify(samples: Sequence[float], sent_s: Sequence[float], recorder_hz: float) -> Pairs:
    """Runs of intervals give the line; each pulse then goes to the one sent nearest to it."""
    matcher = PulseMatcher(recorder_hz)
    sure = [(at_s, sample) for sample in samples if (at_s := matcher.match(sample, sent_s)) is not None]
    if len(sure) < 3:
        return []
    slope, first = _line(sure)
    nearest = [(min(sent_s, key=lambda at_s: abs(first + slope * at_s - sample)), sample) for sample in samples]
    return [(at_s, sample) for at_s, sample in nearest if abs(first + slope * at_s - sample) < 0.03 * recorder_hz]


def _line(pairs: Pairs) -> Array:
    times_s, samples = np.transpose(pairs)
    return np.polyfit(times_s, samples, 1)
