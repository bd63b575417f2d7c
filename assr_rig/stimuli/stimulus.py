"""One sound as a protocol describes it: ear, level, carrier and envelope."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import PlainSerializer, PlainValidator, model_validator

from assr_rig.schema import EARS, AnyCase, EarName, Model, Name, problem
from assr_rig.stimuli.carriers import Carrier, Noise
from assr_rig.stimuli.envelopes import Envelope, Fm, Mixed

UNITS = ("dB SPL", "dB HL", "dBA", "dB peSPL", "dB nHL")
_SPELLINGS = {unit.replace(" ", "").lower(): unit for unit in UNITS}


@dataclass(frozen=True)
class Level:
    db: float
    unit: str

    def __str__(self) -> str:
        return f"{self.db:g} {self.unit}"


def parse_level(value: Any) -> Level:
    if isinstance(value, Level):
        return value
    match = re.fullmatch(r"\s*([-+]?\d{1,3}(?:[.,]\d{1,2})?|[-+]?\d{1,3}\.\d+)(.*)", str(value).replace("−", "-"))
    unit = _SPELLINGS.get(re.sub(r"[\s()]", "", match[2]).lower()) if match else None
    if not match or not unit:
        raise problem(f"level '{value}' is not a number with a unit. Write it like '60 dB SPL', in {', '.join(UNITS)}.")
    return Level(float(match[1].replace(",", ".")), unit)


LevelField = Annotated[Level, PlainValidator(parse_level, json_schema_input_type=str), PlainSerializer(str)]


class Stimulus(Model):
    name: Name
    ear: Annotated[Literal["left", "right", "both"], AnyCase]
    level: LevelField
    carrier: Carrier
    envelope: Envelope | None = None
    """Without one, the sound is steady, as a masker is, and is not tested."""
    equalise: bool = False
    """Undo the earphone's measured response, so that the spectrum at the ear is the one described."""

    @model_validator(mode="after")
    def _can_be_made(self) -> Self:
        if isinstance(self.carrier, Noise):
            if isinstance(self.envelope, Fm | Mixed):
                raise problem(f"'{self.envelope.kind}' needs a tone to swing. For noise, use am or am2.", "envelope")
        elif self.envelope and self.carrier.frequency_hz <= 2 * self.envelope.rate_hz:
            raise problem(
                f"rate_hz {self.envelope.rate_hz:g} is not under half the carrier's {self.carrier.frequency_hz:g} Hz. "
                "Lower the rate or raise the carrier.",
                "envelope",
                "rate_hz",
            )
        return self

    @property
    def ears(self) -> tuple[EarName, ...]:
        return EARS if self.ear == "both" else (self.ear,)

    @property
    def frequency_hz(self) -> float | None:
        return getattr(self.carrier, "frequency_hz", None)
