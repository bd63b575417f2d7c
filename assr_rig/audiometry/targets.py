"""The stimuli whose thresholds are sought, and how they lie to each other on the audiogram."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from assr_rig.audiometry.evidence import StimulusEvidence
from assr_rig.audiometry.frequencies import place_hz
from assr_rig.audiometry.limits import LevelLimits
from assr_rig.audiometry.masking import CrossPath
from assr_rig.stimuli.stimulus import Stimulus

_ALIKE_OCTAVES = 0.25
"""A judgement: any farther, and a sloping loss makes one frequency no guide to the other."""


@dataclass(eq=False)
class Target:
    """One ear at one frequency."""

    number: int
    """Its place among the tested stimuli."""
    evidence: StimulusEvidence
    limits: LevelLimits
    cross_path: CrossPath
    loudest_masker_db: float | None
    """`None` where the rig cannot mask it."""

    @property
    def stimulus(self) -> Stimulus:
        return self.evidence.stimulus

    @property
    def frequency_hz(self) -> float:
        return place_hz(self.stimulus)


def in_ear(targets: Sequence[Target], ear: str) -> list[Target]:
    """From the lowest frequency up."""
    own = [target for target in targets if target.stimulus.ear == ear]
    return sorted(own, key=lambda target: target.frequency_hz)


def neighbours(target: Target, targets: Sequence[Target]) -> list[Target]:
    """The next frequency down and the next up, in the same ear."""
    own = in_ear(targets, target.stimulus.ear)
    place = own.index(target)
    return [other for other_place, other in enumerate(own) if abs(other_place - place) == 1]


def opposite(target: Target, targets: Sequence[Target]) -> Target | None:
    """The other ear's target at about the same frequency."""

    def octaves_away(other: Target) -> float:
        return abs(math.log2(other.frequency_hz / target.frequency_hz))

    others = [other for other in targets if other.stimulus.ear != target.stimulus.ear]
    return min((other for other in others if octaves_away(other) <= _ALIKE_OCTAVES), key=octaves_away, default=None)
