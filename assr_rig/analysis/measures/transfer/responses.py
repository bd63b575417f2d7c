"""The transfer function of each condition and channel: over a sweep's range of rates, or at one constant rate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.measures.transfer.estimate import Estimate, Noise
from assr_rig.analysis.measures.transfer.scalogram import Scalogram
from assr_rig.analysis.measures.transfer.settings import Transfer
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.protocol.model import Condition
from assr_rig.results.table import Row
from assr_rig.stimuli.envelopes import Am, Sweep

_FEWEST_SWEPT_RATES = 3
"""A judgement: a sweep that passes fewer whole rates has no slope of phase, and no impulse response to speak of."""
_OWN_RATE_HZ = 0.5
"""Half the spacing of the scalogram's rates, so that a constant rate is read at the nearest of them."""
_CLEAR_OF_RESPONSE_HZ = 2
"""A judgement: three SDs of the default wavelet's spectrum. A wider gap leaks less, and leaves less noise to use."""


@dataclass(frozen=True)
class Image:
    """The scalogram of an average. `powers` and `mask` are (n_rates, n_samples)."""

    rates_hz: Array
    times_s: Array
    powers: Array
    mask: Array


@dataclass(frozen=True)
class Response:
    """Of one condition in one channel."""

    labels: Row
    n_sweeps: int
    estimate: Estimate
    image: Image | None = None
    """Only where the rate was swept."""


@dataclass(frozen=True)
class _Run:
    """A condition's sweeps, with its one amplitude modulation."""

    sweeps: Sweeps
    envelope: Am

    @property
    def swept(self) -> bool:
        return isinstance(self.envelope, Sweep)

    @property
    def angle(self) -> Array:
        """The modulator's at each sample. It stands still outside the sound."""
        times_s = np.clip(self.sweeps.times_s, 0, self._duration_s)
        if isinstance(self.envelope, Sweep):
            return self.envelope.angle(times_s, self._duration_s)
        return 2 * np.pi * self.envelope.rate_hz * times_s + np.radians(self.envelope.phase_deg)

    @property
    def depth(self) -> Array:
        """The modulation's at each sample, which is 0 outside the sound."""
        sounding = (self.sweeps.times_s >= 0) & (self.sweeps.times_s <= self._duration_s)
        return np.where(sounding, self.envelope.depth, 0.0)

    @property
    def _duration_s(self) -> float:
        return self.sweeps.condition.duration_s or np.inf

    def trials_nv(self, channel_index: int) -> Array:
        return 1000 * self.sweeps.samples_uv[:, channel_index].astype(float)


def measure_responses(trials: TrialSet, settings: Transfer) -> Iterator[Response]:
    """They come one at a time, since a scalogram takes megabytes and there may be one for each of many channels."""
    runs = _runs(trials, settings)
    for run in runs:
        scalogram = Scalogram(run.sweeps.times_s, settings, run.sweeps.gain)
        if not scalogram.interior.any() or not run.depth.any():
            continue
        if run.swept:
            yield from _swept_responses(run, scalogram)
        else:
            yield from _constant_responses(run, scalogram, _at_other_rates(run, runs))


def _runs(trials: TrialSet, settings: Transfer) -> list[_Run]:
    """Of the conditions in which exactly one stimulus is amplitude-modulated."""
    conditions = [condition for condition in trials.conditions(settings) if len(_modulations(condition)) == 1]
    return [_Run(sweeps, _modulations(sweeps.condition)[0]) for sweeps in trials.each(settings, conditions)]


def _modulations(condition: Condition) -> list[Am]:
    return [stimulus.envelope for stimulus in condition.stimuli if isinstance(stimulus.envelope, Am)]


def _swept_responses(run: _Run, scalogram: Scalogram) -> Iterator[Response]:
    for index, channel in enumerate(run.sweeps.channels):
        trials_nv = run.trials_nv(index)
        found = scalogram.of_sweep(trials_nv, run.angle, run.depth)
        if found.estimate.rates_hz.size >= _FEWEST_SWEPT_RATES:
            image = Image(scalogram.rates_hz, scalogram.times_s, found.powers, found.mask)
            yield Response(run.sweeps.about(channel), len(trials_nv), found.estimate, image)


def _constant_responses(run: _Run, scalogram: Scalogram, others: list[_Run]) -> Iterator[Response]:
    own_rate = np.abs(scalogram.rates_hz - run.envelope.rate_hz) <= _OWN_RATE_HZ
    mask = own_rate[:, None] & scalogram.interior
    if not mask.any():
        return
    envelope = run.depth * np.cos(run.angle)
    for index, channel in enumerate(run.sweeps.channels):
        trials_nv = run.trials_nv(index)
        noise = _noise_from(others, scalogram, index, len(trials_nv))
        estimate = scalogram.estimate(trials_nv, envelope, mask, noise)
        yield Response(run.sweeps.about(channel), len(trials_nv), estimate)


def _at_other_rates(run: _Run, runs: list[_Run]) -> list[_Run]:
    """A constant rate's response fills its own row of the scalogram, so its noise is taken from these."""
    return [
        other
        for other in runs
        if not other.swept
        and other.envelope.rate_hz != run.envelope.rate_hz
        and other.sweeps.times_s.size == run.sweeps.times_s.size
    ]


def _noise_from(others: list[_Run], scalogram: Scalogram, channel_index: int, n_sweeps: int) -> Noise:
    """As it would be in an average of `n_sweeps`, away from each run's own rate and second harmonic."""
    n_rates = scalogram.rates_hz.size
    powers = np.zeros((n_rates, 0))
    free = np.zeros((n_rates, 0), bool)
    for other in others:
        average_nv = 1000 * other.sweeps.samples_uv[:, channel_index].mean(axis=0)
        scaled_powers = scalogram.powers(average_nv) * len(other.sweeps.trials) / n_sweeps
        rate_hz = other.envelope.rate_hz
        distances_hz = np.minimum(np.abs(scalogram.rates_hz - rate_hz), np.abs(scalogram.rates_hz - 2 * rate_hz))
        clear = distances_hz > _CLEAR_OF_RESPONSE_HZ
        powers = np.hstack([powers, scaled_powers])
        free = np.hstack([free, clear[:, None] & scalogram.interior])
    return scalogram.noise(powers, free)
