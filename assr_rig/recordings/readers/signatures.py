"""Tells a format by a file's first bytes, so that a refusal can say what the file really is."""

import re
from pathlib import Path
from typing import NamedTuple

from assr_rig.errors import InputError
from assr_rig.recordings.readers.file_bytes import read_bytes

_HEAD_BYTES = 256
"""Every signature below lies within these."""
_EXPORT = "Export the continuous recording as EDF+ or BrainVision."
_UNPACK = "Unpack it first."


class _Signature(NamedTuple):
    pattern: bytes
    what: str
    remedy: str


_SIGNATURES = (
    _Signature(rb"\xffBIOSEMI", "a BDF file", "Give it the ending .bdf."),
    _Signature(rb"0 {7}.{160}\d\d.\d\d.\d\d", "an EDF file", "Give it the ending .edf."),
    _Signature(rb"GDF \d", "a GDF file", "Give it the ending .gdf."),
    _Signature(rb"XDF:", "an XDF file", "Give it the ending .xdf."),
    _Signature(rb".{0,3}Brain ?Vision[^\n]*Header", "a BrainVision header", "Give it the ending .vhdr."),
    _Signature(rb".{0,3}Brain ?Vision[^\n]*Marker", "a BrainVision marker file", "Open its .vhdr file."),
    _Signature(rb"\0\0\0\x64\0\0\0\x1f", "a FIF file", "Give it the ending .fif."),
    _Signature(rb"MATLAB \d", "a MATLAB file", "Give it the ending .set if EEGLAB saved it, and .mat if not."),
    _Signature(rb"Version [34]\.", "a Neuroscan file", f"Only continuous .cnt files are read. {_EXPORT}"),
    _Signature(rb"(EEG-\d{4}|QI-403A|DAE-2100D)", "a Nihon Kohden file", "Open the recording's .EEG file."),
    _Signature(rb"(RIFF|RF64).{4,8}CNT ", "an ANT Neuro recording", _EXPORT),
    _Signature(rb"RIFF.{4}WAVE", "a sound file", "Choose the EEG recording."),
    _Signature(rb"\x1f\x8b", "compressed with gzip", _UNPACK),
    _Signature(rb"PK\x03\x04", "a ZIP archive", _UNPACK),
    _Signature(rb"version https://git-lfs|/annex/objects/", "a pointer of Git LFS or git-annex", "Fetch the data."),
    _Signature(rb"(?i)\s*<(!doctype )?html", "a web page", "Download the file itself."),
    _Signature(rb"[\t\r -~]*\n[\t\r\n -~]*\Z", "text", "If it is a table of samples, give it the ending .txt."),
)


def told_format(path: Path) -> str | None:
    """What the first bytes show the file to be, with its article, as in `an EDF file`."""
    signature = _signature_of(path)
    return signature.what if signature else None


def not_this_format(
    path: Path, expected: str, remedy: str = "Check that it is the right file, and whole."
) -> InputError:
    """`expected` has its article. `remedy` serves where the first bytes tell nothing else."""
    signature = _signature_of(path)
    if signature is None:
        return InputError(f"{path}: cannot be read as {expected}. {remedy}")
    if signature.what == expected:
        return InputError(f"{path}: is {expected}, but is damaged or cut short. Copy or export it again.")
    return InputError(f"{path}: is {signature.what}, not {expected}. {signature.remedy}")


def _signature_of(path: Path) -> _Signature | None:
    head = read_bytes(path, 0, _HEAD_BYTES) if path.is_file() else b""
    return next((signature for signature in _SIGNATURES if re.match(signature.pattern, head, re.DOTALL)), None)
