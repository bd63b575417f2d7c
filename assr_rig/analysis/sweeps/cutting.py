"""Trials, and the sweeps of EEG that are cut for them on the sound's clock."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import fft, signal

from assr_rig.analysis.sweeps.heartbeat import without_heartbeat
from assr_rig.analysis.sweeps.stretch import read_stretch
from assr_rig.arrays import Array
from assr_rig.detection.at_rate import Modulation
from assr_rig.detection.hum import notch_gain
from assr_rig.detection.sweeps import band_gain
from assr_rig.protocol.model import Condition
from assr_rig.recordings.recording import Recording
from assr_rig.timing.resample import REACH, resample

_LONGEST_BLOCK_S = 60.0
"""A judgement: longer blocks spend less on their padding, and take more memory."""
_MOST_BLOCK_VALUES = 8e6
"""A judgement: 64 MB as read. It shortens the blocks where there are many channels, or a high sample rate."""
_PAD_S = 2.0
"""A judgement: the time that the filters are given to settle at each end of a block."""
_LONGEST_PAUSE_S = 20.0
"""Between onsets within a block. A judgement: across a longer one, two blocks are less to read than one."""
_POSITIONS_AT_ONCE = 2000
"""By measurement: with many more, the interpolation's kernels no longer fit in the processor's cache."""
_FFT_UNIT = 4096
"""A judgement: with lengths in multiples of this, blocks share a few FFT sizes, and so the filter's gains."""
_FIR_DESIGN_HZ = 20_000
"""The FFR study's sample rate, at which 40 ms is its filter of order 800."""
_FIR_SAMPLES_PER_CYCLE = 4
"""At the band's upper edge. A judgement: the design rate rises to keep that edge well under the Nyquist frequency."""
_FIR_OVERSAMPLING = 32
"""A judgement: the FIR's spectrum is this much finer than its taps give, so that straight lines can join its points."""


@dataclass(frozen=True, slots=True)
class Trial:
    condition: str
    repeat: int
    polarity: int
    accepted: bool
    """By the limit that was in force while recording."""
    sample: float
    """When its sound reached the ear."""
    samples_per_s: float
    part: int = 0
    """Which recording it is in, where a session was continued."""
    error_s: float = 0.0
    """The standard error of its onset."""
    previous: str | None = None
    """The condition of the token just before it, used or not. `None` after a break, or where it is not known."""


@dataclass(frozen=True)
class Filter:
    band_hz: tuple[float, float]
    mains_hz: float | None = 0
    fir_s: float | None = None

    def gain(self, frequencies_hz: Any) -> Array:
        """It has no phase shift."""
        frequencies_hz = np.asarray(frequencies_hz, float)
        if self.fir_s is None:
            band = band_gain(frequencies_hz, self.band_hz)
        else:
            band = _fir_gain(frequencies_hz, self.band_hz, self.fir_s)
        return band * notch_gain(frequencies_hz, self.mains_hz)


def _fir_gain(frequencies_hz: Array, band_hz: tuple[float, float], length_s: float) -> Array:
    """Of a Hamming-windowed band-pass."""
    design_hz = max(_FIR_DESIGN_HZ, _FIR_SAMPLES_PER_CYCLE * band_hz[1])
    n_taps = round(length_s * design_hz)
    if n_taps % 2 == 0:
        n_taps += 1
    taps = signal.firwin(n_taps, band_hz, pass_zero=False, fs=design_hz)
    n_fft = _FIR_OVERSAMPLING * n_taps
    return np.interp(np.abs(frequencies_hz), fft.rfftfreq(n_fft, 1 / design_hz), np.abs(fft.rfft(taps, n_fft)))


@dataclass(frozen=True)
class Sweeps:
    condition: Condition
    repeat: int | None
    channels: tuple[str, ...]
    times_s: Array
    samples_uv: Array
    """(n_sweeps, n_channels, n_samples)"""
    trials: Sequence[Trial]
    gain: Callable[[Any], Array]
    """Of the filters that they have been through."""
    mains_hz: float | None = 0
    """Of the recording, whether its hum was removed or not. `None` if it is not known."""
    period_s: float | None = None
    """From one token to the next, if that is fixed."""

    @property
    def step_s(self) -> float:
        return float(self.times_s[1] - self.times_s[0])

    @property
    def span_s(self) -> float:
        """The length of the window."""
        return self.step_s * self.times_s.size

    @property
    def end_s(self) -> float:
        """Where the window ends, one step after its last sample."""
        return self.times_s[-1] + self.step_s

    def about(self, channel: str | None = None) -> dict[str, Any]:
        """The columns that say which row this is."""
        labels = about(self.condition)
        if self.repeat:
            labels |= {"repeat": self.repeat}
        if channel:
            labels |= {"channel": channel}
        return labels


def modulations(condition: Condition) -> list[Modulation]:
    """One for each of its tested stimuli."""
    pairs = zip(condition.tested, condition.rates_hz, strict=True)
    return [Modulation(rate_hz, stimulus.duration_s) for stimulus, rate_hz in pairs]


def about(condition: Condition) -> dict[str, Any]:
    """The columns that say which condition a row is of: its name, and the value of each factor."""
    factors = {factor: _number_or_text(text) for factor, text in condition.vary.items()}
    return {"condition": condition.name} | factors


def _number_or_text(text: str) -> float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    return number if math.isfinite(number) else text


