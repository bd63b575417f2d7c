"""Breaks in a recording, and the unbroken segments between them."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise


@dataclass(frozen=True)
class Break:
    """A place where samples are missing, so that the phase does not carry on."""

    sample: int | None
    """The first one after it, or `None` where the file does not say."""
    n_lost: int | None = None
    """Where a counter tells."""


@dataclass(frozen=True)
class Segment:
    start: int
    stop: int

    @property
    def n_samples(self) -> int:
        return self.stop - self.start


def segments_between(breaks: Iterable[Break], n_samples: int) -> tuple[Segment, ...]:
    """There are none if a break cannot be placed, for then no stretch is known to be whole."""
    edges = {0, n_samples}
    for found in breaks:
        if found.sample is None:
            return ()
        edges.add(min(found.sample, n_samples))
    return tuple(Segment(start, stop) for start, stop in pairwise(sorted(edges)))
