"""The layouts that devices' own software writes: which column is what, and the rate where the device fixes it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role, role_by_name
from assr_rig.errors import InputError
from assr_rig.recordings.contents import ChannelType, FileChannel
from assr_rig.recordings.readers.table import Table

_UNIX_TIMES_S = (1e9, 4e9)
"""From 2001 to 2096."""
_TYPE_OF_ROLE = {Role.TIME: ChannelType.TIME, Role.COUNTER: ChannelType.COUNTER, Role.TRIGGER: ChannelType.TRIGGER}

_OPENBCI_CHANNEL_COUNT = re.compile(r"Number of channels\s*=\s*(\d{1,4})", re.IGNORECASE)
_OPENBCI_SIZES = (4, 8, 16)
"""Ganglion, Cyton, and Cyton with Daisy."""
_OPENBCI_AUX_COLUMNS = 3

_BRAINFLOW_EEG_BY_WIDTH = {15: 4, 24: 8, 32: 16}
"""The same three boards. Their rate depends on the link, so the time stamps have to give it."""
_BRAINFLOW_HIGHEST_COUNT = 255

_MUSE_LABELS = {"tp9", "af7", "af8", "tp10"}
_MUSE_RATE_HZ = 256.0
_MUSE_RATE_MARGIN = 0.05
"""A judgement: wide enough for stamps that come in clumps, and far from the first Muse's 220 Hz."""
_FEWEST_ROWS_PER_S = 100
"""A judgement: under half of any Muse's rate, and far over the few rows a second of Mind Monitor's other settings."""
_N_STRIDES = 10
"""The pace of the rows is the median over this many stretches, so that a pause does not count."""

_EMOTIV_STATUS = re.compile(r"counter|interpolated|raw_?cq|battery.*|marker.*|fw.*", re.IGNORECASE)
_EMOTIV_TRIGGERS = {"markervalueint", "eeg.markerhardware", "marker", "marker_hardware"}
_TESTBENCH_LABELS = re.compile(r"labels: ?(COUNTER [^,]*)")

_UNICORN_RATE_HZ = 250.0
_UNICORN_EEG = [f"eeg{number}" for number in range(1, 9)]
_UNICORN_COLUMNS = [*_UNICORN_EEG, *["motion"] * 6, "batterylevel", "counter", "validationindicator"]


@dataclass(frozen=True)
class Columns:
    """A table as any file's would be taken."""

    name: str
    table: Table
    channels: Sequence[FileChannel]
    first_values: Array
    """(n_columns, n_rows)"""

    @property
    def labels(self) -> list[str]:
        return [channel.label.lower() for channel in self.channels]


@dataclass(frozen=True)
class Device:
    """All of these write microvolts."""

    channels: Sequence[FileChannel]
    sample_rate_hz: float | None = None
    warnings: Sequence[str] = ()
    types_are_final: bool = True


def find_device(columns: Columns) -> Device | None:
    finders: tuple[Callable[[Columns], Device | None], ...]
    finders = (_openbci, _muse, _mind_monitor, _emotiv_pro, _emotiv_testbench, _unicorn, _brainflow)
    for finder in finders:
        if device := finder(columns):
            return device
    return None


def _openbci(columns: Columns) -> Device | None:
    """The counter comes first, then the EEG, then whatever else the board sends."""
    preamble = "\n".join(columns.table.preamble)
    if "OpenBCI" not in preamble:
        return None
    stated = _OPENBCI_CHANNEL_COUNT.search(preamble)
    n_eeg = int(stated[1]) if stated else _old_openbci_size(columns)
    if not n_eeg:
        return Device(columns.channels, types_are_final=False)
    channels = [_other(columns, column) for column in range(len(columns.channels))]
    if channels[0].type is not ChannelType.TIME:
        channels[0] = replace(channels[0], type=ChannelType.COUNTER)
    channels[1 : n_eeg + 1] = map(_eeg, columns.channels[1 : n_eeg + 1])
    return Device(channels)


def _old_openbci_size(columns: Columns) -> int | None:
    """Early versions do not say how many channels there are, but write at most three more columns, and the time."""
    if columns.table.headings:
        return sum(label.startswith("exg channel") for label in columns.labels)
    n_values = sum(
        column not in columns.table.stamp_columns and not _unix_unit(columns.first_values[column])
        for column, channel in enumerate(columns.channels)
        if column and channel.type is not ChannelType.EMPTY
    )
    return next((size for size in _OPENBCI_SIZES if 0 <= n_values - size <= _OPENBCI_AUX_COLUMNS), None)


