"""The formats that MNE reads, as recordings."""

import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import SIGNALS, Role, role_by_name, role_by_values, trigger_onsets
from assr_rig.errors import InputError
from assr_rig.recordings.recording import Markers, Recording

_VOLTAGES = ("eeg", "eog", "ecg", "emg", "bio", "seeg", "ecog", "dbs")
_FIELDS = {"mag": 1e12, "ref_meg": 1e12, "grad": 1e10}
"""To pT, or pT/cm."""
_BLOCK_SAMPLES = 100_000


def scale_of(kind: str) -> float:
    """From MNE's unit for a kind of channel to ours."""
    return _FIELDS.get(kind, 1e6)


def read_mne_recording(path: Path, stated_scale: float | None) -> Recording:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            raw = mne.io.read_raw(path, verbose="warning" if path.suffix.lower() in (".edf", ".bdf") else "error")
    except Exception as error:  # each of MNE's readers fails in its own way
        reason = " ".join(str(error).split())[:300] or type(error).__name__
        raise InputError(f"{path}: cannot be read as EEG ({reason}). Check that the file is whole.") from None
    cut = any("does not match the file size" in str(warning.message) for warning in caught)
    notes = [f"{path}: the file is shorter than its header says; what is there was used."] if cut else []
    # In EDF and BDF, MNE takes a unit that it does not know for volts.
    units = getattr(raw, "_orig_units", {}) if path.suffix.lower() in (".edf", ".bdf") else {}
    unknown = {label: stated_scale for label, unit in units.items() if unit not in ("µV", "uV", "mV", "V")}
    notes += [f"{path}: the file gives its own unit, so --unit was not used."] * bool(stated_scale and not unknown)
    recording = raw_recording(raw, str(path), notes, unknown)
    with suppress(OSError), path.open("rb") as file:
        if file.read(197)[192:] in (b"EDF+D", b"BDF+D"):
            return replace(recording, n_breaks=max(recording.n_breaks, 1))
    return recording


def raw_recording(
    raw: Any, name: str, notes: Sequence[str] = (), stated: Mapping[str, float | None] | None = None
) -> Recording:
    """`stated` is the scale of each channel whose file gives none, if the user has."""
    kinds, stated = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True)), stated or {}
    roles = {label: Role.TRIGGER if kind == "stim" else role_by_name(label) for label, kind in kinds.items()}
    roles |= {label: Role.REFERENCE for label, kind in kinds.items() if kind == "ref_meg"}
    labels = tuple(
        one for one in kinds if kinds[one] in (*_VOLTAGES, *_FIELDS) and roles[one] in SIGNALS and stated.get(one, 1)
    )
    scales, usable = (
        np.array([[stated.get(one) or scale_of(kinds[one])] for one in labels]),
        [one for one in labels if one not in raw.info["bads"]],
    )
    meg = [one for one in usable if kinds[one] in ("mag", "grad")]
    eeg = meg or [one for one in usable if kinds[one] == "eeg" and roles[one] is Role.EEG]
    if not eeg and any(roles.get(one) is Role.EEG and not scale for one, scale in stated.items()):
        raise InputError(f"{name}: the file does not give its unit. State it with --unit, such as --unit uV.")
    if not labels:
        raise InputError(f"{name}: no channel holds a voltage (found: {', '.join(kinds)}). Is it the right file?")

    def read(chosen: Sequence[str], start: int, stop: int) -> Array:
        try:
            return raw.get_data([raw.ch_names.index(label) for label in chosen], start, stop, verbose="error")
        except Exception as error:
            at_s = start / raw.info["sfreq"]
            raise InputError(f"{name}: the samples after {at_s:g} s cannot be read ({error}). Is it whole?") from None

    if eeg and raw.n_times:  # a counter or a trigger may have any name
        head = read(eeg, 0, min(raw.n_times, 5000)) * scales[[labels.index(one) for one in eeg]]
        eeg = [one for one, values in zip(eeg, head, strict=True) if role_by_values(values.round(3)) is Role.EEG]
    inside = raw.annotations.onset - raw.first_time > 0.1
    breaks = [text for text in raw.annotations.description[inside] if re.search("boundary|New Segment|ACQ_SKIP", text)]

    def read_markers() -> Markers:
        samples = raw.time_as_index(raw.annotations.onset - raw.first_time, use_rounding=True)
        markers = [(int(at), _code(text)) for at, text in zip(samples, raw.annotations.description, strict=True)]
        for label in (label for label, role in roles.items() if role is Role.TRIGGER):
            starts = range(0, raw.n_times, _BLOCK_SAMPLES)
            values = np.concatenate([read([label], at, min(at + _BLOCK_SAMPLES, raw.n_times))[0] for at in starts])
            if kinds[label] in _VOLTAGES:  # MNE took the codes for microvolts
                values = values * 1e6
            # BioSemi keeps its status in the upper bits.
            markers += trigger_onsets(np.rint(np.nan_to_num(values)).astype(np.int64) & 0xFFFF)
        return sorted(markers)

    return Recording(
        name,
        float(raw.info["sfreq"]),
        int(raw.n_times),
        labels,
        tuple(eeg),
        lambda rows, start, stop: scales[list(rows)] * read([labels[row] for row in rows], start, stop),
        read_markers,
        tuple(notes),
        tuple(one for one in usable if roles[one] is Role.REFERENCE),
        _positions(raw.info, eeg),
        bool(meg),
        n_breaks=len(breaks),
    )


def _positions(info: Any, labels: Sequence[str]) -> dict[str, Array]:
    places = {one["ch_name"]: one["loc"][:3] for one in info["chs"] if one["ch_name"] in labels}
    places = {label: place for label, place in places.items() if np.isfinite(place).all() and place.any()}
    if len(places) < 6:
        return {}
    points = np.array(list(places.values()))  # the middle of the sphere that fits them best
    middle = np.linalg.lstsq(np.column_stack([2 * points, np.ones(len(points))]), np.sum(points**2, axis=1))[0][:3]
    return {label: place - middle for label, place in places.items()}


def _code(description: str) -> str:
    """BrainVision's `Stimulus/S  7` is code 7."""
    match = re.fullmatch(r"(?:Stimulus/)?S\s*(\d+)", description)
    return str(int(match[1])) if match else str(description)
