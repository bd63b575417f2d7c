"""The file formats that can be opened. A module in `readers` adds its own to `FORMATS`.

Every reader is imported to open any file, so each imports its library only inside the function that reads.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from assr_rig.progress import Progress
from assr_rig.recordings.contents import Contents
from assr_rig.registry import Registry

ANY_ENDING = ""
"""The format with this ending gets the files that no other claims."""


@dataclass(frozen=True)
class ReadRequest:
    path: Path
    stream: str | None
    """The user's choice, by name or number, in a format that holds several."""
    on_progress: Progress


@dataclass(frozen=True)
class Format:
    endings: tuple[str, ...]
    """Of a file's name, in lower case."""
    read: Callable[[ReadRequest], Contents]
    main_suffixes: Mapping[str, str] = field(default_factory=dict)
    """From the suffix of a companion file to that of the file to open in its place."""
    folder_suffixes: tuple[str, ...] = ()
    """Of recordings that are folders."""
    holds_streams: bool = False


FORMATS: Registry[Format] = Registry("file format", "assr_rig.recordings.readers")


def register_format(name: str, file_format: Format) -> None:
    FORMATS.add(name, file_format, getattr(file_format.read, "__module__", None))


def format_of(path: Path) -> Format:
    """The longest ending that fits decides, so `.xdf.gz` is not taken for `.gz`."""
    name = path.name.lower()
    by_ending = {ending: file_format for file_format in FORMATS.parts() for ending in file_format.endings}
    fitting = [ending for ending in by_ending if name.endswith(ending)]
    return by_ending[max(fitting, key=len)]


def is_folder_recording(path: Path) -> bool:
    return path.is_dir() and any(path.suffix in file_format.folder_suffixes for file_format in FORMATS.parts())


def main_file(path: Path) -> Path:
    """The file that `path` is a companion of, if that is there; otherwise `path` itself."""
    for file_format in FORMATS.parts():
        suffix = file_format.main_suffixes.get(path.suffix.lower())
        if suffix is None:
            continue
        found = file_in_any_case(path.with_suffix(suffix))
        if found and not _is_other_file(found.with_suffix(path.suffix), path):
            return found
    return path


def _is_other_file(candidate: Path, path: Path) -> bool:
    """Where letter case counts, S01 and s01 may be two recordings."""
    return candidate.is_file() and not candidate.samefile(path)


def file_in_any_case(path: Path) -> Path | None:
    """The file, or the one whose name differs only in letter case, as it may after a copy from Windows."""
    try:
        if path.is_file():
            return path
        alike = [other for other in path.parent.iterdir() if other.name.casefold() == path.name.casefold()]
    except (OSError, ValueError):  # there is no such folder, or no system allows such a name
        return None
    files = [other for other in alike if other.is_file()]
    fitting = [other for other in files if other.stem == path.stem] or files
    return fitting[0] if len(fitting) == 1 else None
