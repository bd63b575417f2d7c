"""MATLAB files: which variable is the EEG. The file is held in memory."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import SIGNALS, role_by_name
from assr_rig.errors import InputError, suggest
from assr_rig.files.text import encoding_of
from assr_rig.recordings.contents import Contents
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest
from assr_rig.recordings.readers.eeglab import is_dataset, read_dataset
from assr_rig.recordings.readers.fieldtrip import is_fieldtrip, read_fieldtrip
from assr_rig.recordings.readers.matlab_matrix import read_matrix
from assr_rig.recordings.readers.matlab_variables import Struct, Value, read_variables
from assr_rig.recordings.readers.text import read_text

_FEWEST_SAMPLES = 100
"""A judgement: a shorter array is a setting or a list, since no analysis could use it."""
_N_LISTED = 10
"""Variables in a message."""
_SNIFFED_BYTES = 512


@dataclass(frozen=True)
class _Candidate:
    name: str
    """As in `data` or `subjects.2.eeg`."""
    description: str
    read: Callable[[Path], Contents]
    is_likely: bool = True
    """False for what its name or its values show to be times or codes. It can still be chosen."""


def read_matlab(request: ReadRequest) -> Contents:
    if _is_text(request.path):  # as `save -ascii` writes
        if request.stream:
            raise InputError(f"{request.path}: is a table of text, which has no variables. Leave out --stream.")
        return read_text(request)
    candidates = list(_candidates("", read_variables(request.path), []))
    return _choose(request, candidates).read(request.path)


def _is_text(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(_SNIFFED_BYTES)
    except OSError:
        return False
    if head.startswith(b"MATLAB"):
        return False
    return "\0" not in head.decode(encoding_of(head), "replace")


def _candidates(name: str, value: Value, scopes: Sequence[Struct]) -> Iterator[_Candidate]:
    """`scopes` are the structs that `value` lies in, from the nearest to the file itself."""
    if isinstance(value, np.ndarray):
        if max(value.shape) >= _FEWEST_SAMPLES and value.size:
            size = " × ".join(map(str, value.shape))
            yield _Candidate(name, size, partial(read_matrix, name, value, scopes), _may_be_eeg(name, value))
    elif isinstance(value, list):
        for number, entry in enumerate(value, 1):
            yield from _candidates(f"{name}.{number}", entry, scopes)
    elif isinstance(value, dict):
        if is_dataset(value):
            yield _Candidate(name or "EEG", "EEGLAB", partial(read_dataset, value))
        elif is_fieldtrip(value):
            yield _Candidate(name or "data", "FieldTrip", partial(read_fieldtrip, value))
        else:
            for field, entry in value.items():
                yield from _candidates(f"{name}.{field}" if name else field, entry, [value, *scopes])


def _may_be_eeg(name: str, values: Array) -> bool:
    if values.size > max(values.shape):
        return True
    vector = values.ravel()
    never_falls = bool((vector[1:] >= vector[:-1]).all())
    return not never_falls and role_by_name(name.rpartition(".")[2]) in SIGNALS


def _choose(request: ReadRequest, candidates: Sequence[_Candidate]) -> _Candidate:
    path = request.path
    if request.stream and candidates:
        wanted = request.stream
        named = [found for found in candidates if found.name == wanted]
        named = named or [found for found in candidates if _answers_to(found.name, wanted)]
        if not named:
            names = [found.name for found in candidates]
            raise InputError(f"{path}: no variable that could be EEG is called '{wanted}'. {suggest(wanted, names)}")
        candidates = named
    else:
        candidates = [found for found in candidates if found.is_likely]
    if not candidates:
        raise InputError(
            f"{path}: no variable could be EEG. Save it as a matrix of real numbers with at least {_FEWEST_SAMPLES} "
            "samples, not as a table or another object."
        )
    if len(candidates) > 1:
        listed = ", ".join(f"{found.name} ({found.description})" for found in candidates[:_N_LISTED])
        more = f" and {len(candidates) - _N_LISTED} more" if len(candidates) > _N_LISTED else ""
        raise InputError(f"{path}: several variables could be EEG: {listed}{more}. Choose one with --stream.")
    return candidates[0]


def _answers_to(name: str, wanted: str) -> bool:
    """By its whole name in any case, by that of a struct that it lies in, or by that of its field."""
    return f".{wanted.casefold()}." in f".{name.casefold()}."


FORMATS.add("matlab", Format((".mat",), read_matlab, holds_streams=True))
