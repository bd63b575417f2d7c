"""What the numbers in a channel mean."""

from dataclasses import dataclass

from assr_rig.hardware.units import pt_per_unit, uv_per_unit

MICROVOLT = "µV"
PICOTESLA = "pT"
PICOTESLA_PER_CM = "pT/cm"

_SECONDS_PER_UNIT = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "μs": 1e-6}


@dataclass(frozen=True)
class Scale:
    """A stored 1 is `factor` of `unit`, which is one of the three above."""

    factor: float
    unit: str


def scale_from(unit: str | Scale) -> Scale | None:
    """`None` for a spelling that is neither a voltage nor a magnetic field."""
    if isinstance(unit, Scale):
        return unit
    factor = uv_per_unit(unit)
    if not factor:
        return None
    return Scale(factor, PICOTESLA if pt_per_unit(unit) else MICROVOLT)


def seconds_per_unit(unit: str | Scale) -> float | None:
    """`None` for a unit that is no time."""
    if isinstance(unit, Scale):
        return None
    return _SECONDS_PER_UNIT.get(unit.casefold())
