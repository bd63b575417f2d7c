"""Analyses of recordings and sweeps: MNE objects or arrays in, and the same out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import numpy as np

from assr_rig.analysis.detect.marked import MarkedTrials
from assr_rig.analysis.detect.recording import detect_in
from assr_rig.analysis.measures.ffr import probes
from assr_rig.analysis.measures.transfer import delay_rows, mtf_rows
from assr_rig.analysis.measures.transfer.modulator import Modulator
from assr_rig.analysis.measures.transfer.settings import Transfer
from assr_rig.analysis.measures.transfer.swept import SweptMeasurement
from assr_rig.analysis.suite import run_analyses
from assr_rig.analysis.sweeps import cleaning
from assr_rig.api.arguments import validated
from assr_rig.api.mne_epochs import accepted_sweeps, epochs_by_polarity
from assr_rig.arrays import Array
from assr_rig.detection.settings import DetectionSettings
from assr_rig.errors import InputError, suggest
from assr_rig.paradigms.loader import load_protocol
from assr_rig.protocol.analyses import Cleaning, OnSweeps
from assr_rig.recordings.contents import MAX_CHANNELS
from assr_rig.recordings.open_recording import check_stated, open_recording
from assr_rig.recordings.readers.mne_epochs import epochs_contents
from assr_rig.recordings.readers.mne_formats import raw_recording, scale_of
from assr_rig.recordings.recording import Recording, array_recording, make_recording
from assr_rig.results.table import Row, Table
from assr_rig.stimuli.envelopes import Sweep
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.workflows.abr_file import AbrFileSettings, judge_abr_file
from assr_rig.workflows.analyze_recording import Prepared, open_origin, prepare

Markers = Mapping[str, int | str | Sequence[int | str]]

_FEWEST_SAMPLES = 4
"""An array with fewer on its last axis is probably on its side."""


def detect(
    eeg: Any,
    rates_hz: Sequence[float],
    *,
    sample_rate_hz: float | None = None,
    channels: Sequence[str] = (),
    start_s: float | None = None,
    end_s: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    reference: str | None = None,
    mains_hz: float | None = None,
    events: Sequence[int | str] = (),
    window_s: tuple[float, float] | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """As `assr-rig detect --json`, for Raw, Epochs, a path or (n_channels, n_samples). `settings` are a protocol's."""
    codes = [str(events)] if isinstance(events, int | str) else [str(code) for code in events]
    if bool(codes) != (window_s is not None):
        raise InputError("events and window_s go together. Give both, as in events=[1], window_s=(0, 3).")
    return detect_in(
        _recording(eeg, sample_rate_hz, unit, stream),
        rates_hz,
        validated(DetectionSettings, settings),
        channels=channels,
        reference=reference,
        mains_hz=mains_hz,
        trials=MarkedTrials(codes, *window_s) if window_s else None,
        start_s=start_s,
        end_s=end_s,
    ).to_json()


def abr_series(file: str | Path, *, out: str | Path | None = None, **settings: Any) -> dict[str, Any]:
    """As `assr-rig abr --json`, for a file with two buffers at each level. `settings` are that command's options."""
    folder = None if out is None else Path(out)
    return judge_abr_file(Path(file), validated(AbrFileSettings, settings), folder).to_json()


def analyze(
    raw: Any,
    protocol: str | Path,
    *,
    markers: Markers | None = None,
    delay_s: float = 0.0,
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
) -> dict[str, Any]:
    """A protocol's analyses of a Raw, a file or a session: each table as a list of rows, by name, and `warnings`."""
    prepared = _prepared(_origin(raw, sample_rate_hz, unit, stream), protocol, markers, delay_s)
    analysed = run_analyses(prepared.source)
    return {table.name: table.rows for table in analysed.tables} | {"warnings": prepared.warnings + analysed.warnings}


def epochs(
    raw: Any,
    protocol: str | Path,
    condition: str,
    *,
    markers: Markers | None = None,
    delay_s: float = 0.0,
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    **settings: Any,
) -> Any:
    """One condition's accepted sweeps as Epochs, `upright` or `inverted`. `settings` are an analysis's."""
    trials = _prepared(_origin(raw, sample_rate_hz, unit, stream), protocol, markers, delay_s).source.trials
    if trials is None:
        raise InputError(f"{raw}: is a listening task, which has no EEG. Give a session of trials.")
    sweeps = accepted_sweeps(trials, condition, validated(OnSweeps, settings), cleaned_alone=True)
    return epochs_by_polarity(sweeps, trials)


def clean(
    sweeps: Any, *, references: Sequence[str | int] = (), sample_rate_hz: float | None = None, **settings: Any
) -> tuple[Any, dict[str, float]]:
    """Epochs or (n_trials, n_channels, n_samples) to their first DSS component, and its pattern by channel."""
    given = _samples(sweeps, 3, sample_rate_hz)
    reference_labels = [given.labels[named] if isinstance(named, int) else named for named in references]
    for label in reference_labels:
        if label not in given.labels:
            raise InputError(f"there is no channel '{label}'. {suggest(label, given.labels)}")
    references_last = [label for label in given.labels if label not in reference_labels] + reference_labels
    samples_uv = given.samples_uv[:, [given.labels.index(label) for label in references_last]]
    rate_hz = 1 / given.step_s
    found = cleaning.clean([samples_uv], references_last, len(references), rate_hz, validated(Cleaning, settings))
    component = found.components[0]
    pattern = dict(zip(found.channels, found.pattern.tolist(), strict=True))
    if not isinstance(sweeps, mne.BaseEpochs):
        return component, pattern
    kind = sweeps.get_channel_types(found.channels[np.argmax(found.pattern)])[0]
    info = mne.create_info([cleaning.COMPONENT], rate_hz, kind)
    events = sweeps.events[found.kept_trials[0]]
    return mne.EpochsArray(
        component[:, None] / scale_of(kind), info, events, given.times_s[0], verbose="error"
    ), pattern


