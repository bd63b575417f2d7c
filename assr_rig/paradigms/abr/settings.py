"""The `abr:` section of a protocol."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assr_rig.audiometry.abr.norms import LatencyNorm
from assr_rig.audiometry.settings import SearchSettings
from assr_rig.calibration.ages import GroupName
from assr_rig.protocol.fields import Band, Count, Window
from assr_rig.schema import AnyCase, Ear, Model, Name, Positive, problem

_HIGHEST_LOW_EDGE_HZ = 300.0
_LOWEST_HIGH_EDGE_HZ = 1000.0
"""Judgements: a narrower band loses wave V's slow part, or merges the waves."""
_LOWEST_LOW_EDGE_HZ = 20.0
"""A judgement: slower noise lasts from one block of sweeps into the next."""
_HIGHEST_HIGH_EDGE_HZ = 5000.0
_WINDOW_LIMITS_S = (-0.02, 0.04)
_SHORTEST_TEST_S = 0.004
"""Wave V and the trough after it."""


class AbrSettings(Model):
    search: Annotated[Literal["bracket", "all"], AnyCase] = "bracket"
    start_db: Annotated[float, Field(ge=-20, le=140)] = 50.0
    """In the unit of the levels. The search begins at the loudest level that is not above it."""
    always_db: tuple[float, ...] = ()
    """Played whatever the search finds, and averaged for longer, for waves I and III and the microphonic."""
    ears: tuple[Ear, ...] = ()
    """Only these ears' series are played."""

    count: Count = 8000
    """The most accepted sweeps at one level."""
    alpha: Annotated[float, Field(ge=0.0001, le=0.05)] = 0.01
    noise_nv: Annotated[float, Field(ge=5, le=80)] = 40.0
    clear_fmp: Annotated[float, Field(ge=1)] = 3.1

    polarity: Annotated[Literal["alternating", "rarefaction", "condensation"], AnyCase] = "alternating"
    weighted: bool = True
    band_hz: Band = (100.0, 3000.0)
    reject_uv: Positive = 40.0
    window_s: Window | None = None
    test_window_s: Window | None = None
    """Both follow the stimulus, unless they are given."""
    channels: dict[Ear, Name] = {}
    """For each ear, the one of `eeg.channels` that is averaged, where their names do not tell."""

    masking: Annotated[Literal["auto", "none"], AnyCase] = "auto"
    largest_gap_db: Annotated[float, Field(ge=0, le=80)] = SearchSettings().largest_gap_db
    norms: Annotated[tuple[LatencyNorm, ...], Field(max_length=500)] = ()
    age_group: Annotated[GroupName, AnyCase] = "adult"
    """Whose norms apply. A date of birth sets it."""

    @model_validator(mode="after")
    def _band_holds_the_waves(self) -> Self:
        low_hz, high_hz = self.band_hz
        if not (
            _LOWEST_LOW_EDGE_HZ <= low_hz <= _HIGHEST_LOW_EDGE_HZ
            and _LOWEST_HIGH_EDGE_HZ <= high_hz <= _HIGHEST_HIGH_EDGE_HZ
        ):
            raise problem(
                f"[{low_hz:g}, {high_hz:g}] is no band for an ABR. Begin it at {_LOWEST_LOW_EDGE_HZ:g} to "
                f"{_HIGHEST_LOW_EDGE_HZ:g} Hz, and end it at {_LOWEST_HIGH_EDGE_HZ:g} to {_HIGHEST_HIGH_EDGE_HZ:g} Hz.",
                "band_hz",
            )
        return self

    @model_validator(mode="after")
    def _windows_are_brief(self) -> Self:
        earliest_s, latest_s = _WINDOW_LIMITS_S
        for key, window_s in (("window_s", self.window_s), ("test_window_s", self.test_window_s)):
            if window_s and (window_s[0] < earliest_s or window_s[1] > latest_s):
                raise problem(
                    f"[{window_s[0]:g}, {window_s[1]:g}] is not within {earliest_s:g} to {latest_s:g}. Give it in "
                    "seconds.",
                    key,
                )
        if self.test_window_s and self.test_window_s[1] - self.test_window_s[0] < _SHORTEST_TEST_S:
            raise problem(f"wave V needs a window of at least {_SHORTEST_TEST_S:g} s. Lengthen it.", "test_window_s")
        return self
