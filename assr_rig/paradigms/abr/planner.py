"""Which condition plays next, and with what masker."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from assr_rig.audiometry.abr.masking import LEAST_ZERO_DB_PESPL, AbrMasking
from assr_rig.audiometry.abr.search import next_level_db, on_the_way_to_db
from assr_rig.audiometry.masking import CrossPath
from assr_rig.paradigms.abr.design import Design, pulses_of
from assr_rig.paradigms.abr.series import Series, series_of
from assr_rig.paradigms.controller import SessionContext
from assr_rig.protocol.model import Condition
from assr_rig.results.abr import AbrSeries
from assr_rig.schema import opposite_ear

_CLEAR_OF_THRESHOLD_DB = 30.0
"""A judgement: an ear whose waves last this far under the level of its microphonic needs no control for it."""


class Step(NamedTuple):
    series: Series
    condition: Condition
    masker_db: float | None = None


class Planner:
    """The ears take turns, in case the patient wakes. What is loud or needs masking waits for the rest."""

    def __init__(self, design: Design, context: SessionContext) -> None:
        self._design = design
        self._context = context
        ears = design.settings.ears
        self.series = [
            series for series in series_of(design.protocol) if not ears or set(series.stimulus.ears) <= set(ears)
        ]
        self.loudest_maskers_db: dict[str, float | None] = {}
        """By condition, on this rig."""
        self.clamp_declined = False
        self._held_back_db: dict[str, list[float]] = {}
        """By series."""

    def leave_out(self, names: Collection[str]) -> None:
        """The conditions that are too loud to play. Each part of a session names them afresh."""
        written = {series.name: series.conditions for series in series_of(self._design.protocol)}
        for series in self.series:
            conditions = written[series.name]
            series.conditions = [condition for condition in conditions if condition.name not in names]
            self._held_back_db[series.name] = [pulses_of(own).level.db for own in conditions if own.name in names]

    def always_db(self, series: Series) -> list[float]:
        """The loudest level that can play takes the place of one that cannot."""
        held_back_db = self._held_back_db.get(series.name, [])
        wanted_db = self._design.settings.always_db
        return sorted({max(series.by_level) if level_db in held_back_db else level_db for level_db in wanted_db})

    def next_step(self) -> Step | None:
        in_turn = sorted(self.series, key=lambda series: len(series.runs))
        searching = [(series, level_db) for series in in_turn if (level_db := self._searched_db(series)) is not None]
        if self._design.settings.search == "bracket":
            searching.sort(key=lambda pair: self._masking(pair[0]).needed(pair[1]))
        added = [(series, level_db) for series in in_turn if (level_db := self._added_db(series)) is not None]
        if searching or added:
            series, level_db = (searching or added)[0]
            condition = series.by_level[level_db]
            return Step(series, condition, self._masking(series, condition).masker_db(level_db))
        controls = (Step(series, condition) for series in self.series for condition in self.controls_due(series))
        return None if self.clamp_declined else next(controls, None)

    def result(self, series: Series, *, final: bool) -> AbrSeries:
        finished = self._searched_db(series) is None and all(run.decision for run in series.open_runs)
        finished = finished and not any(run.skipped or run.lacked_eeg for run in series.open_runs)
        return series.result(self._design, self._masking(series), finished=finished, final=final)

    def _searched_db(self, series: Series) -> float | None:
        settings = self._design.settings
        if any(run.lacked_eeg for run in series.runs):  # a louder sound is no cure for a loose electrode
            return None
        if settings.search == "all":
            return next((db for db, condition in series.by_level.items() if not series.has_played(condition)), None)
        # A level that was skipped is out of the search, and so are the louder ones that have not played.
        skipped_db = min((run.level_db for run in series.open_runs if run.skipped), default=float("inf"))
        levels_db = [level_db for level_db in series.by_level if level_db < skipped_db]
        return next_level_db(levels_db, series.decisions, settings.start_db)

    def _added_db(self, series: Series) -> float | None:
        if any(run.lacked_eeg for run in series.runs):
            return None
        played_db = [run.level_db for run in series.open_runs]
        for level_db in self.always_db(series):
            is_declined = any(run.skipped and max(played_db) == run.level_db < level_db for run in series.open_runs)
            if level_db in series.by_level and level_db not in played_db and not is_declined:
                return on_the_way_to_db(level_db, series.by_level, played_db)
        return None

    def controls_due(self, series: Series) -> list[Condition]:
        """Those that could change what is made of the series. In a search, the loudest of them does for all."""
        waiting = [condition for condition in series.conditions if condition.clamped]
        waiting = [condition for condition in waiting if not series.has_played(condition)]
        if self._design.settings.search == "all":
            return waiting
        controls = {pulses_of(own).level.db: own for own in series.conditions if own.clamped}
        needed_db = max((level_db for level_db in controls if self._needs_control(series, level_db)), default=None)
        return [condition for condition in waiting if pulses_of(condition).level.db == needed_db]

    def _needs_control(self, series: Series, level_db: float) -> bool:
        unclamped = next((run for run in series.open_runs if run.level_db == level_db and run.decision), None)
        if unclamped is None:
            return False
        if not self._design.alternating:
            return unclamped.decision == "present"
        present_db = [db for db, decision in series.decisions.items() if decision == "present"]
        has_waves = unclamped.decision == "present" and min(present_db) <= level_db - _CLEAR_OF_THRESHOLD_DB
        return unclamped.result(final=True).microphonic_nv is not None and not has_waves

    def _masking(self, series: Series, condition: Condition | None = None) -> AbrMasking:
        """For that condition's masker, or for the levels that have been played."""
        settings = self._design.settings
        stimulus = series.stimulus
        path = CrossPath.of(stimulus, self._context.transducer, self._context.masking_transducer)
        if stimulus.level.unit != "dB nHL":
            path = replace(path, shift_db=LEAST_ZERO_DB_PESPL)
        loudest_db = self.loudest_maskers_db.get((condition or series.conditions[0]).name)
        why_none = "this rig cannot play its masker in the other ear"
        if settings.masking == "none":
            loudest_db = None
            why_none = "the protocol has 'masking: none'"
        other = self._in_the_other_ear(series)
        return AbrMasking(
            path=path,
            own=series.tested,
            other=other.tested if other else (),
            largest_gap_db=settings.largest_gap_db,
            loudest_masker_db=loudest_db,
            why_none=why_none,
            both_ears=stimulus.ear == "both",
        )

    def _in_the_other_ear(self, series: Series) -> Series | None:
        own = series.stimulus
        wanted = (opposite_ear(own.ears[0]), own.carrier, own.level.unit)
        for other in self.series:
            if (other.stimulus.ear, other.stimulus.carrier, other.stimulus.level.unit) == wanted:
                return other
        return None
