"""Coherence in one window at every electrode of a cap."""

from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.measures.time_frequency.coherence import coherence, unit_phasors
from assr_rig.analysis.measures.time_frequency.settings import Box, TimeFrequency
from assr_rig.analysis.measures.time_frequency.wavelets import Transform
from assr_rig.analysis.sweeps.cutting import Cut, Filter, Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.detection.positions import from_above, standard_positions
from assr_rig.recordings.recording import Recording
from assr_rig.results.table import Row, Table

_FEWEST_ELECTRODES = 12
"""A judgement: the average of fewer is no neutral reference, and a map between them is mostly interpolation."""
_SAMPLES_PER_CYCLE = 3.3
"""Of the band's top, as for other sweeps."""
_MOST_FLAT_SHARE = 0.1
"""Of an electrode's sweeps. It is the cleaning's default for a bad channel."""
_MOST_SIZE_RATIO = 5
"""A judgement: an electrode this much larger than the median one is loose, and would spoil the average reference."""


@dataclass(frozen=True)
class HeadMap:
    rows: list[Row]
    bad_electrodes: list[str]


def head_map(trials: TrialSet, sweeps: Sweeps, settings: TimeFrequency, box: Box) -> HeadMap:
    """From the trials that `sweeps` holds, so that a bad electrode costs no sweep. Empty without a cap."""
    recording = trials.recordings[0]
    places = _places(recording)
    if len(places) < _FEWEST_ELECTRODES:
        return HeadMap([], [])
    electrodes = np.array(list(places))
    times_s, samples_uv, flat_s = _cut(trials, sweeps, settings, box, tuple(places))
    sizes_uv = np.median(samples_uv.std(axis=2), axis=0)
    good = np.mean(flat_s > 0, axis=0) <= _MOST_FLAT_SHARE
    if good.any():
        good &= sizes_uv <= _MOST_SIZE_RATIO * np.median(sizes_uv[good])
    bad_electrodes = electrodes[~good].tolist()
    if good.sum() < _FEWEST_ELECTRODES:
        return HeadMap([], bad_electrodes)
    samples_uv = samples_uv[:, good]
    if not recording.magnetic:
        samples_uv -= samples_uv.mean(axis=1, keepdims=True)

    transform = Transform(times_s, settings)
    part = transform.part(box.span_s)
    rows = []
    for row, electrode in enumerate(electrodes[good].tolist()):
        coefficients = [transform.coefficients(samples_uv[:, row], hz, part) for hz in box.frequencies_hz]
        found = coherence(unit_phasors(np.hstack(coefficients)))
        x, y = places[electrode]
        rows.append({"channel": electrode, "itpc": found.itpc, "itpc_corrected": found.itpc_corrected, "x": x, "y": y})
    return HeadMap(rows, bad_electrodes)


def _places(recording: Recording) -> dict[str, tuple[float, float]]:
    """Of the EEG channels whose position is known. The recording's own come before the standard ones."""
    known = {label.casefold(): place for label, place in (standard_positions() | dict(recording.positions)).items()}
    return {label: from_above(known[label.casefold()]) for label in recording.eeg_labels if label.casefold() in known}


def _cut(
    trials: TrialSet, sweeps: Sweeps, settings: TimeFrequency, box: Box, electrodes: tuple[str, ...]
) -> tuple[Array, Array, Array]:
    """The times, the sweeps, and how long each was flat. Only what the window's wavelets reach is kept."""
    sample_rate_hz = trials.recordings[0].sample_rate_hz
    band_hz = settings.band_hz or trials.design.band_hz(sweeps.condition)
    factor = max(int(sample_rate_hz / (_SAMPLES_PER_CYCLE * band_hz[1])), 1)
    first_s, last_s = settings.needed_s(box.span_s, max(box.frequencies_hz, key=settings.sd_s))
    step_s = factor / sample_rate_hz
    times_s = step_s * np.arange(np.floor(first_s / step_s), np.ceil(last_s / step_s) + 1)
    cut = Cut(electrodes, Filter(band_hz, trials.mains_hz if settings.remove_hum else 0), factor)
    in_order = sorted(sweeps.trials, key=lambda trial: (trial.part, trial.sample))
    cut_trials = list(cut.sweeps(trials.recordings, in_order, {sweeps.condition.name: times_s}))
    samples_uv = np.array([own.samples_uv for own in cut_trials], np.float32)
    return times_s, samples_uv, np.array([own.flat_s for own in cut_trials])


def head_table(rows: list[Row], settings: TimeFrequency, name: str) -> Table:
    return Table(
        f"{name}-head",
        f"Phase coherence over the head in the window '{settings.windows[0].name}'",
        rows,
        measures=("itpc", "itpc_corrected", "x", "y"),
        drawn=("itpc_corrected",),
        x="channel",
        curve=True,
        style="map",
        remark="Electrodes are against their average, so a response also shows at the rim, with the opposite sign.",
    )
