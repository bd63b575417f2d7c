"""A virtual sound card, trigger box and amplifier. True time is the sound card's."""

import math
import time
from collections import deque
from collections.abc import Callable

import numpy as np

from assr_rig.arrays import Array
from assr_rig.calibration.gate import Gate
from assr_rig.detection.ring_buffer import RingBuffer
from assr_rig.hardware.audio_pulses import pulse_shape
from assr_rig.hardware.events import Answer, AudioTime, EegChunk, Event, TriggerSent
from assr_rig.hardware.ports import Devices, EegInfo, NoEeg
from assr_rig.hardware.rig import Rig, VirtualSettings
from assr_rig.hardware.rig_file import RigFile
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.model import Protocol
from assr_rig.results.question import Question
from assr_rig.schema import EARS
from assr_rig.simulation.brain import Brain
from assr_rig.simulation.brainstem import Brainstem
from assr_rig.simulation.earphone import FULL_SCALE_DB_SPL
from assr_rig.simulation.filter_bank import HOP_S, NEURAL_RATE_HZ
from assr_rig.simulation.head import FAST_RATE_HZ, REFERENCES, head, sample_rate_hz
from assr_rig.simulation.listener import Listener
from assr_rig.simulation.participant import Participant
from assr_rig.simulation.scalp import Scalp
from assr_rig.simulation.surroundings import Surroundings
from assr_rig.timing.resample import REACH, resample

LOOPBACK_LABEL = "LOOP"
_WIRE_UV = 1e5
_CLAMP_DB = 80.0
_HOST_START_S = 1000.0
_HOST_PPM = -15.0
_LINK_S = Brain.LAG_S + HOP_S + 0.02
"""The amplifier delivers this late, so that it always has samples in hand."""
_PULSE_S = 0.01


def _host_time_s(time_s: Array | float) -> Array | float:
    return _HOST_START_S + time_s * (1 + _HOST_PPM * 1e-6)


class VirtualSoundCard:
    def __init__(self, gate: Gate) -> None:
        self._gate = gate
        self.frame = 0.0
        self.muted = False
        self._reported_frame = -math.inf

    def start(self) -> None:
        """Frames are counted from the first `Devices.wait`."""

    def silence(self) -> None:
        self.muted = True

    def unsilence(self) -> None:
        self.muted = False

    def poll(self) -> list[Event]:
        if self.frame - self._reported_frame < 0.19 * self._gate.sample_rate_hz:
            return []
        self._reported_frame = frame = round(self.frame)
        return [AudioTime(frame, float(_host_time_s(frame / self._gate.sample_rate_hz)))]


class VirtualTriggerBox:
    def __init__(self, card: VirtualSoundCard, sample_rate_hz: int, jitter_s: float, seed: int) -> None:
        self._card, self._sample_rate_hz, self._jitter_s = card, sample_rate_hz, jitter_s
        self._random = np.random.default_rng(seed)
        self._due: deque[tuple[int, int]] = deque()
        self.pulses: deque[tuple[float, int]] = deque()
        """When each code reaches the amplifier."""

    def send_at(self, frame: int, code: int) -> None:
        self._due.append((frame, code))
        self.pulses.append((frame / self._sample_rate_hz + self._random.normal(0, self._jitter_s), code))

    def poll(self) -> list[Event]:
        events: list[Event] = []
        while self._due and self._due[0][0] <= self._card.frame:
            frame, code = self._due.popleft()
            events.append(TriggerSent(code, frame))
        return events


