"""The `threshold:` section of a protocol, and how loud its search can go on a rig."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import SoundRefusedError
from assr_rig.calibration.limits import LoudSoundError
from assr_rig.schema import EARS, AnyCase, EarName, Model, Name, problem
from assr_rig.stimuli.carriers import Noise
from assr_rig.stimuli.stimulus import Level, Stimulus

_MASKER_OVER_DB = 30.0
"""Each band of a pink noise lies about 12 dB under the whole, and must cover what crosses the head by 10 dB or so."""


class ThresholdSettings(Model):
    search: Annotated[Literal["adaptive", "descending"], AnyCase] = "adaptive"
    lowest_db: Annotated[float, Field(ge=-10, le=110)] = 0.0
    highest_db: Annotated[float, Field(ge=0, le=120)] = 90.0
    step_db: Annotated[float, Field(ge=2, le=20)] = 10.0
    interval_db: Annotated[float, Field(ge=5, le=100)] = 20.0
    enough_db: Annotated[float, Field(ge=5, le=100)] = 30.0
    """The session does not wait for `interval_db` once every interval is this narrow."""
    max_s: Annotated[float, Field(gt=0, le=86_400)] = 2400.0
    neighbour_db: Annotated[float, Field(ge=0, le=120)] = 20.0
    alone_above_db: float = 80.0
    masking: Annotated[Literal["auto", "none"], AnyCase] = "auto"
    typical_nv_per_db: Annotated[float, Field(ge=0.05, le=100)] = 1.5
    no_response_nv: Annotated[float, Field(gt=0, le=10_000)] = 90.0
    correction: Name = "extrapolated"

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.highest_db <= self.lowest_db:
            raise problem(
                f"highest_db {self.highest_db:g} is not above lowest_db {self.lowest_db:g}. Raise it.", "highest_db"
            )
        return self


def masker(ear: EarName, crossing_db_hl: float) -> Stimulus:
    level = Level(5.0 * np.ceil((max(crossing_db_hl, 0) + _MASKER_OVER_DB) / 5), "dB SPL")
    return Stimulus(name="masking noise", ear=ear, level=level, carrier=Noise(spectrum="pink"))


def admits(gate: Gate, stimuli: Sequence[Stimulus]) -> bool:
    try:
        gate.admit(stimuli)
    except SoundRefusedError as refusal:
        return isinstance(refusal, LoudSoundError)  # that is settled before the session starts
    return True


def reach_db(gate: Gate, stimuli: Sequence[Stimulus], settings: ThresholdSettings) -> tuple[list[float], list[float]]:
    """The highest level of each stimulus that the gate admits: alone, and with all of its ear's at that level."""
    tested, steady = [one for one in stimuli if one.envelope], [one for one in stimuli if not one.envelope]
    ladder_db = [*np.arange(settings.highest_db, settings.lowest_db, -5.0).tolist(), settings.lowest_db]

    def highest_db(group: Sequence[Stimulus]) -> float:
        return next((db for db in ladder_db if admits(gate, [*(one.at(db) for one in group), *steady])), ladder_db[-1])

    together_db = {ear: highest_db([one for one in tested if one.ear == ear]) for ear in EARS}
    return [highest_db([one]) for one in tested], [together_db[one.ears[0]] for one in tested]
