"""Channels as differences of electrodes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError, suggest

_AROUND_ELECTRODE = re.compile(r"^(eeg|exg|eog|ecg|emg|pol|raw)[ _.:]+(?=\S)|(?<=\S)\.+$", re.IGNORECASE)
_COMMON_REFERENCE = re.compile(r"(?<=\S)\s*-\s*(ref|le)$", re.IGNORECASE)
"""Clinical EDF files add the reference that all their channels share."""


class MissingElectrodeError(InputError):
    electrode = ""


@dataclass(frozen=True)
class Montage:
    channels: tuple[str, ...]
    electrodes: tuple[str, ...]
    """The electrodes in use; `rows` are their places in the recording."""
    rows: tuple[int, ...]
    matrix: Array
    """(n_channels, n_electrodes)"""


def make_montage(channels: Sequence[str], labels: Sequence[str]) -> Montage:
    """Each of `channels` is a label, `A-B` for one label minus another, or `A-(B+C)/2` for linked references."""
    matrix = np.zeros((len(channels), len(labels)))
    seen = set()
    for n, channel in enumerate(channels):
        for row, sign in _terms(channel, labels):
            matrix[n, row] += sign
        if not matrix[n].any():
            raise InputError(f"channel '{channel}' is an electrode minus itself. Choose another reference.")
        if matrix[n].tobytes() in seen:
            raise InputError(f"channel '{channel}' is named twice. Keep one.")
        seen.add(matrix[n].tobytes())
    rows = [int(row) for row in np.flatnonzero(matrix.any(axis=0))]
    return Montage(tuple(channels), tuple(labels[row] for row in rows), tuple(rows), matrix[:, rows])


def find_label(name: str, labels: Sequence[str]) -> int | None:
    """The row of `name`; letter case and a type prefix matter only where they tell two labels apart."""
    rows = [n for n, label in enumerate(labels) if label == name.strip()]
    rows = rows or [n for n, label in enumerate(labels) if label.casefold() == name.strip().casefold()]
    if len(rows) > 1:
        raise InputError(f"{len(rows)} channels are labelled '{name}'. Give them different names.")
    wanted = _AROUND_ELECTRODE.sub("", name.strip()).casefold()
    rows = rows or [n for n, label in enumerate(labels) if wanted and wanted in _electrode_names(label)]
    if len(rows) > 1:
        raise InputError(f"'{name}' may be {' or '.join(repr(labels[row]) for row in rows)}. Give its whole label.")
    return rows[0] if rows else None


@cache
def _electrode_names(label: str) -> tuple[str, str]:
    """`EEG Cz-REF`, `RAW_Cz` and `Cz..` all answer to `cz`."""
    bare = _AROUND_ELECTRODE.sub("", label.strip()).casefold()
    return bare, _COMMON_REFERENCE.sub("", bare)


def _terms(channel: str, labels: Sequence[str]) -> list[tuple[int, float]]:
    if (row := find_label(channel, labels)) is not None:
        return [(row, 1)]
    if linked := re.fullmatch(r"(.+?)[-−–]\s*\((.+\+.+)\)\s*/\s*(\d+)\s*", channel):
        names = linked[2].split("+")
        if len(names) != int(linked[3]):
            raise InputError(
                f"channel '{channel}' divides {len(names)} electrodes by {linked[3]}. Write /{len(names)}."
            )
        return _terms(linked[1], labels) + [
            (row, -size / len(names)) for name in names for row, size in _terms(name, labels)
        ]
    missing = channel
    for cut in (n for n, character in enumerate(channel) if character in "-−–"):
        active, reference = find_label(channel[:cut], labels), find_label(channel[cut + 1 :], labels)
        if active is not None and reference is not None:
            return [(active, 1), (reference, -1)]
        missing = channel[:cut] if active is None else channel[cut + 1 :]
    usable = [label for label in labels if label]
    error = MissingElectrodeError(
        f"there is no electrode '{missing.strip()}' for channel '{channel}'. {suggest(missing, usable)}"
    )
    error.electrode = missing.strip()
    raise error
