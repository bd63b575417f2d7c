"""The kinds of analysis that a protocol can ask for, found by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from assr_rig.analysis.sweeps.cleaning import weights_table
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.progress import Progress, ignore_progress
from assr_rig.protocol.analyses import AnalysisSettings, OnSweeps
from assr_rig.protocol.model import Protocol
from assr_rig.registry import Registry
from assr_rig.results.session import Findings
from assr_rig.results.table import Table
from assr_rig.stimuli.kinds import kind_of


@dataclass(frozen=True)
class AnalysisInput:
    protocol: Protocol
    trials: TrialSet | None = None
    findings: Findings | None = None
    """A session has its paradigm's, and someone else's recording has none."""
    on_progress: Progress = ignore_progress

    def for_one_analysis(self, on_progress: Progress) -> "AnalysisInput":
        """With a trial set of its own, which keeps what that analysis used and how it was cleaned."""
        trials = replace(self.trials, on_progress=on_progress) if self.trials else None
        return replace(self, trials=trials, on_progress=on_progress)


Settings = TypeVar("Settings", bound=AnalysisSettings)
SweepSettings = TypeVar("SweepSettings", bound=OnSweeps)
Run = Callable[[AnalysisInput, Settings, str], list[Table]]
"""Takes the name to give its main table, which it returns first."""
RunOnSweeps = Callable[[TrialSet, SweepSettings, str], list[Table]]


@dataclass(frozen=True)
class Analysis:
    settings_type: type[AnalysisSettings]
    run: Run[Any]


ANALYSES: Registry[Analysis] = Registry("kind of analysis", "assr_rig.analysis.measures")


def register_analysis(settings_type: type[Settings]) -> Callable[[Run[Settings]], Run[Settings]]:
    """The analysis is found by the default of its settings' `kind`."""

    def register(run: Run[Settings]) -> Run[Settings]:
        ANALYSES.add(kind_of(settings_type), Analysis(settings_type, run), settings_type.__module__)
        return run

    return register


def register_sweep_analysis(
    settings_type: type[SweepSettings],
) -> Callable[[RunOnSweeps[SweepSettings]], RunOnSweeps[SweepSettings]]:
    """For an analysis of sweeps. If they are cleaned, the channels' weights are added to its tables."""

    def register(measure: RunOnSweeps[SweepSettings]) -> RunOnSweeps[SweepSettings]:
        @register_analysis(settings_type)
        def run(source: AnalysisInput, settings: SweepSettings, name: str) -> list[Table]:
            assert source.trials, "only a paradigm that has trials accepts this analysis"
            trials = source.trials
            tables = measure(trials, settings, name)
            if trials.cleaned:
                tables.append(weights_table(trials.cleaned, name, trials.recordings[0].positions))
            return tables

        return measure

    return register
