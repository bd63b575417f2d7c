"""Copies one rate's state out of arrays that hold every rate's, and back again."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from assr_rig.arrays import Array


class StatePart(NamedTuple):
    """Where some of a rate's state is kept. It holds only until the next epoch, which may replace the array."""

    array: Array
    where: Any
    """An index into `array`."""


@dataclass(frozen=True)
class SavedTest:
    """One rate's test while it is put aside. Only the detector that made it can read it."""

    values: tuple[Array, ...]

    @classmethod
    def copy_of(cls, parts: Sequence[StatePart]) -> "SavedTest":
        return cls(tuple(np.copy(part.array[part.where]) for part in parts))

    def write_to(self, parts: Sequence[StatePart]) -> None:
        for part, values in zip(parts, self.values, strict=True):
            part.array[part.where] = values


def in_column(column: int, arrays: Sequence[Array]) -> list[StatePart]:
    """One rate's part of arrays whose second axis runs over the rates."""
    return [StatePart(array, np.s_[:, column]) for array in arrays]
