"""A whole paradigm in one module: it plays a few beats, and reports the intervals between them."""

from typing import Annotated, Literal

from pydantic import Field

from assr_rig.analysis.registry import AnalysisInput, register_analysis
from assr_rig.hardware.events import TokenOn
from assr_rig.paradigms.commands import Token, silence
from assr_rig.paradigms.controller import Controller
from assr_rig.paradigms.paradigm import Paradigm, register_paradigm
from assr_rig.protocol.analyses import AnalysisSettings
from assr_rig.results.session import Findings
from assr_rig.results.table import Table
from assr_rig.schema import Model, problem

LEAD_S = 2.0


class MetronomeSettings(Model):
    beats: Annotated[int, Field(ge=2)] = 3
    period_s: float = 1.0


class Beats(Findings):
    onsets_s: tuple[float, ...]


class Intervals(AnalysisSettings):
    kind: Literal["intervals"] = "intervals"


@register_analysis(Intervals)
def intervals(source: AnalysisInput, settings, name):
    onsets_s = source.findings.onsets_s
    rows = [{"beat": beat, "interval_s": onsets_s[beat] - onsets_s[beat - 1]} for beat in range(1, len(onsets_s))]
    return [Table(name, "From beat to beat", rows, measures=("interval_s",), drawn=("interval_s",), x="beat")]


class MetronomeController(Controller):
    activity = "beating"
    remaining_s = 0.0

    def __init__(self, condition, settings, cutter):
        self._condition = condition
        self._settings = settings
        self._cutter = cutter
        self._onsets_s = []

    @property
    def finished(self):
        return len(self._onsets_s) == self._settings.beats and self._cutter.now_s > self._onsets_s[-1] + 1

    def play(self):
        first_s = self._cutter.now_s + LEAD_S
        onsets_s = [first_s + beat * self._settings.period_s for beat in range(self._settings.beats)]
        return [Token(0, self._condition.stimuli, self._cutter.frame(onset_s), seed=0) for onset_s in onsets_s]

    def silence(self, from_s):
        self._onsets_s = []
        return [silence()]

    def handle(self, event):
        if isinstance(event, TokenOn):
            self._onsets_s.append(self._cutter.seconds(event.frame))
        return []

    def advance(self):
        self.test_time_s = self._cutter.now_s
        return []

    def findings(self):
        return Beats(onsets_s=self._onsets_s)


@register_paradigm
class Metronome(Paradigm[MetronomeSettings]):
    name = "metronome"
    settings_type = MetronomeSettings
    analysis_types = (Intervals,)

    def controller(self, context):
        return MetronomeController(self.protocol.conditions[0], self.settings, context.cutter)

    def duration_s(self):
        duration_s = LEAD_S + self.settings.beats * self.settings.period_s
        return duration_s, duration_s

    def sounding_s(self, condition):
        return self.settings.beats * condition.duration_s

    def validate_condition(self, condition, at):
        if not condition.duration_s:
            raise problem("a beat is a token. Give it a duration_s.", *at)
