"""BrainVision: a header, a data file and a marker file."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Annotation, ChannelType, Contents, FileChannel
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.brainvision_samples import Samples, open_samples
from assr_rig.recordings.readers.brainvision_text import (
    COMMON,
    NEW_SEGMENT,
    Header,
    Mark,
    read_header,
    read_marks,
    unescaped,
)
from assr_rig.recordings.readers.companions import Companion, find_companion, has_own_header
from assr_rig.recordings.readers.epochs import TIME_ZERO, as_epochs
from assr_rig.recordings.readers.file_bytes import decode_unit
from assr_rig.recordings.readers.own_files import is_our_own, is_simulated
from assr_rig.recordings.readers.signatures import not_this_format
from assr_rig.recordings.readers.words import are_stored_words, distinct_values, is_named_as_words
from assr_rig.recordings.units import MICROVOLT, scale_from

_CHANNELS = "Channel Infos"
_DATA_SUFFIXES = (".eeg", ".dat", ".seg", ".avg")
_OWN_STEM = "$b"
"""The specification's stand-in for the header's name."""
_EOG_LABELS = ("HEOGL", "HEOGR", "VEOGb")
"""As in Brain Products' example workspace."""
_SOME_VOLTAGE = re.compile(r".*v(olts?)?", re.IGNORECASE)
_FAULT_NOTE = "Fault: "
_BAD_INTERVAL = "Bad Interval"
_LARGEST_RESOLUTION = 1e30
"""No resolution is near this, and squares of larger values overflow."""


def read_brainvision(request: ReadRequest) -> Contents:
    path = request.path
    header = read_header(path)
    if COMMON.lower() not in header.sections:
        raise not_this_format(path, "a BrainVision header")
    rate_hz = _rate_hz(header)
    channels, resolutions, channel_warnings = _read_channels(header)
    data = _find_data(header)
    is_own = is_our_own(data.path)
    is_segmented = header.text(COMMON, "SegmentationType", "NOTSEGMENTED").upper() != "NOTSEGMENTED"
    labels = [channel.label for channel in channels]
    samples = open_samples(header, data.path, labels, rate_hz, trim_zeros=not is_own and not is_segmented)
    if not samples.n_samples or samples.n_channels < 1:
        raise headers.no_samples(data.path)

    marks, mark_warnings = _read_markers(header, data.path)
    n_late = sum(mark.sample > samples.n_samples for mark in marks)
    if n_late and not is_own:  # ours are written as each sound is planned
        mark_warnings.append(
            f"{data.path}: {n_late} marker(s) lie after its last sample, so it may be cut short. They were left out."
        )
    marks = [mark for mark in marks if mark.sample <= samples.n_samples]
    annotations = [_annotation(mark, rate_hz) for mark in marks if mark.type != NEW_SEGMENT or mark.sample > 0]
    contents = Contents(
        name=str(path),
        channels=[_with_codes(channels[index], samples, index, resolutions) for index in range(samples.n_channels)],
        n_samples=samples.n_samples,
        sample_rate_hz=rate_hz,
        read=partial(_read, samples, np.array(resolutions)),
        annotations=annotations,
        joins=_unmarked_breaks(marks) if is_own else (),
        simulated=is_simulated(data.path) if is_own else None,
        warnings=[*data.warnings, *channel_warnings, *samples.warnings, *mark_warnings],
        conventions=headers.amplifier_conventions(labels, is_our_own=is_own),
    )
    return _segmented(contents, header, marks, rate_hz) if is_segmented else contents


def _rate_hz(header: Header) -> float:
    domain = header.text(COMMON, "DataType", "TIMEDOMAIN")
    if domain.upper() != "TIMEDOMAIN":
        raise InputError(f"{header.path}: holds {domain[:40]} data, not samples in time. Export the EEG itself.")
    interval_us = header.number(COMMON, "SamplingInterval")
    rate_hz = 1e6 / interval_us if interval_us else math.inf
    headers.check_rate(header.path, rate_hz)
    return rate_hz


def _named(header: Header, key: str) -> str:
    return header.text(COMMON, key).replace(_OWN_STEM, header.path.stem)


def _find_data(header: Header) -> Companion:
    named = _named(header, "DataFile")
    data = find_companion(header.path, named, _DATA_SUFFIXES)
    if data is None:
        raise InputError(
            f"{header.path}: its data file, {named or header.path.stem + _DATA_SUFFIXES[0]}, is not there. Put the "
            ".vhdr, .eeg and .vmrk files in one folder, under one name."
        )
    return data


def _read_markers(header: Header, data_path: Path) -> tuple[list[Mark], list[str]]:
    """In order, and warnings."""
    path = header.path
    named = _named(header, "MarkerFile")
    found = find_companion(path, named, (".vmrk",))
    if found is None:
        missing = f"{path}: its marker file, {named}, is not there, so no markers or pauses are known."
        return [], [missing] if named else []
    if found.path.stem != data_path.stem and has_own_header(found.path, path):
        return [], [
            f"{path}: there is no {path.stem}.vmrk, and the {found.path.name} that it names is another recording's, "
            "so no markers or pauses are known."
        ]
    marks, warnings = read_marks(found.path)
    return sorted(marks, key=lambda mark: mark.sample), [*found.warnings, *warnings]


