"""Reference tables of an earphone."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from assr_rig.arrays import Array
from assr_rig.schema import Format, Model, Name, Positive

Status = Literal["two sources", "one source", "unconfirmed", "local"]


def interpolate_db(frequencies_hz: Array | float, table: dict[float, float]) -> Array:
    """Linear in decibels against log frequency; beyond its ends the table holds its last value."""
    known_hz = sorted(table)
    return np.interp(np.log(np.maximum(np.abs(frequencies_hz), 1)), np.log(known_hz), [table[hz] for hz in known_hz])


class Reference(Model):
    status: Status
    source: str
    retspl_db: Annotated[dict[Positive, float], Field(min_length=1)]
    """The dB SPL in this coupler that is 0 dB HL, by frequency."""


class Transducer(Model):
    format: Format
    name: Name
    title: str = ""
    couplers: Annotated[dict[Name, Reference], Field(min_length=1)]
