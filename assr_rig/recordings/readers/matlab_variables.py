"""The variables of a MATLAB file, in one form for every version of the format."""

import warnings
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.readers.matlab_elements import check_elements

Value: TypeAlias = "Array | str | list[Value] | dict[str, Value] | None"
"""Real numbers in MATLAB's order of axes; text; a cell or struct array; a struct; or anything else."""
Struct: TypeAlias = dict[str, Value]

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_HEADER_BYTES = 512
"""What version 7.3 puts before its HDF5."""
_DEEPEST = 8
"""A judgement: EEG lies within a few structs, and FieldTrip's history goes on for dozens more."""
_REAL_KINDS = "iuf"


def read_variables(path: Path) -> Struct:
    try:
        with path.open("rb") as file:
            head = file.read(_HEADER_BYTES + len(_HDF5_SIGNATURE))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    is_hdf5 = head.startswith(_HDF5_SIGNATURE) or head.endswith(_HDF5_SIGNATURE)
    check_elements(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about variables that are of no use here
            return _read_hdf5(path) if is_hdf5 else _read_classic(path)
    except MemoryError:
        raise InputError(f"{path}: is damaged, or too large for memory. Save the EEG alone.") from None
    except Exception:  # both libraries raise errors of a dozen types for a damaged file
        raise InputError(
            f"{path}: is cut short or damaged, or is no MATLAB file. Copy it again, or save it again from MATLAB."
        ) from None


def _read_classic(path: Path) -> Struct:
    from scipy.io import loadmat

    with path.open("rb") as file:
        stored = loadmat(file)
    return {name: _from_classic(value, 1) for name, value in stored.items() if not name.startswith("__")}


def _from_classic(value: Any, depth: int) -> Value:
    if not isinstance(value, np.ndarray) or depth > _DEEPEST:
        return None
    if value.dtype.kind in _REAL_KINDS:
        return value
    entries = value.ravel(order="F")
    if value.dtype.kind == "U":
        return _one_or_all([str(row).strip() for row in entries])
    if value.dtype.names:
        names = value.dtype.names
        return _one_or_all([{name: _from_classic(entry[name], depth + 1) for name in names} for entry in entries])
    if value.dtype.kind == "O":
        return [_from_classic(entry, depth + 1) for entry in entries]
    return None


def _one_or_all(values: list[Value]) -> Value:
    return values[0] if len(values) == 1 else values


def _read_hdf5(path: Path) -> Struct:
    import h5py

    with h5py.File(path, "r") as file:
        return {name: _from_hdf5(node, 1) for name, node in _members(file).items() if not name.startswith("#")}


def _members(group: Any) -> dict[str, Any]:
    """Without links, which MATLAB never writes and which may lead to other files."""
    import h5py

    return {name: group[name] for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)}


def _from_hdf5(node: Any, depth: int) -> Value:
    import h5py

    if depth > _DEEPEST or "MATLAB_sparse" in node.attrs or "MATLAB_object_decode" in node.attrs:
        return None
    if isinstance(node, h5py.Group):
        return _struct_from_hdf5(node, depth)
    if node.attrs.get("MATLAB_empty") or node.external or node.is_virtual:
        return None
    values = np.asarray(node[()])
    if h5py.check_ref_dtype(node.dtype):
        return [_from_hdf5(node.file[reference], depth + 1) for reference in values.ravel()]
    if values.dtype.kind not in _REAL_KINDS:
        return None
    values = np.atleast_2d(values.T)  # HDF5 has the axes the other way round
    if node.attrs.get("MATLAB_class") in (b"char", "char"):
        return _one_or_all(["".join(map(chr, row)).strip() for row in values])
    return values


def _struct_from_hdf5(group: Any, depth: int) -> Value:
    """An array of structs is stored by field, each as references that have no class of their own."""
    members = _members(group)
    fields = {name: _from_hdf5(node, depth + 1) for name, node in members.items()}
    columns = [
        value for name, value in fields.items() if isinstance(value, list) and "MATLAB_class" not in members[name].attrs
    ]
    if not fields or len(columns) < len(fields):
        return fields
    return _one_or_all([dict(zip(fields, entry, strict=False)) for entry in zip(*columns, strict=False)])


def number_in(value: Value) -> float | None:
    """`None` unless it is one finite number."""
    if isinstance(value, np.ndarray) and value.size == 1 and np.isfinite(value).all():
        return float(value.item())
    return None


def texts_in(value: Value) -> list[str]:
    """Empty unless it is text, or a list of nothing else."""
    entries = value if isinstance(value, list) else [value]
    texts = [entry for entry in entries if isinstance(entry, str)]
    return texts if len(texts) == len(entries) else []


def structs_in(value: Value) -> list[Struct]:
    entries = value if isinstance(value, list) else [value]
    return [entry for entry in entries if isinstance(entry, dict)]
