"""The ways in which a response may grow with level, and how likely each is before any measurement.

Little is published, so the family is wide on purpose, and all its weights are judgements. A *kind* of person has a
usual size, a usual shape, and ears that do or do not recruit; each stimulus departs from those a little.
"""

import numpy as np

from assr_rig.arrays import Array

STEP_DB = 2.5
ONSETS_DB = np.arange(-15, 125 + STEP_DB, STEP_DB)
"""The levels at which a response may begin."""
SIZE_AT_DB = 30.0
"""A law's size is its amplitude this far above its onset."""
LAW_SIZES = np.exp(np.linspace(-1.4, 2.4, 20))
"""As multiples of a typical response."""

_SHAPE_CHANCES = np.array(
    [
        [0.30, 0.35, 0.25, 0.05, 0.03, 0.01, 0.01],  # people whose response starts slowly
        [0.03, 0.07, 0.20, 0.30, 0.25, 0.10, 0.05],  # whose growth slows down
        [0.01, 0.01, 0.03, 0.10, 0.20, 0.40, 0.25],  # whose response reaches a plateau
    ]
)
_SHAPE_KIND_CHANCES = np.array([0.45, 0.25, 0.3])
_PERSON_LOG_SIZES = np.linspace(-0.9, 1.8, 10)
_PERSON_LOG_SD = 0.55
_SITE_LOG_SD = 0.3
"""Between the stimuli of one person."""
_RECRUITING_CHANCES = np.array([0.1, 0.85])
"""That a loss steepens growth, in each of two kinds of person, who are equally likely."""


def shapes(above_db: Array) -> Array:
    """(shapes, ...): the amplitude this far above the onset, from the slowest start to the earliest plateau."""
    return _unscaled(np.maximum(above_db, 0)) / _unscaled(np.full(np.shape(above_db), SIZE_AT_DB))


def _unscaled(above_db: Array) -> Array:
    bending_db = 120 * np.tanh(above_db / 120)
    return np.array(
        [
            bending_db**1.6,
            bending_db**1.25,
            above_db,
            -np.expm1(-above_db / 35),
            -np.expm1(-above_db / 8) + above_db / 30,
            -np.expm1(-above_db / 11) * (1 + above_db / 200),
            -np.expm1(-above_db / 6) * (1 + above_db / 300),
        ]
    )


def normal_density(values: Array, sd: float) -> Array:
    return np.exp(-0.5 * (values / sd) ** 2) / sd


def _size_chances() -> Array:
    """(recruiting kinds and person sizes, onsets, law sizes)"""
    away = np.log(LAW_SIZES) - _PERSON_LOG_SIZES[:, None, None]
    steeper = np.log1p(np.clip(ONSETS_DB - 15, 0, 80) / 50)[:, None]
    recruiting = _RECRUITING_CHANCES[:, None, None, None]
    density = (
        recruiting * normal_density(away - steeper, _SITE_LOG_SD)
        + (1 - recruiting) * normal_density(away, _SITE_LOG_SD)
        + 1e-3
    )
    return (density / density.sum(axis=3, keepdims=True)).reshape(-1, ONSETS_DB.size, LAW_SIZES.size)


_SIZE_CHANCES = _size_chances().transpose(1, 0, 2).copy()
"""(onsets, size kinds, law sizes)"""
KIND_CHANCES = np.outer(np.tile(normal_density(_PERSON_LOG_SIZES, _PERSON_LOG_SD), 2), _SHAPE_KIND_CHANCES).ravel()


def by_kind(likelihood: Array) -> Array:
    """From (onsets, law sizes, shapes) to (kinds, onsets), with the law summed out."""
    return (_SIZE_CHANCES @ likelihood @ _SHAPE_CHANCES.T).reshape(ONSETS_DB.size, -1).T


def by_law(chances: Array) -> Array:
    """From (kinds, onsets) to (onsets, law sizes, shapes), with the kind summed out."""
    by_onset = chances.T.reshape(ONSETS_DB.size, -1, len(_SHAPE_CHANCES))
    return _SIZE_CHANCES.transpose(0, 2, 1) @ by_onset @ _SHAPE_CHANCES
