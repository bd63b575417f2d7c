"""MNE's own Raw objects, and the MEG formats that MNE opens for us."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.progress import ignore_progress
from assr_rig.recordings.bids_events import with_event_table
from assr_rig.recordings.contents import Annotation, ChannelType, Contents, Conventions, FileChannel, check_n_channels
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest, format_of
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.channel_types import type_named
from assr_rig.recordings.readers.own_files import is_our_own, is_simulated
from assr_rig.recordings.readers.signatures import not_this_format
from assr_rig.recordings.recording import Recording, make_recording
from assr_rig.recordings.units import MICROVOLT, PICOTESLA, PICOTESLA_PER_CM, Scale, scale_from

_MEG_FORMATS = {".sqd": "a KIT file", ".con": "a KIT file", ".ds": "a CTF recording"}
_UNREAD_ENDINGS = (".gz", ".raw")
"""They are claimed so that the refusal says what the file is, and not that it is no table of numbers."""
_RECORD_SUFFIXES = (".edf", ".bdf", ".gdf")

_VOLT = "V"
_UV_PER_VOLT = 1e6
_TESLAS = Scale(1e12, PICOTESLA)
_TESLAS_PER_METRE = Scale(1e10, PICOTESLA_PER_CM)
_FIELD_SCALES = {"mag": _TESLAS, "ref_meg": _TESLAS, "grad": _TESLAS_PER_METRE}
_ARBITRARY_UNIT = "a.u."
_FIFF_UNIT_V = 107
"""The code of the volt in the FIF dictionary."""


def scale_of(kind: str) -> float:
    """From MNE's unit for a kind of channel to ours."""
    return _FIELD_SCALES[kind].factor if kind in _FIELD_SCALES else _UV_PER_VOLT


def raw_recording(raw: Any, name: str, *, sample_rate_hz: float | None = None, unit: str | None = None) -> Recording:
    contents = _with_breaks_of_file(raw_contents(raw, name), raw)
    if contents.conventions.annotations_are_exact and not raw.first_samp:  # a cropped Raw's times are not the file's
        contents = with_event_table(contents, Path(raw.filenames[0]))
    return make_recording(contents, sample_rate_hz=sample_rate_hz, unit=unit)


def read_with_mne(request: ReadRequest) -> Contents:
    path = request.path
    what = _MEG_FORMATS.get(path.suffix.lower())
    if what is None:
        raise not_this_format(path, "a recording in a known format", "Export it as EDF+ or BrainVision.")
    import mne  # it takes a second to load

    with mne_failures(not_this_format(path, what)):
        return raw_contents(mne.io.read_raw(path, verbose="error"), str(path))


@contextmanager
def mne_failures(refusal: InputError) -> Iterator[None]:
    """Each of MNE's readers fails in its own way, and in words for programmers, so none of them is passed on."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:
        raise refusal from None


def raw_contents(raw: Any, name: str) -> Contents:
    rate_hz = float(raw.info["sfreq"])
    marks = zip(
        raw.annotations.onset - raw.first_time, raw.annotations.description, raw.annotations.duration, strict=True
    )
    annotations = [
        Annotation(float(onset_s), str(text), float(duration_s) if math.isfinite(duration_s) else 0.0)
        for onset_s, text, duration_s in marks
        if math.isfinite(onset_s)
    ]
    data_path = Path(raw.filenames[0] or "")
    is_own = bool(data_path.name) and is_our_own(data_path)
    return Contents(
        name=name,
        channels=mne_channels(name, raw.info, _slower_rates_hz(raw), getattr(raw, "_orig_units", None) or {}),
        n_samples=int(raw.n_times),
        sample_rate_hz=rate_hz,
        read=partial(_read_samples, raw, name),
        annotations=annotations,
        simulated=is_simulated(data_path) if is_own else None,
        conventions=mne_conventions(raw.info, is_own=is_own),
    )


def mne_conventions(info: Any, *, is_own: bool = False) -> Conventions:
    return replace(headers.amplifier_conventions(info["ch_names"], is_our_own=is_own), unit_tells_meg=False)


def mne_channels(
    name: str, info: Any, slower_rates_hz: Mapping[str, float], file_units: Mapping[str, str]
) -> list[FileChannel]:
    """Both mappings are by label. `file_units` are those of the file that a Raw was read from."""
    check_n_channels(name, len(info["ch_names"]))
    kinds = info.get_channel_types()
    has_brain_signal = bool({"eeg", "mag", "grad"} & set(kinds))
    bad_labels = set(info["bads"])
    channels = []
    for label, kind, described in zip(info["ch_names"], kinds, info["chs"], strict=True):
        # MNE calls a BrainVision electrode with no coordinates `misc`, and forgets that it scaled it to volts.
        file_scale = scale_from(file_units.get(label, ""))
        is_voltage = described["unit"] == _FIFF_UNIT_V or (file_scale is not None and file_scale.unit == MICROVOLT)
        channel_type = type_named(kind, is_voltage=is_voltage) or ChannelType.MISCELLANEOUS
        if kind == "misc" and is_voltage and not has_brain_signal:
            channel_type = ChannelType.EEG
        in_volts = channel_type in (ChannelType.EEG, ChannelType.OTHER_VOLTAGE)
        channel = FileChannel(
            label=label,
            type=channel_type,
            unit=_VOLT if in_volts else _FIELD_SCALES.get(kind, _ARBITRARY_UNIT),
            sample_rate_hz=slower_rates_hz.get(label),
            bad=label in bad_labels,
            position_m=_position_m(described["loc"]),
            # MNE takes the codes in a channel that it does not know for a trigger to be microvolts.
            codes_per_unit=_UV_PER_VOLT if in_volts and (kind != "misc" or file_scale) else 1.0,
        )
        channels.append(channel)
    return channels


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


def _with_breaks_of_file(contents: Contents, raw: Any) -> Contents:
    """MNE joins the records of EDF+D without a word, so the file that a Raw came from is asked, if it is there."""
    path = Path(raw.filenames[0] or "")
    if path.suffix.lower() not in _RECORD_SUFFIXES or not path.is_file():
        return contents
    try:
        stored = format_of(path).read(ReadRequest(path, None, ignore_progress))
    except InputError:
        return contents
    if (stored.n_samples, stored.sample_rate_hz, 0) != (contents.n_samples, contents.sample_rate_hz, raw.first_samp):
        return replace(contents, discontinuous=bool(stored.record_starts or stored.joins or stored.discontinuous))
    n_dropped = sum(found.onset_s > raw.duration for found in stored.annotations) if stored.record_starts else 0
    dropped = (
        f"{contents.name}: MNE left out the last {n_dropped} annotation(s) of {path}. Give the file's path instead."
    )
    return replace(
        contents,
        record_starts=stored.record_starts,
        joins=stored.joins,
        discontinuous=stored.discontinuous,
        warnings=[dropped] if n_dropped else [],
    )


def _read_samples(raw: Any, name: str, indices: Sequence[int], start: int, stop: int) -> Array:
    start_s = start / raw.info["sfreq"]
    with mne_failures(InputError(f"{name}: the samples after {start_s:g} s cannot be read. Check that it is whole.")):
        return raw.get_data(list(indices), start, stop, verbose="error")


FORMATS.add("mne", Format((*_MEG_FORMATS, *_UNREAD_ENDINGS), read_with_mne, folder_suffixes=(".ds",)))
