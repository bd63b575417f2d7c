"""A stored session, with all that a report says of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from assr_rig.calibration.record import Calibration
from assr_rig.files.document import Document
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.results.abr import AbrSeries
from assr_rig.results.responses import StimulusResponse
from assr_rig.results.screening import Screening
from assr_rig.results.session import SessionResults
from assr_rig.results.table import Table
from assr_rig.session.plan import Plan, stored_plan, tested_calibration
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.storage.tables import stored_analyses
from assr_rig.wording import minutes_text, note_text, status_text

_LONGEST_ODDS = 1e6
_OUTDATED = (
    "Warning: Another release made these tables, by other methods, and some of their values may be wrong. Run "
    "'assr-rig analyze' on the session, and write the report again."
)
_CALIBRATION_FILES = ("calibration.yaml", "masking-calibration.yaml")


@dataclass(frozen=True)
class Recorded:
    folder: SessionFolder
    results: SessionResults
    plan: Plan
    calibration: Calibration
    """Of the transducer that played the tested sounds."""
    tables: Sequence[Table]
    outdated: bool = False
    """Its tables were made by methods that have since been corrected."""

    @classmethod
    def read(cls, folder: SessionFolder, results: SessionResults) -> Self:
        plan = stored_plan(folder)
        stored = stored_analyses(folder.analyses_path)
        outdated = bool(stored.tables) and not stored.is_current
        return cls(folder, results, plan, tested_calibration(folder.path, plan), stored.tables, outdated)

    @property
    def title(self) -> str:
        return self.plan.protocol.title or self.plan.protocol.name

    @property
    def combines_channels(self) -> bool:
        return self.plan.protocol.detection.combine_channels

    @property
    def status(self) -> str:
        results = self.results
        status = status_text(results.status, results.thresholds, results.abr_series)
        return f"{status} after {minutes_text(results.test_time_s)}"

    @property
    def remarks(self) -> list[str]:
        warnings = [f"Warning: {warning}" for warning in self.results.warnings]
        if self.outdated:
            warnings.insert(0, _OUTDATED)
        return [*warnings, *(note_text(note) for note in self.results.notes)]

    @property
    def quality(self) -> str:
        if self.results.abr_series:
            return _abr_quality(self.results.abr_series)
        return _quality(self.results.current_responses)

    @property
    def meaning(self) -> str:
        """Of the three decisions."""
        detection = self.plan.protocol.detection
        exception = paradigm_of(self.plan.protocol).absent_exception
        return (
            f"Present: the brain follows the sound; noise alone gives this with a chance of {detection.alpha:g} for "
            f"each stimulus and level. Absent: a response of {detection.smallest_response_nv:g} nV or more is ruled "
            f"out{exception}. Inconclusive: neither, which says nothing about hearing."
        )

    def calibrations(self) -> list[tuple[str, Calibration]]:
        """Of each transducer that played, with what it was used for."""
        used: list[tuple[str, Calibration]] = [(self.plan.transducer.conduction, self.calibration)]
        masker = self.plan.masking_transducer
        levels = [level for series in self.results.abr_series for level in series.levels]
        masked = [response.masked for response in self.results.responses]
        masked += [level.masker_db_hl is not None for level in levels]
        if masker is None or not any(masked):
            return used
        paths = [self.folder.path / name for name in _CALIBRATION_FILES]
        stored = [Document.read(path).validate(Calibration) for path in paths if path.exists()]
        return used + [("masking", each) for each in stored if each.valid_for.transducer == masker.name][:1]


def rule_text(screening: Screening) -> str:
    if not screening.deaf_pass_chance:
        return screening.rule
    one_in = int(min(1 / screening.deaf_pass_chance, _LONGEST_ODDS))
    one_in -= one_in % 10 ** max(len(str(one_in)) - 2, 0)  # down to two digits, so that it stays a bound
    return f"{screening.rule} By calculation, noise alone passes at most 1 in {one_in:,} ears."


def calibration_text(calibration: Calibration) -> str:
    return f"{calibration.measured_at:%Y-%m-%d}, {calibration.valid_for.transducer} in {calibration.coupler}"


def _quality(responses: Sequence[StimulusResponse]) -> str:
    if not responses:
        return "no EEG"
    averaged_s = sum(response.averaged_s for response in responses)
    rejected_s = sum(response.rejected_s for response in responses)
    noises_after_a_minute_nv = [
        response.noise_nv * (response.averaged_s / 60) ** 0.5 for response in responses if response.noise_nv is not None
    ]
    if not noises_after_a_minute_nv:
        return "no noise figure" if averaged_s else "no usable EEG"
    rejected_percent = 100 * (rejected_s / (rejected_s + averaged_s))
    noise_nv = np.median(noises_after_a_minute_nv)
    return f"{rejected_percent:.0f} % of epochs rejected; noise {noise_nv:.0f} nV after a minute"


def _abr_quality(all_series: Sequence[AbrSeries]) -> str:
    levels = [level for series in all_series for level in series.levels]
    n_used = sum(level.n_sweeps or 0 for level in levels)
    n_rejected = sum(level.n_rejected or 0 for level in levels)
    noises_nv = [level.noise_nv for level in levels if level.noise_nv is not None]
    if not (n_used and noises_nv):
        return "no usable EEG"
    rejected_percent = 100 * n_rejected / (n_used + n_rejected)
    return (
        f"{rejected_percent:.0f} % of sweeps rejected; residual noise {min(noises_nv):.0f} to {max(noises_nv):.0f} nV"
    )
