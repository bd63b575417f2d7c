"""Reference tables: an earphone's, and a clinic's own norms."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from assr_rig.arrays import Array
from assr_rig.schema import ConductionName, Format, Model, Name, Positive
from assr_rig.stimuli.stimulus import LevelField, Stimulus

Status = Literal["two sources", "one source", "unconfirmed", "local"]
_SAME_FREQUENCY = 0.02


def interpolate_db(frequencies_hz: Array | float, table: dict[float, float]) -> Array:
    """Linear in decibels against log frequency; beyond its ends the table holds its last value."""
    known_hz = sorted(table)
    return np.interp(np.log(np.maximum(np.abs(frequencies_hz), 1)), np.log(known_hz), [table[hz] for hz in known_hz])


class Norm(Model):
    carrier: Name
    frequency_hz: Positive | None = None
    width_ms: Positive | None = None
    cycles: Positive | None = None
    """With either, it holds only for a click of that width or a burst of that length."""
    zero: LevelField
    """The level that normal listeners just hear."""

    def fits(self, stimulus: Stimulus) -> bool:
        if self.width_ms and self.width_ms != getattr(stimulus.carrier, "width_ms", None):
            return False
        if self.cycles and self.cycles != getattr(stimulus.carrier, "cycles", None):
            return False
        own_hz, its_hz = self.frequency_hz or 1.0, stimulus.frequency_hz or 1.0
        return self.carrier.lower() == stimulus.carrier.kind and abs(its_hz / own_hz - 1) <= _SAME_FREQUENCY


class PublishedNorms(Model):
    status: Status
    source: str
    norms: tuple[Norm, ...]


class Reference(Model):
    status: Status
    source: str
    retspl_db: Annotated[dict[Positive, float], Field(min_length=1)]
    """The dB SPL in this coupler that is 0 dB HL, by frequency."""
    typical_db: Annotated[dict[Positive, float], Field(min_length=1)] = {1000.0: 0.0}
    """The usual response against 1 kHz. It sets no level: it only lets the wizard query an odd reading."""
    nhl: PublishedNorms | None = None
    """What 0 dB nHL is in this coupler, for a rig that names no table of its own."""


class Transducer(Model):
    format: Format
    name: Name
    title: str = ""
    conduction: ConductionName = "air"
    interaural_db: Annotated[dict[Positive, float], Field(min_length=1)] = {1000.0: 40.0}
    """The least that is lost on the way to the other cochlea."""
    highest_db_hl: dict[Positive, float] = {}
    """The most that it gives without distortion, by frequency, if that is known."""
    tube_delay_ms: Annotated[float, Field(ge=0, le=20)] = 0.0
    couplers: Annotated[dict[Name, Reference], Field(min_length=1)]


class NormTable(Model):
    """What 0 dB nHL is."""

    format: Format
    source: str
    transducer: Name
    coupler: Name
    norms: Annotated[tuple[Norm, ...], Field(min_length=1)]
