"""A recording's events, from its annotations, trigger channels and marker streams."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role
from assr_rig.recordings.contents import Contents, MarkerStream
from assr_rig.recordings.roles import indices_of

_BRAINVISION_STIMULUS = re.compile(r"(?:Stimulus/)?S\s*(\d+)")


class Marker(NamedTuple):
    sample: int
    code: str


def find_markers(
    contents: Contents, roles: Sequence[Role], rate_hz: float, sample_times_s: Array | None
) -> list[Marker]:
    """In order. `rate_hz` is the file's own, and `sample_times_s` are on the clock of its marker streams."""
    markers = [Marker(annotation.sample(rate_hz), _code_in(annotation.text)) for annotation in contents.annotations]
    for index in indices_of(Role.TRIGGER, roles):
        words = contents.whole_channel(index) * contents.channels[index].codes_per_unit
        markers += decode_triggers(words, contents.conventions.trigger_bits)
    if sample_times_s is not None:
        for stream in contents.marker_streams:
            markers += _place_on_samples(stream, sample_times_s, rate_hz)
    return sorted(markers)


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