def _brainflow(columns: Columns) -> Device | None:
    """It has no header. A packet counter comes first, and the Unix time and a marker last."""
    values = columns.first_values
    n_eeg = _BRAINFLOW_EEG_BY_WIDTH.get(len(values))
    if columns.table.headings or not n_eeg or _unix_unit(values[-2]) != "s":
        return None
    if not np.isin(values[0], np.arange(_BRAINFLOW_HIGHEST_COUNT + 1)).all():
        return None
    channels = [replace(channel, type=ChannelType.MISCELLANEOUS) for channel in columns.channels]
    channels[0] = replace(channels[0], type=ChannelType.COUNTER)
    channels[1 : n_eeg + 1] = map(_eeg, channels[1 : n_eeg + 1])
    channels[-2] = replace(channels[-2], type=ChannelType.TIME, unit="s")
    channels[-1] = replace(channels[-1], type=ChannelType.TRIGGER)
    taken = f"{columns.name}: has no header, and was taken for BrainFlow's: columns 2 to {n_eeg + 1} are EEG in µV."
    return Device(channels, warnings=[taken])


def _muse(columns: Columns) -> Device | None:
    return Device(columns.channels, types_are_final=False) if set(columns.labels) >= _MUSE_LABELS else None


def _mind_monitor(columns: Columns) -> Device | None:
    """Only its `RAW_` columns are EEG. The rest are band powers, motion, contact and battery."""
    labels = columns.labels
    if not {"raw_tp9", "delta_tp9", "alpha_tp9"} & set(labels):
        return None
    if not any(label.startswith("raw_") for label in labels):
        if "tp9" in labels:  # someone's own table, with the EEG beside its band powers
            return None
        raise InputError(
            f"{columns.name}: this Mind Monitor file holds band powers but no RAW_ column, and only those are EEG. "
            "Record again with raw EEG included."
        )
    channels = []
    for column, label in enumerate(labels):
        channel = columns.channels[column]
        if label.startswith("raw_"):
            channels.append(_eeg(channel))
        elif label.startswith("aux_") and channel.type is not ChannelType.EMPTY:
            channels.append(replace(channel, type=ChannelType.OTHER_VOLTAGE))
        else:
            channels.append(_other(columns, column))
    rows_per_s = _rows_per_s(columns, channels)
    if rows_per_s and rows_per_s < _FEWEST_ROWS_PER_S:
        raise InputError(
            f"{columns.name}: Mind Monitor wrote {rows_per_s:.2g} row(s) a second, and left out the samples between "
            "them. Set its recording interval to Constant, and record again."
        )
    is_usual = rows_per_s and abs(rows_per_s / _MUSE_RATE_HZ - 1) < _MUSE_RATE_MARGIN
    return Device(channels, _MUSE_RATE_HZ if is_usual else None)


