"""Denoising source separation (DSS): the mix of channels that repeats best from trial to trial, cross-validated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array

_WEAKEST_DIRECTION = 1e-7
"""Against the strongest. The sweeps are single precision, so weaker directions are only rounding."""
_NO_FOLD = -1
"""Holding this fold out leaves every trial in."""


@dataclass(frozen=True)
class SpatialFilter:
    weights: Array
    """Of each channel in the component."""
    pattern: Array
    """How much of the component each channel sees."""


@dataclass(frozen=True)
class Component:
    spatial_filter: SpatialFilter
    """Fitted to all trials, and scaled so that the pattern is 1 in its best channel."""
    sweeps: list[Array]
    """For each condition, (n_trials, n_samples)."""


@dataclass(frozen=True)
class _FoldedSweeps:
    """One condition's."""

    samples: Array
    """(n_trials, n_channels, n_samples)"""
    folds: Array
    """The fold of each trial."""


def cross_validated_dss(sweeps: Sequence[Array], n_folds: int) -> Component:
    """Each trial is read through a filter that was fitted without it, so that noise cannot be made to repeat.

    `sweeps` holds (n_trials, n_channels, n_samples) for each condition.
    """
    conditions = [_FoldedSweeps(samples, _folds(len(samples), n_folds)) for samples in sweeps]
    fold_covariances = _fold_covariances(conditions, n_folds)
    covariance = fold_covariances.sum(axis=0)
    overall = _at_best_channel(_fit(conditions, fold_covariances, held_out=_NO_FOLD))

    components = [np.zeros((len(samples), samples.shape[2])) for samples in sweeps]
    for fold in np.unique(np.concatenate([condition.folds for condition in conditions])):
        weights = _fit(conditions, fold_covariances, held_out=fold).weights
        weights *= _matching_scale(weights, overall.weights, covariance)
        for component, condition in zip(components, conditions, strict=True):
            in_fold = condition.folds == fold
            component[in_fold] = weights @ condition.samples[in_fold]
    return Component(overall, components)


def _folds(n_trials: int, n_folds: int) -> Array:
    """Where there are enough, trials are dealt in pairs, so that a fold gets both of two alternating polarities."""
    if n_trials > 2 * n_folds:
        return np.arange(n_trials) // 2 % n_folds
    return np.arange(n_trials) % n_folds


def _fold_covariances(conditions: Sequence[_FoldedSweeps], n_folds: int) -> Array:
    """(n_folds, n_channels, n_channels): the sums of products over each fold's trials."""
    n_channels = conditions[0].samples.shape[1]
    covariances = np.zeros((n_folds, n_channels, n_channels))
    for condition in conditions:
        for sweep, fold in zip(condition.samples, condition.folds, strict=True):
            covariances[fold] += sweep @ sweep.T
    return covariances


def _fit(conditions: Sequence[_FoldedSweeps], fold_covariances: Array, held_out: int) -> SpatialFilter:
    """The filter that gives the conditions' averages the largest share of the power."""
    from meegkit.dss import dss0  # slow to load

    total = fold_covariances[np.arange(len(fold_covariances)) != held_out].sum(axis=0)
    evoked = np.zeros(total.shape)
    for condition in conditions:
        used = condition.folds != held_out
        if used.any():
            # A weighted sum, since picking out the trials would copy them all.
            summed = np.tensordot(used.astype(condition.samples.dtype), condition.samples, 1).astype(float)
            evoked += summed @ summed.T / np.count_nonzero(used)
    power = np.trace(total)
    unmixing = dss0(total / power, evoked / power, keep2=_WEAKEST_DIRECTION)[0]
    weights = np.real(unmixing[:, 0])
    return SpatialFilter(weights, pattern=total @ weights / (weights @ total @ weights))


def _at_best_channel(fitted: SpatialFilter) -> SpatialFilter:
    """Gives the component the size and sign that it has in the channel that sees most of it."""
    largest = fitted.pattern[np.argmax(np.abs(fitted.pattern))]
    return SpatialFilter(fitted.weights * largest, fitted.pattern / largest)


def _matching_scale(weights: Array, target_weights: Array, covariance: Array) -> float:
    """DSS leaves size and sign open. This factor gives a filter's output those of the target's."""
    power = weights @ covariance @ weights
    target_power = target_weights @ covariance @ target_weights
    agreement = weights @ covariance @ target_weights
    return np.copysign(np.sqrt(target_power / power), agreement)
