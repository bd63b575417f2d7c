"""FieldTrip's raw data in a MATLAB file: one trial is a continuous recording, and several are epochs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Annotation, Contents, FileChannel, check_n_channels
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.epochs import as_epochs
from assr_rig.recordings.readers.matlab_matrix import CONVENTIONS, ArrayRows
from assr_rig.recordings.readers.matlab_variables import Struct, Value, number_in, structs_in, texts_in


def is_fieldtrip(struct: Struct) -> bool:
    return {"trial", "label"} <= struct.keys() and (isinstance(struct["trial"], list) or "dimord" not in struct)


def read_fieldtrip(struct: Struct, path: Path) -> Contents:
    """Each trial is channels × samples."""
    labels = texts_in(struct["label"])
    check_n_channels(str(path), len(labels))
    trials = _matrices(struct["trial"])
    if not trials or any(trial.ndim != 2 or len(trial) != len(labels) or not trial.size for trial in trials):
        raise InputError(
            f"{path}: its FieldTrip trials do not each have a row for each of its {len(labels)} labels. "
            "Save raw data, as ft_preprocessing gives them."
        )
    times_s = _times_s(struct, trials)
    rate_hz = _rate_hz(path, struct, times_s)
    header = next(iter(structs_in(struct.get("hdr"))), {})
    units = dict(zip(texts_in(header.get("label")), texts_in(header.get("chanunit")), strict=False))
    samples = np.concatenate(trials, axis=1) if len(trials) > 1 else trials[0]
    contents = Contents(
        name=str(path),
        channels=[FileChannel(label, unit=units.get(label, "")) for label in labels],
        n_samples=samples.shape[1],
        sample_rate_hz=rate_hz,
        read=ArrayRows(list(samples)).read,
        conventions=CONVENTIONS,
    )
    if len(trials) == 1:
        return replace(contents, stamps_s=times_s[0] if times_s else None)
    if not times_s:
        raise InputError(f"{path}: its FieldTrip trials have no times, so their onsets are unknown. Save 'time' too.")
    starts = [0, *accumulate(trial.shape[1] for trial in trials[:-1])]
    zeros = []
    events = []
    for start, times, code in zip(starts, times_s, _codes(struct, len(trials)), strict=True):
        n_before = -float(times[0]) * rate_hz
        # The pieces of a long recording have no time zero of their own.
        if -0.5 < n_before < times.size or times[0] == times_s[-1][0] == times_s[0][0]:
            zeros.append(start + n_before)
            events += [Annotation(zeros[-1] / rate_hz, code)] if code else []
    return as_epochs(replace(contents, annotations=events), starts[1:], zeros)


def _matrices(value: Value) -> list[Array]:
    """Empty unless it is a matrix, or a cell array of nothing else."""
    entries = value if isinstance(value, list) else [value]
    matrices = [entry for entry in entries if isinstance(entry, np.ndarray)]
    return matrices if len(matrices) == len(entries) else []


def _times_s(struct: Struct, trials: Sequence[Array]) -> list[Array]:
    """Empty unless each sample of each trial has one."""
    times_s = [times.ravel().astype(float) for times in _matrices(struct.get("time"))]
    fit = [times.size for times in times_s] == [trial.shape[1] for trial in trials]
    return times_s if fit and all(np.isfinite(times).all() for times in times_s) else []


def _rate_hz(path: Path, struct: Struct, times_s: Sequence[Array]) -> float:
    rate_hz = number_in(struct.get("fsample"))
    if rate_hz is None and times_s and times_s[0][-1] > times_s[0][0]:
        rate_hz = float(f"{(times_s[0].size - 1) / (times_s[0][-1] - times_s[0][0]):.9g}")
    if rate_hz is None:
        raise InputError(f"{path}: its 'fsample' is no sample rate. Set it, and save the file again.")
    headers.check_rate(path, rate_hz)
    return rate_hz


def _codes(struct: Struct, n_trials: int) -> list[str | None]:
    """FieldTrip's own trial function puts each trial's trigger in the first column of `trialinfo`."""
    info = struct.get("trialinfo")
    if not isinstance(info, np.ndarray) or not info.size or n_trials not in (len(info), info.size):
        return [None] * n_trials
    return [f"{code:.10g}" if np.isfinite(code) else None for code in info.reshape(n_trials, -1)[:, 0]]
