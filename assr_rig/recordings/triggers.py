"""A recording's events, from its annotations, trigger channels and marker streams."""

import bisect
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role
from assr_rig.recordings.contents import Annotation, Contents, MarkerStream
from assr_rig.recordings.roles import indices_of
from assr_rig.recordings.twins import has_twin

_BRAINVISION_STIMULUS = re.compile(r"(?:Stimulus/)?S\s*(\d+)")
_SAMPLE_DECIMALS = 2
"""Finer than any clock is fitted, and coarser than the microseconds to which MNE rounds."""
_SAME_EVENT_S = 0.025
"""A judgement: an annotation and a trigger with one code are one event within this, which allows for software's lag."""
_LONGEST_DELAY_S = 0.25
"""A judgement, from a trigger to its sound at the ear: longer than any sound card's."""


class Marker(NamedTuple):
    sample: float
    """Whole, unless the file says where between two samples it lies."""
    code: str


def find_markers(
    contents: Contents, roles: Sequence[Role], rate_hz: float, sample_times_s: Array | None
) -> list[Marker]:
    """In order. `rate_hz` is the file's own, and `sample_times_s` are on the clock of its marker streams."""
    exact = contents.conventions.annotations_are_exact
    annotated = [_marker_of(annotation, rate_hz, exact=exact) for annotation in contents.annotations]
    triggered = []
    for index in indices_of(Role.TRIGGER, roles):
        words = contents.whole_channel(index) * contents.channels[index].codes_per_unit
        triggered += decode_triggers(words, contents.conventions.trigger_bits)
    if exact:
        markers = annotated + _onto_annotations(triggered, annotated, rate_hz)
    else:
        markers = triggered + _without_twins(annotated, triggered, rate_hz)
    if sample_times_s is not None:
        for stream in contents.marker_streams:
            markers += _place_on_samples(stream, sample_times_s, rate_hz)
    return sorted(markers)


def _marker_of(annotation: Annotation, rate_hz: float, *, exact: bool) -> Marker:
    sample = round(annotation.onset_s * rate_hz, _SAMPLE_DECIMALS) if exact else annotation.sample(rate_hz)
    return Marker(sample, _code_in(annotation.text))


def _without_twins(annotated: Sequence[Marker], triggered: Sequence[Marker], rate_hz: float) -> list[Marker]:
    """An event that a trigger channel also holds would otherwise be counted twice. Hardware keeps the better time."""
    triggers = _samples_by_code(triggered)
    twins: set[Marker] = set()
    for code, samples in _samples_by_code(annotated).items():
        if code in triggers:
            paired = has_twin(samples, triggers[code], _SAME_EVENT_S * rate_hz)
            twins.update(Marker(sample, code) for sample in samples[paired].tolist())
    return [marker for marker in annotated if marker not in twins]


def _samples_by_code(markers: Sequence[Marker]) -> dict[str, Array]:
    """Each rises, and has no sample twice."""
    samples: dict[str, list[float]] = {}
    for marker in markers:
        samples.setdefault(marker.code, []).append(marker.sample)
    return {code: np.unique(own) for code, own in samples.items()}


def _onto_annotations(triggered: Sequence[Marker], annotated: Sequence[Marker], rate_hz: float) -> list[Marker]:
    """The triggers that tell more than the annotations do, such as a token's polarity, at their sounds' times."""
    annotated_codes = {marker.code for marker in annotated}
    sounds = sorted(marker.sample for marker in annotated if marker.code.isdecimal())
    moved = []
    for marker in triggered:
        if marker.code not in annotated_codes:
            sound = _nearest(sounds, marker.sample, _LONGEST_DELAY_S * rate_hz)
            moved.append(marker if sound is None else Marker(sound, marker.code))
    return moved


def _nearest(samples: Sequence[float], sample: float, reach: float) -> float | None:
    """Of `samples`, which rise."""
    after = bisect.bisect(samples, sample)
    near = [other for other in samples[max(after - 1, 0) : after + 1] if abs(other - sample) <= reach]
    return min(near, key=lambda other: abs(other - sample), default=None)


def decode_triggers(words: Array, n_bits: int | None) -> list[Marker]:
    """A marker wherever the code changes to something other than zero. The code is a word's low `n_bits`, or all."""
    codes = np.nan_to_num(words)
    if n_bits is not None:
        codes = np.rint(codes).astype(np.int64) & (2**n_bits - 1)
    changes = np.diff(codes, prepend=0.0) != 0
    return [Marker(int(sample), f"{codes[sample]:.10g}") for sample in np.flatnonzero(changes & (codes != 0))]


def _code_in(text: str) -> str:
    """BrainVision's `Stimulus/S  7` is code 7."""
    stimulus = _BRAINVISION_STIMULUS.fullmatch(text)
    return str(int(stimulus[1])) if stimulus else text


def _place_on_samples(stream: MarkerStream, sample_times_s: Array, rate_hz: float) -> list[Marker]:
    """Markers that fall in a gap or outside the recording are left out."""
    places = np.interp(stream.stamps_s, sample_times_s, np.arange(sample_times_s.size), left=np.nan, right=np.nan)
    markers = []
    for place, stamp_s, values in zip(places, stream.stamps_s, stream.rows, strict=True):
        if not np.isfinite(place):
            continue
        sample = round(place)
        if abs(sample_times_s[sample] - stamp_s) < 1 / rate_hz:
            markers.append(Marker(sample, str(values[0])))
    return markers
