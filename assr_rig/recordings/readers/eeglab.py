"""EEGLAB's datasets, continuous or epoched, with the samples inside the .set file or in an .fdt beside it."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Annotation, ChannelType, Contents, FileChannel
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.channel_types import type_named
from assr_rig.recordings.readers.companions import find_companion
from assr_rig.recordings.readers.epochs import as_epochs
from assr_rig.recordings.readers.matlab_variables import Struct, Value, number_in, read_variables, structs_in
from assr_rig.recordings.readers.sample_file import SampleFile
from assr_rig.recordings.readers.signatures import not_this_format, told_format
from assr_rig.recordings.units import MICROVOLT

_WHAT = "a MATLAB file"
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
    return read_dataset(_load(request.path), request.path)


def is_dataset(struct: Struct) -> bool:
    return {"data", "srate"} <= struct.keys() and "nbchan" in struct


def read_dataset(dataset: Struct, path: Path) -> Contents:
    """`path` is the .set or .mat file that it came from."""
    n_channels = _count(path, dataset, "nbchan")
    headers.check_channel_count(path, n_channels)
    rate_hz = _number(dataset["srate"])
    headers.check_rate(path, rate_hz)
    data = dataset["data"]
    n_stored, n_layers = np.atleast_3d(data).shape[1:3] if isinstance(data, np.ndarray) else (1, 1)
    n_in_epoch = _count(path, dataset, "pnts", n_stored)
    n_epochs = _count(path, dataset, "trials", n_layers)
    if isinstance(data, str):
        samples = _samples_beside(path, data, n_channels, n_in_epoch * n_epochs, rate_hz)
    else:
        samples = _samples_inside(path, data, n_channels, n_in_epoch * n_epochs)
    n_samples = samples.n_samples
    if n_epochs > 1:
        n_samples -= n_samples % n_in_epoch if n_in_epoch else n_samples
    if not n_samples:
        raise headers.no_samples(path)

    locations = structs_in(dataset.get("chanlocs"))
    channels = _channels(locations, n_channels)
    warnings = list(samples.warnings)
    if len(locations) not in (0, n_channels):
        warnings.append(f"{path}: has {len(locations)} labels for {n_channels} channels, so they are numbered instead.")
    annotations = [found for found in _annotations(dataset, rate_hz) if found.onset_s * rate_hz <= n_samples]
    contents = Contents(
        name=str(path),
        channels=channels,
        n_samples=n_samples,
        sample_rate_hz=rate_hz,
        read=samples.read,
        annotations=annotations,
        warnings=warnings,
        conventions=headers.amplifier_conventions([channel.label for channel in channels]),
    )
    if n_epochs <= 1:
        return contents
    first_s = _number(dataset["xmin"]) if "xmin" in dataset else 0.0
    if not math.isfinite(first_s * rate_hz):
        raise headers.bad_header(path, "xmin", first_s)
    starts = range(0, n_samples, n_in_epoch)
    return as_epochs(contents, starts[1:], [start - round(first_s * rate_hz) for start in starts])


def _load(path: Path) -> Struct:
    if told_format(path) not in (None, _WHAT):
        raise not_this_format(path, _WHAT)
    variables = read_variables(path)
    if len(structs_in(variables.get("EEG"))) > 1 or ("ALLEEG" in variables and "EEG" not in variables):
        raise InputError(f"{path}: holds a list of datasets. In EEGLAB, save the one that you want by itself.")
    dataset = variables
    while structs_in(dataset.get("EEG")):
        dataset = structs_in(dataset["EEG"])[0]
    for field in ("data", "srate"):
        if field not in dataset:
            raise InputError(f"{path}: is no EEGLAB dataset, since it has no '{field}'. Save it again from EEGLAB.")
    return dataset


def _number(value: Value) -> float:
    """NaN for anything but one finite number, such as MATLAB's empty matrix."""
    number = number_in(value)
    return math.nan if number is None else number


def _count(path: Path, dataset: Struct, field: str, default: int = 1) -> int:
    number = _number(dataset[field]) if field in dataset else float(default)
    if not (number >= 0 and number.is_integer()):
        raise headers.bad_header(path, field, number)
    return int(number)


def _text(value: Value) -> str:
    if isinstance(value, str):
        return value
    number = _number(value)
    return "" if math.isnan(number) else f"{number:.15g}"


def _samples_inside(path: Path, data: Value, n_channels: int, n_claimed: int) -> _Samples:
    if not isinstance(data, np.ndarray) or not data.size:
        raise headers.no_samples(path)
    if len(data) != n_channels and not (n_channels == 1 and data.size == n_claimed):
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


def _channels(locations: Sequence[Struct], n_channels: int) -> list[FileChannel]:
    if len(locations) != n_channels:  # as MNE names them
        return [FileChannel(f"EEG {index:03d}", ChannelType.EEG, MICROVOLT) for index in range(n_channels)]
    labels = headers.unique_labels([_text(location.get("labels")) for location in locations])
    channels = []
    for label, location, position_m in zip(labels, locations, _positions_m(locations), strict=True):
        kind = type_named(_text(location.get("type")), is_voltage=True) or ChannelType.EEG
        channels.append(FileChannel(label, kind, MICROVOLT, position_m=position_m))
    return channels


def _positions_m(locations: Sequence[Struct]) -> list[Array | None]:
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


def _annotations(dataset: Struct, rate_hz: float) -> list[Annotation]:
    annotations = []
    for event in structs_in(dataset.get("event")):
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