def transfer_function(
    sweeps: Any, sweep: Mapping[str, Any], duration_s: float, *, sample_rate_hz: float | None = None, **settings: Any
) -> dict[str, list[Row]]:
    """The `mtf` and `delay` tables of one-channel Epochs or (n_trials, n_samples). `sweep` is its envelope."""
    if not isinstance(sweeps, mne.BaseEpochs):
        sweeps = np.asarray(sweeps)[:, None]
    given = _samples(sweeps, 3, sample_rate_hz)
    if len(given.labels) > 1:
        raise InputError(f"there are {len(given.labels)} channels. Pick one, or pass them through clean.")
    envelope = validated(Sweep, sweep)
    options = validated(Transfer, settings)
    measurement = SweptMeasurement(given.times_s, Modulator(envelope, duration_s), options)
    estimate = measurement.measure(1000 * given.samples_uv[:, 0]).estimate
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
    if not isinstance(average, mne.Evoked):
        average = np.atleast_2d(average)
    given = _samples(average, 2, sample_rate_hz)
    times_s = given.times_s + first_time_s
    step_s = given.step_s
    if not times_s[0] - step_s <= window_s[0] < window_s[1] - 2 * step_s <= times_s[-1]:
        raise InputError(f"window_s {window_s} is not within {times_s[0]:g} to {times_s[-1]:g} s. Move it.")
    if taper not in ("hann", "rectangular") or not 0 < f0_hz * count < 0.5 / step_s:
        raise InputError(f"give the taper 'hann' or 'rectangular', and harmonics under {0.5 / step_s:g} Hz.")
    return np.abs(given.samples_uv @ probes(times_s, window_s, f0_hz * np.arange(1, count + 1), taper))


def _recording(eeg: Any, sample_rate_hz: float | None, unit: str | None, stream: str | None) -> Recording:
    if isinstance(eeg, str | Path):
        return open_recording(Path(eeg), sample_rate_hz=sample_rate_hz, unit=unit, stream=stream)
    if isinstance(eeg, mne.io.BaseRaw):
        check_stated(sample_rate_hz, unit)
        return raw_recording(eeg, "raw", sample_rate_hz=sample_rate_hz, unit=unit)
    if isinstance(eeg, mne.BaseEpochs):
        check_stated(sample_rate_hz, unit)
        contents = epochs_contents(eeg.copy().load_data(), "epochs")
        return make_recording(contents, sample_rate_hz=sample_rate_hz, unit=unit)
    if isinstance(eeg, mne.Evoked):
        raise InputError("an Evoked is an average, whose noise cannot be measured. Give its Raw or its Epochs.")
    check_stated(None, unit)
    samples = _samples(np.atleast_2d(eeg), 2, sample_rate_hz).samples_uv
    if len(samples) > max(samples.shape[1], MAX_CHANNELS):
        raise InputError(f"an array of {samples.shape} is on its side. Give (n_channels, n_samples).")
    return array_recording(samples, sample_rate_hz or 0, unit=unit)


def _origin(raw: Any, sample_rate_hz: float | None, unit: str | None, stream: str | None) -> Recording | SessionFolder:
    if isinstance(raw, str | Path):
        return open_origin(Path(raw), sample_rate_hz=sample_rate_hz, unit=unit, stream=stream)
    return _recording(raw, sample_rate_hz, unit, stream)


def _prepared(
    origin: Recording | SessionFolder, protocol: str | Path, markers: Markers | None, delay_s: float
) -> Prepared:
    codes = {name: [code] if isinstance(code, int | str) else code for name, code in (markers or {}).items()}
    return prepare(origin, load_protocol(protocol).protocol, codes, delay_s)


@dataclass(frozen=True)
class _Samples:
    samples_uv: Array
    """Its last two axes are channels and samples."""
    labels: list[str]
    times_s: Array

    @property
    def step_s(self) -> float:
        return self.times_s[1] - self.times_s[0]


def _samples(given: Any, n_dimensions: int, sample_rate_hz: float | None) -> _Samples:
    if isinstance(given, mne.BaseEpochs):
        return _from_mne(given.copy().load_data())
    if isinstance(given, mne.Evoked):
        return _from_mne(given.copy())
    samples_uv = np.asarray(given, float)
    rate_hz = sample_rate_hz or 0
    if samples_uv.ndim != n_dimensions or samples_uv.shape[-1] < _FEWEST_SAMPLES or not rate_hz > 0:
        raise InputError(
            f"an array needs sample_rate_hz, and samples along the last of its axes; this is {samples_uv.shape}."
        )
    n_channels, n_samples = samples_uv.shape[-2:]
    return _Samples(samples_uv, [str(number) for number in range(1, n_channels + 1)], np.arange(n_samples) / rate_hz)


def _from_mne(copy: Any) -> _Samples:
    copy.pick([name for name, kind in zip(copy.ch_names, copy.get_channel_types(), strict=True) if kind != "stim"])
    scales = np.array([[scale_of(kind)] for kind in copy.get_channel_types()])
    return _Samples(copy.get_data() * scales, copy.ch_names, copy.times)
