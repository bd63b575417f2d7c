"""Which stimuli may play together, and at which levels they tell most."""

from collections.abc import Mapping, Sequence

Options = Mapping[float, float]
"""What each level that a stimulus may have is worth."""
Choice = tuple[float, dict[int, float]]
"""A total worth, and the level of each stimulus that plays."""


def best_in_ear(
    chain: Sequence[int], options: Mapping[int, Options], *, neighbour_db: float, together_db: Mapping[int, float]
) -> Choice:
    """`chain` goes up in frequency. Neighbours stay within `neighbour_db`; above `together_db` one plays alone."""
    best: dict[tuple[int, float] | None, Choice] = {None: (0.0, {})}
    alone: list[Choice] = []
    for place, stimulus in enumerate(chain):
        reached = {}
        for level_db, worth in options.get(stimulus, {}).items():
            if level_db > together_db[stimulus]:
                alone.append((worth, {stimulus: level_db}))
                continue
            # A silent stimulus in between doubles the distance, and the difference allowed.
            fitting = [
                one
                for last, one in best.items()
                if not last or abs(last[1] - level_db) <= neighbour_db * (place - last[0])
            ]
            total, levels = max(fitting, key=lambda one: one[0])
            reached[place, level_db] = total + worth, levels | {stimulus: level_db}
        best.update(reached.items())
    return max([*best.values(), *alone], key=lambda one: one[0])