def _rows_per_s(columns: Columns, channels: Sequence[FileChannel]) -> float | None:
    in_seconds = [column for column, channel in enumerate(channels) if channel.unit == "s"]
    if not in_seconds:
        return None
    times_s = columns.first_values[in_seconds[0]]
    times_s = times_s[np.isfinite(times_s)]
    if times_s.size < 2:
        return None
    stride = max(times_s.size // _N_STRIDES, 1)
    stride_s = float(np.median(np.diff(times_s[::stride])))
    return stride / stride_s if stride_s > 0 else None


def _emotiv_pro(columns: Columns) -> Device | None:
    labels = columns.labels
    if "eeg.counter" not in labels and not any("sampling rate:eeg_" in text for text in columns.table.preamble):
        return None
    is_eeg = [label.startswith("eeg.") and not _EMOTIV_STATUS.fullmatch(label.removeprefix("eeg.")) for label in labels]
    return _emotiv(columns, is_eeg) if any(is_eeg) else None


def _emotiv_testbench(columns: Columns) -> Device | None:
    """Its title names the columns, and the electrodes lie between two of them."""
    listed = _TESTBENCH_LABELS.search("\n".join(columns.table.preamble))
    names = listed[1].split() if listed else []
    if len(names) != len(columns.channels) or "RAW_CQ" not in names:
        return None
    channels = [FileChannel(name) for name in names]
    is_eeg = [
        column < names.index("RAW_CQ") and not _EMOTIV_STATUS.fullmatch(name) for column, name in enumerate(names)
    ]
    return _emotiv(replace(columns, channels=channels), is_eeg)


def _emotiv(columns: Columns, is_eeg: Sequence[bool]) -> Device:
    channels = []
    warnings = []
    for column, label in enumerate(columns.labels):
        channel = columns.channels[column]
        if is_eeg[column]:
            channels.append(_eeg(channel))
        elif label in _EMOTIV_TRIGGERS:
            channels.append(replace(channel, type=ChannelType.TRIGGER))
        elif label in ("eeg.counter", "counter"):
            channels.append(replace(channel, type=ChannelType.COUNTER))
        elif label == "timestamp":
            channels.append(_other(columns, column))
        else:
            channels.append(replace(channel, type=ChannelType.MISCELLANEOUS))
        if label in ("eeg.interpolated", "interpolated"):
            warnings += _made_up_warnings(columns.name, columns.table.rows.column(column) > 0)
    return Device(channels, warnings=warnings)


def _unicorn(columns: Columns) -> Device | None:
    names = [re.sub(r"[\W_]", "", label) for label in columns.labels]
    warnings = []
    if _is_bare_unicorn(columns):
        names = _UNICORN_COLUMNS
        warnings.append(f"{columns.name}: has no header, and was taken for a Unicorn's: columns 1 to 8 are EEG in µV.")
    elif "validationindicator" not in names or not set(names) & set(_UNICORN_EEG):
        return None
    channels = []
    for column, name in enumerate(names):
        channel = columns.channels[column]
        if name in _UNICORN_EEG:
            channels.append(_eeg(channel))
        elif name == "counter":
            channels.append(replace(channel, type=ChannelType.COUNTER))
        else:
            channels.append(_other(columns, column))
    warnings += _made_up_warnings(columns.name, columns.table.rows.column(names.index("validationindicator")) == 0)
    return Device(channels, _UNICORN_RATE_HZ, warnings)


def _is_bare_unicorn(columns: Columns) -> bool:
    """It ends in a battery's percentage, a count that only rises, and a flag that is mostly set."""
    if columns.table.headings or len(columns.channels) != len(_UNICORN_COLUMNS):
        return False
    battery, counter, valid = columns.first_values[-3:]
    if counter.size < 2 or not np.isfinite(counter).all():
        return False
    steps = np.diff(counter)
    is_flag = np.isin(valid, (0, 1)).all() and np.median(valid) == 1
    return bool(is_flag and np.median(steps) == 1 and ((battery >= 0) & (battery <= 100)).all() and steps.min() >= 0)


def _made_up_warnings(name: str, is_made_up: Array) -> list[str]:
    if not is_made_up.any():
        return []
    return [
        f"{name}: the file marks {np.count_nonzero(is_made_up)} sample(s) as lost and filled in, the first at sample "
        f"{np.argmax(is_made_up) + 1}. A response may read too small."
    ]


def _eeg(channel: FileChannel) -> FileChannel:
    return channel if channel.type is ChannelType.EMPTY else replace(channel, type=ChannelType.EEG)


def _other(columns: Columns, column: int) -> FileChannel:
    """A column that the layout shows not to be EEG."""
    channel = columns.channels[column]
    if channel.type is not ChannelType.UNSTATED:
        return channel
    if "marker" in channel.label.lower():
        return replace(channel, type=ChannelType.TRIGGER)
    channel_type = _TYPE_OF_ROLE.get(role_by_name(channel.label), ChannelType.MISCELLANEOUS)
    if channel_type is ChannelType.TIME:
        return replace(channel, type=channel_type, unit=channel.unit or _unix_unit(columns.first_values[column]))
    return replace(channel, type=channel_type)


def _unix_unit(times: Array) -> str:
    """Empty for values that are no Unix time."""
    earliest_s, latest_s = _UNIX_TIMES_S
    for unit, per_second in (("s", 1), ("ms", 1000)):
        if 2 * np.count_nonzero((times > earliest_s * per_second) & (times < latest_s * per_second)) > times.size:
            return unit
    return ""
