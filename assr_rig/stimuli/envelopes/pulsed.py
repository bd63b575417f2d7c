"""Envelopes with corners or edges, whose harmonics go on for ever. They are played as a Fourier series."""

from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from assr_rig.arrays import Array, raised_cosine
from assr_rig.schema import problem
from assr_rig.stimuli.envelopes.base import Envelope, register_envelope
from assr_rig.stimuli.envelopes.sinusoidal import Depth

LOW_PASS_ORDER = 4
"""Of the transposed envelope's Butterworth filter, as in the stimulus code of Vasilkov and colleagues."""
_ROUNDING_CYCLES = 1e-9


class SeriesEnvelope(Envelope):
    """A tone or a noise is given only those of its harmonics that the sound card carries, so none can alias.

    Its `amplitude` is the shape before anything is filtered out.
    """

    @abstractmethod
    def spectrum(self, orders: Array, carrier_hz: float) -> Array:
        """The Fourier transform of the one period around angle 0, at these multiples of the rate; or `ValueError`.

        At whole orders these are the series' coefficients. Alternating polarity asks for the orders between.
        """


@register_envelope
class Rectangular(SeriesEnvelope):
    """1 + depth for a share of each period, centred on angle 0, and 1 - depth for the rest."""

    kind: Literal["rectangular"] = "rectangular"
    duty_cycle: Annotated[float, Field(ge=0.01, le=0.99)]
    """The share of the period for which it is high, between the midpoints of its edges."""
    depth: Depth = 1.0
    edge_ms: Annotated[float, Field(ge=0)] = 0.0
    """The length of each edge, as a raised cosine."""

    @model_validator(mode="after")
    def _edges_fit(self) -> Self:
        room_cycles = min(self.duty_cycle, 1 - self.duty_cycle)
        if self._edge_cycles > room_cycles + _ROUNDING_CYCLES:
            raise problem(
                f"edge_ms {self.edge_ms:g} is over the {1000 * room_cycles / self.rate_hz:.3g} ms between two edges at "
                f"duty_cycle {self.duty_cycle:g} and rate_hz {self.rate_hz:g}. Shorten it.",
                "edge_ms",
            )
        return self

    @property
    def _edge_cycles(self) -> float:
        return self.edge_ms / 1000 * self.rate_hz

    def amplitude(self, angle: Array) -> Array:
        cycles = angle / (2 * np.pi)
        inside_cycles = self.duty_cycle / 2 - np.abs(cycles - np.rint(cycles))
        high = raised_cosine(0.5 + inside_cycles / self._edge_cycles) if self.edge_ms else inside_cycles > 0
        return 1 + self.depth * (2.0 * high - 1)

    def spectrum(self, orders: Array, carrier_hz: float) -> Array:
        # A raised-cosine edge is a step that has been smoothed by half a cosine.
        pulse = self.duty_cycle * np.sinc(orders * self.duty_cycle) * _half_cosine(orders, self._edge_cycles)
        return _at_depth(pulse, orders, self.depth)


@register_envelope
class Transposed(SeriesEnvelope):
    """A half-wave-rectified cosine, low-passed. It gives a high carrier the timing of a low tone in the nerve."""

    kind: Literal["transposed"] = "transposed"
    depth: Depth = 1.0
    low_pass_share: Annotated[float, Field(ge=0.01, le=1)] = 0.2
    """The filter's cut-off, as a share of the carrier's frequency, or of the geometric centre of a noise's band."""

    def amplitude(self, angle: Array) -> Array:
        return 1 + self.depth * (2 * np.maximum(np.cos(angle), 0) - 1)

    def spectrum(self, orders: Array, carrier_hz: float) -> Array:
        """The filter shifts no phase, so each peak stays at angle 0."""
        cut_off_hz = self.low_pass_share * carrier_hz
        if cut_off_hz < self.rate_hz:
            raise ValueError(
                f"low_pass_share {self.low_pass_share:g} of {carrier_hz:.5g} Hz is {cut_off_hz:.5g} Hz, which would "
                f"filter out rate_hz {self.rate_hz:g} itself. Raise the share or the carrier, or lower the rate."
            )
        gains = (1 + (orders * self.rate_hz / cut_off_hz) ** (2 * LOW_PASS_ORDER)) ** -0.5
        return _at_depth(gains * _half_cosine(orders, 0.5) / np.pi, orders, self.depth)


def _half_cosine(orders: Array, width_cycles: float) -> Array:
    """The Fourier transform of one arch of a cosine, of this width and of unit area."""
    return np.pi / 4 * (np.sinc(orders * width_cycles - 0.5) + np.sinc(orders * width_cycles + 0.5))


def _at_depth(pulse: Array, orders: Array, depth: float) -> Array:
    """From the transform of a pulse between 0 and 1, that of 1 + depth × (2 × pulse - 1)."""
    return (1 - depth) * np.sinc(orders) + 2 * depth * pulse
