"""The formats that MNE reads, and MNE's own Raw objects."""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.bids_events import with_event_table
from assr_rig.recordings.contents import Annotation, ChannelType, Contents, Conventions, FileChannel
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest
from assr_rig.recordings.readers.own_files import is_our_own, is_simulated
from assr_rig.recordings.recording import Recording, make_recording
from assr_rig.recordings.units import MICROVOLT, PICOTESLA, PICOTESLA_PER_CM, Scale

_ENDINGS = (".fif", ".gz", ".set", ".cnt", ".eeg", ".sqd", ".con", ".ds", ".raw")
_MAIN_SUFFIXES = {
    **dict.fromkeys((".21e", ".log", ".pnt"), ".eeg"),  # Nihon Kohden
    ".fdt": ".set",  # EEGLAB
}

_TYPES = {
    "eeg": ChannelType.EEG,
    "mag": ChannelType.MEG,
    "grad": ChannelType.MEG,
    "ref_meg": ChannelType.MEG_REFERENCE,
    "stim": ChannelType.TRIGGER,
    **dict.fromkeys(("eog", "ecg", "emg", "bio", "seeg", "ecog", "dbs"), ChannelType.OTHER_VOLTAGE),
}
_VOLTS = Scale(1e6, MICROVOLT)
_TESLAS = Scale(1e12, PICOTESLA)
_TESLAS_PER_METRE = Scale(1e10, PICOTESLA_PER_CM)
_FIELD_SCALES = {"mag": _TESLAS, "ref_meg": _TESLAS, "grad": _TESLAS_PER_METRE}
_ARBITRARY_UNIT = "a.u."

_EDF_SUFFIXES = (".edf", ".bdf")
_EDF_UNITS_THAT_MNE_SCALES = ("µV", "uV", "mV", "V")
_EDF_VARIANT_BYTES = slice(192, 197)
"""The start of the header's reserved field, by the EDF+ specification."""
_EDF_DISCONTINUOUS = (b"EDF+D", b"BDF+D")

_TRIGGER_BITS = 16
"""BioSemi keeps its status in the bits above these."""
_INSPECTED_SAMPLES = 5000
"""A judgement: enough to show a counter or a trigger, and quick to read for hundreds of channels."""
_LONGEST_REASON = 300
"""Characters of MNE's own message that are passed on. A judgement: a few lines."""


def scale_of(kind: str) -> float:
    """From MNE's unit for a kind of channel to ours."""
    return _FIELD_SCALES.get(kind, _VOLTS).factor


def raw_recording(raw: Any, name: str, *, sample_rate_hz: float | None = None, unit: str | None = None) -> Recording:
    contents = _raw_contents(raw, name)
    if contents.conventions.annotations_are_exact and not raw.first_samp:  # a cropped Raw's times are not the file's
        contents = with_event_table(contents, Path(raw.filenames[0]))
    return make_recording(contents, sample_rate_hz=sample_rate_hz, unit=unit)


def read_with_mne(request: ReadRequest) -> Contents:
    path = request.path
    is_edf = path.suffix.lower() in _EDF_SUFFIXES
    raw, mne_warnings = _open_raw(path, verbose="warning" if is_edf else "error")
    notes = []
    if any("does not match the file size" in warning for warning in mne_warnings):
        notes.append(f"{path}: the file is shorter than its header says; what is there was used.")
    contents = _raw_contents(raw, str(path), unscaled=_unscaled_edf_labels(raw) if is_edf else ())
    return replace(contents, warnings=notes, discontinuous=_is_discontinuous_edf(path))


def _open_raw(path: Path, verbose: str) -> tuple[Any, list[str]]:
    """The Raw, and what MNE warned of."""
    import mne  # it takes a second to load

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            raw = mne.io.read_raw(path, verbose=verbose)
    except Exception as error:  # each of MNE's readers fails in its own way
        reason = " ".join(str(error).split())[:_LONGEST_REASON] or type(error).__name__
        raise InputError(f"{path}: cannot be read as EEG ({reason}). Check that the file is whole.") from None
    return raw, [str(warning.message) for warning in caught]


