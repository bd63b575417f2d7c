"""Sweeps with a known response in them, given straight to an analysis: no sound is played and nothing is recorded."""

from dataclasses import dataclass, field, replace
from types import SimpleNamespace

import numpy as np

from assr_rig.analysis.sweeps.cutting import Sweeps, Trial
from assr_rig.protocol.model import Condition


def condition_of(name, *stimuli, **rest):
    return Condition.model_validate({"name": name, "stimuli": stimuli} | rest)


def sweeps_of(condition, times_s, samples_uv, channels=("Cz-M2",), gain=np.ones_like, apart_s=10):
    """Their polarity alternates, and their onsets are `apart_s` apart."""
    trials = [Trial(condition.name, 1, (-1) ** n, True, 1000 * n * apart_s, 1000) for n in range(len(samples_uv))]
    return Sweeps(condition, None, tuple(channels), times_s, samples_uv.astype(np.float32), trials, gain)


@dataclass
class Planted:
    """Stands in for a `TrialSet`."""

    sweeps: list
    cleaned: None = None
    n_used: dict = field(default_factory=dict, init=False)
    design: SimpleNamespace = field(init=False)

    def __post_init__(self):
        windows_s = {sweeps.condition.name: (sweeps.times_s[0], sweeps.end_s) for sweeps in self.sweeps}
        self.design = SimpleNamespace(
            protocol=SimpleNamespace(conditions=self.conditions()), window_s=lambda condition: windows_s[condition.name]
        )

    @property
    def trials(self):
        return [replace(trial, part=part) for part, sweeps in enumerate(self.sweeps) for trial in sweeps.trials]

    def conditions(self, settings=None):
        return [sweeps.condition for sweeps in self.sweeps]

    def each(self, settings, conditions=None):
        return (sweeps for sweeps in self.sweeps if conditions is None or sweeps.condition in conditions)
