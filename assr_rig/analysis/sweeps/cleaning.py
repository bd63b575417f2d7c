"""Many channels to one component: bad channels and trials, time-shift PCA, and cross-validated DSS."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.sweeps.dss import cross_validated_dss
from assr_rig.arrays import Array
from assr_rig.detection.positions import from_above, standard_positions
from assr_rig.errors import InputError
from assr_rig.protocol.analyses import Cleaning
from assr_rig.results.table import Row, Table

COMPONENT = "DSS1"

_BAD_SHARE_OF_TRIAL = 0.25
"""A judgement: it stands in for `bad_trial_s` in short trials, which could otherwise be bad throughout and be kept."""
_FEWEST_CHANNELS = 2
"""One channel cannot be mixed."""
_FEWEST_TRIALS = 2
"""One trial cannot repeat."""
_TSPCA_SAMPLES = 20_000
"""In each regression on the references. A judgement: more fit less of the brain's own signal, and take more memory."""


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


@dataclass(frozen=True)
class _Screening:
    """What is neither flat nor out of range for too long."""

    good: Array
    """True for each such channel."""
    head_rows: Array
    """The good channels that see the brain."""
    reference_rows: Array
    """The good channels that see only the surroundings."""
    kept_trials: list[Array]
    """For each condition, true for each such trial."""


def clean(
    sweeps: Sequence[Array],
    labels: Sequence[str],
    n_references: int,
    sample_rate_hz: float,
    settings: Cleaning,
    flat_s: Sequence[Array] | None = None,
) -> Cleaned:
    """`sweeps` holds (n_trials, n_channels, n_samples) for each condition, references last. It is overwritten.

    `flat_s` holds (n_trials, n_channels) for each. Give it for filtered sweeps, in which nothing is flat any more.
    """
    if flat_s is None:
        flat_s = [_flat_s(samples_uv, sample_rate_hz) for samples_uv in sweeps]
    screening = _screen(sweeps, flat_s, n_references, sample_rate_hz, settings)
    _require_enough(screening, settings)
    n_shifts = round(settings.shift_ms / 1000 * sample_rate_hz)
    denoised = [
        _denoise_in_place(samples_uv, np.flatnonzero(kept), screening, n_shifts)
        for samples_uv, kept in zip(sweeps, screening.kept_trials, strict=True)
    ]
    component = cross_validated_dss(denoised, settings.folds)
    names = np.array(labels)
    return Cleaned(
        components=component.sweeps,
        kept_trials=screening.kept_trials,
        channels=names[screening.head_rows].tolist(),
        weights=component.spatial_filter.weights,
        pattern=component.spatial_filter.pattern,
        bad_channels=names[~screening.good].tolist(),
        references=names[screening.reference_rows].tolist(),
    )


def _flat_s(samples_uv: Array, sample_rate_hz: float) -> Array:
    """(n_trials, n_channels)"""
    return np.array([(np.diff(trial_uv) == 0).sum(axis=1) for trial_uv in samples_uv]) / sample_rate_hz


def _out_of_range_s(samples_uv: Array, limit_uv: float, sample_rate_hz: float) -> Array:
    """(n_trials, n_channels). A missing sample is not within the limit, so it counts too."""
    return np.array([(~(np.abs(trial_uv) <= limit_uv)).sum(axis=1) for trial_uv in samples_uv]) / sample_rate_hz


def _screen(
    sweeps: Sequence[Array], flat_s: Sequence[Array], n_references: int, sample_rate_hz: float, settings: Cleaning
) -> _Screening:
    """Channels are judged first, so that a bad one does not take every trial with it."""
    bad_s = [
        own_flat_s + _out_of_range_s(samples_uv, settings.limit_uv, sample_rate_hz)
        for samples_uv, own_flat_s in zip(sweeps, flat_s, strict=True)
    ]
    total_s = sum(len(samples_uv) * samples_uv.shape[2] for samples_uv in sweeps) / sample_rate_hz
    good = np.concatenate(bad_s).sum(axis=0) <= settings.bad_channel_share * total_s

    kept_trials = []
    for samples_uv, own_bad_s in zip(sweeps, bad_s, strict=True):
        limit_s = min(settings.bad_trial_s, _BAD_SHARE_OF_TRIAL * samples_uv.shape[2] / sample_rate_hz)
        kept_trials.append(own_bad_s[:, good].max(axis=1, initial=0) < limit_s)

    is_reference = np.arange(good.size) >= good.size - n_references
    return _Screening(
        good=good,
        head_rows=np.flatnonzero(good & ~is_reference),
        reference_rows=np.flatnonzero(good & is_reference),
        kept_trials=kept_trials,
    )


