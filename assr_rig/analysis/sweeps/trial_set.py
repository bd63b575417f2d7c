"""A recording with its trials: the sweeps that each analysis asks for."""

import fnmatch
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from assr_rig.analysis.sweeps.cleaning import COMPONENT, Cleaned, clean
from assr_rig.analysis.sweeps.cutting import Cut, Filter, Sweeps, Trial
from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.protocol.analyses import Cleaning, OnSweeps
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.recordings.recording import Recording

_MOST_VALUES = 1e9
_BATCH_VALUES = 8e7
"""Conditions are cut in one pass over the recording while their sweeps fit in this."""


@dataclass
class TrialSet:
    protocol: Protocol
    recordings: Sequence[Recording]
    trials: Sequence[Trial]
    mains_hz: float | None
    screened: bool = True
    """Whether the trials were accepted or rejected while recording."""
    on_progress: Callable[[float], None] = lambda share: None
    cleaned: Cleaned | None = None
    """What the latest cleaning did."""
    _trials_of: dict[str, list[Trial]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        for trial in self.trials:
            self._trials_of.setdefault(trial.condition, []).append(trial)

    @property
    def reject_uv(self) -> float:
        return self.protocol.trials.reject_uv

    def conditions(self, settings: OnSweeps | None = None) -> list[Condition]:
        patterns = settings.conditions if settings and settings.conditions else ("*",)
        chosen = [one for one in self.protocol.conditions if any(fnmatch.fnmatch(one.name, p) for p in patterns)]
        return [self.protocol.as_played(one) for one in chosen]

    def each(
        self,
        settings: OnSweeps,
        conditions: Sequence[Condition] | None = None,
        *,
        pooled: bool = True,
        heartbeat: Sequence[str] = (),
        reject: bool = True,
    ) -> Iterator[Sweeps]:
        """Conditions with too few sweeps are passed over; `group` reports them as missing."""
        conditions = self.conditions(settings) if conditions is None else conditions
        for batch in self._batches(settings, [one for one in conditions if self._trials(one, settings)], heartbeat):
            cut, flat_s = self._cut(settings, *batch)
            if settings.clean:
                cut = self._cleaned(settings.clean, cut, flat_s)
            elif self._own_limit(settings):
                limit_uv = (settings.reject_uv or self.protocol.trials.reject_uv) if reject else np.inf
                for n, (sweeps, flat) in enumerate(zip(cut, flat_s, strict=True)):
                    largest_uv = np.array([np.abs(one).max() for one in sweeps.samples_uv])
                    cut[n] = _only(sweeps, (largest_uv <= limit_uv) & ~flat.any(axis=1))
            for sweeps in cut:
                repeats = np.array([one.repeat for one in sweeps.trials])
                for repeat in [None] if pooled else np.unique(repeats).tolist():
                    part = replace(_only(sweeps, repeats == repeat), repeat=repeat) if repeat else sweeps
                    if len(part.trials) > (0 if self.recordings[0].is_average else 1):
                        yield part

    def _own_limit(self, settings: OnSweeps) -> bool:
        return not self.screened or bool(
            settings.reject_uv or settings.band_hz or settings.channels or settings.window_s
        )

    def _trials(self, condition: Condition, settings: OnSweeps) -> list[Trial]:
        own_limit = self._own_limit(settings)
        return [one for one in self._trials_of.get(condition.name, []) if one.accepted or own_limit]

    def _references(self, settings: Cleaning) -> tuple[str, ...]:
        return self.recordings[0].reference_labels if settings.references == "auto" else settings.references

    def _batches(
        self, settings: OnSweeps, conditions: Sequence[Condition], heartbeat: Sequence[str]
    ) -> Iterator[tuple[Cut, list[tuple[Condition, Array]]]]:
        recording, batches = self.recordings[0], dict[Cut, list[list[tuple[Condition, Array]]]]()
        channels = recording.eeg_labels if settings.channels == "all" else settings.channels
        channels = channels or self.protocol.eeg.channels
        if settings.clean:
            references = self._references(settings.clean)
            channels = (*(one for one in channels if one not in references), *references)
        n_values = 0
        for condition in conditions:
            band_hz = settings.band_hz or self.protocol.band_hz(condition)
            least_hz = max(250, 2.5 * band_hz[1]) if settings.clean else max(1000, 3.3 * band_hz[1])
            factor = max(int(recording.sample_rate_hz / least_hz), 1)
            fir_s, mains_hz = settings.fir_ms and settings.fir_ms / 1000, self.mains_hz if settings.remove_hum else 0
            cut = Cut(channels, Filter(band_hz, mains_hz, fir_s), factor, tuple(heartbeat))
            start_s, stop_s = settings.window_s or self.protocol.window_s(condition)
            n = max(round((stop_s - start_s) * recording.sample_rate_hz / factor), 2)
            n_values += (own := n * len(channels) * len(self._trials(condition, settings)))
            if cut not in batches or (n_values > _BATCH_VALUES and not settings.clean):
                batches.setdefault(cut, []).append([])
                n_values = own
            batches[cut][-1].append((condition, start_s + np.arange(n) * (stop_s - start_s) / n))
        if settings.clean and len(batches) > 1:
            raise InputError("conditions that are cleaned together need one band. Give the analysis a band_hz.")
        return ((cut, batch) for cut, own in batches.items() for batch in own)

    def _cut(
        self, settings: OnSweeps, cut: Cut, batch: list[tuple[Condition, Array]]
    ) -> tuple[list[Sweeps], list[Array]]:
        n_values = len(cut.channels) * sum(at.size * len(self._trials(one, settings)) for one, at in batch)
        if n_values > _MOST_VALUES:
            raise InputError(f"its sweeps would take {4e-9 * n_values:.0f} GB. Narrow its conditions, band or window.")
        made, flat_s, n_done = {}, {}, dict.fromkeys((one.name for one, _ in batch), 0)
        for condition, times_s in batch:
            trials = self._trials(condition, settings)
            samples_uv = np.zeros((len(trials), len(cut.channels), times_s.size), np.float32)
            made[condition.name] = Sweeps(condition, None, cut.channels, times_s, samples_uv, trials, cut.filter.gain)
            flat_s[condition.name] = np.zeros(samples_uv.shape[:2])
        trials = sorted((one for own in made.values() for one in own.trials), key=lambda one: (one.part, one.sample))
        sweeps = cut.sweeps(self.recordings, trials, {name: one.times_s for name, one in made.items()})
        for n, (trial, samples_uv, flat) in enumerate(sweeps):
            row, n_done[trial.condition] = n_done[trial.condition], n_done[trial.condition] + 1
            made[trial.condition].samples_uv[row], flat_s[trial.condition][row] = samples_uv, flat
            self.on_progress(n / len(trials))
        return list(made.values()), list(flat_s.values())

    def _cleaned(self, settings: Cleaning, cut: list[Sweeps], flat_s: list[Array]) -> list[Sweeps]:
        n_references, arrays = len(self._references(settings)), [one.samples_uv for one in cut]
        self.cleaned = cleaned = clean(arrays, cut[0].channels, n_references, 1 / cut[0].step_s, settings, flat_s)
        return [
            replace(one, channels=(COMPONENT,), samples_uv=samples[:, None], trials=_picked(one.trials, kept))
            for one, samples, kept in zip(cut, cleaned.components, cleaned.kept_trials, strict=True)
        ]


def _picked(trials: Sequence[Trial], kept: Array) -> list[Trial]:
    return list(compress(trials, kept))


def _only(sweeps: Sweeps, kept: Array) -> Sweeps:
    return (
        sweeps
        if kept.all()
        else replace(sweeps, samples_uv=sweeps.samples_uv[kept], trials=_picked(sweeps.trials, kept))
    )