class CutTrial(NamedTuple):
    trial: Trial
    samples_uv: Array
    """(n_channels, n_samples)"""
    flat_s: Array
    """For how long each channel was flat or missing in it."""


@dataclass(frozen=True)
class Cut:
    """How sweeps are made. The EEG is brought down by `factor`, which the filter's band must allow."""

    channels: tuple[str, ...]
    filter: Filter
    factor: int = 1
    heartbeat: Sequence[str] = ()

    def sweeps(
        self, recordings: Sequence[Recording], trials: Sequence[Trial], times_s: dict[str, Array]
    ) -> Iterator[CutTrial]:
        """`times_s` gives the times at which to read each condition's trials, from their onsets."""
        longest_s = min(_LONGEST_BLOCK_S, _MOST_BLOCK_VALUES / len(self.channels) / recordings[0].sample_rate_hz)
        decimator = _Decimator(self.filter, self.factor)
        for block in _blocks(trials, longest_s):
            yield from self._cut_block(recordings[block[0].part], block, times_s, decimator)

    def _cut_block(
        self, recording: Recording, block: list[Trial], times_s: dict[str, Array], decimator: "_Decimator"
    ) -> Iterator[CutTrial]:
        """The stretch that holds these trials is filtered whole, so that no sweep has an edge."""
        onsets = np.array([trial.sample for trial in block])
        samples_per_s = np.array([trial.samples_per_s for trial in block])
        ends_s = np.array([(times_s[trial.condition][0], times_s[trial.condition][-1]) for trial in block])
        ends = onsets[:, None] + samples_per_s[:, None] * ends_s
        pad_samples = _PAD_S * recording.sample_rate_hz + (REACH + 2) * self.factor
        start = int(np.min(ends) - pad_samples)
        stop = int(np.max(ends) + pad_samples)

        stretch = read_stretch(recording, self.channels, start, stop)
        samples_uv = stretch.samples_uv
        if self.heartbeat:
            witness_uv = read_stretch(recording, self.heartbeat, start, stop).samples_uv.mean(axis=0)
            samples_uv = without_heartbeat(samples_uv, witness_uv, recording.sample_rate_hz)
        samples_uv = decimator.apply(samples_uv, stop - start, recording.sample_rate_hz)

        positions = (
            (trial.sample - start + trial.samples_per_s * times_s[trial.condition]) / self.factor for trial in block
        )
        spans = (ends - start).astype(int).tolist()
        for trial, sweep_uv, (first, last) in zip(block, _read_each(samples_uv, positions), spans, strict=True):
            yield CutTrial(trial, sweep_uv, stretch.flat_s(first, last))


class _Decimator:
    """Filters and lowers the sample rate in one step, by keeping only the low part of the spectrum."""

    def __init__(self, eeg_filter: Filter, factor: int) -> None:
        self._filter = eeg_filter
        self._factor = factor
        self._gains_by_length: dict[int, Array] = {}

    def apply(self, samples_uv: Array, n_samples: int, sample_rate_hz: float) -> Array:
        """The samples are first padded with zeros, to at least `n_samples`."""
        unit = self._factor * _FFT_UNIT
        n_fft = unit * fft.next_fast_len(math.ceil(n_samples / unit), real=True)
        n_kept = n_fft // self._factor // 2 + 1
        if n_fft not in self._gains_by_length:
            frequencies_hz = fft.rfftfreq(n_fft, 1 / sample_rate_hz)[:n_kept]
            self._gains_by_length[n_fft] = (self._filter.gain(frequencies_hz) / self._factor).astype(np.float32)
        return fft.irfft(fft.rfft(samples_uv, n_fft)[:, :n_kept] * self._gains_by_length[n_fft])


def _read_each(samples_uv: Array, positions_by_sweep: Iterable[Array]) -> Iterator[Array]:
    """Short sweeps are read several at a time, since most of their cost is for each call."""
    waiting: list[Array] = []
    n_waiting = 0
    for positions in positions_by_sweep:
        waiting.append(positions)
        n_waiting += positions.size
        if n_waiting >= _POSITIONS_AT_ONCE:
            yield from _read_together(samples_uv, waiting)
            waiting = []
            n_waiting = 0
    if waiting:
        yield from _read_together(samples_uv, waiting)


def _read_together(samples_uv: Array, positions_by_sweep: Sequence[Array]) -> Iterator[Array]:
    """`resample` copies what it is given, so it gets only the samples within its reach."""
    positions = np.concatenate(positions_by_sweep)
    start = int(positions.min()) - REACH
    stop = int(positions.max()) + REACH + 2
    read_uv = resample(samples_uv[:, start:stop], positions - start)
    first = 0
    for own in positions_by_sweep:
        yield read_uv[:, first : first + own.size]
        first += own.size


def _blocks(trials: Sequence[Trial], longest_s: float) -> Iterator[list[Trial]]:
    """Runs of trials that lie close together in one recording."""
    block: list[Trial] = []
    for trial in trials:
        if block and not _continues(block, trial, longest_s):
            yield block
            block = []
        block.append(trial)
    if block:
        yield block


def _continues(block: list[Trial], trial: Trial, longest_s: float) -> bool:
    since_first_s = (trial.sample - block[0].sample) / trial.samples_per_s
    since_last_s = (trial.sample - block[-1].sample) / trial.samples_per_s
    return trial.part == block[0].part and since_first_s <= longest_s and 0 <= since_last_s < _LONGEST_PAUSE_S
