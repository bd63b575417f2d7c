"""One sound as a protocol describes it: ear, level, carrier and envelope."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from assr_rig.schema import EARS, AnyCase, EarName, Model, Name, problem
from assr_rig.stimuli.carriers import Carrier, Noise, Pulse, Vowel, Wav
from assr_rig.stimuli.envelopes import Am, AmSquared, Envelope, Fm, Gap, Mixed, Repeat, Sweep

LONGEST_TOKEN_S = 15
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
    polarity: Annotated[Literal["fixed", "alternating"], AnyCase] = "fixed"
    """Alternating inverts every other period, so that the sound's own artefact cancels at the rate."""
    equalise: bool = False
    """Undo the earphone's measured response, so that the spectrum at the ear is the one described."""

    duration_s: Annotated[float, Field(ge=0.002, le=LONGEST_TOKEN_S)] | None = None
    """With this, the sound is a token, played once in each trial."""
    ramp_s: Annotated[float, Field(ge=0, le=5)] = 0.005

    @model_validator(mode="before")
    @classmethod
    def _silence_needs_no_level(cls, data: Any) -> Any:
        silent = (
            isinstance(data, dict)
            and isinstance(data.get("carrier"), dict)
            and data["carrier"].get("kind") == "silence"
        )
        return {"ear": "both", "level": "0 dB SPL", **data} if silent else data

    @model_validator(mode="after")
    def _starts_and_ends_softly(self) -> Self:
        if self.duration_s is None:
            if isinstance(self.carrier, Vowel | Wav) or isinstance(self.envelope, Sweep):
                raise problem("a vowel, a sound file or a sweep is played as a token. Give it a duration_s.")
            return self
        if 2 * self.ramp_s > self.duration_s:
            raise problem(f"ramps of {self.ramp_s:g} s do not fit in {self.duration_s:g} s. Shorten them.", "ramp_s")
        envelope = self.envelope if isinstance(self.envelope, Am | AmSquared | Mixed) else None
        envelope = None if isinstance(envelope, Sweep) else envelope
        ends = np.radians(
            [envelope.phase_deg, envelope.phase_deg + 360 * envelope.rate_hz * self.duration_s] if envelope else []
        )
        if (
            self.ramp_s < 0.0005
            and not (envelope and envelope.amplitude(ends).max() < 1e-3)
            and self.carrier.kind != "silence"
        ):
            raise problem("this token would begin or end with a step. Give a ramp_s of at least 0.0005.", "ramp_s")
        return self

    @model_validator(mode="after")
    def _can_be_made(self) -> Self:
        kind = self.carrier.kind
        if isinstance(self.carrier, Pulse) != isinstance(self.envelope, Repeat):
            raise problem(
                f"a {kind} cannot have this envelope. Chirps, clicks and bursts, and only they, take 'kind: repeat'.",
                "envelope",
            )
        if isinstance(self.carrier, Vowel | Wav) and self.envelope:
            raise problem(f"a {kind} has an envelope of its own. Remove this one.", "envelope")
        if self.polarity == "alternating" and not (
            isinstance(self.carrier, Pulse) or (kind == "tone" and self._falls_silent)
        ):
            raise problem(
                "alternating polarity needs pulses, or a tone with AM of depth 1. For tokens, set trials.polarity.",
                "polarity",
            )
        if isinstance(self.carrier, Noise) and isinstance(self.envelope, Fm | Mixed):
            raise problem(f"'{self.envelope.kind}' needs a tone to swing. For noise, use am or am2.", "envelope")
        if isinstance(self.envelope, Gap) and kind == "tone":
            raise problem("a gap in a tone is heard as a click. Use noise, which can be a narrow band.", "envelope")
        if self.envelope and self.frequency_hz and self.frequency_hz <= 2 * self.envelope.rate_hz:
            raise problem(
                f"rate_hz {self.envelope.rate_hz:g} is not under half the carrier's {self.frequency_hz:g} Hz. "
                "Lower the rate or raise the carrier.",
                "envelope",
                "rate_hz",
            )
        return self

    @property
    def _falls_silent(self) -> bool:
        return bool(self.envelope and self.rate_hz and self.envelope.amplitude(np.array([np.pi]))[0] < 1e-9)

    def at(self, level_db: float) -> Self:
        return self.model_copy(update={"level": Level(level_db, self.level.unit)})

    @property
    def ears(self) -> tuple[EarName, ...]:
        return EARS if self.ear == "both" else (self.ear,)

    @property
    def rate_hz(self) -> float | None:
        """The one rate that a response would follow, if there is one."""
        if isinstance(self.carrier, Vowel):
            return self.carrier.f0_hz
        return self.envelope.rate_hz if self.envelope and not isinstance(self.envelope, Sweep) else None

    @property
    def frequency_hz(self) -> float | None:
        return getattr(self.carrier, "frequency_hz", None)
