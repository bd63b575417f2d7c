"""FIF files of continuous data or epochs, whole or split into parts. MNE reads them once they are known to be sound."""

import gzip
import re
import shutil
import tempfile
import weakref
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from assr_rig.errors import InputError
from assr_rig.recordings.contents import Contents
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest, file_in_any_case
from assr_rig.recordings.readers import fif_tags, headers
from assr_rig.recordings.readers.fif_tags import Outline, read_outline, whole_part
from assr_rig.recordings.readers.file_bytes import is_gzipped, no_room, unpack_gzip
from assr_rig.recordings.readers.mne_epochs import epochs_contents
from assr_rig.recordings.readers.mne_formats import mne_failures, raw_contents

_ENDING = re.compile(r"\.fif(\.gz)?$", re.IGNORECASE)
_BIDS_PART = re.compile(r"_split-(\d+)")
_NUMBERED_PART = re.compile(r"-(\d+)(?=\.fif(\.gz)?$)", re.IGNORECASE)
_MOST_SKIPPED_PER_BUFFER = 1000
"""MNE fills a pause with zeros, which cost time and take no room in the file. A judgement that only damage passes."""


@dataclass(frozen=True)
class _Part:
    name: str
    """By which MNE will look for it."""
    source: Path
    outline: Outline

    @property
    def needs_copy(self) -> bool:
        return self.outline.is_cut or self.outline.path != self.source or self.name != self.source.name


def read_fif(request: ReadRequest) -> Contents:
    folder = Path(tempfile.mkdtemp())
    try:
        contents = _read_parts(request.path, folder)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(contents.read, shutil.rmtree, folder, ignore_errors=True)
    return contents


def _read_parts(path: Path, folder: Path) -> Contents:
    """`folder` takes unpacked or mended copies, for as long as the samples may be read."""
    parts, warnings = _find_parts(path, folder)
    _check_holds_samples(path, parts[0].outline)
    is_cut = parts[-1].outline.is_cut
    has_epochs = fif_tags.EPOCHS_BLOCK in parts[0].outline.blocks
    if has_epochs and (is_cut or parts[-1].outline.next_name):
        raise InputError(f"{path}: these epochs are cut short, or a part of them is missing. Copy them whole.")
    if is_cut and len(parts) > 1 and not parts[-1].outline.n_buffers:
        parts.pop()
    # MNE goes on to any file that a part names, so it is kept from one that was turned down.
    must_copy = any(part.needs_copy for part in parts) or parts[-1].outline.next_name is not None
    readable = _copy_parts(parts, folder) if must_copy else path

    import mne  # it takes a second to load

    with mne_failures(InputError(f"{path}: is a FIF file, but is damaged or cut short. Copy or export it again.")):
        if has_epochs:
            # Read on demand, they would keep their file open for as long as the recording lives.
            contents = epochs_contents(mne.read_epochs(readable, proj=False, preload=True, verbose="error"), str(path))
        else:
            raw = mne.io.read_raw_fif(readable, on_split_missing="ignore", verbose="error")
            contents = replace(raw_contents(raw, str(path)), joins=_joins_between_parts(raw))
    rate_hz = contents.sample_rate_hz or 0.0
    headers.check_rate(path, rate_hz)
    if is_cut:
        warnings.append(headers.cut_short_warning(path, contents.n_samples / rate_hz))
    return replace(contents, warnings=[*warnings, *contents.warnings])


def _find_parts(path: Path, folder: Path) -> tuple[list[_Part], list[str]]:
    parts: list[_Part] = []
    warnings = []
    name = _ENDING.sub(".fif", path.name)
    source: Path | None = path
    while source:
        unpacked = source
        if is_gzipped(source):  # MNE would unpack it from its start at every read
            unpacked = folder / f"{len(parts)}.unpacked"
            unpack_gzip(source, unpacked)
        outline = read_outline(unpacked, source)
        if outline.n_skipped_buffers > _MOST_SKIPPED_PER_BUFFER * outline.n_buffers:
            raise InputError(
                f"{source}: its pauses are over the limit of {_MOST_SKIPPED_PER_BUFFER} times the length of its "
                "samples. It seems damaged: copy it again."
            )
        parts.append(_Part(name, source, outline))
        if outline.next_name is None or outline.is_cut:
            break
        name = outline.next_name
        if name != PureWindowsPath(name).name or name in [part.name for part in parts]:
            raise headers.bad_header(source, "the name of its next part", name)
        source, warning = _next_part(source, name, first=path)
        warnings += [warning] if warning else []
    return parts, warnings


