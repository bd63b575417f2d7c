"""Opens a recording in whatever format it has."""

from dataclasses import replace
from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.hardware.units import uv_per_unit
from assr_rig.storage.brainvision import HEADER_FILE
from assr_rig.storage.recording import Recording
from assr_rig.storage.text_recording import read_text_recording

_TEXT_SUFFIXES = ("", ".txt", ".csv", ".tsv", ".asc", ".tab")


def open_recording(path: Path, *, sample_rate_hz: float | None = None, unit: str | None = None) -> Recording:
    """`sample_rate_hz` and `unit` are for text files that do not give their own."""
    path = path / HEADER_FILE if (path / HEADER_FILE).is_file() else path
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    if path.is_file() and path.stat().st_size == 0:
        raise InputError(f"{path}: is empty. Check that it was saved or copied whole.")
    if sample_rate_hz is not None and not 10 <= sample_rate_hz <= 200_000:
        raise InputError(f"--sample-rate-hz {sample_rate_hz:g} is no EEG sample rate. Give 10 to 200000.")
    if unit is not None and uv_per_unit(unit) is None:
        raise InputError(f"--unit '{unit}' is not a voltage. Give nV, uV, mV or V.")
    if path.suffix.lower() in _TEXT_SUFFIXES:
        return read_text_recording(path, sample_rate_hz, uv_per_unit(unit or ""))
    from assr_rig.storage.mne_recording import read_mne_recording  # MNE takes a second to load

    recording = read_mne_recording(path)
    if sample_rate_hz and abs(sample_rate_hz / recording.sample_rate_hz - 1) > 0.01:
        raise InputError(
            f"{path}: the file says {recording.sample_rate_hz:g} Hz, not {sample_rate_hz:g} Hz. Leave out "
            "--sample-rate-hz, or use it only to correct the rate by under 1 %."
        )
    notes = (f"{path}: the file gives its own unit, so --unit was not used.",) if unit else ()
    return replace(
        recording, sample_rate_hz=sample_rate_hz or recording.sample_rate_hz, warnings=recording.warnings + notes
    )
