"""The files of one run."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from assr_rig.errors import InputError
from assr_rig.hardware.rig import Rig
from assr_rig.storage import brainvision
from assr_rig.storage.bids import keys
from assr_rig.storage.bids.events import Meanings, RecordedEvent, events_sidecar, events_table, marker_text
from assr_rig.storage.bids.placing import Place
from assr_rig.storage.bids.staging import Staging
from assr_rig.storage.bids.tsv import NOT_AVAILABLE, table_text
from assr_rig.storage.channel_kinds import channel_kinds
from assr_rig.storage.session_folder import SessionFolder

_ELECTRODE_TYPES = {"eeg": "EEG", "eog": "EOG", "ecg": "ECG", "emg": "EMG"}
"""BIDS's types, by MNE's kinds, of the channels that the amplifier's filters act on."""
_TYPES = _ELECTRODE_TYPES | {"stim": "TRIG"}
_CHANNEL_COLUMNS = (
    *("name", "type", "units", "low_cutoff", "high_cutoff"),
    *("description", "sampling_frequency", "status", "status_description"),
)
_BYTES_PER_VALUE = 4


@dataclass(frozen=True)
class Run:
    """One part of a session, with what its replay told."""

    folder: SessionFolder
    rig: Rig
    protocol_name: str
    mains_hz: float | None
    is_continuous: bool
    events: Sequence[RecordedEvent]
    meanings: Meanings
    about: Mapping[str, Any]
    """More keys for `eeg.json`. One that is `None` is left out."""


def stage_run(run: Run, place: Place, staging: Staging) -> None:
    folder = run.folder
    eeg = folder.header.eeg
    types = [_TYPES.get(kind, "MISC") for kind in channel_kinds(eeg, run.rig)]
    if "EEG" not in types:
        raise InputError(f"{folder.path}: has no EEG channel, and EEG-BIDS needs one. Use its eeg.vhdr as it is.")
    stem = f"{place.stem}_eeg"
    n_bytes = folder.n_samples * len(eeg.labels) * _BYTES_PER_VALUE  # a crash may have left part of a sample
    staging.copy(place.folder / f"{stem}.eeg", folder.path / brainvision.DATA_FILE, n_bytes)
    texts = {
        "eeg.vhdr": brainvision.header_text(eeg, stem),
        "eeg.vmrk": marker_text(run.events, stem),
        "channels.tsv": _channels_table(run, types),
    }
    if run.events:
        texts["events.tsv"] = events_table(run.events, eeg.sample_rate_hz, folder.n_samples)
        texts["events.json"] = json_text(events_sidecar(run.events, run.meanings))
    texts["eeg.json"] = json_text(_sidecar(run, place, types))  # last, since it is what says that the run is there
    for ending, text in texts.items():
        staging.write(place.folder / f"{place.stem}_{ending}", text.encode())


def json_text(values: Mapping[str, Any]) -> str:
    return json.dumps(values, indent=2, ensure_ascii=False) + "\n"


def _channels_table(run: Run, types: Sequence[str]) -> str:
    """BIDS's `low_cutoff` is that of the high-pass filter. No channel's quality has been judged for the whole run."""
    eeg = run.folder.header.eeg
    amplifier = run.rig.eeg
    rows = []
    for row, name in enumerate(brainvision.channel_names(eeg.labels)):
        is_filtered = types[row] in _ELECTRODE_TYPES.values()
        cutoffs_hz = (amplifier.high_pass_hz, amplifier.low_pass_hz) if is_filtered else (None, None)
        description = None if name == eeg.labels[row] else f"The stream labelled it {eeg.labels[row]!r}"
        unit = brainvision.channel_unit(eeg, row)
        rows.append((name, types[row], unit, *cutoffs_hz, description, eeg.sample_rate_hz, None, None))
    return table_text(_CHANNEL_COLUMNS, rows)


def _sidecar(run: Run, place: Place, types: Sequence[str]) -> dict[str, Any]:
    folder = run.folder
    sample_rate_hz = folder.header.eeg.sample_rate_hz
    amplifier = run.rig.eeg
    return {
        "TaskName": place.task,
        "Manufacturer": amplifier.manufacturer or NOT_AVAILABLE,
        "ManufacturersModelName": amplifier.model or NOT_AVAILABLE,
        "PowerLineFrequency": run.mains_hz or NOT_AVAILABLE,
        "SamplingFrequency": sample_rate_hz,
        "HardwareFilters": _hardware_filters(run.rig) or NOT_AVAILABLE,
        "SoftwareFilters": NOT_AVAILABLE,
        "RecordingDuration": (folder.n_samples - 1) / sample_rate_hz,
        "RecordingType": "continuous" if run.is_continuous else "discontinuous",
        "EEGReference": amplifier.reference or NOT_AVAILABLE,
        "EEGGround": amplifier.ground or NOT_AVAILABLE,
        "EEGPlacementScheme": NOT_AVAILABLE,
        "EEGChannelCount": types.count("EEG"),
        "EOGChannelCount": types.count("EOG"),
        "ECGChannelCount": types.count("ECG"),
        "EMGChannelCount": types.count("EMG"),
        "MiscChannelCount": types.count("MISC"),
        "TriggerChannelCount": types.count("TRIG"),
        **{key: value for key, value in run.about.items() if value is not None},
        "RecordingKey": keys.recording_key(folder),
        "VisitKey": keys.visit_key(folder, place.subject),
    }


def _hardware_filters(rig: Rig) -> dict[str, dict[str, float]]:
    cutoffs_hz = {"HighPass": rig.eeg.high_pass_hz, "LowPass": rig.eeg.low_pass_hz}
    return {name: {"CutoffFrequencyHz": cutoff_hz} for name, cutoff_hz in cutoffs_hz.items() if cutoff_hz}
