"""Responses as they are reported."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, InstanceOf

from assr_rig.arrays import Array
from assr_rig.results.base import KEEP_UNKNOWN_KEYS, OMIT_IF_EMPTY, Flag, Result
from assr_rig.results.table import to_reported_digits
from assr_rig.schema import Decision

if TYPE_CHECKING:  # the window imports this module before it has any need of SciPy
    from assr_rig.detection.response import Response
    from assr_rig.stimuli.stimulus import Stimulus

_RATE_DECIMALS = 9
"""A rate that is given back to `detect` must hold its phase for hours."""


class ChannelResponse(Result):
    """One rate in one channel: the detector's `Response`, rounded. docs/commands.md explains each field."""

    model_config = KEEP_UNKNOWN_KEYS

    channel: str
    rate_hz: float | None = None
    """`None` for a sound that has no single rate."""
    decision: Decision | None = None
    """`None` while the test goes on."""
    decided_at_s: float | None = None
    absent_at_s: float | None = None
    informed_by_db: float | None = None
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
    def rounded(cls, response: "Response", **own_fields: Any) -> Self:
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
        return to_reported_digits(value)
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
    masker_db_hl: float | None = None
    superseded: Flag = False
    """The operator had it repeated."""

    @staticmethod
    def of(
        condition: str,
        repeat: int | None,
        stimulus: "Stimulus",
        *,
        masked: bool = False,
        masker_db: float | None = None,
    ) -> "PlayedSound":
        return PlayedSound(
            condition=condition,
            repeat=repeat,
            stimulus=stimulus.name,
            ear=stimulus.ear,
            carrier_hz=stimulus.frequency_hz,
            level=str(stimulus.level),
            level_db=stimulus.level.db,
            masked=masked,
            masker_db_hl=masker_db,
        )


class TrackPoint(NamedTuple):
    """A test as it stood after this much recording. What was not yet known is NaN."""

    time_s: float
    evidence: float
    evidence_needed: float
    noise_nv: float


@dataclass(frozen=True, eq=False)
class Display:
    """What a window draws of a test. It is never stored."""

    live: bool = False
    """Whether its sound is playing."""
    track: Array = field(default_factory=lambda: np.zeros((0, len(TrackPoint._fields))))
    """A row for each `TrackPoint`."""
    wave: Array | None = None
    """(3, n_points): the time in s, and the average in µV in each of two buffers."""

    @classmethod
    def of(cls, track: Sequence[TrackPoint], *, live: bool, wave: Array | None = None) -> Self:
        return cls(live, np.reshape(track, (-1, len(TrackPoint._fields))), wave)


NO_DISPLAY = Display()


class StimulusResponse(ChannelResponse, PlayedSound):
    """A response in a session, which knows the sound that it belongs to."""

    display: InstanceOf[Display] = Field(default_factory=lambda: NO_DISPLAY, exclude=True)

    @classmethod
    def to_sound(cls, sound: PlayedSound, response: "Response", display: Display = NO_DISPLAY) -> Self:
        return cls.rounded(response, **dict(sound), display=display)
