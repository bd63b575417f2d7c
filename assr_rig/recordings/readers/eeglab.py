"""EEGLAB's datasets, continuous or epoched, with the samples inside the .set file or in an .fdt beside it."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Annotation, ChannelType, Contents, FileChannel
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.channel_types import type_named
from assr_rig.recordings.readers.companions import find_companion
from assr_rig.recordings.readers.epochs import as_epochs
from assr_rig.recordings.readers.sample_file import SampleFile
from assr_rig.recordings.readers.signatures import not_this_format
from assr_rig.recordings.units import MICROVOLT

_BOUNDARY = "boundary"
_NUMERIC_BOUNDARY = "-99"
"""EEGLAB's, in a dataset whose event types are numbers."""
_POSITION_UNITS_M = (1.0, 0.1, 0.01, 0.001)
_LARGEST_HEAD_RADIUS_M = 0.25
"""MNE's rule: positions are in the largest of those units that makes the head smaller than this."""


class _Samples(NamedTuple):
    read: Callable[[Sequence[int], int, int], Array]
    n_samples: int
    warnings: list[str]


def read_eeglab(request: ReadRequest) -> Contents:
    path = request.path
    dataset = _load(path)
    n_channels = _count(path, dataset, "nbchan")
    headers.check_channel_count(path, n_channels)
    rate_hz = _number(dataset["srate"])
    headers.check_rate(path, rate_hz)
    n_in_epoch = _count(path, dataset, "pnts")
    n_epochs = _count(path, dataset, "trials")
    if isinstance(dataset["data"], str):
        samples = _samples_beside(path, dataset["data"], n_channels, n_in_epoch * n_epochs, rate_hz)
    else:
        samples = _samples_inside(path, dataset["data"], n_channels, n_in_epoch * n_epochs)
    n_samples = samples.n_samples
    if n_epochs > 1:
        n_samples -= n_samples % n_in_epoch if n_in_epoch else n_samples
    if not n_samples:
        raise headers.no_samples(path)

    channels = _channels(path, _rows(dataset.get("chanlocs")), n_channels)
    annotations = [found for found in _annotations(dataset, rate_hz) if found.onset_s * rate_hz <= n_samples]
    contents = Contents(
        name=str(path),
        channels=channels,
        n_samples=n_samples,
        sample_rate_hz=rate_hz,
        read=samples.read,
        annotations=annotations,
        warnings=samples.warnings,
        conventions=headers.amplifier_conventions([channel.label for channel in channels]),
    )
    if n_epochs <= 1:
        return contents
    first_s = _number(dataset.get("xmin", 0))
    if not math.isfinite(first_s * rate_hz):
        raise headers.bad_header(path, "xmin", first_s)
    starts = range(0, n_samples, n_in_epoch)
    return as_epochs(contents, starts[1:], [start - round(first_s * rate_hz) for start in starts])


def _load(path: Path) -> dict[str, Any]:
    from pymatreader import read_mat  # it is slow to load

    try:
        with warnings.catch_warnings(action="ignore"):  # of MATLAB objects that play no part here
            variables = read_mat(path)
    except Exception:  # SciPy and HDF5 fail in many ways
        raise not_this_format(path, "a MATLAB file") from None
    if "ALLEEG" in variables and "EEG" not in variables:
        raise InputError(f"{path}: holds a list of datasets. In EEGLAB, save the one that you want by itself.")
    dataset = variables
    while isinstance(dataset.get("EEG"), dict):
        dataset = dataset["EEG"]
    for field in ("data", "srate"):
        if field not in dataset:
            raise InputError(f"{path}: is no EEGLAB dataset, since it has no '{field}'. Save it again from EEGLAB.")
    return dataset


def _number(value: Any) -> float:
    """NaN for anything but one number, such as MATLAB's empty matrix."""
    try:
        return float(np.asarray(value).item())
    except (TypeError, ValueError):
        return math.nan


def _count(path: Path, dataset: Mapping[str, Any], field: str) -> int:
    number = _number(dataset.get(field, 1))
    if not (number >= 0 and number.is_integer()):
        raise headers.bad_header(path, field, number)
    return int(number)


def _text(value: Any) -> str:
    if isinstance(value, str):
        return str(value)
    number = _number(value)
    return "" if math.isnan(number) else f"{number:.15g}"


def _rows(structs: Any) -> list[Mapping[str, Any]]:
    """An array of structs arrives as a list of them, as one struct of lists, or as a plain struct if it has one."""
    if isinstance(structs, list):
        return [struct for struct in structs if isinstance(struct, dict)]
    if not isinstance(structs, dict):
        return []
    if not all(isinstance(column, list) or np.ndim(column) > 0 for column in structs.values()):
        return [structs]
    n_rows = max(map(len, structs.values()), default=0)
    columns = {field: column for field, column in structs.items() if len(column) == n_rows}
    return [{field: column[row] for field, column in columns.items()} for row in range(n_rows)]


