"""Colours, dashes and markers that tell lines apart, also for readers who are colour-blind and in grey print."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.typing import LineStyleType

from assr_rig.results.table import is_number

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""Okabe and Ito's palette, without its yellow, which is too faint on white."""
NEUTRAL = "#4d4d4d"
"""For a line that has no value of the factor that the colours stand for, and for the marks in a key."""
DASHES: tuple[LineStyleType, ...] = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)))
_MARKERS = "os^Dv<>pP"
"""Nine, which shares no divisor with the four dashes, so 36 lines pass before a pair of them comes again."""
COHERENCE = "itpc"
"""How the names of the measures begin whose colours and axes run from zero."""
LEAST_TOP_COHERENCE = 0.3
"""A judgement: the colours reach at least a weak response's coherence, so that noise alone looks like noise."""

_EAR_COLOURS = {"left": COLOURS[0], "right": COLOURS[1], "both": COLOURS[2]}
"""Audiology's blue and red."""
_MEASURED = "measured"
"""Black, as is customary under the coloured curves of models."""
_ORDERED_COLOURS = "viridis"
_LIGHTEST_SHARE = 0.85
"""Of that map. A judgement: the yellow beyond it is too faint on white."""
_MOST_UNORDERED_NUMBERS = 4
"""A judgement: among more numbers than this, their order is easier to follow than their separate colours."""


@dataclass(frozen=True)
class Look:
    colour: str
    dashes: LineStyleType
    marker: str


def colours_for(levels: Sequence[Any]) -> dict[Any, str]:
    """`levels` are in their order, and may include `None`."""
    known = [level for level in levels if level is not None]
    is_ordered = len(known) > _MOST_UNORDERED_NUMBERS and all(map(is_number, known))
    if all(level in _EAR_COLOURS for level in known):
        colours = [_EAR_COLOURS[level] for level in known]
    elif is_ordered or len(known) > len(COLOURS):
        shares = [_LIGHTEST_SHARE * index / (len(known) - 1) for index in range(len(known))]
        colours = [to_hex(colormaps[_ORDERED_COLOURS](share)) for share in shares]
    else:
        colours = list(COLOURS[: len(known)])
    if known[:1] == [_MEASURED] and len(known) <= len(COLOURS):
        colours = [COLOURS[-1], *colours[:-1]]
    return dict(zip(known, colours, strict=True)) | {None: NEUTRAL if known else COLOURS[0]}


def look_of(colour: str, shape_index: int) -> Look:
    return Look(colour, DASHES[shape_index % len(DASHES)], _MARKERS[shape_index % len(_MARKERS)])
