"""Responses as they are reported."""

from dataclasses import dataclass, field, fields
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, InstanceOf

from assr_rig.arrays import Array
from assr_rig.detection.response import Decision, Response
from assr_rig.results.base import OMIT_IF_EMPTY, Flag, Result

_DIGITS = 6
"""Far more than any measurement here can tell apart."""
_RATE_DECIMALS = 9
"""A rate that is given back to `detect` must hold its phase for hours."""


class ChannelResponse(Result):
    """One rate in one channel: the detector's `Response`, rounded. docs/commands.md explains each field."""

    channel: str
    rate_hz: float | None = None
    """`None` for a sound that has no single rate."""
    decision: Decision | None = None
    """`None` while the test goes on."""
    decided_at_s: float | None = None
    absent_at_s: float | None = None
    amplitude_nv: float | None = None
    amplitude_low_nv: float | None = None
    amplitude_high_nv: float | None = None
    amplitude_inflated: bool | None = None
    unconfirmed: bool | None = None
    noise_nv: float | None = None
    phase_deg: float | None = None
    phase_error_deg: float | None = None
    p: float | None = None
    alpha: float | None = None
    f_ratio: float | None = None
    evidence: float | None = None
    evidence_needed: float | None = None
    averaged_s: float = 0.0
    rejected_s: float = 0.0
    n_trials: int | None = None
    phase_locked: bool | None = None
    measures: Annotated[dict[str, float], OMIT_IF_EMPTY] = {}
    reason: str | None = None

    @classmethod
    def of(cls, response: Response, **own_fields: Any) -> Self:
        values = {entry.name: _rounded(getattr(response, entry.name)) for entry in fields(response)}
        values.update(rate_hz=round(response.rate_hz, _RATE_DECIMALS) or None)
        return cls(**values, **own_fields)

    @property
    def spoilt_by_flaws(self) -> bool:
        """Whether it is inconclusive because of flawed epochs, which the operator can do something about."""
        return "epochs" in (self.reason or "")


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, float):
        return float(f"{value:.{_DIGITS}g}")
    return value


class PlayedSound(Result):
    condition: str
    repeat: int | None = None
    stimulus: str
    ear: str
    carrier_hz: float | None = None
    level: str
    level_db: float
    masked: Flag = False
    superseded: Flag = False
    """The operator had it repeated."""


@dataclass(frozen=True, eq=False)
class Display:
    """What a window draws of a test. It is never stored."""

    live: bool = False
    """Whether its sound is playing."""
    track: Array = field(default_factory=lambda: np.zeros((0, 4)))
    """(n_points, 4): the time in s, the evidence, the evidence needed, and the noise in nV."""
    wave: Array | None = None
    """(3, n_points): the time in s, and the average in µV in each of two buffers."""


class StimulusResponse(ChannelResponse, PlayedSound):
    """A response in a session, which knows the sound that it belongs to."""

    display: Annotated[InstanceOf[Display], Field(exclude=True)] = Field(default=Display())
