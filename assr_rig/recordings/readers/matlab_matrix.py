"""A plain MATLAB matrix, with the rate, labels and unit that the variables beside it give."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role, role_by_name
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Contents, Conventions, FileChannel, check_n_channels, numbered_labels
from assr_rig.recordings.readers.matlab_variables import Struct, Value, number_in, structs_in, texts_in
from assr_rig.recordings.readers.text_headings import split_unit

CONVENTIONS = Conventions(unit_tells_meg=False, no_signal_refusal="it holds no EEG, only time, counts or triggers")

_RATE = re.compile(r"(eeg)?(fs|sr|srate|sfreq|fsamp(le)?|samp(le|ling)?(rate|freq|frequency))(hz)?")
_LABELS = re.compile(r"(ch|chan|channel|electrode)?(labels?|names?)|channels|chans|electrodes|clab|chanlocs")
_UNIT = re.compile(r"(ch|chan|channel|data|eeg|y)?units?")
_SETTINGS = re.compile(r"hdr|header|info|nfo|meta(data)?|params?|parameters|settings")
"""Structs whose fields speak for the variables beside them."""
_EPOCHS = re.compile(r"epoch|trial|sweep", re.IGNORECASE)
_COMPANION_ROLES = (Role.TIME, Role.COUNTER, Role.TRIGGER)


def read_matrix(variable: str, values: Array, scopes: Sequence[Struct], path: Path) -> Contents:
    """`scopes` are the structs that it lies in, from the nearest to the file itself."""
    name = str(path)
    size = " × ".join(map(str, values.shape))
    field = variable.rpartition(".")[2]
    if values.size != np.prod(values.shape[:2]) or (_EPOCHS.search(field) and min(values.shape) > 1):
        raise InputError(
            f"{name}: '{variable}' is {size} and seems to hold epochs, but the file does not say which axis is which "
            "or where their onsets are. Save the continuous recording, or an EEGLAB or FieldTrip struct."
        )
    samples = values.reshape(len(values), -1)
    if samples.shape[0] > samples.shape[1]:  # no recording that can be analysed has more channels than samples
        samples = samples.T
    n_channels, n_samples = samples.shape
    check_n_channels(name, n_channels)

    warnings: list[str] = []
    headings = _for_each_channel(_LABELS, scopes, n_channels) or numbered_labels(n_channels)
    units = _for_each_channel(_UNIT, scopes, n_channels) or _for_each_channel(_UNIT, scopes, 1) * n_channels
    channels = []
    for index, heading in enumerate(headings):
        label, unit = split_unit(heading)
        channels.append(FileChannel(label or str(index + 1), unit=unit or (units[index] if units else "")))
    for other, value in _named(_LABELS, scopes[0]):
        n_labels = len(_labels_in(value))
        if n_labels > 1 and headings == numbered_labels(n_channels) and n_labels != n_channels:
            warnings.append(f"{name}: '{other}' has {n_labels} names for {n_channels} channels, so they are numbered.")

    rows = list(samples)
    for other, value in scopes[0].items():
        label, unit = split_unit(other)
        is_vector = isinstance(value, np.ndarray) and value.size == max(value.shape) == n_samples
        if is_vector and value is not values and role_by_name(label) in _COMPANION_ROLES:
            channels.append(FileChannel(label, unit=unit))
            rows.append(np.ravel(np.asarray(value)))
    return Contents(
        name=name,
        channels=channels,
        n_samples=n_samples,
        sample_rate_hz=_rate_hz(name, scopes, warnings),
        read=ArrayRows(rows).read,
        warnings=warnings,
        conventions=CONVENTIONS,
    )


class ArrayRows:
    """Channels that stay in the type that they were stored in, which may be a quarter of the size."""

    def __init__(self, rows: Sequence[Array]) -> None:
        self._rows = rows

    def read(self, indices: Sequence[int], start: int, stop: int) -> Array:
        return np.array([self._rows[index][start:stop] for index in indices], float)


def _named(pattern: re.Pattern[str], scope: Struct) -> Iterator[tuple[str, Value]]:
    for field, value in scope.items():
        plain = field.lower().replace("_", "")
        if pattern.fullmatch(plain):
            yield field, value
        elif isinstance(value, dict) and _SETTINGS.fullmatch(plain):
            yield from _named(pattern, value)


def _labels_in(value: Value) -> list[str]:
    """A list of texts, or EEGLAB's `chanlocs`."""
    return texts_in(value) or texts_in([entry.get("labels") for entry in structs_in(value)])


def _for_each_channel(pattern: re.Pattern[str], scopes: Sequence[Struct], n_channels: int) -> list[str]:
    for scope in scopes:
        for field, value in _named(pattern, scope):
            texts = _labels_in(value)
            is_title = field.lower() == "name"  # of the subject or the recording
            if len(texts) == n_channels and not is_title:
                return texts
    return []


def _rate_hz(name: str, scopes: Sequence[Struct], warnings: list[str]) -> float | None:
    """From the nearest struct that has one."""
    for scope in scopes:
        numbers = {field: number_in(value) for field, value in _named(_RATE, scope)}
        rates_hz = {field: number for field, number in numbers.items() if number and number > 0}
        if len(set(rates_hz.values())) > 1:
            listed = ", ".join(f"{field} = {rate_hz:g}" for field, rate_hz in rates_hz.items())
            warnings.append(f"{name}: its sample rates differ ({listed}), so none of them was used.")
            return None
        if rates_hz:
            return next(iter(rates_hz.values()))
    return None
