"""Chooses which of a table's columns go along the bottom, across the panels, and between the lines."""

from collections.abc import Sequence
from dataclasses import dataclass

from assr_rig.results.table import CHANNEL, CONDITION, REPEAT, Table, grouped

_MOST_PANELS = 4
"""Side by side. A judgement: more would be too narrow to read."""


@dataclass(frozen=True)
class Roles:
    x: str
    panels: Sequence[str]
    lines: Sequence[str]


def choose_roles(table: Table) -> Roles:
    """What the table states is kept. The condition comes last, since its factors say the same more briefly."""
    n_values = {key: _n_combinations(table, [key]) for key in table.keys}
    varying = [key for key in table.keys if n_values[key] > 1 and key != CONDITION]
    factors = [key for key in varying if key not in (CHANNEL, REPEAT)]
    x = table.x or max(factors, key=lambda key: n_values[key], default=CONDITION)
    if table.lines:
        return Roles(x, panels=[], lines=[key for key in table.lines if n_values.get(key, 0) > 1])

    keys = _distinguishing_keys(table, x, [*varying, CONDITION])
    if keys and n_values[keys[0]] <= _MOST_PANELS and (len(keys) > 1 or table.panels):
        return Roles(x, panels=keys[:1], lines=keys[1:])
    return Roles(x, panels=[], lines=keys)


def _distinguishing_keys(table: Table, x: str, candidates: Sequence[str]) -> list[str]:
    """The table's own panels, then each candidate that tells apart rows which the keys before it do not."""
    keys = list(table.panels or ())
    for candidate in candidates:
        if candidate == REPEAT and not table.curve:  # repeats of a point are averaged
            continue
        if _n_combinations(table, [x, *keys, candidate]) > _n_combinations(table, [x, *keys]):
            keys.append(candidate)
    return keys


def _n_combinations(table: Table, keys: Sequence[str]) -> int:
    return len(grouped(table.rows, keys))
