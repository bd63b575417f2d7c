"""The keys of the analysis `ffr`."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from assr_rig.protocol.analyses import Harmonic, OnSweeps
from assr_rig.protocol.fields import Band
from assr_rig.schema import AnyCase, Positive


class Ffr(OnSweeps):
    kind: Literal["ffr"] = "ffr"
    remove_hum: bool = False
    """A notch takes part of any harmonic of a short token that lies near it."""
    f0_hz: Positive | None = None
    harmonics: Annotated[int, Field(ge=1, le=40)] = 9
    low_harmonics: Annotated[int, Field(ge=1, le=40)] = 5
    from_s: float = 0.01
    to_s: Positive | None = None
    """By default, the token's end."""
    taper: Annotated[Literal["hann", "rectangular"], AnyCase] = "hann"
    latency_ms: Band = (3.0, 11.0)
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.01
    """Of the clamped-tube check."""

    def measured_harmonics(self, rates_hz: Sequence[float]) -> list[Harmonic]:
        fundamentals_hz = [self.f0_hz] if self.f0_hz else rates_hz
        return [Harmonic(order * f0_hz, order) for f0_hz in fundamentals_hz for order in range(1, self.harmonics + 1)]
