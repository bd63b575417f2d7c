"""What each channel of a session's stream records, by the rig and by its label."""

from assr_rig.detection.columns import Role, role_by_name
from assr_rig.detection.montage import find_label
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig

_BODY_KINDS = {"eog": "eog", "ecg": "ecg", "ekg": "ecg", "emg": "emg"}
"""By what a label holds."""


def channel_kinds(eeg: EegInfo, rig: Rig) -> list[str]:
    """In MNE's words: eeg, eog, ecg, emg, stim, mag, ref_meg or misc."""
    return [_kind(eeg, row, rig) for row in range(len(eeg.labels))]


def unused_types(eeg: EegInfo, rig: Rig) -> list[str]:
    """The names in the rig's `eeg.channel_types` that are no channel of the stream."""
    rows = range(len(eeg.labels))
    return [name for name in rig.eeg.channel_types or {} if not any(_names(name, eeg, row) for row in rows)]


def _kind(eeg: EegInfo, row: int, rig: Rig) -> str:
    label = eeg.labels[row]
    role = role_by_name(label)
    if rig.eeg.trigger_channel and find_label(rig.eeg.trigger_channel, eeg.labels) == row:
        return "misc" if rig.sync == "audio" else "stim"  # sync pulses are a voltage, and no codes
    if role is Role.TRIGGER:
        return "stim"
    if row in eeg.magnetic:
        return "ref_meg" if role is Role.REFERENCE else "mag"
    if not eeg.uv_per_unit[row]:  # as any other kind, its numbers would be taken for volts
        return "misc"
    for name, kind in (rig.eeg.channel_types or {}).items():
        if _names(name, eeg, row):
            return kind
    for word, body_kind in _BODY_KINDS.items():
        if word in label.lower():
            return body_kind
    return "eeg" if role is Role.EEG else "misc"


def _names(name: str, eeg: EegInfo, row: int) -> bool:
    """Unlike `find_label`, it takes in every channel of a repeated label."""
    if name in eeg.labels:
        return eeg.labels[row] == name
    return eeg.labels[row].casefold() == name.casefold()