def _samples_inside(path: Path, data: Any, n_channels: int, n_claimed: int) -> _Samples:
    is_matrix = isinstance(data, np.ndarray) and data.dtype.kind in "iuf" and data.ndim > 0 and data.size > 0
    if not is_matrix:
        raise headers.no_samples(path)
    is_one_row = n_channels == 1 and (data.ndim == 1 or data.size == n_claimed)
    if len(data) != n_channels and not is_one_row:
        raise InputError(
            f"{path}: its data have {len(data)} rows for {n_channels} channels. Save it again from EEGLAB."
        )
    samples = data.reshape(n_channels, -1, order="F")
    n_samples = samples.shape[1]
    notes = [] if n_samples == n_claimed else [headers.count_warning(path, n_claimed, n_samples, "samples")]
    return _Samples(partial(_read_matrix, samples), n_samples, notes)


def _read_matrix(samples: Array, indices: Sequence[int], start: int, stop: int) -> Array:
    with np.errstate(invalid="ignore"):  # damage may leave a signalling NaN
        return samples[list(indices), start:stop].astype(float, order="C")


def _samples_beside(path: Path, named: str, n_channels: int, n_claimed: int, rate_hz: float) -> _Samples:
    if named.lower().endswith(".dat"):
        raise InputError(f"{path}: its samples are in EEGLAB's old .dat form. Save it again from a newer EEGLAB.")
    data = find_companion(path, named, (".fdt",))
    if data is None:
        raise InputError(
            f"{path}: its data file, {named}, is not there. Put the .set and .fdt files in one folder, under one name."
        )
    file = SampleFile(data.path, 0, np.dtype("<f4"), n_channels)
    n_whole = file.n_samples_before(data.path.stat().st_size)
    n_samples = file.n_written(n_whole)
    notes = list(data.warnings)
    if n_samples > n_claimed:
        # EEGLAB writes both files at once, so these samples may be another dataset's, with other channels.
        n_samples = n_claimed
        notes.append(
            f"{data.path}: holds {n_whole} samples, and {path.name} counts {n_claimed}, which were used. Check that "
            "the two files belong together."
        )
    elif n_whole < n_claimed:
        notes.append(headers.count_warning(data.path, n_claimed, n_samples, "samples"))
    elif n_samples < n_claimed:
        notes.append(headers.zeros_warning(data.path, n_samples / rate_hz))
    return _Samples(file.read, n_samples, notes)


def _channels(path: Path, locations: Sequence[Mapping[str, Any]], n_channels: int) -> list[FileChannel]:
    if not locations:  # as MNE names them
        return [FileChannel(f"EEG {index:03d}", ChannelType.EEG, MICROVOLT) for index in range(n_channels)]
    if len(locations) != n_channels:
        raise InputError(
            f"{path}: has {len(locations)} labels for {n_channels} channels, so which is which cannot be told. "
            "Correct the channel locations in EEGLAB."
        )
    labels = headers.unique_labels([_text(location.get("labels")) for location in locations])
    channels = []
    for label, location, position_m in zip(labels, locations, _positions_m(locations), strict=True):
        kind = type_named(_text(location.get("type")), is_voltage=True) or ChannelType.EEG
        channels.append(FileChannel(label, kind, MICROVOLT, position_m=position_m))
    return channels


def _positions_m(locations: Sequence[Mapping[str, Any]]) -> list[Array | None]:
    """EEGLAB's X points to the nose and its Y to the left ear, in a unit that it does not give."""
    places = [(-_number(row.get("Y")), _number(row.get("X")), _number(row.get("Z"))) for row in locations]
    radii = [math.hypot(*place) for place in places]
    known = [radius for radius in radii if 0 < radius < math.inf]
    mean_radius = sum(known) / max(len(known), 1)
    unit_m = next((unit for unit in _POSITION_UNITS_M if mean_radius * unit < _LARGEST_HEAD_RADIUS_M), None)
    return [
        unit_m * np.array(place) if unit_m and 0 < radius < math.inf else None
        for place, radius in zip(places, radii, strict=True)
    ]


def _annotations(dataset: Mapping[str, Any], rate_hz: float) -> list[Annotation]:
    annotations = []
    for event in _rows(dataset.get("event")):
        sample = _number(event.get("latency")) - 1
        if not math.isfinite(sample):  # EEGLAB ignores it too
            continue
        text = _text(event.get("type"))
        if text in (_BOUNDARY, _NUMERIC_BOUNDARY):
            text = _BOUNDARY
            sample = math.ceil(sample)  # it lies half-way between the samples on either side of the cut
        n_samples = _number(event.get("duration"))
        annotations.append(Annotation(sample / rate_hz, text, n_samples / rate_hz if 0 < n_samples < math.inf else 0.0))
    return sorted(annotations, key=lambda annotation: annotation.onset_s)


FORMATS.add("eeglab", Format((".set",), read_eeglab, main_suffixes={".fdt": ".set"}))
