"""The listener file."""

from typing import Annotated, Literal

from pydantic import Field

from assr_rig.schema import AnyCase, Ear, Format, Model
from assr_rig.stimuli.carriers import AudibleHz

NORMAL_DB_HL = 5.0
Scale = Annotated[float, Field(ge=0, le=1000)]
Audiogram = Annotated[dict[AudibleHz, Annotated[float, Field(ge=-20, le=200)]], Field(min_length=1)]


class Listener(Model):
    format: Format
    state: Annotated[Literal["awake", "asleep"], AnyCase] = "asleep"
    thresholds_db_hl: dict[Ear, Audiogram] = {}
    """An ear that is left out hears normally."""
    response_scale: Scale = 1.0
    noise_scale: Scale = 1.0
    artefacts: bool = True
