"""A recording with its trials: the sweeps that each analysis asks for."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from assr_rig.analysis.sweeps.cleaning import COMPONENT, Cleaned, clean
from assr_rig.analysis.sweeps.cutting import Cut, Filter, Sweeps, Trial
from assr_rig.analysis.sweeps.design import TrialDesign
from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.progress import Progress, ignore_progress
from assr_rig.protocol.analyses import Cleaning, OnSweeps
from assr_rig.protocol.model import Condition
from assr_rig.recordings.recording import Recording
from assr_rig.results.sweep_count import SweepCount

_MOST_VALUES = 1e9
"""4 GB of float32. An analysis that would need more is refused."""
_BATCH_VALUES = 8e7
"""Conditions are cut in one pass over the recording while their sweeps fit in this."""
_LEAST_RATE_HZ = 1000
_SAMPLES_PER_CYCLE = 3.3
"""Sweeps are kept at the higher of that rate and this many samples for each cycle of the band's top."""
_LEAST_CLEANED_RATE_HZ = 250
_CLEANED_SAMPLES_PER_CYCLE = 2.5
"""The same for cleaning, which holds every channel of every sweep at once."""
_ROUNDING_S = 1e-9
_PROGRESS_STEPS = 500
"""Finer than any bar is drawn."""


@dataclass(frozen=True)
class _Wanted:
    """One condition's sweeps, before they are cut."""

    condition: Condition
    trials: list[Trial]
    times_s: Array

    def n_values(self, cut: Cut) -> int:
        return len(self.trials) * len(cut.channels) * self.times_s.size


@dataclass(frozen=True)
class _CutSweeps:
    sweeps: Sweeps
    flat_s: Array
    """(n_sweeps, n_channels): how long each channel was flat or missing."""


