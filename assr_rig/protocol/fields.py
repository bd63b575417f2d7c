"""Kinds of value that several sections of a protocol share."""

from typing import Annotated

from pydantic import AfterValidator, Field

from assr_rig.schema import Positive, problem

LONGEST_WINDOW_S = 20.0


def _not_empty(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[1] <= pair[0]:
        raise problem(f"[{pair[0]:g}, {pair[1]:g}] is empty. Give the lower value first.")
    return pair


Offset = Annotated[float, Field(ge=-LONGEST_WINDOW_S / 4, le=LONGEST_WINDOW_S * 3 / 4)]
Band = Annotated[tuple[Annotated[float, Field(ge=0.5)], Positive], AfterValidator(_not_empty)]
Window = Annotated[tuple[Offset, Offset], AfterValidator(_not_empty)]
Count = Annotated[int, Field(ge=1, le=100_000)]
