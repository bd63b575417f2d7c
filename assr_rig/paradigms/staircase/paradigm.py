"""The `staircase` paradigm: what it asks of a protocol, and how long it takes."""

from assr_rig.paradigms.controller import Controller, SessionContext
from assr_rig.paradigms.paradigm import KeyPath, Paradigm, register_paradigm
from assr_rig.paradigms.staircase.analysis import Staircase
from assr_rig.paradigms.staircase.controller import StaircaseController
from assr_rig.paradigms.staircase.settings import StaircaseSettings
from assr_rig.protocol.model import Condition
from assr_rig.schema import problem

# Rough figures, for the duration and the dose that `check` states.
_FEWEST_TRIALS_PER_REVERSAL = 2
_USUAL_TRIALS_PER_REVERSAL = 5
_MOST_TRIALS_PER_REVERSAL = 6
_ANSWER_S = 2


@register_paradigm
class StaircaseParadigm(Paradigm[StaircaseSettings]):
    name = "staircase"
    settings_type = StaircaseSettings
    analysis_types = (Staircase,)
    records_eeg = False

    def controller(self, context: SessionContext) -> Controller:
        return StaircaseController(self.protocol, self.settings, context)

    def duration_s(self) -> tuple[float, float]:
        settings = self.settings
        token_s = self.protocol.conditions[0].duration_s or 0
        trial_s = _ANSWER_S + settings.choices * (token_s + settings.silence_s)
        n_reversals = self.protocol.n_presentations * settings.reversals
        return _FEWEST_TRIALS_PER_REVERSAL * n_reversals * trial_s, _MOST_TRIALS_PER_REVERSAL * n_reversals * trial_s

    def sounding_s(self, condition: Condition) -> float:
        settings = self.settings
        return (condition.duration_s or 0) * settings.choices * _USUAL_TRIALS_PER_REVERSAL * settings.reversals

    def validate_condition(self, condition: Condition, at: KeyPath) -> None:
        first = condition.stimuli[0]
        if not (condition.duration_s and first.carrier.kind == "noise"):
            raise problem("a staircase puts its gap in a token of noise. Give the first stimulus both.", *at)
        if first.envelope:
            raise problem("a staircase makes the envelope itself. Remove this one.", *at, "stimuli", 0, "envelope")