@dataclass
class TrialSet:
    design: TrialDesign
    recordings: Sequence[Recording]
    trials: Sequence[Trial]
    mains_hz: float | None
    screened: bool = True
    """Whether the trials were accepted or rejected while recording."""
    n_played: Mapping[str, int] = field(default_factory=dict)
    """By condition, where more were played than `trials` holds."""
    periods_s: Mapping[str, float | None] = field(default_factory=dict)
    """By condition, where its tokens were not spaced as the design says."""
    on_progress: Progress = ignore_progress
    cleaned: Cleaned | None = None
    """What the latest cleaning did."""
    n_used: dict[str, int] = field(default_factory=dict, init=False)
    """By condition: how many sweeps have been given to an analysis that asked for it."""
    _by_condition: dict[str, list[Trial]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        for trial in self.trials:
            self._by_condition.setdefault(trial.condition, []).append(trial)

    @property
    def reject_uv(self) -> float:
        return self.design.reject_uv

    def conditions(self, settings: OnSweeps | None = None) -> list[Condition]:
        protocol = self.design.protocol
        return [
            protocol.as_played(condition)
            for condition in protocol.conditions
            if settings is None or settings.covers(condition.name)
        ]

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
        if conditions is None:
            conditions = self.conditions(settings)
        fewest_sweeps = 1 if self.recordings[0].is_average else 2
        self.n_used.update({condition.name: 0 for condition in conditions})
        for cut, batch in self._batches(settings, conditions, heartbeat):
            for sweeps in self._accepted(settings, self._cut(cut, batch), reject=reject):
                if len(sweeps.trials) >= fewest_sweeps:
                    self.n_used[sweeps.condition.name] = len(sweeps.trials)
                parts = [sweeps] if pooled else _by_repeat(sweeps)
                yield from (part for part in parts if len(part.trials) >= fewest_sweeps)

    def counts(self, analysis: str) -> list[SweepCount]:
        """Of each condition that has been asked for."""
        counts = []
        for condition, n_used in self.n_used.items():
            n_played = max(self.n_played.get(condition, 0), len(self._by_condition.get(condition, [])))
            counts.append(SweepCount(analysis, condition, n_played, n_used))
        return counts

    def _screens_again(self, settings: OnSweeps) -> bool:
        """What was accepted while recording holds only for the same limit, band, channels and window."""
        differs = settings.reject_uv or settings.band_hz or settings.channels or settings.window_s
        return bool(differs) or not self.screened

    def _references(self, settings: Cleaning) -> tuple[str, ...]:
        return self.recordings[0].reference_labels if settings.references == "auto" else settings.references

    def _channels(self, settings: OnSweeps) -> tuple[str, ...]:
        channels = self.recordings[0].eeg_labels if settings.channels == "all" else settings.channels
        channels = channels or self.design.protocol.eeg.channels
        if settings.clean is None:
            return channels
        references = self._references(settings.clean)
        return (*(channel for channel in channels if channel not in references), *references)

    def _cut_for(self, settings: OnSweeps, condition: Condition, heartbeat: Sequence[str]) -> Cut:
        band_hz = settings.band_hz or self.design.band_hz(condition)
        if settings.clean:
            least_rate_hz = max(_LEAST_CLEANED_RATE_HZ, _CLEANED_SAMPLES_PER_CYCLE * band_hz[1])
        else:
            least_rate_hz = max(_LEAST_RATE_HZ, _SAMPLES_PER_CYCLE * band_hz[1])
        factor = max(int(self.recordings[0].sample_rate_hz / least_rate_hz), 1)
        fir_s = settings.fir_ms / 1000 if settings.fir_ms else None
        mains_hz = self.mains_hz if settings.remove_hum else 0
        return Cut(self._channels(settings), Filter(band_hz, mains_hz, fir_s), factor, tuple(heartbeat))

    def _wanted(self, settings: OnSweeps, condition: Condition, cut: Cut) -> _Wanted:
        trials = self._by_condition.get(condition.name, [])
        if not self._screens_again(settings):
            trials = [trial for trial in trials if trial.accepted]
        start_s, stop_s = settings.window_s or self.design.window_s(condition)
        epoch_s = self.design.protocol.eeg.epoch_s
        if condition.duration_s is None and stop_s - start_s > epoch_s + _ROUNDING_S:
            raise InputError(
                f"window_s [{start_s:g}, {stop_s:g}] is longer than the {epoch_s:g} s of a sweep of the steady sound "
                f"'{condition.name}', so sweeps would share their noise. Shorten it, or record with a longer "
                "eeg.epoch_s."
            )
        if settings.window_s:  # it may reach across a break that the protocol's own window does not
            trials = [trial for trial in trials if self._is_unbroken(trial, start_s, stop_s)]
        n_samples = max(round((stop_s - start_s) * self.recordings[0].sample_rate_hz / cut.factor), 2)
        return _Wanted(condition, trials, start_s + np.arange(n_samples) * (stop_s - start_s) / n_samples)

    def _is_unbroken(self, trial: Trial, start_s: float, stop_s: float) -> bool:
        recording = self.recordings[trial.part]
        first = trial.sample + start_s * trial.samples_per_s
        last = trial.sample + stop_s * trial.samples_per_s
        return not recording.breaks or recording.holds_trial(trial.sample, first, last)

    def _batches(
        self, settings: OnSweeps, conditions: Sequence[Condition], heartbeat: Sequence[str]
    ) -> list[tuple[Cut, list[_Wanted]]]:
        batches: dict[Cut, list[list[_Wanted]]] = {}
        n_values = 0
        for condition in conditions:
            cut = self._cut_for(settings, condition, heartbeat)
            wanted = self._wanted(settings, condition, cut)
            if not wanted.trials:
                continue
            n_values += wanted.n_values(cut)
            full = n_values > _BATCH_VALUES and not settings.clean
            if cut not in batches or full:
                batches.setdefault(cut, []).append([])
                n_values = wanted.n_values(cut)
            batches[cut][-1].append(wanted)
        if settings.clean and len(batches) > 1:
            raise InputError("conditions that are cleaned together need one band. Give the analysis a band_hz.")
        return [(cut, batch) for cut, of_cut in batches.items() for batch in of_cut]

    def _cut(self, cut: Cut, batch: Sequence[_Wanted]) -> list[_CutSweeps]:
        n_values = sum(wanted.n_values(cut) for wanted in batch)
        if n_values > _MOST_VALUES:
            raise InputError(f"its sweeps would take {4e-9 * n_values:.0f} GB. Narrow its conditions, band or window.")
        by_condition = {wanted.condition.name: self._empty_sweeps(cut, wanted) for wanted in batch}
        times_s = {wanted.condition.name: wanted.times_s for wanted in batch}
        trials = [trial for wanted in batch for trial in wanted.trials]
        trials.sort(key=lambda trial: (trial.part, trial.sample))
        progress_every = len(trials) // _PROGRESS_STEPS + 1
        n_filled: Counter[str] = Counter()
        for number, (trial, samples_uv, flat_s) in enumerate(cut.sweeps(self.recordings, trials, times_s)):
            row = n_filled[trial.condition]
            n_filled[trial.condition] += 1
            by_condition[trial.condition].sweeps.samples_uv[row] = samples_uv
            by_condition[trial.condition].flat_s[row] = flat_s
            if number % progress_every == 0:
                self.on_progress(number / len(trials))
        return list(by_condition.values())

    def _empty_sweeps(self, cut: Cut, wanted: _Wanted) -> _CutSweeps:
        samples_uv = np.zeros((len(wanted.trials), len(cut.channels), wanted.times_s.size), np.float32)
        sweeps = Sweeps(
            condition=wanted.condition,
            repeat=None,
            channels=cut.channels,
            times_s=wanted.times_s,
            samples_uv=samples_uv,
            trials=wanted.trials,
            gain=cut.filter.gain,
            mains_hz=self.mains_hz,
            period_s=self.periods_s.get(wanted.condition.name, self.design.period_s(wanted.condition)),
        )
        return _CutSweeps(sweeps, np.zeros(samples_uv.shape[:2]))

    def _accepted(self, settings: OnSweeps, batch: list[_CutSweeps], *, reject: bool) -> list[Sweeps]:
        if settings.clean:
            return self._cleaned(settings.clean, batch)
        if not self._screens_again(settings):
            return [cut.sweeps for cut in batch]
        limit_uv = (settings.reject_uv or self.reject_uv) if reject else np.inf
        accepted = []
        while batch:  # each is let go once it has been screened, since a batch is large
            accepted.append(_screened(batch.pop(0), limit_uv))
        return accepted

    def _cleaned(self, settings: Cleaning, batch: Sequence[_CutSweeps]) -> list[Sweeps]:
        first = batch[0].sweeps
        n_references = len(self._references(settings))
        samples_uv = [cut.sweeps.samples_uv for cut in batch]
        flat_s = [cut.flat_s for cut in batch]
        self.cleaned = clean(samples_uv, first.channels, n_references, 1 / first.step_s, settings, flat_s)
        cleaned = []
        for cut, component, kept in zip(batch, self.cleaned.components, self.cleaned.kept_trials, strict=True):
            trials = list(compress(cut.sweeps.trials, kept))
            cleaned.append(replace(cut.sweeps, channels=(COMPONENT,), samples_uv=component[:, None], trials=trials))
        return cleaned


def _screened(cut: _CutSweeps, limit_uv: float) -> Sweeps:
    samples_uv = cut.sweeps.samples_uv
    largest_uv = np.maximum(samples_uv.max(axis=(1, 2)), -samples_uv.min(axis=(1, 2)))  # `abs` would copy them all
    return _only(cut.sweeps, (largest_uv <= limit_uv) & ~cut.flat_s.any(axis=1))


def _by_repeat(sweeps: Sweeps) -> Iterator[Sweeps]:
    repeats = np.array([trial.repeat for trial in sweeps.trials])
    for repeat in np.unique(repeats).tolist():
        yield replace(_only(sweeps, repeats == repeat), repeat=repeat)


def _only(sweeps: Sweeps, kept: Array) -> Sweeps:
    if kept.all():
        return sweeps
    return replace(sweeps, samples_uv=sweeps.samples_uv[kept], trials=list(compress(sweeps.trials, kept)))
