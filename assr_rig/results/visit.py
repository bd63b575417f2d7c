"""What a patient's sessions of one day show together."""

from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Literal, Self

from assr_rig.results.abr import AbrSeries
from assr_rig.results.base import OMIT_IF_EMPTY, Result, Status
from assr_rig.results.choices import Choices
from assr_rig.results.marks import with_traces_of
from assr_rig.results.patient import Patient
from assr_rig.results.rig_state import DosePercent
from assr_rig.results.session import SessionResults
from assr_rig.results.thresholds import Threshold
from assr_rig.schema import FORMAT, EarName

LossKind = Literal["conductive", "sensorineural", "mixed", "sensorineural or mixed"]
StepKind = Literal["air", "bone", "masking", "louder", "continue", "screen", "brainstem"]
Direction = Literal["better", "worse", "no change", "unclear"]
Agreement = Literal["agrees", "ABR worse", "ABR better"]
Microphonic = Literal["established", "unconfirmed", "artefact"]
"""A clamped control shows that it is gone; no control settles it; or the control has as much."""
NeuropathySign = Literal["microphonic", "thresholds", "screening"]
"""What shows a working cochlea behind an ABR that has failed."""


@dataclass(frozen=True)
class VisitSession:
    path: Path
    started_at: datetime
    results: SessionResults


@dataclass(frozen=True)
class Gap:
    """Air less bone, at one ear and frequency."""

    ear: EarName
    frequency_hz: float
    gap_db: float
    at_least: bool
    """Air had no response, or bone was not followed below the normal level, so the gap may be larger."""
    significant: bool
    """Whether the evidence shows a gap, and not only the scatter of two estimates. Where bone is not ear-specific, it
    shows one in at least one of the ears."""
    ear_specific: bool
    """False where either threshold may be the other ear's."""


@dataclass(frozen=True)
class EarSummary:
    """A suggestion, which the clinician may replace."""

    ear: EarName
    average_db_hl: float | None
    """Of 0.5, 1, 2 and 4 kHz, where a degree of loss rests on it."""
    degree: str | None
    kind: LossKind | None
    """Both are `None` where the evidence does not tell."""
    text: str
    """Whole sentences, with what is not known."""


@dataclass(frozen=True)
class AbrFailure:
    """Of an ABR that is absent or grossly abnormal."""

    kind: Literal["absent", "no wave V"]
    level_db: float
    is_loud: bool
    """Whether the level is high enough that a moderate loss does not explain it."""


@dataclass(frozen=True)
class VisitAbr:
    """The series that counts for one ear and sound, and what the rest of the visit makes of it."""

    session: Path
    series: AbrSeries
    """Without its traces."""
    failure: AbrFailure | None
    microphonic: Microphonic | None
    """In any of this ear's series. `None` where none was seen."""
    agreement: Agreement | None
    """With the ear's ASSR. `None` where the two cannot be compared."""
    neuropathy_signs: tuple[NeuropathySign, ...]
    """Any of them raises the question of auditory neuropathy. None excludes it."""
    disputed_by: tuple[AbrSeries, ...]


@dataclass(frozen=True)
class NextStep:
    kind: StepKind
    title: str
    """For a button."""
    reason: str
    protocol: str = ""
    choices: Choices = field(default_factory=Choices)
    continues: Path | None = None
    """In place of a protocol and choices."""


@dataclass(frozen=True)
class Visit:
    patient: Patient
    day: date
    simulated: bool
    """Simulated and real sessions never share a visit."""
    sessions: tuple[VisitSession, ...]
    """Oldest first. One that another continues is left out."""
    thresholds: tuple[Threshold, ...]
    """By air and by bone: the one that counts for each ear, frequency and conduction."""
    gaps: tuple[Gap, ...]
    ears: tuple[EarSummary, ...]
    """Right first."""
    scale: str
    """The name of the scale that the degrees are on."""
    outcome: dict[EarName, str]
    """Of the screening, if there was any."""
    cautions: tuple[str, ...]
    """Such as two sessions that disagree."""
    next_steps: tuple[NextStep, ...]
    dose_percent: DosePercent
    abrs: tuple[VisitAbr, ...] = ()
    """Right first."""

    @property
    def abr_series(self) -> tuple[AbrSeries, ...]:
        """Those that count, with their traces."""
        recorded = {(own.path, series.name): series for own in self.sessions for series in own.results.abr_series}
        return tuple(with_traces_of(abr.series, recorded[abr.session, abr.series.name]) for abr in self.abrs)


@dataclass(frozen=True)
class Change:
    """Of one threshold between two visits."""

    earlier: Threshold
    later: Threshold
    change_db: float | None
    """Positive is worse. `None` where either had no response, or both are normal."""
    direction: Direction
    """`better` and `worse` need intervals that do not overlap."""
    notes: tuple[str, ...]
    """What else differs between the two tests."""


class ListedSession(Result):
    session: str
    """The path of its folder."""
    started_at: datetime
    protocol: str
    status: Status


class VisitResults(Result):
    """A visit as `--json` prints it. Of the patient it has only the ID: with the day, an age is a date of birth."""

    format: int = FORMAT
    subject: str
    day: date
    simulated: bool
    sessions: tuple[ListedSession, ...]
    thresholds: tuple[Threshold, ...]
    gaps: tuple[Gap, ...]
    ears: tuple[EarSummary, ...]
    scale: str
    outcome: dict[EarName, str]
    cautions: tuple[str, ...]
    next_steps: tuple[NextStep, ...]
    dose_percent: DosePercent
    abrs: Annotated[tuple[VisitAbr, ...], OMIT_IF_EMPTY] = ()

    @classmethod
    def of(cls, visit: Visit) -> Self:
        sessions = tuple(
            ListedSession(
                session=str(session.path),
                started_at=session.started_at,
                protocol=session.results.protocol,
                status=session.results.status,
            )
            for session in visit.sessions
        )
        return cls(
            subject=visit.patient.id,
            day=visit.day,
            simulated=visit.simulated,
            sessions=sessions,
            thresholds=visit.thresholds,
            gaps=visit.gaps,
            ears=visit.ears,
            scale=visit.scale,
            outcome=visit.outcome,
            cautions=visit.cautions,
            next_steps=visit.next_steps,
            dose_percent=visit.dose_percent,
            abrs=visit.abrs,
        )
