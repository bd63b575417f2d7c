"""Which stimuli may play together, and at which levels they tell most."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

Options = Mapping[float, float]
"""What each level that a stimulus may have is worth."""

_LOST_AT_ONE_LEVEL = 0.1
_LOSS_DB = 10.0
"""A neighbour costs a stimulus that share of its worth at the same level, and the odds rise tenfold in this many dB.

Both were tuned on simulated listeners.
"""


class Choice(NamedTuple):
    worth: float
    levels_db: dict[int, float]
    """Of each stimulus that plays."""


def share_lost(neighbour_louder_db: float) -> float:
    """Neighbours in frequency mask each other, and the louder suffers less."""
    odds = _LOST_AT_ONE_LEVEL / (1 - _LOST_AT_ONE_LEVEL) * 10 ** (neighbour_louder_db / _LOSS_DB)
    return odds / (1 + odds)


def best_in_ear(
    chain: Sequence[int], options: Mapping[int, Options], *, neighbour_db: float, together_db: Mapping[int, float]
) -> Choice:
    """`chain` goes up in frequency. Neighbours stay within `neighbour_db`; above `together_db` one plays alone."""
    best: dict[tuple[int, float], Choice] = {}
    """By the place and the level of the highest frequency that plays."""
    alone = [Choice(0.0, {})]
    for place, stimulus in enumerate(chain):
        reached = {}
        for level_db, worth in options.get(stimulus, {}).items():
            choices = [Choice(worth, {stimulus: level_db})]
            if level_db > together_db[stimulus]:
                alone += choices
                continue
            for (last_place, last_db), earlier in best.items():
                if abs(last_db - level_db) > _allowed_db(neighbour_db, place - last_place):
                    continue
                total = earlier.worth + worth
                if place - last_place == 1:
                    total -= worth * share_lost(last_db - level_db)
                    total -= options[chain[last_place]][last_db] * share_lost(level_db - last_db)
                choices.append(Choice(total, earlier.levels_db | {stimulus: level_db}))
            reached[place, level_db] = max(choices, key=lambda choice: choice.worth)
        best |= reached
    return max([*alone, *best.values()], key=lambda choice: choice.worth)


def _allowed_db(neighbour_db: float, n_places_apart: int) -> float:
    """Each silent stimulus in between allows twice as much again."""
    return neighbour_db * (2 * n_places_apart - 1)
