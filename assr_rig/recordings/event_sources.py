"""Decides what a code means when several of a file's channels or streams use it.

A button's 1 is not the stimulus's 1, and pooling them puts one condition's response into another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.markers import Marker, plain_code
from assr_rig.recordings.twins import has_twin

_LEAST_PAIRED_SHARE = 0.5
"""Of the shorter list. A judgement: markers and a trigger channel are one record, though each may miss some."""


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

    @property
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
        first, *others = sorted(found, key=lambda use: (use.source.rank, -len(use.markers)))
        rivals = []
        for use in others:
            if joined := _joined(first, use, reach):
                first = joined
            else:
                rivals.append(use)
        is_undecided = any(use.source.rank is first.source.rank for use in rivals)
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


def _joined(first: _Use, other: _Use, reach: float) -> _Use | None:
    """`None` unless they record the same thing."""
    samples = other.samples
    is_paired = has_twin(samples, first.samples, reach)
    is_list = Rank.LIST in (first.source.rank, other.source.rank) and other.source.rank is not Rank.OTHER_CHANNEL
    mostly_pair = is_paired.sum() >= _LEAST_PAIRED_SHARE * min(samples.size, first.samples.size)
    is_restarted = is_list and first.source.name == other.source.name
    if not (is_paired.all() or (is_list and mostly_pair) or is_restarted):
        return None
    unpaired = set(samples[~is_paired].tolist())
    return _Use(first.source, first.markers + [marker for marker in other.markers if marker.sample in unpaired])


def _dispute_text(code: str, first: _Use, rivals: Sequence[_Use], is_undecided: bool) -> str:
    def listed(uses: Sequence[_Use]) -> str:
        return " or ".join(f"'{use.source.name}:{code}' ({len(use.markers)} events)" for use in uses)

    if is_undecided:
        return f"the code {code} marks other events in each of several sources. Ask for {listed([first, *rivals])}."
    return f"the code {code} was taken from {first.source.name}. For its other events, ask for {listed(rivals)}."
