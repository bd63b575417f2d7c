"""A synthetic vowel."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from assr_rig.arrays import Array
from assr_rig.schema import Positive, problem
from assr_rig.stimuli.carriers.base import AudibleHz, Carrier, WaveformRequest, register_carrier
from assr_rig.stimuli.waveforms import PulseWaveform, Shape, Waveform

_BAND_MARGIN_HZ = 1
"""Less than any `f0_hz`. It keeps rounding from losing the highest harmonic."""


@register_carrier
class Vowel(Carrier):
    """Harmonics in cosine phase, shaped by a cascade of resonances."""

    kind: Literal["vowel"] = "vowel"
    f0_hz: Annotated[float, Field(ge=40, le=1000)]
    harmonics: Annotated[int, Field(ge=1, le=200)] = 15
    formants_hz: Annotated[tuple[AudibleHz, ...], Field(max_length=8)]
    bandwidths_hz: tuple[Positive, ...]
    tilt_db_per_octave: Annotated[float, Field(ge=-24, le=12)] = 0.0

    has_own_envelope: ClassVar[bool] = True

    @model_validator(mode="after")
    def _has_each_bandwidth(self) -> Self:
        if len(self.bandwidths_hz) != len(self.formants_hz):
            raise problem(f"there are {len(self.formants_hz)} formants. Give a bandwidth for each.", "bandwidths_hz")
        return self

    @property
    def own_rate_hz(self) -> float:
        return self.f0_hz

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        return self.f0_hz, self.f0_hz * self.harmonics

    def spectrum(self, frequencies_hz: Array) -> Array:
        """Each formant is a conjugate pair of poles in the s-plane, with a gain of 1 at 0 Hz."""
        poles = 1j * np.array(self.formants_hz) - np.array(self.bandwidths_hz) / 2
        s = 1j * frequencies_hz[:, None]
        resonances = np.abs(poles**2 / ((s - poles) * (s - poles.conj()))).prod(axis=1)
        tilt_db = self.tilt_db_per_octave * np.log2(frequencies_hz / self.f0_hz)
        return resonances * 10 ** (tilt_db / 20)

    def waveform(self, request: WaveformRequest, equaliser: Shape | None) -> Waveform:
        _, highest_hz = request.band_hz
        band_hz = 0, highest_hz + _BAND_MARGIN_HZ
        return PulseWaveform(self.spectrum, band_hz, self.f0_hz, sample_rate_hz=request.sample_rate_hz, shape=equaliser)
