"""The `abr` paradigm: what it asks of a protocol and a rig, and how long it takes."""

from typing import Any

from assr_rig.analysis.measures.abr import Abr
from assr_rig.audiometry.abr.search import next_level_db
from assr_rig.audiometry.jumps import jump_warning
from assr_rig.audiometry.masking import loudest_masker_beside_db
from assr_rig.calibration.ages import GroupName
from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import Voice
from assr_rig.calibration.transducer import Transducer
from assr_rig.detection.transient_rule import FIRST_LOOK_BLOCKS
from assr_rig.files.document import Document
from assr_rig.hardware.events import Event, Reach
from assr_rig.paradigms.abr import rig_needs, validation
from assr_rig.paradigms.abr.controller import USUAL_LEVELS, USUAL_SHARE, AbrController
from assr_rig.paradigms.abr.design import Design, pulses_of
from assr_rig.paradigms.abr.methods import procedure_text
from assr_rig.paradigms.abr.reach import why_held_back
from assr_rig.paradigms.abr.series import series_of
from assr_rig.paradigms.abr.settings import AbrSettings
from assr_rig.paradigms.controller import Controller, SessionContext
from assr_rig.paradigms.paradigm import CHANGE_OVER_S, KeyPath, Paradigm, register_paradigm
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.checks import ConditionCheck, RigFacts
from assr_rig.protocol.model import Condition
from assr_rig.results.choices import Choices

_FEWEST_LEVELS = 2
"""In a search: its first, and one more that bears it out."""


@register_paradigm
class AbrParadigm(Paradigm[AbrSettings]):
    name = "abr"
    settings_type = AbrSettings
    analysis_types = (Abr, OnSweeps)
    runs_abr = True
    logs_levels = False
    condition_keys = frozenset({"code", "inverted_code", "count", "clamped"})

    @property
    def trial_design(self) -> Design:
        return Design(self.protocol, self.settings)

    @property
    def method(self) -> str:
        return procedure_text(self.trial_design)

    @property
    def pulse_polarities(self) -> tuple[int, ...]:
        return self.trial_design.polarity_pair

    def controller(self, context: SessionContext) -> Controller:
        return AbrController(self.trial_design, context)

    def _levels_s(self, n_levels: int | None, share: float) -> float:
        """For this many levels of each series, each with this share of its count."""
        design = self.trial_design
        total_s = 0.0
        for series in series_of(self.protocol):
            if self.settings.ears and not set(series.stimulus.ears) <= set(self.settings.ears):
                continue
            for condition in series.conditions[: None if self.settings.search == "all" else n_levels]:
                n_blocks = max(share * design.goals(condition).n_blocks, FIRST_LOOK_BLOCKS)
                total_s += n_blocks * design.block_s(condition) + 2 * CHANGE_OVER_S + self.protocol.pause_s
        return round(total_s)

    def duration_s(self) -> tuple[float, float]:
        return self._levels_s(_FEWEST_LEVELS, 0.0), self._levels_s(USUAL_LEVELS + len(self.settings.always_db), 1.0)

    def expected_s(self, noise_nv: float, rate_hz: float) -> float:
        return self._levels_s(USUAL_LEVELS, USUAL_SHARE)

    def sounding_s(self, condition: Condition) -> float:
        design = self.trial_design
        return design.goals(condition).n_blocks * design.block_s(condition)

    def eeg_span_hz(self) -> tuple[float, float]:
        return self.settings.band_hz

    def validate(self) -> None:
        validation.validate(self.trial_design)

    def validate_condition(self, condition: Condition, at: KeyPath) -> None:
        validation.validate_condition(self.trial_design, condition, at)

    def check_sound(self, check: ConditionCheck) -> list[Voice]:
        gate = check.rig.gate
        why = why_held_back(self.trial_design, gate, check.played) if gate else None
        if why is None:
            return super().check_sound(check)
        ears = self.settings.ears
        if not ears or set(pulses_of(check.played).ears) <= set(ears):
            check.problems.warnings.append(why)
        return []

    def refusals(self, document: Document, rig: RigFacts) -> list[str]:
        return [f"{document.path}: {reason}" for reason in rig_needs.refusals(rig, self.settings.band_hz)]

    def cautions(self, document: Document) -> list[str]:
        if self.settings.age_group != "infant":
            return []
        cautions = []
        for series in series_of(self.protocol):
            first_db = next(iter(series.by_level))
            if self.settings.search == "bracket":
                first_db = next_level_db(series.by_level, {}, self.settings.start_db) or 0.0
            if series.stimulus.level.unit == "dB nHL" and (warning := jump_warning(first_db, None)):
                cautions.append(warning)
        return cautions

    def fitted_keys(self, age_group: GroupName, age_months: float | None, choices: Choices) -> dict[str, Any]:
        """The norms are chosen here, so that the age in months is stored with no result."""
        keys: dict[str, Any] = {"ears": list(choices.ears)} if choices.ears else {}
        if age_months is None:
            return keys
        holding = [norm for norm in self.settings.norms if norm.holds_at_age(age_group, age_months)]
        norms = [norm.model_dump(mode="json", exclude={"from_months", "under_months"}) for norm in holding]
        return keys | {"age_group": age_group, "norms": norms}

    def opening_events(self, gate: Gate, transducer: Transducer) -> list[Event]:
        conditions = self.protocol.conditions
        levels_db = [pulses_of(condition).level.db for condition in conditions]
        maskers_db = [
            loudest_masker_beside_db(gate, pulses_of(condition), condition.stimuli) for condition in conditions
        ]
        maskable = [masker_db is not None for masker_db in maskers_db]
        held_back = [condition.name for condition in conditions if why_held_back(self.trial_design, gate, condition)]
        return [Reach(levels_db, levels_db, maskable, maskers_db, held_back)]