class VirtualAmplifier:
    """Samples the head on a crystal of its own."""

    def __init__(
        self,
        rig_file: RigFile,
        listener: Listener,
        box: VirtualTriggerBox,
        seed: int,
        *,
        loopback: bool,
        protocol: Protocol | None,
    ) -> None:
        rig, settings = rig_file.rig, rig_file.rig.virtual or VirtualSettings()
        self.info = virtual_eeg_info(rig, protocol, loopback=loopback)
        rate_hz = self.info.sample_rate_hz
        self._true_rate_hz = rate_hz * (1 + settings.drift_ppm * 1e-6)
        self._box, self._stamp_jitter_s, self._analog = box, settings.stamp_jitter_ms / 1000, rig.sync == "audio"
        tested = rig_file.routing.tested_transducer(protocol.stimuli if protocol else ())
        self._card_delay_s = settings.delay_ms / 1000
        self._tube_s = tested.tube_delay_ms / 1000
        mains_hz = 50.0 if rig.eeg.mains_hz is None else rig.eeg.mains_hz
        sites = head(rig, protocol)
        self._scalp = Scalp(listener, rate_hz, mains_hz=mains_hz, hum_uv=settings.hum_uv, seed=seed, sites=sites)
        n_electrodes = len(sites) - len(REFERENCES)
        noisy_room = REFERENCES[0] in sites and _has_noisy_room(settings, protocol)
        self._surroundings = Surroundings(n_electrodes, rate_hz, settings.surroundings_uv, seed) if noisy_room else None
        full_scale_uv = settings.artefact_uv * 2**0.5 * 10 ** ((FULL_SCALE_DB_SPL - 80) / 20)
        self._mastoids = np.array([[name == "M1", name == "M2"] for name in sites], float)
        self._pick_up = full_scale_uv * self._mastoids
        self._random = np.random.default_rng([seed, 1])
        self._response = _silent_ring(2, NEURAL_RATE_HZ, -round(Brain.LAG_S * NEURAL_RATE_HZ))
        self._frame_rate_hz = rig.audio.sample_rate_hz
        self._loopback, frame_rate_hz = loopback, self._frame_rate_hz
        self._wire = _silent_ring(2, frame_rate_hz, 0) if loopback or settings.artefact_uv else None
        self._sampled = RingBuffer(len(self.info.labels), round(5 * rate_hz))
        self._n_delivered, self._longest_chunk = 0, math.ceil(rate_hz * (0.05 if rig.sync == "timestamps" else 1))
        self.now_s = 0.0

    def take(self, response_uv: Array, sound: Array, brainstem: Brainstem | None) -> None:
        """`sound` is what drives the transducers, whether or not it gets through the earphones' tubes."""
        self._response.write(response_uv)
        stop = math.floor((self._response.stop - REACH - 3) / NEURAL_RATE_HZ * self._true_rate_hz)
        times_s = np.arange(self._sampled.stop, stop) / self._true_rate_hz
        eeg = self._electrodes(times_s, brainstem)
        if self._surroundings:
            eeg += self._surroundings.record(times_s.size)
        rows = [eeg, self._codes(times_s)]
        if self._wire:
            self._wire.write(sound.T.reshape(-1, len(EARS), len(sound)).sum(axis=0))  # by side of the head
            looped = _read_at(self._wire, (times_s - self._card_delay_s) * self._frame_rate_hz)
            eeg += self._pick_up @ looped
            rows += [_WIRE_UV * looped.sum(axis=0) + self._random.normal(0, 1, times_s.size)] * self._loopback
        self._sampled.write(np.vstack(rows))

    def _electrodes(self, times_s: Array, brainstem: Brainstem | None) -> Array:
        at_ear_s = times_s - self._card_delay_s - self._tube_s
        if brainstem is None:
            return self._scalp.record(times_s, _read_at(self._response, at_ear_s * NEURAL_RATE_HZ))
        # At these rates it is smooth enough to be read along straight lines, which costs far less.
        coarse_s = np.linspace(at_ear_s[0], at_ear_s[-1], round((at_ear_s[-1] - at_ear_s[0]) * FAST_RATE_HZ) + 2)
        slow_uv = [np.interp(at_ear_s, coarse_s, row) for row in _read_at(self._response, coarse_s * NEURAL_RATE_HZ)]
        vertex_uv, near_uv = brainstem.read(at_ear_s)
        # Wave I is negative at the mastoid, and so positive in a channel from the vertex to it.
        return self._scalp.record(times_s, vertex_uv + slow_uv) - self._mastoids @ near_uv

    def poll(self) -> list[Event]:
        start, stop = self._n_delivered, min(int((self.now_s - _LINK_S) * self._true_rate_hz), self._sampled.stop)
        self._n_delivered = max(stop, start)
        return [self._chunk(at, min(at + self._longest_chunk, stop)) for at in range(start, stop, self._longest_chunk)]

    def _chunk(self, start: int, stop: int) -> Event:
        # As LSL does it: the last sample is stamped, and the others are spaced back at the nominal rate.
        last_s = _host_time_s((stop - 1) / self._true_rate_hz) + self._random.normal(0, self._stamp_jitter_s)
        stamps_s = last_s + np.arange(start - stop + 1, 1) / self.info.sample_rate_hz
        samples = self._sampled.read(start, stop).astype(np.float32)
        return EegChunk(samples, stamps_s, 0.0, float(_host_time_s((stop - 1) / self._true_rate_hz)))

    def _codes(self, times_s: Array) -> Array:
        codes, pulses = np.zeros(times_s.size), self._box.pulses
        width_s = max(_PULSE_S, 2.5 / self._true_rate_hz)
        while pulses and pulses[0][0] + 0.1 < times_s[0]:
            pulses.popleft()
        for at_s, code in pulses:
            if at_s > times_s[-1] + 0.01:
                break
            if self._analog:  # each sample is the mean over its interval, as a converter's filter makes it
                within_s = np.linspace(-0.5, 0.5, 9)[:, None] / self._true_rate_hz
                codes += 0.1 * _WIRE_UV * pulse_shape(times_s + within_s - at_s, self._true_rate_hz).mean(axis=0)
            else:
                codes[(times_s >= at_s) & (times_s < at_s + width_s)] = code
        return codes