def _unmarked_breaks(marks: Sequence[Mark]) -> list[int]:
    """A session of the first release has no `New Segment`. Any fault that it noted may have been a break."""
    if any(mark.type == NEW_SEGMENT for mark in marks):
        return []
    return sorted({mark.sample for mark in marks if mark.description.startswith(_FAULT_NOTE)})


def _annotation(mark: Mark, rate_hz: float) -> Annotation:
    return Annotation(mark.sample / rate_hz, f"{mark.type}/{mark.description}", mark.n_samples / rate_hz)


def _segmented(contents: Contents, header: Header, marks: Sequence[Mark], rate_hz: float) -> Contents:
    starts = {mark.sample for mark in marks if mark.type == NEW_SEGMENT}
    n_in_segment = header.count(COMMON, "SegmentDataPoints", 0)
    if n_in_segment and len(starts) < 2:
        starts = set(range(0, contents.n_samples, n_in_segment))
    joins = sorted(start for start in starts if 0 < start < contents.n_samples)
    if not joins:
        return contents
    zeros = sorted({mark.sample for mark in marks if mark.type == TIME_ZERO})
    events = [_annotation(mark, rate_hz) for mark in marks if mark.type not in (NEW_SEGMENT, TIME_ZERO, _BAD_INTERVAL)]
    bad = [_annotation(mark, rate_hz) for mark in marks if mark.type == _BAD_INTERVAL]
    return as_epochs(replace(contents, annotations=events), joins, zeros, bad)


def _read_channels(header: Header) -> tuple[list[FileChannel], list[float], list[str]]:
    """The channels, what a stored 1 is in each one's unit, and warnings."""
    n_channels = header.count(COMMON, "NumberOfChannels")
    headers.check_channel_count(header.path, n_channels)
    names = []
    units = []
    resolutions = []
    for number in range(1, n_channels + 1):
        entry = header.raw(_CHANNELS, f"Ch{number}")
        if entry is None:
            raise InputError(
                f"{header.path}: [{_CHANNELS}] has no Ch{number}, though NumberOfChannels is {n_channels}. Copy the "
                "whole header, or correct it."
            )
        name, _, resolution, stored_unit, *_ = [*entry.split(b","), b"", b"", b""]
        names.append(unescaped(name, header.codec))
        units.append(decode_unit(stored_unit) or MICROVOLT)  # the specification's default
        resolutions.append(_resolution(header, number, resolution))
    warnings = []
    if header.raw(_CHANNELS, f"Ch{n_channels + 1}") is not None:
        warnings.append(
            f"{header.path}: lists more channels than its NumberOfChannels={n_channels}. If that number is wrong, the "
            "channels are mixed up."
        )
    # Where no channel has a voltage's unit, the units say nothing about which are EEG.
    other_type = ChannelType.MISCELLANEOUS if any(map(_is_signal_unit, units)) else ChannelType.UNSTATED
    channels = []
    for number, (label, unit) in enumerate(zip(headers.unique_labels(names), units, strict=True), 1):
        kind = ChannelType.OTHER_VOLTAGE if label in _EOG_LABELS else ChannelType.EEG
        kind = kind if _is_signal_unit(unit) else other_type
        channels.append(FileChannel(label, kind, unit, position_m=_position_m(header, number)))
    return channels, resolutions, warnings


def _is_signal_unit(unit: str) -> bool:
    return scale_from(unit) is not None or _SOME_VOLTAGE.fullmatch(unit) is not None


def _resolution(header: Header, number: int, field: bytes) -> float:
    try:
        resolution = float(field.strip() or 1)
    except ValueError:
        resolution = math.nan
    if not abs(resolution) < _LARGEST_RESOLUTION:
        raise headers.bad_header(header.path, f"the resolution of Ch{number}", field.decode("latin-1"))
    return resolution


def _position_m(header: Header, number: int) -> Array | None:
    """The header gives a radius in mm, which is 1 for a standard place and 0 for none, and two angles in degrees."""
    try:
        radius, theta, phi = map(float, header.text("Coordinates", f"Ch{number}").split(","))
    except ValueError:
        return None
    if not radius or not math.isfinite(radius + theta + phi):
        return None
    theta, phi = math.radians(theta), math.radians(phi)
    direction = np.array([math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi), math.cos(theta)])
    return direction * (headers.HEAD_RADIUS_M if radius == 1 else radius / 1000)


def _with_codes(channel: FileChannel, samples: Samples, index: int, resolutions: Sequence[float]) -> FileChannel:
    resolution = resolutions[index]
    if resolution in (0, 1) or not is_named_as_words(channel.label):
        return channel
    stored = distinct_values(lambda start, stop: samples.read([index], start, stop)[0], samples.n_samples)
    if are_stored_words(channel.label, stored, resolution, 0):
        return replace(channel, codes_per_unit=1 / resolution)
    return channel


def _read(samples: Samples, resolutions: Array, indices: Sequence[int], start: int, stop: int) -> Array:
    stop = min(stop, samples.n_samples)
    with np.errstate(invalid="ignore", over="ignore"):  # damage may leave any number
        return samples.read(indices, min(start, stop), stop) * resolutions[list(indices), None]


_MAIN_SUFFIXES = dict.fromkeys((*_DATA_SUFFIXES, ".vmrk"), ".vhdr")
FORMATS.add("brainvision", Format((".vhdr",), read_brainvision, main_suffixes=_MAIN_SUFFIXES))
