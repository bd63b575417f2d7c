"""The public Python interface: MNE objects or arrays in, and the same out.

Arrays are in µV and need `sample_rate_hz`; MNE objects are in their own units. Bad input raises `InputError`.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np
from pydantic import ValidationError

from assr_rig.analysis.detect.recording import detect_in
from assr_rig.analysis.measures.ffr import probes
from assr_rig.analysis.measures.transfer import Scalogram, delay_rows, mtf_rows
from assr_rig.analysis.registry import AnalysisInput
from assr_rig.analysis.suite import run_analyses
from assr_rig.analysis.sweeps import cleaning
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.detection.settings import DetectionSettings
from assr_rig.errors import InputError, suggest
from assr_rig.paradigms.loader import load_protocol
from assr_rig.protocol.analyses import Cleaning, OnSweeps, Transfer
from assr_rig.recordings.open_recording import open_recording
from assr_rig.recordings.readers.mne_formats import raw_recording, scale_of
from assr_rig.recordings.recording import Recording, array_recording
from assr_rig.results.table import Row, Table
from assr_rig.stimuli.envelopes import Sweep
from assr_rig.workflows.analyze_recording import marked_trials

__all__ = ["InputError", "analyze", "clean", "detect", "epochs", "harmonics", "transfer_function"]

Markers = Mapping[str, int | str | Sequence[int | str]]


def detect(
    eeg: Any,
    rates_hz: Sequence[float],
    *,
    sample_rate_hz: float | None = None,
    channels: Sequence[str] = (),
    **settings: Any,
) -> dict[str, Any]:
    """As `assr-rig detect --json`, for a Raw, a path or (n_channels, n_samples). `settings` are a protocol's."""
    recording = _recording(eeg, sample_rate_hz)
    return detect_in(recording, rates_hz, _made(DetectionSettings, settings), channels=channels).to_json()


def analyze(raw: Any, protocol: str | Path, *, markers: Markers | None = None, delay_s: float = 0.0) -> dict[str, Any]:
    """A protocol's analyses of a Raw or a path: each table as a list of rows, by name, and `warnings`."""
    trials, warnings = _trials(raw, protocol, markers, delay_s)
    analysed = run_analyses(AnalysisInput(trials.design.protocol, trials))
    return {table.name: table.rows for table in analysed.tables} | {"warnings": warnings + analysed.warnings}


def epochs(
    raw: Any,
    protocol: str | Path,
    condition: str,
    *,
    markers: Markers | None = None,
    delay_s: float = 0.0,
    **settings: Any,
) -> Any:
    """One condition's accepted sweeps as Epochs, `upright` or `inverted`. `settings` are an analysis's."""
    trials = _trials(raw, protocol, markers, delay_s)[0]
    chosen = [one for one in trials.conditions() if one.name == condition]
    if (sweeps := next(trials.each(_made(OnSweeps, settings), chosen), None)) is None:
        known = suggest(condition, [one.name for one in trials.conditions()])
        raise InputError(
            f"'{condition}' has no accepted sweeps. {'Check its markers and limits.' if chosen else known}"
        )
    events = np.array([[round(one.sample), 0, 1 + (one.polarity < 0)] for one in sweeps.trials])
    names = {name: code for code, name in enumerate(("upright", "inverted"), 1) if code in events[:, 2]}
    kind = "mag" if trials.recordings[0].magnetic else "eeg"
    info = mne.create_info(list(sweeps.channels), 1 / sweeps.step_s, kind)
    return mne.EpochsArray(sweeps.samples_uv / scale_of(kind), info, events, sweeps.times_s[0], names, verbose="error")


def clean(
    sweeps: Any, *, references: Sequence[str | int] = (), sample_rate_hz: float | None = None, **settings: Any
) -> tuple[Any, dict[str, float]]:
    """Epochs or (n_trials, n_channels, n_samples) to their first DSS component, and its pattern by channel."""
    samples_uv, labels, times_s = _sweeps(sweeps, 3, sample_rate_hz)
    last = [labels[one] if isinstance(one, int) else one for one in references]
    for name in set(last) - set(labels):
        raise InputError(f"there is no channel '{name}'. {suggest(name, labels)}")
    order = [labels.index(one) for one in (*(one for one in labels if one not in last), *last)]
    rate_hz, names = 1 / (times_s[1] - times_s[0]), [labels[n] for n in order]
    found = cleaning.clean([samples_uv[:, order]], names, len(last), rate_hz, _made(Cleaning, settings))
    component, pattern = found.components[0], dict(zip(found.channels, found.pattern.tolist(), strict=True))
    if not isinstance(sweeps, mne.BaseEpochs):
        return component, pattern
    kind = sweeps.get_channel_types(found.channels[np.argmax(found.pattern)])[0]
    info, events = mne.create_info([cleaning.COMPONENT], rate_hz, kind), sweeps.events[found.kept_trials[0]]
    return mne.EpochsArray(component[:, None] / scale_of(kind), info, events, times_s[0], verbose="error"), pattern


