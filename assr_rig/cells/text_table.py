"""What every table of text is made of."""

from typing import NamedTuple

Cells = tuple[str, ...]


class TextTable(NamedTuple):
    titles: Cells
    rows: list[Cells]


STIMULUS_TITLES = ("Condition", "Stimulus", "Ear", "Level", "Carrier", "Envelope")


def cell_text(value: object, spec: str = "") -> str:
    return "" if value is None else format(value, spec)
