"""The results of a session: what `--json` prints, and what `results.json` holds."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import SerializeAsAny, SerializerFunctionWrapHandler, ValidationError, model_serializer

from assr_rig.results.abr import AbrSeries
from assr_rig.results.base import KEEP_UNKNOWN_KEYS, OMIT_IF_EMPTY, Result, Status
from assr_rig.results.marks import MarkCorrection
from assr_rig.results.patient import AgeApplied
from assr_rig.results.plugins import PluginParts
from assr_rig.results.responses import StimulusResponse
from assr_rig.results.rig_state import ClockStatus, DosePercent, LoggedFault
from assr_rig.results.screening import Outcome, Screening
from assr_rig.results.table import Row
from assr_rig.results.thresholds import Threshold
from assr_rig.schema import FORMAT, EarName

_FINDINGS = "findings"


class Findings(Result):
    """What a paradigm adds to the responses. A paradigm with fields of its own makes a subclass.

    In JSON its keys stand beside those of the session. Stored results are read back as this class, which keeps a
    subclass's keys as they are, so that they open even where their paradigm is not installed.
    """

    model_config = KEEP_UNKNOWN_KEYS

    thresholds: Annotated[tuple[Threshold, ...], OMIT_IF_EMPTY] = ()
    outcome: Annotated[dict[EarName, Outcome], OMIT_IF_EMPTY] = {}
    screening: Screening | None = None
    abr_series: Annotated[tuple[AbrSeries, ...], OMIT_IF_EMPTY] = ()
    abr_corrections: Annotated[tuple[MarkCorrection, ...], OMIT_IF_EMPTY] = ()

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        taken = sorted(cls.model_fields.keys() & SessionResults.model_fields.keys())
        if taken:
            raise TypeError(f"{cls.__name__}.{taken[0]} would hide the session's own '{taken[0]}'. Rename the field.")

    def lines(self) -> list[str]:
        """The findings so far in words, for the operator of a task that has no EEG to show."""
        return []


class OperatorNote(Result):
    """Either something that the operator wrote, or something that they did."""

    at_s: float
    note: str | None = None
    action: str | None = None
    level_db: float | None = None
    """At which Set level, Extend or Repeat had the stimulus play."""


class Outline(Result):
    """What is needed of a session that is not being opened. It can be read from results that are not whole."""

    status: str = "interrupted"
    protocol: str = ""
    rig: str = ""
    simulated: bool = False
    test_time_s: float | None = None
    dose_percent: DosePercent | None = None
    notes: tuple[OperatorNote, ...] = ()
    thresholds: tuple[Threshold, ...] = ()
    outcome: dict[EarName, Outcome] = {}
    age: AgeApplied | None = None

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """A value that cannot be read is passed over."""
        try:
            return cls.model_validate(stored)
        except ValidationError as refusal:
            unreadable = {error["loc"][0] for error in refusal.errors()}
            return cls.model_validate({key: value for key, value in stored.items() if key not in unreadable})


class SessionResults(Result):
    format: int = FORMAT
    status: Status
    session: str
    """The path of its folder."""
    subject: str
    seed: int
    protocol: str
    rig: str
    simulated: bool
    age: AgeApplied | None = None
    """`None` where no date of birth was given."""
    plugins: Annotated[tuple[PluginParts, ...], OMIT_IF_EMPTY] = ()
    """Those that it was recorded with."""
    test_time_s: float
    responses: tuple[StimulusResponse, ...]
    findings: SerializeAsAny[Findings]
    clock: ClockStatus
    dose_percent: DosePercent
    notes: Annotated[tuple[OperatorNote, ...], OMIT_IF_EMPTY] = ()
    faults: Annotated[tuple[LoggedFault, ...], OMIT_IF_EMPTY] = ()
    warnings: tuple[str, ...]
    analyses: dict[str, list[Row]] | None = None
    """The rows of each table that is not a curve, by name."""

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Raises `ValueError` unless the results are whole."""
        own = {key: value for key, value in stored.items() if key in cls.model_fields and key != _FINDINGS}
        added = {key: value for key, value in stored.items() if key not in own}
        return cls(**own, findings=Findings.model_validate(added))

    @model_serializer(mode="wrap")
    def _with_findings_at_top_level(self, serialise: SerializerFunctionWrapHandler) -> dict[str, Any]:
        flat = {}
        for key, value in serialise(self).items():
            if key == _FINDINGS:
                flat.update(value)
            else:
                flat[key] = value
        return flat

    @property
    def thresholds(self) -> tuple[Threshold, ...]:
        return self.findings.thresholds

    @property
    def abr_series(self) -> tuple[AbrSeries, ...]:
        return self.findings.abr_series

    @property
    def is_hearing_test(self) -> bool:
        """A threshold search, a screening or an ABR, as against a study."""
        return bool(self.thresholds or self.findings.outcome or self.abr_series)

    @property
    def current_responses(self) -> list[StimulusResponse]:
        """Without those that the operator had repeated."""
        return [response for response in self.responses if not response.superseded]

    def with_warnings(self, *warnings: str) -> Self:
        return self.model_copy(update={"warnings": (*self.warnings, *warnings)})
