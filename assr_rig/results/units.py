"""The unit that the name of a column, or of a protocol's key, says."""

RATIO = "ratio"
"""Stands for the unit of a dimensionless quantity. It is named on an axis, but not written after a number."""

_UNITS_BY_ENDING = {
    "_db_per_octave": "dB/octave",
    "_db_spl": "dB SPL",
    "_db_hl": "dB HL",
    "_percent": "%",
    "_deg": "°",
    "_nv": "nV",
    "_uv": "µV",
    "_uv2": "µV²",
    "_db": "dB",
    "_ms": "ms",
    "_hz": "Hz",
    "_s": "s",
}


def split_unit(name: str) -> tuple[str, str]:
    """`latency_ms` is `latency` and `ms`. The unit is empty where the name says none."""
    for ending, unit in _UNITS_BY_ENDING.items():
        if name.endswith(ending) and name != ending:
            return name.removesuffix(ending), unit
    return name, ""
