"""A session's recording as MNE's Raw."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import mne
import numpy as np

from assr_rig.api.mne_info import place_electrodes, token_name
from assr_rig.arrays import Array
from assr_rig.hardware.ports import EegInfo
from assr_rig.recordings.readers.mne_formats import scale_of
from assr_rig.storage.brainvision import DATA_FILE
from assr_rig.storage.channel_kinds import channel_kinds
from assr_rig.workflows.event_names import SOUND_GAP, UNMATCHED
from assr_rig.workflows.replayed import Replayed, ReplayedPart

_JOIN_NAMES = ("BAD boundary", "EDGE boundary")
"""As MNE marks the join of two recordings: no epoch spans the first, and no filter the second."""


class _Annotation(NamedTuple):
    sample: float
    duration_s: float
    description: str
    sounds: str = ""


def session_raw(replayed: Replayed) -> Any:
    """The parts of a continued session follow one another, with the channels that they all have."""
    parts = [part for part in replayed.parts if part.folder.n_samples]
    streams = [part.folder.header.eeg for part in parts]
    eeg = streams[0]
    labels = [label for label in eeg.labels if all(label in stream.labels for stream in streams)]
    all_kinds = channel_kinds(eeg, replayed.plan.rig)
    kinds = [all_kinds[row] for row in _rows(eeg, labels)]
    with mne.use_log_level("error"):
        info = mne.create_info(labels, eeg.sample_rate_hz, kinds)
        for channel, row in zip(info["chs"], _rows(eeg, labels), strict=True):
            if eeg.uv_per_unit[row] and channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_NONE:
                channel.update(unit=_si_unit(eeg, row))
        info["line_freq"] = replayed.mains_hz or None
        raw = mne.io.RawArray(_samples(parts, labels, kinds), info)
        raw.set_annotations(_annotations(parts, eeg.sample_rate_hz), emit_warning=False)
    place_electrodes(raw, labels)
    return raw


def _rows(eeg: EegInfo, labels: Sequence[str]) -> list[int]:
    """A stream may give two channels one label."""
    if tuple(labels) == eeg.labels:
        return list(range(len(labels)))
    return [eeg.labels.index(label) for label in labels]


def _si_unit(eeg: EegInfo, row: int) -> int:
    units = mne.io.constants.FIFF
    return units.FIFF_UNIT_T if row in eeg.magnetic else units.FIFF_UNIT_V


def _samples(parts: Sequence[ReplayedPart], labels: Sequence[str], kinds: Sequence[str]) -> Array:
    """In volts and teslas. Codes, and channels whose unit is unknown, are as the stream sent them."""
    samples = np.empty((len(labels), sum(part.folder.n_samples for part in parts)))
    start = 0
    for part in parts:
        eeg = part.folder.header.eeg
        n_samples = part.folder.n_samples
        stored = np.memmap(part.folder.path / DATA_FILE, "<f4", "r", shape=(n_samples, len(eeg.labels)))
        for channel, row, kind in zip(samples, _rows(eeg, labels), kinds, strict=True):
            channel[start : start + n_samples] = stored[:, row]
            factor = eeg.uv_per_unit[row]
            if factor and kind != "stim":
                channel[start : start + n_samples] *= factor / scale_of("mag" if row in eeg.magnetic else "eeg")
        start += n_samples
    return samples


def _annotations(parts: Sequence[ReplayedPart], sample_rate_hz: float) -> Any:
    marks: list[_Annotation] = []
    start = 0
    for part in parts:
        if start:
            marks += [_Annotation(start, 0, name) for name in _JOIN_NAMES]
        marks += [mark._replace(sample=start + mark.sample) for mark in _part_annotations(part, sample_rate_hz)]
        start += part.folder.n_samples
    return mne.Annotations(
        [mark.sample / sample_rate_hz for mark in marks],
        [mark.duration_s for mark in marks],
        [mark.description for mark in marks],
        extras=[{"sounds": mark.sounds} if mark.sounds else {} for mark in marks],
    )


def _part_annotations(part: ReplayedPart, sample_rate_hz: float) -> Iterator[_Annotation]:
    for event in part.events:
        name = event.name if event.polarity is None else token_name(event.name, event.polarity)
        yield _Annotation(event.sample, event.duration_s, name, event.sounds or "")
    for name, stretches in ((UNMATCHED, part.breaks), (SOUND_GAP, part.sound_gaps)):
        for first, last in stretches:
            yield _Annotation(first, (last - first) / sample_rate_hz, name)
