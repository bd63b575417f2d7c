"""What the entries of a protocol's `analyses:` list have in common."""

import fnmatch
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple

from pydantic import Field

from assr_rig.protocol.fields import Band, Window
from assr_rig.schema import Model, Name, Positive

if TYPE_CHECKING:
    from assr_rig.protocol.model import Condition

Slug = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]{0,60}$")]


class Harmonic(NamedTuple):
    frequency_hz: float
    order: int


class PlannedSweeps(NamedTuple):
    """What a protocol will give an analysis of one condition, if no sweep is rejected."""

    condition: "Condition"
    window_s: tuple[float, float]
    band_hz: tuple[float, float]
    n_sweeps: int
    """In all repeats."""
    silence_s: float
    """The shortest before one of its tokens."""
    follows: Sequence[str]
    """The conditions whose tokens can come directly before its own."""


class AnalysisSettings(Model):
    """One entry of the list. Each kind of analysis makes a subclass, and says here what it needs of the rig."""

    name: Slug | None = None
    """Of its table and files; by default, its kind."""

    if TYPE_CHECKING:
        # Each subclass has it as a field. It is none here, since `api` uses the common keys with no kind.
        @property
        def kind(self) -> str: ...

    @property
    def table_name(self) -> str:
        return self.name or self.kind

    @property
    def method(self) -> str:
        """What it computes with these settings, as sentences for a paper's methods. Filters and limits are left out."""
        return ""

    @property
    def condition_patterns(self) -> tuple[str, ...]:
        """Each must match some condition."""
        return ()

    @property
    def uses_all_channels(self) -> bool:
        return False

    def named_channels(self) -> dict[str, Sequence[str]]:
        """The channels that the rig must have, under the key that names them."""
        return {}

    def measured_harmonics(self, rates_hz: Sequence[float]) -> list[Harmonic]:
        """Those whose amplitude depends on exact onsets. `rates_hz` are the protocol's."""
        return []

    def highest_hz(self, rates_hz: Sequence[float]) -> float:
        """What the amplifier must carry, beyond the rates themselves."""
        return max((harmonic.frequency_hz for harmonic in self.measured_harmonics(rates_hz)), default=0)

    def cautions(self, rates_hz: Sequence[float], mains_hz: float | None) -> list[str]:
        """What it will not be able to measure, told before the session. `mains_hz` is `None` where it is not known."""
        return []


class UninstalledAnalysis(AnalysisSettings):
    """In a stored session's protocol, it stands for the analysis of a plug-in that has since gone."""

    kind: str


class Cleaning(Model):
    """Many channels to the one component that repeats best from trial to trial."""

    references: Literal["auto"] | tuple[Name, ...] = "auto"
    """Sensors that see only the surroundings."""
    shift_ms: Annotated[float, Field(ge=0, le=100)] = 20.0
    limit_uv: Positive = 500.0
    bad_channel_share: Annotated[float, Field(gt=0, le=1)] = 0.1
    bad_trial_s: Positive = 0.5
    folds: Annotated[int, Field(ge=2, le=50)] = 5


class OnSweeps(AnalysisSettings):
    """What is left out here is as it was for the recording."""

    conditions: tuple[Name, ...] = ()
    """Names, in which `*` stands for anything."""
    channels: Literal["all"] | Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    clean: Cleaning | None = None
    band_hz: Band | None = None
    fir_ms: Annotated[float, Field(ge=1, le=2000)] | None = None
    """Makes the band-pass a Hamming FIR filter of this length."""
    remove_hum: bool = True
    window_s: Window | None = None
    reject_uv: Positive | None = None

    @property
    def condition_patterns(self) -> tuple[str, ...]:
        return self.conditions

    @property
    def uses_all_channels(self) -> bool:
        return self.channels == "all"

    def named_channels(self) -> dict[str, Sequence[str]]:
        named: dict[str, Sequence[str]] = {}
        if isinstance(self.channels, tuple):
            named.update(channels=self.channels)
        if self.clean and isinstance(self.clean.references, tuple):
            named.update(clean=self.clean.references)
        return named

    def covers(self, condition_name: str) -> bool:
        return any(fnmatch.fnmatch(condition_name, pattern) for pattern in self.conditions or ("*",))

    def losses(self, planned: Sequence[PlannedSweeps]) -> Iterable[tuple[str, str]]:
        """Each condition that is bound to lose a result, by name, with the reason and the remedy. `check` warns."""
        return ()

    def misfit(self, conditions: "Sequence[Condition]", windows_s: Sequence[tuple[float, float]]) -> str | None:
        """Why it could not measure its conditions in their windows, and the remedy. `check` then refuses it."""
        return None