def _require_enough(screening: _Screening, settings: Cleaning) -> None:
    n_channels = screening.head_rows.size
    most_trials = max(kept.sum() for kept in screening.kept_trials)
    if n_channels < _FEWEST_CHANNELS or most_trials < _FEWEST_TRIALS:
        raise InputError(
            f"{n_channels} channel(s) and at most {most_trials} trial(s) of a condition are neither "
            f"flat nor beyond {settings.limit_uv:g} µV. Check the electrodes and the unit, or raise clean.limit_uv."
        )


def _denoise_in_place(samples_uv: Array, trials: Array, screening: _Screening, n_shifts: int) -> Array:
    """The good head channels of these trials, less what the references see.

    They are packed into the front of `samples_uv`, a batch at a time, since a copy could take gigabytes.
    """
    n_channels = screening.head_rows.size
    n_batches = max(trials.size * samples_uv.shape[2] // _TSPCA_SAMPLES, 1)
    for batch in np.array_split(np.arange(trials.size), n_batches):
        batch_uv = np.nan_to_num(samples_uv[trials[batch]])
        head_uv = batch_uv[:, screening.head_rows]
        references_uv = batch_uv[:, screening.reference_rows]
        samples_uv[batch, :n_channels] = _time_shift_pca(head_uv, references_uv, n_shifts)
    return samples_uv[: trials.size, :n_channels]


def _time_shift_pca(head_uv: Array, references_uv: Array, n_shifts: int) -> Array:
    """Regresses out the references, shifted by up to `n_shifts` samples each way."""
    from meegkit.tspca import tsr  # slow to load

    if not references_uv.size:
        return head_uv
    # meegkit only delays the references, so they are first advanced by half the span.
    advanced_uv = np.pad(references_uv, ((0, 0), (0, 0), (0, n_shifts)), "edge")[..., n_shifts:]
    with warnings.catch_warnings(action="ignore"):
        denoised_uv = tsr(head_uv.T.astype(float), advanced_uv.T.astype(float), shifts=np.arange(2 * n_shifts + 1))[0]
    return denoised_uv.T


def weights_table(cleaned: Cleaned, name: str, positions: Mapping[str, Array]) -> Table:
    """`positions` are the recording's own, which take the place of the standard ones."""
    n_bad_trials = sum(np.count_nonzero(~kept) for kept in cleaned.kept_trials)
    left_out = f"Left out: {n_bad_trials} trial(s), and {', '.join(cleaned.bad_channels) or 'no channel'}."
    references = f"References: {', '.join(cleaned.references) or 'none'}."
    return Table(
        f"{name}-weights",
        "The DSS component",
        _weight_rows(cleaned, positions),
        measures=("weight", "pattern", "x", "y"),
        drawn=("weight", "pattern"),
        x="channel",
        curve=True,
        remark=f"{left_out} {references} 'pattern' is what each channel sees of the component.",
        style="map",
        warnings=[f"'{name}': {left_out}"] if n_bad_trials or cleaned.bad_channels else [],
    )


def _weight_rows(cleaned: Cleaned, positions: Mapping[str, Array]) -> list[Row]:
    known = standard_positions() | dict(positions)
    by_label = {label.casefold(): position for label, position in known.items()}
    rows = []
    for channel, weight, pattern in zip(cleaned.channels, cleaned.weights, cleaned.pattern, strict=True):
        position = by_label.get(channel.casefold())
        x, y = (None, None) if position is None else from_above(position)
        rows.append({"channel": channel, "weight": weight, "pattern": pattern, "x": x, "y": y})
    return rows
