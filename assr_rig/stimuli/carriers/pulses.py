"""Chirps, clicks and bursts: brief sounds that are played once in each period."""

from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from assr_rig.arrays import Array
from assr_rig.schema import AnyCase, problem
from assr_rig.stimuli.carriers.base import AudibleHz, CannotMakeError, Carrier, WaveformRequest, register_carrier
from assr_rig.stimuli.envelopes import Envelope
from assr_rig.stimuli.envelopes.base import PhaseDeg
from assr_rig.stimuli.pulse_token import RINGING_S, PulseTokenWaveform, pulse_numbers, pulse_time_s
from assr_rig.stimuli.waveforms import PulseWaveform, Shape, Waveform, orders_in_band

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
_USUAL_PLATEAU_CYCLES = 1.0
"""With five cycles in all, that is the 2-1-2 burst."""
_SHORTEST_RISE_CYCLES = 0.5
"""A judgement: with a shorter rise a burst is heard as a click."""

_MOST_OVERHANG_S = 0.07
"""How far a pulse may reach outside its token: under half of the shortest silence in a listening task."""
_ROUNDING_S = 1e-9


class Pulse(Carrier):
    """A carrier that is defined by the spectrum of one pulse. It takes the `repeat` envelope, and no other."""

    @abstractmethod
    def spectrum(self, frequencies_hz: Array) -> Array:
        """The complex amplitude at each frequency, on any scale."""

    @abstractmethod
    def span_s(self, band_hz: tuple[float, float]) -> tuple[float, float]:
        """Where one pulse begins and ends, from its own time. The ringing of the band's edges does not count."""

    def waveform(self, request: WaveformRequest, equaliser: Shape | None) -> Waveform:
        assert request.envelope
        try:
            if request.duration_s:
                return self._token(request, request.envelope, request.duration_s, equaliser)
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

    def _token(
        self, request: WaveformRequest, envelope: Envelope, duration_s: float, equaliser: Shape | None
    ) -> Waveform:
        span_s = self.span_s(request.band_hz)
        self._check_fit(span_s, envelope, duration_s)
        if len(pulse_numbers(envelope, duration_s)) > 1:  # with no harmonic in their band, they cancel each other
            orders_in_band(request.band_hz, envelope.rate_hz, request.alternating)
        return PulseTokenWaveform(
            self.spectrum,
            request.band_hz,
            span_s,
            envelope,
            duration_s=duration_s,
            sample_rate_hz=request.sample_rate_hz,
            shape=equaliser,
            alternating=request.alternating,
        )

    def _check_fit(self, span_s: tuple[float, float], envelope: Envelope, duration_s: float) -> None:
        from_s, to_s = span_s
        if to_s - from_s > duration_s + _ROUNDING_S:
            raise CannotMakeError(
                f"duration_s {duration_s:g} is too short, since one {self.kind} lasts {1000 * (to_s - from_s):.3g} ms "
                "and is never cut. Lengthen it.",
                "duration_s",
            )
        numbers = pulse_numbers(envelope, duration_s)
        first_s = pulse_time_s(envelope, numbers.start)
        if not numbers:
            raise CannotMakeError(
                f"phase_deg {envelope.phase_deg:g} puts the first {self.kind} {1000 * first_s:.3g} ms after the onset, "
                f"when the token of {duration_s:g} s has ended. Give phase_deg 0, or lengthen duration_s.",
                "envelope",
            )
        limit = f"and the limit is {1000 * _MOST_OVERHANG_S:g} ms"
        before_s = RINGING_S - (first_s + from_s)
        if before_s > _MOST_OVERHANG_S:
            raise CannotMakeError(
                f"the first {self.kind} would begin {1000 * before_s:.0f} ms before the token's onset, {limit}. Delay "
                "it with a negative phase_deg, or make it shorter.",
                "envelope",
            )
        after_s = pulse_time_s(envelope, numbers[-1]) + to_s + RINGING_S - duration_s
        if after_s > _MOST_OVERHANG_S:
            raise CannotMakeError(
                f"the last {self.kind} would end {1000 * after_s:.0f} ms after duration_s {duration_s:g}, {limit}. "
                "Lengthen it.",
                "duration_s",
            )


