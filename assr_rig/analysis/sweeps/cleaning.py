"""Many channels to one component: bad channels and trials, time-shift PCA, and cross-validated DSS."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.positions import from_above, standard_positions
from assr_rig.errors import InputError
from assr_rig.protocol.analyses import Cleaning
from assr_rig.results.table import Table

COMPONENT = "DSS1"
_TSPCA_SAMPLES = 20_000


@dataclass(frozen=True)
class Cleaned:
    components: list[Array]
    """For each condition, (n_kept, n_samples), at the size and sign that it has in its best channel."""
    kept_trials: list[Array]
    channels: list[str]
    weights: Array
    pattern: Array
    """How much of the component each channel sees, against the best one."""
    bad_channels: list[str]
    references: list[str]


def clean(
    sweeps: Sequence[Array],
    labels: Sequence[str],
    n_references: int,
    sample_rate_hz: float,
    settings: Cleaning,
    flat_s: Sequence[Array] | None = None,
) -> Cleaned:
    """`sweeps` holds (n_trials, n_channels, n_samples) for each condition, references last. It is overwritten."""
    if flat_s is None:
        flat_s = [np.array([(np.diff(x) == 0).sum(axis=1) for x in one]) / sample_rate_hz for one in sweeps]
    bad_s = [
        flat + np.array([(~(np.abs(x) <= settings.limit_uv)).sum(axis=1) for x in one]) / sample_rate_hz
        for one, flat in zip(sweeps, flat_s, strict=True)
    ]
    total_s = sum(len(one) * one.shape[2] for one in sweeps) / sample_rate_hz
    good = np.concatenate(bad_s).sum(axis=0) <= settings.bad_channel_share * total_s
    limits_s = [min(settings.bad_trial_s, 0.25 * one.shape[2] / sample_rate_hz) for one in sweeps]
    kept = [bad[:, good].max(axis=1, initial=0) < limit_s for bad, limit_s in zip(bad_s, limits_s, strict=True)]
    own, references = (np.flatnonzero(good & ((np.arange(good.size) >= good.size - n_references) == x)) for x in (0, 1))
    if own.size < 2 or max(one.sum() for one in kept) < 2:
        raise InputError(
            f"{own.size} channel(s) and at most {max(one.sum() for one in kept)} trial(s) of a condition are neither "
            f"flat nor beyond {settings.limit_uv:g} µV. Check the electrodes and the unit, or raise clean.limit_uv."
        )
    data = []
    for one, trials in zip(sweeps, map(np.flatnonzero, kept), strict=True):
        for part in np.array_split(np.arange(trials.size), max(trials.size * one.shape[2] // _TSPCA_SAMPLES, 1)):
            block, n_shifts = np.nan_to_num(one[trials[part]]), round(settings.shift_ms / 1000 * sample_rate_hz)
            one[part, : own.size] = _without_surroundings(block[:, own], block[:, references], n_shifts)
        data.append(one[: trials.size, : own.size])
    components, weights, pattern = _cross_validated_dss(data, settings.folds)
    names = np.array(labels)
    return Cleaned(
        components, kept, names[own].tolist(), weights, pattern, names[~good].tolist(), names[references].tolist()
    )


def _without_surroundings(samples: Array, references: Array, n_shifts: int) -> Array:
    from meegkit.tspca import tsr

    if not references.size:
        return samples
    # meegkit only delays the references, so they are first advanced by half the span.
    advanced = np.pad(references, ((0, 0), (0, 0), (0, n_shifts)), "edge")[..., n_shifts:]
    with warnings.catch_warnings(action="ignore"):
        return tsr(samples.T.astype(float), advanced.T.astype(float), shifts=np.arange(2 * n_shifts + 1))[0].T


def _cross_validated_dss(data: Sequence[Array], n_folds: int) -> tuple[list[Array], Array, Array]:
    """Each trial is read through a filter that was fitted without it, so that noise cannot be made to repeat."""
    from meegkit.dss import dss0

    folds = [(np.arange(len(one)) // 2 if len(one) > 2 * n_folds else np.arange(len(one))) % n_folds for one in data]
    total = np.zeros((n_folds, data[0].shape[1], data[0].shape[1]))
    for one, fold in zip(data, folds, strict=True):
        for sweep, k in zip(one, fold, strict=True):
            total[k] += sweep @ sweep.T

    def fit(without: int) -> tuple[Array, Array]:
        baseline, repeated = total[np.arange(n_folds) != without].sum(axis=0), np.zeros(total.shape[1:])
        for one, fold in zip(data, folds, strict=True):
            if n := np.count_nonzero(fold != without):
                summed = np.tensordot((fold != without).astype(one.dtype), one, 1).astype(float)
                repeated += summed @ summed.T / n
        # The sweeps are single precision, so weaker directions are only rounding.
        weights = np.real(dss0(baseline / np.trace(baseline), repeated / np.trace(baseline), keep2=1e-7)[0][:, 0])
        return weights, baseline @ weights / (weights @ baseline @ weights)

    weights, pattern = fit(-1)
    best = np.argmax(np.abs(pattern))
    weights, pattern = weights * pattern[best], pattern / pattern[best]
    size, components = weights @ total.sum(axis=0) @ weights, [np.zeros((len(one), one.shape[2])) for one in data]
    for k in np.unique(np.concatenate(folds)):
        own = fit(k)[0]
        own *= np.copysign(np.sqrt(size / (own @ total.sum(axis=0) @ own)), own @ total.sum(axis=0) @ weights)
        for component, one, fold in zip(components, data, folds, strict=True):
            component[fold == k] = own @ one[fold == k]
    return components, weights, pattern


def weights_table(cleaned: Cleaned, name: str, positions: Mapping[str, Array]) -> Table:
    places = {label.casefold(): place for label, place in (standard_positions() | dict(positions)).items()}
    rows = []
    for channel, weight, share in zip(cleaned.channels, cleaned.weights, cleaned.pattern, strict=True):
        x, y = from_above(places[channel.casefold()]) if channel.casefold() in places else (None, None)
        rows.append({"channel": channel, "weight": weight, "pattern": share, "x": x, "y": y})
    n_bad = sum(np.count_nonzero(~kept) for kept in cleaned.kept_trials)
    remark = (
        f"Left out: {n_bad} trial(s), and {', '.join(cleaned.bad_channels) or 'no channel'}. "
        f"References: {', '.join(cleaned.references) or 'none'}. 'pattern' is what each channel sees of the component."
    )
    measures, warned = ("weight", "pattern", "x", "y"), [f"'{name}': {remark.split(' References')[0]}"]
    return Table(
        f"{name}-weights",
        "The DSS component",
        rows,
        measures,
        measures[:2],
        "channel",
        curve=True,
        remark=remark,
        style="map",
        warnings=warned * bool(n_bad or cleaned.bad_channels),
    )
