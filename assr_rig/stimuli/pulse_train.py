"""Pulses at any frames, each with its own polarity. One pulse's ringing may run into the next."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.stimuli.envelopes import Jittered
from assr_rig.stimuli.waveforms import SampledWaveform


class TimedPulse(NamedTuple):
    frame: int
    polarity: int


def shortest_frames(envelope: Jittered, sample_rate_hz: int) -> int:
    return math.ceil(envelope.shortest_s * sample_rate_hz)


def drawn_pulses(
    envelope: Jittered, polarities: Sequence[int], after_frame: int, sample_rate_hz: int, random: np.random.RandomState
) -> tuple[TimedPulse, ...]:
    """One for each polarity. The first comes one interval after `after_frame`."""
    longest_frames = math.floor(envelope.longest_s * sample_rate_hz)
    intervals = random.randint(shortest_frames(envelope, sample_rate_hz), longest_frames + 1, len(polarities))
    frames = (after_frame + np.cumsum(intervals)).tolist()
    return tuple(TimedPulse(frame, polarity) for frame, polarity in zip(frames, polarities, strict=True))


def overlap_gain(pulse: Array, least_frames: int) -> float:
    """The most by which its neighbours' ringing can raise a pulse's peak, if none is nearer than this."""
    sizes = np.abs(pulse)
    largest_so_far = np.maximum.accumulate(sizes)
    largest_to_come = np.maximum.accumulate(sizes[::-1])[::-1]
    bound = sizes.copy()
    for apart in range(least_frames, sizes.size, least_frames):
        bound[:-apart] += largest_to_come[apart:]
        bound[apart:] += largest_so_far[:-apart]
    return float(bound.max() / sizes.max())


class PulseTrainWaveform:
    """Its spectrum, RMS and `peak` are those of the densest train that its envelope allows. It is silent by itself."""

    def __init__(self, pulse: SampledWaveform, least_frames: int, pulses: Sequence[TimedPulse] = ()) -> None:
        self._pulse = pulse
        self._pulses = pulses
        self.least_frames = least_frames
        self.overlap_gain = overlap_gain(pulse.samples, least_frames)
        self.peak = pulse.peak * self.overlap_gain
        self.frequencies_hz = pulse.frequencies_hz
        self.powers = pulse.powers

    def at(self, pulses: Sequence[TimedPulse]) -> "PulseTrainWaveform":
        if np.any(np.diff([pulse.frame for pulse in pulses]) < self.least_frames):
            raise ValueError(f"pulses must be at least {self.least_frames} frames apart")
        return PulseTrainWaveform(self._pulse, self.least_frames, pulses)

    @property
    def sounding(self) -> range:
        """The frames from its first pulse's beginning to its last one's end."""
        start = self._pulses[0].frame + self._pulse.first_frame
        return range(start, self._pulses[-1].frame + self._pulse.first_frame + self._pulse.samples.size)

    def render(self, first_frame: int, n_frames: int) -> Array:
        samples = np.zeros(n_frames, np.float32)
        shape = self._pulse.samples
        for frame, polarity in self._pulses:
            begins = frame + self._pulse.first_frame - first_frame
            start = max(begins, 0)
            stop = min(begins + shape.size, n_frames)
            if start < stop:
                samples[start:stop] += polarity * shape[start - begins : stop - begins]
        return samples
