"""Compares two trees of plain values and arrays, to rounding."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

RELATIVE_TOLERANCE = 1.1e-5
"""Results are written with six significant digits, so this lets the last of them round the other way."""
ZERO = 1e-12
"""Two numbers this close are the same: what should cancel to zero leaves about 1e-16 of its terms."""
_SHOWN_CHARACTERS = 160


@dataclass
class Comparison:
    n_values: int = 0
    n_different: int = 0
    largest_relative: float = 0.0
    differences: list[str] = field(default_factory=list)

    def add(self, place: str, earlier: Any, current: Any) -> None:
        if type(earlier) is not type(current):
            self._count(place, earlier, current, same=False)
        elif isinstance(earlier, dict):
            self._add_mappings(place, earlier, current)
        elif isinstance(earlier, list):
            self._add_lists(place, earlier, current)
        elif isinstance(earlier, np.ndarray):
            self._add_arrays(place, earlier, current)
        elif isinstance(earlier, float):
            self._add_floats(place, earlier, current)
        else:
            self._count(place, earlier, current, same=earlier == current)

    def _add_mappings(self, place: str, earlier: dict[str, Any], current: dict[str, Any]) -> None:
        for key in earlier:
            if key not in current:
                self._differ(f"{place}/{key}: is gone")
        for key in current:
            if key not in earlier:
                self._differ(f"{place}/{key}: is new")
        common = [key for key in earlier if key in current]
        # The order of keys becomes that of CSV columns, but `warnings` is no column.
        earlier_order = [key for key in common if key != "warnings"]
        current_order = [key for key in current if key in earlier and key != "warnings"]
        for was, now in zip(earlier_order, current_order, strict=True):
            if was != now:
                self._differ(f"{place}: the order has changed, with '{now}' where '{was}' was")
                break
        for key in common:
            self.add(f"{place}/{key}", earlier[key], current[key])

    def _add_lists(self, place: str, earlier: list[Any], current: list[Any]) -> None:
        if len(earlier) != len(current):
            self._differ(f"{place}: had {len(earlier)} entries, has {len(current)}")
        for index, (was, now) in enumerate(zip(earlier, current, strict=False)):
            self.add(f"{place}[{index}]", was, now)

    def _add_floats(self, place: str, earlier: float, current: float) -> None:
        if not (math.isfinite(earlier) and math.isfinite(current)):
            self._count(place, earlier, current, same=repr(earlier) == repr(current))
            return
        relative = 0.0
        if abs(earlier - current) > ZERO:
            relative = abs(earlier - current) / max(abs(earlier), abs(current))
        self.largest_relative = max(self.largest_relative, relative)
        self._count(place, earlier, current, same=relative <= RELATIVE_TOLERANCE)

    def _add_arrays(self, place: str, earlier: np.ndarray, current: np.ndarray) -> None:
        """A signal crosses zero, so its errors are measured against its peak."""
        if earlier.shape != current.shape or earlier.dtype.kind != "f":
            self._count(place, earlier, current, same=np.array_equal(earlier, current))
            return
        errors = np.abs(np.nan_to_num(earlier) - np.nan_to_num(current))
        relative = errors / np.abs(np.nan_to_num(earlier)).max(initial=ZERO)
        n_different = np.count_nonzero((relative > RELATIVE_TOLERANCE) | (np.isnan(earlier) != np.isnan(current)))
        self.largest_relative = max(self.largest_relative, float(relative.max(initial=0)))
        self.n_values += earlier.size
        self.n_different += int(n_different)
        if n_different:
            self.differences.append(f"{place}: {n_different} of {earlier.size} values differ")

    def _count(self, place: str, earlier: Any, current: Any, *, same: bool) -> None:
        if same:
            self.n_values += 1
        else:
            self._differ(f"{place}: was {_shown(earlier)}, is {_shown(current)}")

    def _differ(self, message: str) -> None:
        self.n_values += 1
        self.n_different += 1
        self.differences.append(message)


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim:
        return f"an array of shape {value.shape}"
    return repr(value)[:_SHOWN_CHARACTERS]