@register_carrier
class Chirp(Pulse):
    """Low frequencies lead high ones by the cochlea's delay. An octave wide around `frequency_hz`, or broadband."""

    kind: Literal["chirp"] = "chirp"
    frequency_hz: AudibleHz | None = None

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        if self.frequency_hz:
            return self.frequency_hz / _HALF_OCTAVE, self.frequency_hz * _HALF_OCTAVE
        return max(low_hz, _BROADBAND_CHIRP_LOW_HZ), min(high_hz, _BROADBAND_CHIRP_HIGH_HZ)

    def span_s(self, band_hz: tuple[float, float]) -> tuple[float, float]:
        from_s, to_s = cochlear_delay_s(_CHIRP_REFERENCE_HZ) - cochlear_delay_s(np.array(band_hz))
        return float(from_s), float(to_s)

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

    def span_s(self, band_hz: tuple[float, float]) -> tuple[float, float]:
        half_s = self.width_ms / 1000 / 2
        return -half_s, half_s

    def spectrum(self, frequencies_hz: Array) -> Array:
        return np.sinc(frequencies_hz * self.width_ms / 1000)


@register_carrier
class Burst(Pulse):
    """A tone in a Blackman window, or with a linear rise, a plateau and a linear fall."""

    kind: Literal["burst"] = "burst"
    frequency_hz: AudibleHz
    cycles: Annotated[float, Field(ge=2, le=200)] = 5.0
    """From its beginning to its end."""
    window: Annotated[Literal["blackman", "linear"], AnyCase] = "blackman"
    plateau_cycles: Annotated[float, Field(ge=0)] | None = None
    """Of a linear window; 1 by default. The rise and the fall share the rest."""
    phase_deg: PhaseDeg | None = None
    """Of its sine where the window begins. Without it, the sine rises through zero at the window's middle."""

    @model_validator(mode="after")
    def _plateau_fits(self) -> Self:
        if self.plateau_cycles is None:
            return self
        if self.window != "linear":
            raise problem("a Blackman window has no plateau. Remove it, or add 'window: linear'.", "plateau_cycles")
        if self.rise_cycles < _SHORTEST_RISE_CYCLES:
            raise problem(
                f"plateau_cycles {self.plateau_cycles:g} leaves under {_SHORTEST_RISE_CYCLES:g} of the {self.cycles:g} "
                "cycles for the rise and for the fall. Shorten it, or raise `cycles`, which counts all three.",
                "plateau_cycles",
            )
        return self

    @property
    def rise_cycles(self) -> float:
        """The fall is as long."""
        if self.window == "blackman":
            return self.cycles / 2
        plateau_cycles = _USUAL_PLATEAU_CYCLES if self.plateau_cycles is None else self.plateau_cycles
        return (self.cycles - plateau_cycles) / 2

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """The calibrated range, or the part of it in a Blackman window's main lobe. The tone's own is never cut."""
        reach_hz = _BLACKMAN_LOBE_BINS * self.frequency_hz / self.cycles if self.window == "blackman" else np.inf
        from_hz = max(self.frequency_hz - reach_hz, low_hz)
        to_hz = min(self.frequency_hz + reach_hz, high_hz)
        return min(from_hz, self.frequency_hz), max(to_hz, self.frequency_hz)

    def span_s(self, band_hz: tuple[float, float]) -> tuple[float, float]:
        half_s = self.cycles / self.frequency_hz / 2
        return -half_s, half_s

    def spectrum(self, frequencies_hz: Array) -> Array:
        """Time 0 is the middle of the window."""
        middle_rad = 0.0 if self.phase_deg is None else np.radians(self.phase_deg) + np.pi * self.cycles
        at_middle = -1j * np.exp(1j * middle_rad)
        ratios = frequencies_hz / self.frequency_hz
        if self.window == "linear":  # its skirts are wide, so those of the tone's mirror image reach above 0 Hz
            return at_middle * self._trapezium(ratios - 1) + at_middle.conjugate() * self._trapezium(ratios + 1)
        bins = (ratios - 1) * self.cycles
        window = np.sinc(bins[:, None] + _BLACKMAN_LINE_BINS) @ _BLACKMAN_LINES
        return window * at_middle

    def _trapezium(self, ratios: Array) -> Array:
        """The linear window's spectrum, at these multiples of the tone's frequency. It is two rectangles convolved."""
        return np.sinc(ratios * self.rise_cycles) * np.sinc(ratios * (self.cycles - self.rise_cycles))


def cochlear_delay_s(frequencies_hz: Array | float) -> Array:
    return _DELAY_SCALE_S * np.asarray(frequencies_hz) ** _DELAY_EXPONENT
