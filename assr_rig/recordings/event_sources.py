"""Decides what a code means when several of a file's channels or streams use it.

A button's 1 is not the stimulus's 1, and pooling them puts one condition's response into another.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import cached_property

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.markers import Marker, plain_code
from assr_rig.recordings.twins import has_twin

_LEAST_PAIRED_SHARE = 0.5
"""Of the shorter list. A judgement: markers and a trigger channel are one record, though each may miss some."""
_LATE_REACHES = 4
"""A list's events that find no partner are given this many times as long, since a program's lag varies."""
_LEAST_OTHER_SHARE = 0.1
"""Of a source's events of one code. A judgement: fewer fall on another source's other codes by chance."""


class Rank(IntEnum):
    """Which source a bare code refers to. Hardware keeps the better time."""

    ALL_LINES = auto()
    """The channel in which an amplifier sums its trigger lines."""
    TRIGGER_CHANNEL = auto()
    LIST = auto()
    """Annotations, or a marker stream."""
    OTHER_CHANNEL = auto()
    """Only its values suggest triggers."""


@dataclass(frozen=True)
class Source:
    name: str
    rank: Rank
    markers: Sequence[Marker]


@dataclass(frozen=True)
class _Use:
    """One source's events of one code."""

    source: Source
    markers: list[Marker]
    is_blind: bool = False
    """It gives this code to trials that another source tells apart, as a line that pulses for every sound does."""

    @property
    def standing(self) -> tuple[bool, Rank]:
        return self.is_blind, self.source.rank

    @cached_property
    def samples(self) -> Array:
        return np.unique([marker.sample for marker in self.markers])


def merge_sources(sources: Sequence[Source], reach: float) -> tuple[list[Marker], dict[str, str]]:
    """The markers, and a note for each plain code in dispute. Events within `reach` samples may be the same one."""
    uses: dict[str, list[_Use]] = {}
    for source in sources:
        for code, own in markers_by_code(source.markers).items():
            uses.setdefault(code, []).append(_Use(source, own))
    markers = []
    notes = {}
    for code, found in uses.items():
        judged = [replace(use, is_blind=any(_is_blind(use, other, reach) for other in found)) for use in found]
        first, *others = sorted(judged, key=lambda use: (use.standing, -len(use.markers)))
        rivals = []
        for use in others:
            if joined := _joined(first, use, reach):
                first = joined
            else:
                rivals.append(use)
        is_undecided = any(use.standing == first.standing for use in rivals)
        if not is_undecided:
            markers += first.markers
        if rivals:
            notes[code] = _dispute_text(code, first, rivals, is_undecided)
            for use in (first, *rivals):
                markers += [Marker(marker.sample, f"{use.source.name}:{code}") for marker in use.markers]
    return markers, notes


def markers_by_code(markers: Sequence[Marker]) -> dict[str, list[Marker]]:
    """By plain code."""
    by_code: dict[str, list[Marker]] = {}
    for marker in markers:
        by_code.setdefault(plain_code(marker.code), []).append(marker)
    return by_code


def _is_blind(use: _Use, other: _Use, reach: float) -> bool:
    if use is other:
        return False
    unpaired = use.samples[~has_twin(use.samples, other.samples, reach)]
    other_events = np.setdiff1d([marker.sample for marker in other.source.markers], other.samples)
    return bool(has_twin(unpaired, other_events, reach).sum() > _LEAST_OTHER_SHARE * use.samples.size)


def _joined(first: _Use, other: _Use, reach: float) -> _Use | None:
    """`None` unless they record the same thing."""
    own = first.samples
    samples = other.samples
    is_paired = has_twin(samples, own, reach)
    ranks = (first.source.rank, other.source.rank)
    if other.is_blind or Rank.LIST not in ranks or Rank.OTHER_CHANNEL in ranks:
        is_copy = is_paired.all() and (samples.size == own.size or first.standing != other.standing)
        return first if is_copy else None
    left_over = own[~has_twin(own, samples, reach)]
    is_paired[~is_paired] = has_twin(samples[~is_paired], left_over, _LATE_REACHES * reach)
    if is_paired.sum() < _LEAST_PAIRED_SHARE * min(samples.size, own.size):
        return None
    unpaired = set(samples[~is_paired].tolist())
    return replace(first, markers=first.markers + [marker for marker in other.markers if marker.sample in unpaired])


def _dispute_text(code: str, first: _Use, rivals: Sequence[_Use], is_undecided: bool) -> str:
    def listed(uses: Sequence[_Use]) -> str:
        return " or ".join(f"'{use.source.name}:{code}' ({len(use.markers)} events)" for use in uses)

    if is_undecided:
        return f"the code {code} marks other events in each of several sources. Ask for {listed([first, *rivals])}."
    return f"the code {code} was taken from {first.source.name}. For its other events, ask for {listed(rivals)}."
