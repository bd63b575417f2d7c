"""Opens a recording in whatever format it has."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.hardware.units import uv_per_unit
from assr_rig.recordings.readers.text import read_text_recording
from assr_rig.recordings.recording import Recording

SESSION_EEG_FILE = "eeg.vhdr"
"""What a session folder stands for, when it is given as a recording."""
_MNE_SUFFIXES = (".vhdr", ".edf", ".bdf", ".gdf", ".fif", ".gz", ".set", ".cnt", ".eeg", ".sqd", ".con", ".ds", ".raw")
_MAIN_FILES = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"} | dict.fromkeys(
    (".21e", ".log", ".pnt"), ".eeg"
)


def open_recording(
    path: Path,
    *,
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Recording:
    """`sample_rate_hz` and `unit` are for files that do not give their own, and `stream` is for XDF."""
    path = path / SESSION_EEG_FILE if (path / SESSION_EEG_FILE).is_file() else path
    if not (path.is_file() or (path.is_dir() and path.suffix == ".ds")):
        raise InputError(f"{path}: there is no such file. Check the path.")
    if main := _MAIN_FILES.get(path.suffix.lower()):
        path = next((one for end in (main, main.upper()) if (one := path.with_suffix(end)).is_file()), path)
    if path.is_file() and path.stat().st_size == 0:
        raise InputError(f"{path}: is empty. Check that it was saved or copied whole.")
    if sample_rate_hz is not None and not 10 <= sample_rate_hz <= 200_000:
        raise InputError(f"--sample-rate-hz {sample_rate_hz:g} is no EEG sample rate. Give 10 to 200000.")
    if unit is not None and uv_per_unit(unit) is None:
        raise InputError(
            f"--unit '{unit}' is not a voltage. Give nV, uV, mV or V, or the size of a count, as in 0.02uV."
        )
    if path.name.lower().endswith((".xdf", ".xdfz", ".xdf.gz")):
        from assr_rig.recordings.readers.xdf import read_xdf_recording

        recording = read_xdf_recording(path, stream, unit, on_progress)
    elif stream:
        raise InputError(f"{path}: only XDF files hold several streams. Leave out --stream.")
    elif path.suffix.lower() in _MNE_SUFFIXES:
        from assr_rig.recordings.readers.mne_formats import read_mne_recording  # MNE takes a second to load

        recording = read_mne_recording(path, uv_per_unit(unit or ""))
    else:
        recording = read_text_recording(path, sample_rate_hz, uv_per_unit(unit or ""), on_progress)
    if sample_rate_hz and abs(sample_rate_hz / recording.sample_rate_hz - 1) > 0.01:
        raise InputError(
            f"{path}: the file says {recording.sample_rate_hz:g} Hz, not {sample_rate_hz:g} Hz. Leave out "
            "--sample-rate-hz, or use it only to correct the rate by under 1 %."
        )
    return replace(recording, sample_rate_hz=sample_rate_hz or recording.sample_rate_hz)
