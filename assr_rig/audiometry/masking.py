"""Whether a sound can reach the other cochlea, and what noise prevents that. Nothing else decides either."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from assr_rig.audiometry.frequencies import place_hz
from assr_rig.audiometry.limits import admits
from assr_rig.calibration.gate import Gate
from assr_rig.calibration.transducer import Transducer, interpolate_db
from assr_rig.schema import EarName, opposite_ear
from assr_rig.stimuli.carriers import Noise
from assr_rig.stimuli.stimulus import Level, Stimulus

_NORMAL_DB_HL = 0.0
"""What is assumed of an ear about which nothing is known."""
_SHADOW_SENSATION_DB = 10.0
"""A judgement: a sound that is less than this above the other ear's threshold evokes too little to mask for."""
_NOISE_OVER_DB = 30.0
"""Each band of a pink noise lies about 12 dB under the whole, and must cover what crosses the head by 10 dB or so."""
_NOISE_STEP_DB = 5.0
"""The step of a clinical audiometer."""


@dataclass(frozen=True)
class CrossPath:
    """From a stimulus's transducer, through the skull, to the other cochlea."""

    other_ear: EarName
    attenuation_db: float
    by_bone: bool

    @classmethod
    def of(cls, stimulus: Stimulus, transducer: Transducer) -> Self:
        return cls(
            other_ear=opposite_ear(stimulus.ears[0]),
            attenuation_db=float(interpolate_db(place_hz(stimulus), transducer.interaural_db)),
            by_bone=transducer.conduction == "bone",
        )


@dataclass(frozen=True)
class Crossover:
    """A sound as it arrives at the other cochlea."""

    ear: EarName
    level_db_hl: float
    needs_masking: bool
    """The search does not count an unmasked response to it."""
    may_be_heard: bool
    """An unmasked threshold at this level gets a warning."""


def crossover(path: CrossPath, level_db: float, other_threshold_db: float | None = None) -> Crossover:
    """`other_threshold_db` is the best that the other ear plausibly hears, or `None` if that is not known."""
    crossed_db = level_db - path.attenuation_db
    if other_threshold_db is None:
        other_threshold_db = _NORMAL_DB_HL
    # By bone, the other ear's threshold may itself be a shadow, so it cannot clear this ear's.
    clearing_db = _NORMAL_DB_HL if path.by_bone else other_threshold_db
    return Crossover(
        ear=path.other_ear,
        level_db_hl=crossed_db,
        needs_masking=crossed_db > max(other_threshold_db, _NORMAL_DB_HL) + _SHADOW_SENSATION_DB,
        may_be_heard=crossed_db >= clearing_db,
    )


def noise_against(crossovers: Sequence[Crossover]) -> Stimulus:
    """One noise for all the sounds that cross to one ear."""
    return masking_noise(crossovers[0].ear, max(crossed.level_db_hl for crossed in crossovers))


def masking_noise(ear: EarName, crossed_db_hl: float) -> Stimulus:
    needed_db_spl = max(crossed_db_hl, _NORMAL_DB_HL) + _NOISE_OVER_DB
    level = Level(_NOISE_STEP_DB * np.ceil(needed_db_spl / _NOISE_STEP_DB), "dB SPL")
    return Stimulus(name="masking noise", ear=ear, level=level, carrier=Noise(spectrum="pink"), conduction="air")


def can_mask(gate: Gate, path: CrossPath, highest_db: float) -> bool:
    """Whether the rig has an earphone on the other ear, and can give the noise that the highest level needs."""
    if gate.leveller.outputs[path.other_ear].bone:
        return False
    return admits(gate, [noise_against([crossover(path, highest_db)])])
