"""Evoked and total power at one frequency, and against their baselines."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assr_rig.analysis.measures.time_frequency.wavelets import OnWavelets, Transform, window_of
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array


class _Mode(NamedTuple):
    ending: str
    """Of its columns."""
    in_mne: str
    factor: float = 1.0


_MODES = {
    "db": _Mode("db", "logratio", 10),
    "logratio": _Mode("logratio", "logratio"),
    "ratio": _Mode("ratio", "ratio"),
    "percent": _Mode("percent", "percent", 100),
    "zscore": _Mode("zscore", "zscore"),
    "zlogratio": _Mode("zlogratio", "zlogratio"),
    "mean": _Mode("change_uv2", "mean"),
}
RAW_COLUMNS = ("evoked_power_uv2", "total_power_uv2")


def baselined_columns(settings: OnWavelets) -> tuple[str, ...]:
    """Evoked and total power, named for the mode. There are none without a baseline."""
    if settings.baseline_mode == "none":
        return ()
    ending = _MODES[settings.baseline_mode].ending
    return f"evoked_power_{ending}", f"total_power_{ending}"


def powers_uv2(coefficients: Array) -> Array:
    """(2, n_samples): evoked and total. The transform is linear, so the mean coefficient is the average's."""
    return np.array([np.abs(coefficients.mean(axis=0)) ** 2, np.mean(np.abs(coefficients) ** 2, axis=0)])


@dataclass(frozen=True)
class Baseline:
    """Of one condition."""

    settings: OnWavelets
    sweeps: Sweeps
    silence_s: float
    """The shortest before one of its tokens."""

    def misfit(self, frequency_hz: float) -> str | None:
        settings = self.settings
        if misfit := settings.baseline_misfit(window_of(self.sweeps), frequency_hz):
            return misfit
        return settings.silence_misfit(self.silence_s, frequency_hz)

    def applied(self, powers: Array, transform: Transform, frequency_hz: float) -> Array:
        """(2, n_samples), or NaN where there is no clean baseline."""
        from mne.baseline import rescale  # slow to load

        if self.settings.baseline_mode == "none" or self.misfit(frequency_hz):
            return np.full_like(powers, np.nan)
        mode = _MODES[self.settings.baseline_mode]
        with np.errstate(divide="ignore", invalid="ignore"):  # a table leaves out what is not finite
            return mode.factor * rescale(
                powers, transform.times_s, self.settings.baseline_s, mode.in_mne, verbose=False
            )


def baseline_of(trials: TrialSet, sweeps: Sweeps, settings: OnWavelets) -> Baseline:
    """The silences are taken from the trials, since someone else's recording need not have the protocol's."""
    durations_s = {condition.name: condition.duration_s or 0 for condition in trials.conditions()}
    in_order = sorted(trials.trials, key=lambda trial: (trial.part, trial.sample))
    silences_s = [
        (trial.sample - before.sample) / trial.samples_per_s - durations_s.get(before.condition, 0)
        for before, trial in pairwise(in_order)
        if trial.condition == sweeps.condition.name and trial.part == before.part
    ]
    return Baseline(settings, sweeps, min(silences_s, default=np.inf))
