"""Breaks in a recording, and the segments between them."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise


class Sign(Enum):
    """What showed a break, as a message names it."""

    COUNTER = "the sample counter"
    STAMPS = "the time stamps"
    RECORDS = "the times of the records"
    MARK = "a pause or boundary mark"
    NOTE = "a note of a pause"
    PADDING = "padding"
    HEADER = "the header"


@dataclass(frozen=True)
class Break:
    """A place where samples are missing."""

    sample: int | None
    """The first one after it, or `None` where the file does not say."""
    n_lost: float | None = None
    """`None` if the length is not known, so that the phase does not carry on. A pause may last part of a sample."""
    sign: Sign = Sign.MARK
    n_padded: int = 0
    """Of the lost samples, those that the file stands in for with made-up values."""


@dataclass(frozen=True)
class Segment:
    """Every sample in it has its true time from the first, so it can be averaged as one."""

    start: int
    stop: int

    @property
    def n_samples(self) -> int:
        return self.stop - self.start


def segments_between(breaks: Iterable[Break], n_samples: int) -> tuple[Segment, ...]:
    """A loss of known length lies within a segment. There are none if a break cannot be placed."""
    edges = {0, n_samples}
    for found in breaks:
        if found.sample is None:
            return ()
        if found.n_lost is None:
            edges.add(min(found.sample, n_samples))
    return tuple(Segment(start, stop) for start, stop in pairwise(sorted(edges)))
