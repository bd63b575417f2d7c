"""Opens a recording in whatever format it has."""

from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.progress import Progress, ignore_progress
from assr_rig.recordings.bids_events import with_event_table
from assr_rig.recordings.clock import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from assr_rig.recordings.formats import ReadRequest, format_of, is_folder_recording, main_file
from assr_rig.recordings.recording import Recording, make_recording
from assr_rig.recordings.units import scale_from

SESSION_EEG_FILE = "eeg.vhdr"
"""What a session folder stands for, when it is given as a recording."""


def open_recording(
    path: Path,
    *,
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    on_progress: Progress = ignore_progress,
) -> Recording:
    """`sample_rate_hz` and `unit` take the place of the file's own, and `stream` is for XDF."""
    path = _file_to_read(path)
    check_stated(sample_rate_hz, unit)
    file_format = format_of(path)
    if stream and not file_format.holds_streams:
        raise InputError(f"{path}: only XDF and MATLAB files hold several streams. Leave out --stream.")
    contents = file_format.read(ReadRequest(path, stream, on_progress))
    return make_recording(with_event_table(contents, path), sample_rate_hz=sample_rate_hz, unit=unit)


def _file_to_read(path: Path) -> Path:
    if (path / SESSION_EEG_FILE).is_file():
        path = path / SESSION_EEG_FILE
    if not path.is_file() and not is_folder_recording(path):
        raise InputError(f"{path}: there is no such file. Check the path.")
    path = main_file(path)
    if path.is_file() and path.stat().st_size == 0:
        raise InputError(f"{path}: is empty. Check that it was saved or copied whole.")
    return path


def check_stated(sample_rate_hz: float | None, unit: str | None) -> None:
    if sample_rate_hz is not None and not LOWEST_RATE_HZ <= sample_rate_hz <= HIGHEST_RATE_HZ:
        raise InputError(
            f"--sample-rate-hz {sample_rate_hz:g} is no EEG sample rate. Give {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ}."
        )
    if unit is not None and scale_from(unit) is None:
        raise InputError(
            f"--unit '{unit}' is not a voltage. Give nV, uV, mV or V, or the size of a count, as in 0.02uV."
        )
