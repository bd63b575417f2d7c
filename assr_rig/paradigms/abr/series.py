"""The conditions that are one stimulus in one ear at several levels, and what their runs have found."""

from collections import Counter
from dataclasses import dataclass, field

from assr_rig.audiometry.abr.artefact import artefact_doubt, as_possible_artefact
from assr_rig.audiometry.abr.masking import AbrMasking, Tested
from assr_rig.audiometry.abr.norms import ranges_for
from assr_rig.audiometry.abr.threshold import concluded
from assr_rig.audiometry.abr.waves import marked
from assr_rig.paradigms.abr.channels import is_against
from assr_rig.paradigms.abr.design import Design, envelope_of, pulses_of
from assr_rig.paradigms.abr.run import Run
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.results.abr import AbrLevel, AbrSeries
from assr_rig.schema import Decision, opposite_ear
from assr_rig.stimuli.stimulus import Stimulus


@dataclass
class Series:
    name: str
    conditions: list[Condition]
    runs: list[Run] = field(default_factory=list)
    _marked: dict[str, AbrLevel] = field(default_factory=dict, init=False)
    """The levels that are present, by condition, as they were last marked."""

    @property
    def stimulus(self) -> Stimulus:
        return pulses_of(self.conditions[0])

    @property
    def by_level(self) -> dict[float, Condition]:
        """Without the controls."""
        return {pulses_of(condition).level.db: condition for condition in self.conditions if not condition.clamped}

    @property
    def open_runs(self) -> list[Run]:
        """Those with the tube open."""
        return [run for run in self.runs if not run.condition.clamped]

    @property
    def decisions(self) -> dict[float, Decision]:
        return {run.level_db: run.decision for run in self.open_runs if run.decision and not run.skipped}

    @property
    def tested(self) -> list[Tested]:
        return [run.as_tested for run in self.open_runs]

    def has_played(self, condition: Condition) -> bool:
        return any(run.condition.name == condition.name for run in self.runs)

    def result(self, design: Design, masking: AbrMasking, *, finished: bool, final: bool) -> AbrSeries:
        stimulus = self.stimulus
        rates_hz = Counter(envelope_of(condition).rate_hz for condition in self.conditions)
        series = AbrSeries(
            name=self.name,
            ear=stimulus.ear,
            carrier=stimulus.carrier.kind,
            frequency_hz=stimulus.frequency_hz,
            rate_hz=rates_hz.most_common(1)[0][0],
            conduction="bone" if masking.path.by_bone else "air",
            channel=self.runs[0].channel if self.runs else None,
            polarity=design.settings.polarity,
            unit=stimulus.level.unit,
            status="untested",
        )
        runs = sorted(self.runs, key=lambda run: (-run.level_db, run.condition.clamped))
        levels = tuple(self._level(run, series, design, masking, final=final) for run in runs)
        series = concluded(series.model_copy(update={"levels": levels}), finished=finished)
        cautions = (*series.cautions, *self._cautions(series, masking))
        series = series.model_copy(update={"cautions": cautions, "levels": self._with_marks(series)})
        doubt = _artefact_doubt(series, design)
        return as_possible_artefact(series, doubt) if doubt else series

    def _level(self, run: Run, series: AbrSeries, design: Design, masking: AbrMasking, *, final: bool) -> AbrLevel:
        level = run.result(final=final)
        if level.clamped:
            is_unlike = any(run.inverts_unlike(other) for other in self.open_runs if other.level_db == run.level_db)
            return level.model_copy(update={"unlike_open": is_unlike})
        at_its_rate = series.model_copy(update={"rate_hz": level.rate_hz})
        norms = ranges_for(
            design.settings.norms, age_group=design.settings.age_group, series=at_its_rate, level_db=level.level_db
        )
        return level.model_copy(update={"norms": norms, "ear_specific": masking.is_ear_specific(level.level_db)})

    def _with_marks(self, series: AbrSeries) -> tuple[AbrLevel, ...]:
        """Marking is slow beside the live display, and only a new response can change it."""
        present = {level.condition for level in series.levels if level.decision == "present"}
        if present != self._marked.keys():
            self._marked = {level.condition: level for level in marked(series).levels if level.condition in present}
        levels = []
        for level in series.levels:
            known = self._marked.get(level.condition)
            levels.append(known.model_copy(update={"ear_specific": level.ear_specific}) if known else level)
        return tuple(levels)

    def _cautions(self, series: AbrSeries, masking: AbrMasking) -> list[str]:
        cautions = []
        present = [level for level in series.levels if level.decision == "present" and not level.clamped]
        if in_doubt := [level.level_db for level in present if not level.ear_specific]:
            cautions.append(masking.why_not_specific(min(in_doubt)))
        far_ear = opposite_ear(self.stimulus.ears[0])
        if series.channel and self.stimulus.ear != "both" and is_against(series.channel, far_ear):
            cautions.append(
                f"It was recorded in {series.channel}, across the head, where wave I and the microphonic hardly show, "
                "and an infant's wave V is small."
            )
        return cautions


def _artefact_doubt(series: AbrSeries, design: Design) -> str | None:
    """An absent control clears nothing: it may be noisier, and the clamp takes a long microphonic away too."""
    if any(level.clamped and level.decision == "present" for level in series.levels):
        return "There is a response with the tube clamped too, so it may be artefact. Do not rely on this series."
    if design.alternating:
        return None
    # The filters spread a pulse's artefact into the test's window, however early the pulse ends.
    doubt = artefact_doubt(series)
    return doubt and f"With one polarity the artefact does not cancel. {doubt} Alternate the polarity."


def series_of(protocol: Protocol) -> list[Series]:
    """Stimuli of one name in one ear are a series. It is named for its ear, unless the stimulus already is."""
    found: dict[tuple[str, str], Series] = {}
    for condition in protocol.conditions:
        stimulus = pulses_of(condition)
        name = stimulus.name if stimulus.ear in stimulus.name.lower() else f"{stimulus.ear}-{stimulus.name}"
        found.setdefault((stimulus.name, stimulus.ear), Series(name, [])).conditions.append(condition)
    return list(found.values())