def _next_part(path: Path, named: str, *, first: Path) -> tuple[Path | None, str | None]:
    """The part after `path`, by its own name if there is such a file, and a warning."""
    own_name = _next_name(path.name, is_first=path == first)
    own = file_in_any_case(path.with_name(own_name))
    if own:
        renamed = f"{path}: names {named} as its next part, but seems to have been renamed, so {own.name} was read."
        return own, None if own_name.casefold() == named.casefold() else renamed
    as_named = file_in_any_case(path.parent / named)
    if as_named is None:
        return None, f"{path}: its next part, {named}, is not there, so the recording is cut short before it."
    if _next_name(path.name, is_first=False) == named:  # the user opened a later part
        return as_named, None
    if file_in_any_case(path.parent / _first_name(named)) not in (None, first):
        return None, f"{path}: there is no {own_name}, and {named} is another recording's, so it is cut short here."
    return as_named, f"{path}: there is no {own_name}, so {named} was read, which it names as its next part."


def _next_name(name: str, *, is_first: bool) -> str:
    """As BIDS and Neuromag number the parts: `_split-01`, `_split-02`, ..., or no number, `-1`, `-2`, ..."""
    if _BIDS_PART.search(name):
        return _BIDS_PART.sub(lambda part: f"_split-{int(part[1]) + 1:02}", name)
    if is_first or not _NUMBERED_PART.search(name):  # after `sub-1.fif` comes `sub-1-1.fif`
        return _ENDING.sub(lambda ending: f"-1{ending[0]}", name)
    return _NUMBERED_PART.sub(lambda part: f"-{int(part[1]) + 1}", name)


def _first_name(name: str) -> str:
    return _BIDS_PART.sub("_split-01", name) if _BIDS_PART.search(name) else _NUMBERED_PART.sub("", name)


def _check_holds_samples(path: Path, outline: Outline) -> None:
    if fif_tags.EPOCHS_BLOCK in outline.blocks or (outline.blocks & fif_tags.RAW_BLOCKS and outline.n_buffers):
        return
    if fif_tags.AVERAGE_BLOCK in outline.blocks:
        raise InputError(
            f"{path}: holds averages, whose noise cannot be measured. Give the continuous recording or its epochs."
        )
    if fif_tags.SHIELDED_BLOCK in outline.blocks:
        raise InputError(f"{path}: was recorded with active shielding, which distorts it. Give it after MaxFilter.")
    if outline.is_cut:
        raise headers.no_samples(path)
    raise InputError(f"{path}: holds neither a continuous recording nor epochs. Check that it is the right file.")


def _copy_parts(parts: Sequence[_Part], folder: Path) -> Path:
    """Under the names that they give each other. Returns the first."""
    for part in parts:
        target = folder / part.name
        try:
            with gzip.open(target, "wb", compresslevel=0) if target.suffix == ".gz" else target.open("wb") as file:
                file.writelines(whole_part(part.outline))
        except OSError as error:
            raise no_room(target, error) from None
        if part.outline.path != part.source:
            part.outline.path.unlink()
    return folder / parts[0].name


def _joins_between_parts(raw: Any) -> list[int]:
    """Where a part does not begin with the sample after the last one's end."""
    firsts, lasts = raw._first_samps, raw._last_samps  # MNE has no public way to these
    starts = np.cumsum(lasts - firsts + 1)[:-1]
    return starts[firsts[1:] != lasts[:-1] + 1].tolist()


FORMATS.add("fif", Format((".fif", ".fif.gz"), read_fif))
