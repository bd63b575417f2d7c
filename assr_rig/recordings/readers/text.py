"""Delimited text: OpenBCI text, Muse CSV, and plain columns with or without a header."""

import re
from dataclasses import replace

import numpy as np

from assr_rig.recordings.contents import ChannelType, Contents, Conventions, FileChannel, numbered_labels
from assr_rig.recordings.formats import ANY_ENDING, FORMATS, Format, ReadRequest
from assr_rig.recordings.readers.text_table import Table, read_table
from assr_rig.recordings.units import MICROVOLT, scale_from, seconds_per_unit

_INSPECTED_ROWS = 50_000
"""A judgement: minutes of EEG, so that a trigger column has had time to show a code."""
_CONVENTIONS = Conventions(
    n_inspected_samples=_INSPECTED_ROWS,
    unit_tells_meg=False,
    rate_is_optional=True,
    no_signal_refusal="no column holds EEG, only time, counts or triggers",
)

_MUSE_LABELS = {"tp9", "af7", "af8", "tp10"}
_OPENBCI_CHANNEL_COUNT = re.compile(r"Number of channels\s*=\s*(\d+)", re.IGNORECASE)
_SAMPLE_RATE = re.compile(r"Sampl\w+ Rate\s*[=:]\s*(\d+(?:\.\d+)?)\s*Hz", re.IGNORECASE)
_SPACED_VOLTS = re.compile(r"\b([uµμmn])[ _]+v\b", re.IGNORECASE)
_LABEL_AND_UNIT = re.compile(
    r"(?P<label>.+?)(?:\s*[(\[]\s*(?P<bracketed>\w+)\s*[)\]]|[_ /](?P<appended>\w{1,2}|sec|msec|seconds))"
)


def read_text(request: ReadRequest) -> Contents:
    table = read_table(request.path, request.on_progress)
    comments = "\n".join(table.comments)
    channels = _channels(table)
    conventions = _CONVENTIONS

    is_openbci = "OpenBCI" in comments
    is_muse = {channel.label.lower() for channel in channels} >= _MUSE_LABELS
    if is_openbci or is_muse:
        conventions = replace(conventions, default_unit=MICROVOLT)
    channel_count = _OPENBCI_CHANNEL_COUNT.search(comments)
    if is_openbci and channel_count:
        channels = [
            replace(channel, type=_openbci_type(column, channel.label, int(channel_count[1])))
            for column, channel in enumerate(channels)
        ]
        conventions = replace(conventions, names_tell_roles=False, n_inspected_samples=0)

    sample_rate = _SAMPLE_RATE.search(comments)
    return Contents(
        name=str(request.path),
        channels=channels,
        n_samples=table.rows.n_rows,
        sample_rate_hz=float(sample_rate[1]) if sample_rate else None,
        read=table.rows.read,
        read_whole=table.rows.column,
        warnings=table.warnings,
        conventions=conventions,
    )


def _channels(table: Table) -> list[FileChannel]:
    numbers = numbered_labels(table.rows.n_columns)
    first_rows = table.rows.read_all(0, min(table.rows.n_rows, _INSPECTED_ROWS))
    channels = []
    for heading, number, values in zip(table.headings or numbers, numbers, first_rows, strict=True):
        label, unit = _split_unit(heading)
        channel_type = ChannelType.EMPTY if np.isnan(values).all() else ChannelType.UNSTATED
        channels.append(FileChannel(label or number, channel_type, unit))
    return channels


def _split_unit(heading: str) -> tuple[str, str]:
    """`Cz_uV`, `Cz (µV)` and `time [ms]` each give a label and a unit."""
    heading = _SPACED_VOLTS.sub(r"\1V", heading)
    parts = _LABEL_AND_UNIT.fullmatch(heading)
    if parts:
        unit = parts["bracketed"] or parts["appended"]
        # The 0 of `Channel 0` would pass for a power of ten of volts.
        if seconds_per_unit(unit) or (scale_from(unit) and not unit.isdigit()):
            return parts["label"], unit
    return heading, ""


def _openbci_type(column: int, label: str, n_channels: int) -> ChannelType:
    """The counter comes first, then the EEG, then whatever else the board sends."""
    if 1 <= column <= n_channels:
        return ChannelType.EEG
    if "marker" in label.lower():
        return ChannelType.TRIGGER
    if column == 0:
        return ChannelType.COUNTER
    return ChannelType.MISCELLANEOUS


FORMATS.add("text", Format((ANY_ENDING,), read_text))
