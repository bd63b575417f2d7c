"""Protocols, rigs and tables that come with the product."""

from pathlib import Path

from assr_rig.errors import InputError, suggest

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the folders inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
_FOLDERS = {
    "protocol": "protocols",
    "rig": "hardware/rigs",
    "transducer": "calibration/transducers",
    "listener": "hardware/listeners",
}


def shipped(kind: str) -> dict[str, Path]:
    paths = sorted((ROOT / _FOLDERS[kind]).glob("*.yaml"))
    return {path.stem: path for path in paths if not path.stem.endswith(".calibration")}


def find(kind: str, name: str | Path, *, beside: Path | None = None) -> Path:
    """The file `name` (relative to the folder `beside`, if given), or else the shipped one of that name."""
    path = (beside or Path()) / name
    if path.is_file():
        return path
    known = shipped(kind)
    if str(name).lower() in known:
        return known[str(name).lower()]
    raise InputError(f"{name}: there is no such file and no shipped {kind} of that name. {suggest(str(name), known)}")