def _unscaled_edf_labels(raw: Any) -> set[str]:
    """MNE takes a unit that it does not know for volts, and so leaves the numbers as they are."""
    units = getattr(raw, "_orig_units", {})
    return {label for label, unit in units.items() if unit not in _EDF_UNITS_THAT_MNE_SCALES}


def _is_discontinuous_edf(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(_EDF_VARIANT_BYTES.stop)[_EDF_VARIANT_BYTES] in _EDF_DISCONTINUOUS
    except OSError:  # such as a folder
        return False


def _raw_contents(raw: Any, name: str, unscaled: Collection[str] = ()) -> Contents:
    onsets_s = raw.annotations.onset - raw.first_time
    annotations = [
        Annotation(float(onset_s), str(text))
        for onset_s, text in zip(onsets_s, raw.annotations.description, strict=True)
    ]
    data_path = Path(raw.filenames[0] or "")
    is_own = bool(data_path.name) and is_our_own(data_path)
    conventions = Conventions(
        n_inspected_samples=_INSPECTED_SAMPLES,
        unit_tells_meg=False,
        needs_eeg=False,
        trigger_bits=_TRIGGER_BITS,
        annotations_are_exact=is_own,
        no_signal_refusal=f"no channel holds a voltage (found: {', '.join(raw.ch_names)})",
    )
    return Contents(
        name=name,
        channels=_channels(raw, unscaled),
        n_samples=int(raw.n_times),
        sample_rate_hz=float(raw.info["sfreq"]),
        read=partial(_read_samples, raw, name),
        annotations=annotations,
        simulated=is_simulated(data_path) if is_own else None,
        conventions=conventions,
    )


def _channels(raw: Any, unscaled: Collection[str]) -> list[FileChannel]:
    slower_rates_hz = _slower_rates_hz(raw)
    channels = []
    for label, kind, described in zip(raw.ch_names, raw.get_channel_types(), raw.info["chs"], strict=True):
        unit = _unit(kind)
        channel = FileChannel(
            label=label,
            type=_TYPES.get(kind, ChannelType.MISCELLANEOUS),
            unit="" if label in unscaled else unit,
            sample_rate_hz=slower_rates_hz.get(label),
            bad=label in raw.info["bads"],
            position_m=_position_m(described["loc"]),
            codes_per_unit=_VOLTS.factor if unit == _VOLTS else 1.0,  # MNE took the codes for microvolts
        )
        channels.append(channel)
    return channels


def _unit(kind: str) -> str | Scale:
    if _TYPES.get(kind) in (ChannelType.EEG, ChannelType.OTHER_VOLTAGE):
        return _VOLTS
    return _FIELD_SCALES.get(kind, _ARBITRARY_UNIT)


def _position_m(location: Array) -> Array | None:
    """MNE writes an unknown position as NaN or as zeros."""
    position_m = location[:3]
    if np.isfinite(position_m).all() and position_m.any():
        return position_m
    return None


def _slower_rates_hz(raw: Any) -> dict[str, float]:
    """By label, for the channels of an EDF, BDF or GDF file that MNE brings up to the rate of the fastest."""
    try:
        header = raw._raw_extras[0]  # MNE has no public way to these
        numerator_s, denominator = header["record_length"]
        samples_per_record = dict(zip(header["ch_names"], header["n_samps"][header["sel"]], strict=False))
    except (AttributeError, LookupError, TypeError, ValueError):
        return {}
    rates_hz = {label: float(n_samples * denominator / numerator_s) for label, n_samples in samples_per_record.items()}
    return {label: rate_hz for label, rate_hz in rates_hz.items() if rate_hz < raw.info["sfreq"]}


def _read_samples(raw: Any, name: str, indices: Sequence[int], start: int, stop: int) -> Array:
    try:
        return raw.get_data(list(indices), start, stop, verbose="error")
    except Exception as error:
        start_s = start / raw.info["sfreq"]
        raise InputError(f"{name}: the samples after {start_s:g} s cannot be read ({error}). Is it whole?") from None


FORMATS.add("mne", Format(_ENDINGS, read_with_mne, main_suffixes=_MAIN_SUFFIXES, folder_suffixes=(".ds",)))
