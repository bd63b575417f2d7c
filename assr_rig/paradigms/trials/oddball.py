"""The order of an oddball block. It is dealt like a pack of cards, so each condition gets exactly its count."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from assr_rig.paradigms.trials.settings import Oddball


@dataclass(frozen=True)
class Shares:
    """The counts that a protocol asks of one block, by condition."""

    oddball: Oddball
    counts: Mapping[str, int]

    @property
    def deviants(self) -> list[str]:
        return [name for name in self.counts if self.oddball.is_deviant(name)]

    @property
    def standards(self) -> list[str]:
        return [name for name in self.counts if not self.oddball.is_deviant(name)]

    @property
    def n_deviants(self) -> int:
        return sum(self.counts[name] for name in self.deviants)

    @property
    def n_standards(self) -> int:
        return sum(self.counts[name] for name in self.standards)

    @property
    def n_fixed(self) -> int:
        """The standards that the rules place."""
        return self.oddball.opening + self.oddball.least_standards * (self.n_deviants - 1)

    @property
    def n_free(self) -> int:
        """The standards that chance places. Under zero, the design is impossible."""
        return self.n_standards - self.n_fixed

    @property
    def deviant_chance(self) -> float:
        """That a token is a deviant, where the rules allow one."""
        return self.n_deviants / (self.n_deviants + self.n_free)


def deal(shares: Shares, n_wanted: Mapping[str, int], n_opening: int, random: np.random.RandomState) -> list[str]:
    """Conditions in order, with `n_opening` standards first. Every order that keeps the rules is as likely as another.

    Sweeps that are made up for come with enough of the other conditions to keep the shares and the uncertainty.
    """
    scale = max(Fraction(n_wanted[name], count) for name, count in shares.counts.items())
    deviants = [name for name in shares.deviants for _ in range(round(scale * shares.counts[name]))]
    standards = [name for name in shares.standards for _ in range(round(scale * shares.counts[name]))]
    least_gaps = np.array([n_opening, *[shares.oddball.least_standards] * len(deviants)])
    least_gaps[-1] = 0  # after the last deviant
    if deviants:
        n_free = math.ceil(Fraction(max(shares.n_free, 0) * len(deviants), shares.n_deviants))
        n_lacking = max(int(least_gaps.sum()) + n_free - len(standards), 0)
        odds = np.array([shares.counts[name] for name in shares.standards]) / shares.n_standards
        standards += [shares.standards[index] for index in random.choice(odds.size, n_lacking, p=odds)]
    random.shuffle(deviants)
    random.shuffle(standards)

    n_places = len(standards) - int(least_gaps.sum()) + len(deviants)
    among_free = np.sort(random.permutation(n_places)[: len(deviants)])
    places = among_free + np.cumsum(least_gaps)[:-1]
    order = standards
    for place, deviant in zip(places, deviants, strict=True):
        order.insert(place, deviant)
    return order


class OddballOrder:
    """Gives out one block's conditions. A deviant waits until the standards before it are known to be placed."""

    def __init__(self, shares: Shares, random: np.random.RandomState) -> None:
        self.shares = shares
        self._random = random
        self._dealt: deque[str] = deque()
        self.begin_again()

    def begin_again(self) -> None:
        """The rhythm has been broken, so the listener needs the opening standards once more."""
        self._dealt.clear()
        self._n_owed = self.shares.oddball.opening
        """Standards that must still be placed before a deviant."""
        self._unanswered: dict[int, bool] = {}
        """By frame, for the tokens given out since the last deviant and with it: whether each is a standard."""

    def placed(self, frame: int) -> None:
        """The sound card will play the token that was given out for this frame."""
        if self._unanswered.pop(frame, False):
            self._n_owed = max(self._n_owed - 1, 0)
        self._unanswered = {later: kind for later, kind in self._unanswered.items() if later > frame}  # or too late

    @property
    def all_answered(self) -> bool:
        return not self._unanswered

    def next(self, n_wanted: Mapping[str, int], frame: int) -> str | None:
        """The condition to play at this frame, or `None` until more is known of the tokens before it."""
        if not self._dealt:
            if not self.all_answered:
                return None
            self._dealt.extend(deal(self.shares, n_wanted, self._n_owed, self._random))
        is_deviant = self.shares.oddball.is_deviant(self._dealt[0])
        if is_deviant and self._n_owed:
            if not self.all_answered:
                return None
            self._unanswered[frame] = True  # in place of a standard that came too late
            return max(self.shares.standards, key=lambda name: self.shares.counts[name])
        if is_deviant:
            self._n_owed = self.shares.oddball.least_standards
            self._unanswered.clear()
        self._unanswered[frame] = not is_deviant
        return self._dealt.popleft()
