"""Delimited text: plain columns or rows with or without a header, and the files of devices' own software."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role, role_by_name
from assr_rig.recordings.contents import ChannelType, Contents, Conventions, FileChannel, numbered_labels
from assr_rig.recordings.formats import ANY_ENDING, FORMATS, Format, ReadRequest
from assr_rig.recordings.markers import Marker
from assr_rig.recordings.readers.table import Table
from assr_rig.recordings.readers.text_cells import is_marker_name
from assr_rig.recordings.readers.text_devices import Columns, find_device
from assr_rig.recordings.readers.text_headings import split_unit
from assr_rig.recordings.readers.text_preamble import stated_rate_hz
from assr_rig.recordings.readers.text_table import read_table
from assr_rig.recordings.units import MICROVOLT

_INSPECTED_ROWS = 50_000
"""A judgement: minutes of EEG, so that a trigger column has had time to show a code."""
_CONVENTIONS = Conventions(
    n_inspected_samples=_INSPECTED_ROWS,
    unit_tells_meg=False,
    no_signal_refusal="no column holds EEG, only time, counts or triggers",
)
_LONGEST_COARSE_STEP_S = 2
"""Stamps in whole seconds step by one. A step of this many shows that a second or more is missing."""


def read_text(request: ReadRequest) -> Contents:
    name = str(request.path)
    table = read_table(request.path, request.on_progress)
    first_values = table.rows.read_all(0, min(table.rows.n_rows, _INSPECTED_ROWS))
    channels: Sequence[FileChannel] = _channels(table, first_values)
    conventions = _CONVENTIONS
    rate_hz = stated_rate_hz(table.preamble)
    warnings = list(table.warnings)

    device = find_device(Columns(name, table, channels, first_values))
    if device:
        channels = device.channels
        rate_hz = rate_hz or device.sample_rate_hz
        warnings += device.warnings
        conventions = replace(conventions, default_unit=MICROVOLT)
    if device and device.types_are_final:
        conventions = replace(conventions, names_tell_roles=False, n_inspected_samples=0)
    elif table.header_warning:
        warnings.append(table.header_warning)
    if table.empty_rows_warning and not any(map(_keeps_time, channels)):
        warnings.append(table.empty_rows_warning)

    return Contents(
        name=name,
        channels=channels,
        n_samples=table.rows.n_rows,
        sample_rate_hz=rate_hz,
        read=table.rows.read,
        read_whole=table.rows.column,
        sample_annotations=[Marker(note.row, note.text) for note in table.notes],
        joins=sorted({*table.joins, *_coarse_jumps(table, channels)}),
        warnings=warnings,
        conventions=conventions,
    )


def _channels(table: Table, first_values: Array) -> list[FileChannel]:
    numbers = numbered_labels(table.rows.n_columns)
    marker_columns = {note.column for note in table.notes}
    channels = []
    for column, heading in enumerate(table.headings or numbers):
        label, unit = split_unit(heading)
        is_empty = np.isnan(first_values[column]).all()
        if is_empty and is_marker_name(label):  # its first code may come late
            is_empty = np.isnan(table.rows.column(column)).all()
        channel_type = ChannelType.TRIGGER if column in marker_columns else ChannelType.UNSTATED
        if is_empty:
            channel_type = ChannelType.EMPTY
        channels.append(FileChannel(label or numbers[column], channel_type, unit))

    # A column of numbers is the better clock: it has no summer time, and is seldom rounded as much.
    has_clock = any(
        column not in table.stamp_columns and channel.type is ChannelType.UNSTATED and _is_named(channel, Role.TIME)
        for column, channel in enumerate(channels)
    )
    for column in table.stamp_columns:
        is_clock = not has_clock and not _is_coarse(first_values[column])
        channels[column] = FileChannel(channels[column].label, ChannelType.TIME if is_clock else ChannelType.EMPTY, "s")
        has_clock = has_clock or is_clock
    return channels


def _is_coarse(times_s: Array) -> bool:
    """Whole seconds cannot give a rate."""
    return not (times_s % 1 > 0).any()


def _coarse_jumps(table: Table, channels: Sequence[FileChannel]) -> list[int]:
    """Where stamps that are too coarse to be a time column still show a pause."""
    if not table.stamp_columns or any(_keeps_time(channel) for channel in channels):
        return []
    steps_s = np.diff(table.rows.column(table.stamp_columns[0]))
    return (np.flatnonzero(np.abs(steps_s) >= _LONGEST_COARSE_STEP_S) + 1).tolist()


def _keeps_time(channel: FileChannel) -> bool:
    if channel.type is ChannelType.UNSTATED:
        return _is_named(channel, Role.TIME) or _is_named(channel, Role.COUNTER)
    return channel.type in (ChannelType.TIME, ChannelType.COUNTER)


def _is_named(channel: FileChannel, role: Role) -> bool:
    return role_by_name(channel.label) is role


FORMATS.add("text", Format((ANY_ENDING, ".csv.gz", ".tsv.gz", ".txt.gz", ".dat.gz", ".asc.gz"), read_text))