def transfer_function(
    sweeps: Any, sweep: Mapping[str, Any], duration_s: float, *, sample_rate_hz: float | None = None, **settings: Any
) -> dict[str, list[Row]]:
    """The `mtf` and `delay` tables of one-channel Epochs or (n_trials, n_samples). `sweep` is its envelope."""
    samples_uv, labels, times_s = _sweeps(
        sweeps if isinstance(sweeps, mne.BaseEpochs) else np.asarray(sweeps)[:, None], 3, sample_rate_hz
    )
    if len(labels) > 1:
        raise InputError(f"there are {len(labels)} channels. Pick one, or pass them through clean.")
    envelope, options, inside_s = _made(Sweep, sweep), _made(Transfer, settings), np.clip(times_s, 0, duration_s)
    modulator = envelope.angle(inside_s, duration_s), envelope.depth * (inside_s == times_s)
    estimate = Scalogram(times_s, options).of_sweep(1000 * samples_uv[:, 0], *modulator)[0]
    rows = {"mtf": mtf_rows(estimate), "delay": delay_rows(estimate, options)}
    return {name: Table(name, "", list(own), ()).rows for name, own in rows.items()}


def harmonics(
    average: Any,
    f0_hz: float,
    window_s: tuple[float, float],
    *,
    count: int = 9,
    taper: str = "hann",
    sample_rate_hz: float | None = None,
    first_time_s: float = 0.0,
) -> Array:
    """The amplitudes in µV, as (n_channels, count), of an Evoked or (n_channels, n_samples)."""
    samples_uv, _, times_s = _sweeps(
        average if isinstance(average, mne.Evoked) else np.atleast_2d(average), 2, sample_rate_hz
    )
    times_s, step_s = times_s + first_time_s, times_s[1] - times_s[0]
    if not times_s[0] - step_s <= window_s[0] < window_s[1] - 2 * step_s <= times_s[-1]:
        raise InputError(f"window_s {window_s} is not within {times_s[0]:g} to {times_s[-1]:g} s. Move it.")
    if taper not in ("hann", "rectangular") or not 0 < f0_hz * count < 0.5 / step_s:
        raise InputError(f"give the taper 'hann' or 'rectangular', and harmonics under {0.5 / step_s:g} Hz.")
    return np.abs(samples_uv @ probes(times_s, window_s, f0_hz * np.arange(1, count + 1), taper))


def _made(model: Any, values: Mapping[str, Any]) -> Any:
    try:
        return model.model_validate(dict(values))
    except ValidationError as error:
        raise InputError(*(": ".join([*map(str, one["loc"]), one["msg"]]) for one in error.errors())) from None


def _recording(eeg: Any, sample_rate_hz: float | None = None) -> Recording:
    if isinstance(eeg, str | Path):
        return open_recording(Path(eeg), sample_rate_hz=sample_rate_hz)
    if isinstance(eeg, mne.io.BaseRaw):
        return raw_recording(eeg, "raw")
    return array_recording(_sweeps(np.atleast_2d(eeg), 2, sample_rate_hz)[0], sample_rate_hz or 0)


def _trials(raw: Any, protocol: str | Path, markers: Markers | None, delay_s: float) -> tuple[TrialSet, list[str]]:
    codes = {name: [code] if isinstance(code, int | str) else code for name, code in (markers or {}).items()}
    return marked_trials(_recording(raw), load_protocol(protocol).protocol, codes, delay_s)


def _sweeps(data: Any, n_dimensions: int, sample_rate_hz: float | None) -> tuple[Array, list[str], Array]:
    """Samples in µV, labels and times."""
    if isinstance(data, mne.BaseEpochs | mne.Evoked):
        data = data.copy().load_data() if isinstance(data, mne.BaseEpochs) else data.copy()
        data.pick([name for name, kind in zip(data.ch_names, data.get_channel_types(), strict=True) if kind != "stim"])
        return (
            data.get_data() * np.array([[scale_of(kind)] for kind in data.get_channel_types()]),
            data.ch_names,
            data.times,
        )
    samples_uv = np.asarray(data, float)
    if samples_uv.ndim != n_dimensions or samples_uv.shape[-1] < 4 or not (sample_rate_hz or 0) > 0:
        raise InputError(
            f"an array needs sample_rate_hz, and samples along the last of its axes; this is {samples_uv.shape}."
        )
    return (
        samples_uv,
        [str(n + 1) for n in range(samples_uv.shape[-2])],
        np.arange(samples_uv.shape[-1]) / (sample_rate_hz or 1),
    )
