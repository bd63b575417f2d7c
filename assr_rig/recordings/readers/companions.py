"""Finds the files that a header names. People rename a recording's files, and the names inside stay as they were."""

from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from assr_rig.recordings.formats import file_in_any_case


class Companion(NamedTuple):
    path: Path
    warnings: tuple[str, ...] = ()


def find_companion(header: Path, named: str, suffixes: Sequence[str]) -> Companion | None:
    """The file with the header's own stem, or else the one that it names. `suffixes` are the usual ones."""
    inner = PureWindowsPath(named)  # it takes either kind of slash
    own_names = [header.stem + suffix for suffix in (inner.suffix, *suffixes) if suffix]
    own = _first_there([header.parent / name for name in own_names], other_than=header)
    as_named = _first_there([header.parent / inner.name, header.parent / inner.as_posix()], other_than=header)
    if own and not has_own_header(own, header):  # S01 and s01 may be two recordings
        only_case_differs = as_named is None and own.name.casefold() == inner.name.casefold()
        if not named or only_case_differs or (as_named and own.samefile(as_named)):
            return Companion(own)
        warning = f"{header}: names {inner.name}, but seems to have been renamed, so {own.name} was read instead."
        return Companion(own, (warning,))
    if as_named is None:
        return None
    warning = f"{header}: there is no {own_names[0]}, so {as_named} was read, which it names."
    if has_own_header(as_named, header):
        warning += f" That file also belongs to {as_named.stem}{header.suffix}, and may be another recording's."
    return Companion(as_named, (warning,))


def has_own_header(companion: Path, header: Path) -> bool:
    """A header other than `header` has the companion's stem."""
    return _first_there([companion.parent / (companion.stem + header.suffix)], other_than=header) is not None


def _first_there(paths: Sequence[Path], other_than: Path) -> Path | None:
    for path in paths:
        found = file_in_any_case(path)
        if found and not found.samefile(other_than):
            return found
    return None
