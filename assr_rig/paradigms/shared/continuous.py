"""What the paradigms share whose sounds play without a break while the detector decides."""

from assr_rig.paradigms.paradigm import KeyPath, Paradigm, Settings
from assr_rig.protocol.model import Condition
from assr_rig.schema import Model, problem

EXTEND_S = 60.0
"""What one press of Extend adds."""


class ContinuousParadigm(Paradigm[Settings]):
    sets_levels = True

    @property
    def reported_settings(self) -> Model:
        return self.protocol.detection

    def sounding_s(self, condition: Condition) -> float:
        return self.protocol.detection.max_s

    def validate_condition(self, condition: Condition, at: KeyPath) -> None:
        if condition.duration_s:
            raise problem(f"the {self.name} paradigm has no tokens. Remove duration_s, or use trials.", *at, "stimuli")
