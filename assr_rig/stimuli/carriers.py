"""What is modulated."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, InstanceOf, PlainSerializer, model_validator
from pydantic.json_schema import SkipJsonSchema

from assr_rig.arrays import Array
from assr_rig.schema import AnyCase, Model, Name, Positive, problem

_DELAY_SCALE_S, _DELAY_EXPONENT = 0.092, -0.4356
AudibleHz = Annotated[float, Field(ge=20, le=20_000)]


class Tone(Model):
    kind: Literal["tone"] = "tone"
    frequency_hz: AudibleHz

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """Where the rig has to be calibrated, given the range in which it is."""
        return self.frequency_hz, self.frequency_hz


class Noise(Model):
    """Gaussian noise. An edge that is left out is the edge of the rig's calibrated range."""

    kind: Literal["noise"] = "noise"
    spectrum: Annotated[Literal["white", "pink"], AnyCase] = "white"
    low_hz: AudibleHz | None = None
    high_hz: AudibleHz | None = None
    centre_hz: AudibleHz | None = None
    octaves: Annotated[float, Field(ge=0.05, le=10)] | None = None
    """With `centre_hz`, another way to give the edges."""
    frozen: bool = False
    """The same samples in every trial and presentation."""
    loop_s: Annotated[float, Field(ge=1, le=100)] = 20.0
    """It does not repeat sooner than this."""

    @model_validator(mode="after")
    def _band_is_open(self) -> Self:
        if self.low_hz and self.high_hz and self.high_hz < self.low_hz + 10:
            raise problem(f"high_hz {self.high_hz:g} is not 10 Hz above low_hz {self.low_hz:g}. Raise it.", "high_hz")
        if bool(self.centre_hz) != bool(self.octaves) or (self.centre_hz and (self.low_hz or self.high_hz)):
            raise problem("give the band as centre_hz with octaves, or as low_hz and high_hz.", "centre_hz")
        return self

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        if self.centre_hz and self.octaves:
            return self.centre_hz / 2 ** (self.octaves / 2), self.centre_hz * 2 ** (self.octaves / 2)
        return self.low_hz or low_hz, self.high_hz or high_hz


class Silence(Model):
    """A control: its trials are marked, averaged and tested as any others."""

    kind: Literal["silence"] = "silence"

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        return low_hz, high_hz


class Chirp(Model):
    """Low frequencies lead high ones by the cochlea's delay. An octave wide around `frequency_hz`, or broadband."""

    kind: Literal["chirp"] = "chirp"
    frequency_hz: AudibleHz | None = None

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        if self.frequency_hz:
            return self.frequency_hz / 2**0.5, self.frequency_hz * 2**0.5
        return max(low_hz, 350.0), min(high_hz, 11_300.0)

    def spectrum(self, frequencies_hz: Array) -> Array:
        """Equal power in each octave. The part at 1 kHz comes at time 0."""
        scale, power = _DELAY_SCALE_S, 1 + _DELAY_EXPONENT
        turns = scale * frequencies_hz**power / power - cochlear_delay_s(1000.0) * frequencies_hz
        return frequencies_hz**-0.5 * np.exp(2j * np.pi * turns)


class Click(Model):
    """A rectangular pulse, less what lies outside the rig's calibrated range."""

    kind: Literal["click"] = "click"
    width_ms: Annotated[float, Field(ge=0.02, le=1)] = 0.1

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        return low_hz, high_hz

    def spectrum(self, frequencies_hz: Array) -> Array:
        return np.sinc(frequencies_hz * self.width_ms / 1000)


class Burst(Model):
    """A tone in a Blackman window."""

    kind: Literal["burst"] = "burst"
    frequency_hz: AudibleHz
    cycles: Annotated[float, Field(ge=2, le=200)] = 5.0

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        reach_hz = 3 * self.frequency_hz / self.cycles
        return min(max(self.frequency_hz - reach_hz, low_hz), self.frequency_hz), max(
            min(self.frequency_hz + reach_hz, high_hz), self.frequency_hz
        )

    def spectrum(self, frequencies_hz: Array) -> Array:
        bins = (frequencies_hz / self.frequency_hz - 1) * self.cycles
        return np.sinc(bins[:, None] + np.arange(-2, 3)) @ [0.04, 0.25, 0.42, 0.25, 0.04] * -1j


class Vowel(Model):
    """Harmonics in cosine phase, shaped by a cascade of resonances."""

    kind: Literal["vowel"] = "vowel"
    f0_hz: Annotated[float, Field(ge=40, le=1000)]
    harmonics: Annotated[int, Field(ge=1, le=200)] = 15
    formants_hz: Annotated[tuple[AudibleHz, ...], Field(max_length=8)]
    bandwidths_hz: tuple[Positive, ...]
    tilt_db_per_octave: Annotated[float, Field(ge=-24, le=12)] = 0.0

    @model_validator(mode="after")
    def _has_each_bandwidth(self) -> Self:
        if len(self.bandwidths_hz) != len(self.formants_hz):
            raise problem(f"there are {len(self.formants_hz)} formants. Give a bandwidth for each.", "bandwidths_hz")
        return self

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        return self.f0_hz, self.f0_hz * self.harmonics

    def spectrum(self, frequencies_hz: Array) -> Array:
        poles, at = 1j * np.array(self.formants_hz) - np.array(self.bandwidths_hz) / 2, 1j * frequencies_hz[:, None]
        resonances = np.abs(poles**2 / ((at - poles) * (at - poles.conj()))).prod(axis=1)
        return resonances * 10 ** (self.tilt_db_per_octave * np.log2(frequencies_hz / self.f0_hz) / 20)


@dataclass(frozen=True)
class Sound:
    digest: str
    sample_rate_hz: int
    samples: Array = field(compare=False, repr=False)
    content: bytes = field(compare=False, repr=False)
    """The file, as it was read."""
    path: Path = field(compare=False)


class Wav(Model):
    kind: Literal["wav"] = "wav"
    file: Name
    channel: Annotated[int, Field(ge=1, le=64)] | None = None
    sound: SkipJsonSchema[Annotated[InstanceOf[Sound], PlainSerializer(lambda sound: str(sound.path))] | None] = None
    """Put here by the loader."""

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """Where all but a twentieth of its power lies, which is 0.2 dB."""
        assert self.sound
        n_fft = max(self.sound.samples.size, self.sound.sample_rate_hz)
        power = np.cumsum(np.abs(np.fft.rfft(self.sound.samples, n_fft)) ** 2)
        from_hz, to_hz = np.searchsorted(power / power[-1], [0.025, 0.975]) * self.sound.sample_rate_hz / n_fft
        return float(from_hz), float(to_hz)


def cochlear_delay_s(frequencies_hz: Array | float) -> Array:
    """Elberling and colleagues (2007)."""
    return _DELAY_SCALE_S * np.asarray(frequencies_hz) ** _DELAY_EXPONENT


Pulse = Chirp | Click | Burst
Carrier = Annotated[Tone | Noise | Pulse | Vowel | Wav | Silence, Field(discriminator="kind")]
