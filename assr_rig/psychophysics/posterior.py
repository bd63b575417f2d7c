"""Where each response begins, from its amplitudes at all levels, for a growth law that is not known.

The stimuli of one person inform each other: their laws are alike, and an onset is usually, but not always, near that of
the neighbouring frequency.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.psychophysics.amplitudes import SIZES
from assr_rig.psychophysics.growth_laws import (
    KIND_CHANCES,
    LAW_SIZES,
    ONSETS_DB,
    STEP_DB,
    by_kind,
    by_law,
    normal_density,
    shapes,
)

_N_DRAWS = 199
"""Enough to choose a level by. It is prime, so that even steps do not keep hitting one shape."""
_STEPS_DB = ONSETS_DB - ONSETS_DB[:, None]
_STEP_CHANCES = (
    0.4 * normal_density(_STEPS_DB, 9) + 0.55 * normal_density(_STEPS_DB, 25) + 0.05 * normal_density(_STEPS_DB, 80)
)
"""From an onset to the next frequency's: flat, sloping or precipitous. A judgement."""
_ONSET_CHANCES = np.clip((ONSETS_DB + 17.5) / 15, 0, 1)
"""Even, but that few ears hear below 0 dB HL."""
_BLURRED_DB = np.arange(ONSETS_DB[0] - 50, ONSETS_DB[-1] + 50, STEP_DB)
_N_SHAPES = len(shapes(np.zeros(1)))


class Draws(NamedTuple):
    """Equally likely accounts of one stimulus."""

    onsets_db: Array
    sizes: Array
    """(n_draws, n_levels), as multiples of a typical response."""


@lru_cache(maxsize=64)
def _shapes_at(level_db: float) -> Array:
    """(onsets, shapes)"""
    return shapes(level_db - ONSETS_DB).T


@lru_cache(maxsize=64)
def _places_among_sizes(level_db: float) -> Array:
    """(onsets, law sizes, shapes): the nearest of `SIZES` to each law's amplitude at this level."""
    sizes = _shapes_at(level_db)[:, None] * LAW_SIZES[:, None]
    return np.searchsorted((SIZES[1:] + SIZES[:-1]) / 2, sizes)


class Posterior:
    def __init__(self, chains: Sequence[Sequence[int]]) -> None:
        """`chains` lists each ear's stimuli from the lowest frequency up."""
        self._chains = chains
        n_stimuli = sum(map(len, chains))
        self._likelihoods = np.ones((n_stimuli, ONSETS_DB.size, LAW_SIZES.size, _N_SHAPES))
        self._own = np.ones((n_stimuli, KIND_CHANCES.size, ONSETS_DB.size)) * _ONSET_CHANCES
        self._joints: list[Array] = []

    def update(self, stimulus: int, levels_db: Sequence[float], log_likelihoods: Array) -> None:
        """Replaces all that was known of this stimulus. `log_likelihoods` is (levels, `SIZES`)."""
        total = np.zeros(self._likelihoods.shape[1:])
        for level_db, by_size in zip(levels_db, log_likelihoods, strict=True):
            total += by_size[_places_among_sizes(level_db)]
        self._likelihoods[stimulus] = np.exp(total - total.max())
        own = by_kind(self._likelihoods[stimulus]) * _ONSET_CHANCES
        self._own[stimulus] = own / own.max() + 1e-30
        self._joints = []

    def onset(self, stimulus: int) -> Array:
        """The chance of each of `ONSETS_DB`."""
        return self._joint(stimulus).sum(axis=(1, 2))

    def draws(self, stimulus: int, levels_db: Array) -> Draws:
        """At even steps through the distribution, so that no chance is needed."""
        joint = self._joint(stimulus)
        places = np.searchsorted(np.cumsum(joint), (np.arange(_N_DRAWS) + 0.5) / _N_DRAWS)
        onsets, sizes, shape_numbers = np.unravel_index(places, joint.shape)
        curves = np.stack([_shapes_at(level_db) for level_db in levels_db.tolist()], axis=2)[onsets, shape_numbers]
        return Draws(ONSETS_DB[onsets], curves * LAW_SIZES[sizes, None])

    def _joint(self, stimulus: int) -> Array:
        if not self._joints:
            for likelihood, others in zip(self._likelihoods, self._from_the_others(), strict=True):
                joint = likelihood * by_law(others)
                self._joints.append(joint / joint.sum())
        return self._joints[stimulus]

    def _from_the_others(self) -> Array:
        """(stimuli, kinds, onsets): what everything but its own measurements says of each stimulus."""
        others = np.ones_like(self._own)
        kinds = KIND_CHANCES
        for chain in self._chains:
            for order in (list(chain), list(chain)[::-1]):
                message = np.ones(self._own.shape[1:])
                for stimulus in order:
                    others[stimulus] *= message
                    message = (message * self._own[stimulus]) @ _STEP_CHANCES
            evidence = (others[chain[0]] * self._own[chain[0]]).sum(axis=1)
            kinds = kinds * evidence / evidence.max()
        return others * (kinds / (others * self._own).sum(axis=2))[..., None] * _ONSET_CHANCES


def chance_from(chances: Array, level_db: float) -> float:
    """That the onset is at this level or above it."""
    return float(chances[level_db <= ONSETS_DB].sum())


def quantiles_db(chances: Array, shares: Sequence[float], blur_db: float = 0.0) -> Array:
    """Of a distribution over `ONSETS_DB`, with Gaussian scatter of SD `blur_db` added."""
    spread = _blur(round(blur_db, 1)) @ chances
    return np.interp(shares, np.cumsum(spread) / spread.sum(), _BLURRED_DB + STEP_DB / 2)


@lru_cache(maxsize=64)
def _blur(sd_db: float) -> Array:
    return normal_density(_BLURRED_DB[:, None] - ONSETS_DB, max(sd_db, 0.1))