def _has_noisy_room(settings: VirtualSettings, protocol: Protocol | None) -> bool:
    """That noise is there to be cleaned away, so a cap has it only if an analysis cleans or the rig file asks."""
    if settings.channels or "surroundings_uv" in settings.model_fields_set:
        return True
    return bool(protocol and any(isinstance(analysis, OnSweeps) and analysis.clean for analysis in protocol.analyses))


def _silent_ring(n_channels: int, rate_hz: int, stop: int) -> RingBuffer:
    ring = RingBuffer(n_channels, rate_hz, first_sample=stop - rate_hz)
    ring.write(np.zeros((n_channels, rate_hz)))
    return ring


def _read_at(ring: RingBuffer, positions: Array) -> Array:
    start = math.floor(positions[0]) - REACH
    return resample(ring.read(start, ring.stop), positions - start)


def virtual_eeg_info(rig: Rig, protocol: Protocol | None, *, loopback: bool = False) -> EegInfo:
    sites = head(rig, protocol)
    labels = (*sites, rig.eeg.trigger_channel or "TRIG", *[LOOPBACK_LABEL] * loopback)
    scales = (*[1.0] * len(sites), None, *[1.0] * loopback)
    return EegInfo(rig.eeg.stream, sample_rate_hz(rig, protocol), labels, scales)


def virtual_devices(
    rig_file: RigFile,
    gate: Gate,
    listener: Listener,
    *,
    seed: int,
    speed: float | None,
    loopback: bool = False,
    protocol: Protocol | None = None,
) -> Devices:
    """`speed` is in multiples of real time; `None` is as fast as the computer allows."""
    rig = rig_file.rig
    settings, rate_hz = rig.virtual or VirtualSettings(), gate.sample_rate_hz
    box_seed, amplifier_seed = (int(one) for one in np.random.SeedSequence([seed, 1]).generate_state(2))
    card = VirtualSoundCard(gate)
    box = VirtualTriggerBox(card, rate_hz, settings.trigger_jitter_ms / 1000 * (rig.sync != "audio"), box_seed)
    amplifier = VirtualAmplifier(rig_file, listener, box, amplifier_seed, loopback=loopback, protocol=protocol)
    retspl_db = {ear: output.retspl_db for ear, output in gate.leveller.outputs.items()}
    brain = Brain(listener, rig_file, retspl_db, fast_amplifier=amplifier.info.sample_rate_hz >= FAST_RATE_HZ)

    through_tubes = np.ones(gate.leveller.n_columns, np.float32)

    def hear(sound: Array) -> None:
        heard = sound if through_tubes.min() == 1 else sound * through_tubes
        amplifier.take(brain.hear(heard), sound, brain.brainstem)

    def clamp(question: Question) -> list[Event]:
        through_tubes[: len(EARS)] = 10 ** (-_CLAMP_DB / 20)
        return [Answer(1)]

    def wait() -> None:
        passing_time()
        amplifier.now_s = card.frame / rate_hz

    passing_time = _passing_time(card, gate, hear, speed)
    return Devices(card, None if rig.sync == "timestamps" else box, amplifier, wait, clamp)


def virtual_listening_task(gate: Gate, listener: Listener, *, seed: int, speed: float | None) -> Devices:
    card, participant = VirtualSoundCard(gate), Participant(listener, gate.sample_rate_hz, seed)
    return Devices(card, None, NoEeg(), _passing_time(card, gate, participant.hear, speed), participant.answer)


def _passing_time(
    card: VirtualSoundCard, gate: Gate, hear: Callable[[Array], None], speed: float | None
) -> Callable[[], None]:
    rate_hz, started_s = gate.sample_rate_hz, None
    hop_frames, step_frames = round(HOP_S * rate_hz), round((min(0.03 * speed, HOP_S) if speed else HOP_S) * rate_hz)

    def wait() -> None:
        nonlocal started_s
        started_s = started_s or time.perf_counter()
        card.frame += step_frames
        while gate.frame + hop_frames <= card.frame:
            hear(gate.render(hop_frames) * (not card.muted))
        if speed:
            time.sleep(max(started_s + card.frame / rate_hz / speed - time.perf_counter(), 0))

    return wait
