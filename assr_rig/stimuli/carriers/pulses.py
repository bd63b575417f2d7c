"""Chirps, clicks and bursts: brief sounds that are played once in each period."""

from abc import abstractmethod
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from assr_rig.arrays import Array
from assr_rig.stimuli.carriers.base import AudibleHz, CannotMakeError, Carrier, WaveformRequest, register_carrier
from assr_rig.stimuli.waveforms import PulseWaveform, Shape, Waveform

_DELAY_SCALE_S = 0.092
"""The factor in the power law for the cochlea's delay, of Elberling and colleagues (2007)."""
_DELAY_EXPONENT = -0.4356
"""The exponent in the same law."""
_CHIRP_REFERENCE_HZ = 1000.0
"""The part of a chirp that comes at time 0. It is a convention."""
_BROADBAND_CHIRP_LOW_HZ = 350.0
"""About the lower edge of the octave around 500 Hz."""
_BROADBAND_CHIRP_HIGH_HZ = 11_300.0
"""About the upper edge of the octave around 8000 Hz."""
_HALF_OCTAVE = 2**0.5

_BLACKMAN_LINES = (0.04, 0.25, 0.42, 0.25, 0.04)
"""The Blackman window, 0.42 + 0.5 cos x + 0.08 cos 2x, as spectral lines one bin apart."""
_BLACKMAN_LINE_BINS = (-2, -1, 0, 1, 2)
_BLACKMAN_LOBE_BINS = 3
"""The half-width of that window's main lobe."""


class Pulse(Carrier):
    """A carrier that is defined by the spectrum of one pulse. It takes the `repeat` envelope, and no other."""

    @abstractmethod
    def spectrum(self, frequencies_hz: Array) -> Array:
        """The complex amplitude at each frequency, on any scale."""

    def waveform(self, request: WaveformRequest, equaliser: Shape | None) -> Waveform:
        assert request.envelope
        try:
            return PulseWaveform(
                self.spectrum,
                request.band_hz,
                request.envelope.rate_hz,
                sample_rate_hz=request.sample_rate_hz,
                shape=equaliser,
                alternating=request.alternating,
                phase_deg=request.envelope.phase_deg,
            )
        except ValueError as error:
            raise CannotMakeError(f"this {self.kind} cannot be made: {error}. Lower the rate.", "envelope") from None


@register_carrier
class Chirp(Pulse):
    """Low frequencies lead high ones by the cochlea's delay. An octave wide around `frequency_hz`, or broadband."""

    kind: Literal["chirp"] = "chirp"
    frequency_hz: AudibleHz | None = None

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        if self.frequency_hz:
            return self.frequency_hz / _HALF_OCTAVE, self.frequency_hz * _HALF_OCTAVE
        return max(low_hz, _BROADBAND_CHIRP_LOW_HZ), min(high_hz, _BROADBAND_CHIRP_HIGH_HZ)

    def spectrum(self, frequencies_hz: Array) -> Array:
        """Equal power in each octave. The phase is the integral of the delay over frequency."""
        exponent = 1 + _DELAY_EXPONENT
        lead_cycles = _DELAY_SCALE_S * frequencies_hz**exponent / exponent
        phase_cycles = lead_cycles - cochlear_delay_s(_CHIRP_REFERENCE_HZ) * frequencies_hz
        return frequencies_hz**-0.5 * np.exp(2j * np.pi * phase_cycles)


@register_carrier
class Click(Pulse):
    """A rectangular pulse, less what lies outside the rig's calibrated range."""

    kind: Literal["click"] = "click"
    width_ms: Annotated[float, Field(ge=0.02, le=1)] = 0.1

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        return low_hz, high_hz

    def spectrum(self, frequencies_hz: Array) -> Array:
        return np.sinc(frequencies_hz * self.width_ms / 1000)


@register_carrier
class Burst(Pulse):
    """A tone in a Blackman window."""

    kind: Literal["burst"] = "burst"
    frequency_hz: AudibleHz
    cycles: Annotated[float, Field(ge=2, le=200)] = 5.0

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """The main lobe, cut to the calibrated range. The tone's own frequency is never cut."""
        lobe_hz = _BLACKMAN_LOBE_BINS * self.frequency_hz / self.cycles
        from_hz = max(self.frequency_hz - lobe_hz, low_hz)
        to_hz = min(self.frequency_hz + lobe_hz, high_hz)
        return min(from_hz, self.frequency_hz), max(to_hz, self.frequency_hz)

    def spectrum(self, frequencies_hz: Array) -> Array:
        """The tone is in sine phase at the middle of the window."""
        bins = (frequencies_hz / self.frequency_hz - 1) * self.cycles
        window = np.sinc(bins[:, None] + _BLACKMAN_LINE_BINS) @ _BLACKMAN_LINES
        return window * -1j


def cochlear_delay_s(frequencies_hz: Array | float) -> Array:
    return _DELAY_SCALE_S * np.asarray(frequencies_hz) ** _DELAY_EXPONENT
