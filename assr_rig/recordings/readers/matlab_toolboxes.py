"""The structs of EEGLAB and FieldTrip, which say what their axes are."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Annotation, Contents, FileChannel, check_n_channels, numbered_labels
from assr_rig.recordings.readers.matlab_matrix import CONVENTIONS, ArrayRows
from assr_rig.recordings.readers.matlab_variables import Struct, Value, number_in, structs_in, texts_in
from assr_rig.recordings.units import MICROVOLT

_EPOCH_CODE = "1"
_EEGLAB_JOIN = "boundary"


def is_eeglab(struct: Struct) -> bool:
    return {"data", "srate"} <= struct.keys() and bool({"nbchan", "pnts", "trials"} & struct.keys())


def is_fieldtrip(struct: Struct) -> bool:
    return {"trial", "label"} <= struct.keys() and (isinstance(struct["trial"], list) or "dimord" not in struct)


def read_eeglab(struct: Struct, name: str) -> Contents:
    """Its data are channels × samples × epochs, in microvolts by its own rule."""
    data = struct["data"]
    if not isinstance(data, np.ndarray) or not data.size or data.ndim > 3:
        raise InputError(f"{name}: its EEGLAB struct holds no samples. Give the .set file, with its .fdt beside it.")
    rate_hz = _checked_rate_hz(name, number_in(struct["srate"]), "srate")
    n_channels = number_in(struct.get("nbchan")) or len(data)
    if len(data) != n_channels:
        raise InputError(f"{name}: nbchan is {n_channels:g}, but the data have {len(data)} rows. Save it from EEGLAB.")
    check_n_channels(name, len(data))
    labels = texts_in([entry.get("labels") for entry in structs_in(struct.get("chanlocs"))])
    if len(labels) != len(data):
        labels = numbered_labels(len(data))

    n_epochs = number_in(struct.get("trials")) or 1.0
    if data.ndim == 2 and n_epochs > 1 and n_epochs.is_integer() and data.shape[1] % n_epochs == 0:
        epochs = np.split(data, int(n_epochs), axis=1)
    else:
        epochs = list(np.moveaxis(np.atleast_3d(data), 2, 0))
    first_s = number_in(struct.get("xmin")) or 0.0
    contents = _end_to_end(name, [FileChannel(label) for label in labels], epochs, [first_s] * len(epochs), rate_hz)
    contents = replace(contents, conventions=replace(CONVENTIONS, default_unit=MICROVOLT))
    return contents if contents.epoched else _with_eeglab_events(contents, struct.get("event"), rate_hz)


def _with_eeglab_events(contents: Contents, events: Value, rate_hz: float) -> Contents:
    annotations = []
    joins = []
    for event in structs_in(events):
        latency = number_in(event.get("latency"))
        code = number_in(event.get("type"))
        text = "".join(texts_in(event.get("type"))) if code is None else f"{code:.10g}"
        if latency is None or not text or not 0 <= latency <= contents.n_samples:
            continue
        # Latencies count from 1, and that of a join lies half-way between two samples.
        if text != _EEGLAB_JOIN:
            annotations.append(Annotation(max(latency - 1, 0) / rate_hz, text))
        elif latency > 1:
            joins.append(int(np.ceil(latency)) - 1)
    return replace(contents, annotations=annotations, joins=sorted(set(joins)))


def read_fieldtrip(struct: Struct, name: str) -> Contents:
    """Each trial is channels × samples."""
    labels = texts_in(struct["label"])
    check_n_channels(name, len(labels))
    trials = _matrices(struct["trial"])
    if not trials or any(trial.ndim != 2 or len(trial) != len(labels) or not trial.size for trial in trials):
        raise InputError(
            f"{name}: its FieldTrip trials do not each have a row for each of its {len(labels)} labels. "
            "Save raw data, as ft_preprocessing gives them."
        )
    times_s = [times.ravel().astype(float) for times in _matrices(struct.get("time"))]
    has_times = [times.size for times in times_s] == [trial.shape[1] for trial in trials]
    has_times = has_times and all(np.isfinite(times).all() for times in times_s)
    rate_hz = number_in(struct.get("fsample"))
    if rate_hz is None and has_times and times_s[0][-1] > times_s[0][0]:
        rate_hz = float(f"{(times_s[0].size - 1) / (times_s[0][-1] - times_s[0][0]):.9g}")
    if len(trials) > 1 and not has_times:
        raise InputError(f"{name}: its FieldTrip trials have no times, so their onsets are unknown. Save 'time' too.")

    header = next(iter(structs_in(struct.get("hdr"))), {})
    units = dict(zip(texts_in(header.get("label")), texts_in(header.get("chanunit")), strict=False))
    channels = [FileChannel(label, unit=units.get(label, "")) for label in labels]
    firsts_s = [float(times[0]) for times in times_s] if has_times else [0.0]
    return _end_to_end(name, channels, trials, firsts_s, _checked_rate_hz(name, rate_hz, "fsample"))


def _matrices(value: Value) -> list[Array]:
    """Empty unless it is a matrix, or a cell array of nothing else."""
    entries = value if isinstance(value, list) else [value]
    matrices = [entry for entry in entries if isinstance(entry, np.ndarray)]
    return matrices if len(matrices) == len(entries) else []


def _checked_rate_hz(name: str, rate_hz: float | None, field: str) -> float:
    if rate_hz is None or not 0 < rate_hz < np.inf:
        raise InputError(f"{name}: its '{field}' is no sample rate. Set it, and save the file again.")
    return rate_hz


def _end_to_end(
    name: str, channels: Sequence[FileChannel], epochs: Sequence[Array], firsts_s: Sequence[float], rate_hz: float
) -> Contents:
    """`firsts_s` are the times of each epoch's first sample, from its own onset."""
    is_epoched = len(epochs) > 1
    samples = np.concatenate(epochs, axis=1) if is_epoched else epochs[0]
    starts = [0, *accumulate(epoch.shape[1] for epoch in epochs[:-1])]
    onsets = [
        Annotation(start / rate_hz - first_s, _EPOCH_CODE)
        for start, first_s, epoch in zip(starts, firsts_s, epochs, strict=True)
        if is_epoched and -0.5 < -first_s * rate_hz < epoch.shape[1]
    ]
    return Contents(
        name=name,
        channels=channels,
        n_samples=samples.shape[1],
        sample_rate_hz=rate_hz,
        read=ArrayRows(list(samples)).read,
        annotations=onsets,
        joins=starts[1:],
        epoched=is_epoched,
        conventions=CONVENTIONS,
    )
