"""The annotation signals of EDF+ and BDF+: events, and the time at which each record starts."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.contents import Annotation
from assr_rig.recordings.readers.file_bytes import BLOCK_BYTES, decode_text
from assr_rig.recordings.readers.records import Records

_NUMBER = rb"(?:\d{1,12}(?:\.\d{0,30})?|\.\d{1,30})(?:[eE][-+]?0?\d)?"
_LIST = re.compile(rb"([-+]" + _NUMBER + rb")(?:\x15(" + _NUMBER + rb")?)?\x14([^\0]*)")
"""The specification's time-stamped annotation list: an onset, perhaps a duration, and texts that each end in 0x14."""
_CHANNEL_MARK = "@@"
"""MNE writes an annotation once for each channel that it concerns, with this and the label after the text."""
_ROUNDING_S = 1e-4
"""A judgement: record times that are written to four decimals differ from the true ones by less."""
_COARSE_DIGITS_S = (1.0, 0.1, 0.01, 0.001)
_N_JUDGED_RECORDS = 8


@dataclass
class Timeline:
    annotations: list[Annotation] = field(default_factory=list)
    starts_s: list[float] = field(default_factory=list)
    """Of each record, from the first."""
    restarts: list[int] = field(default_factory=list)
    """Records whose time is no later than the last one's. From each, times were moved on so as to follow on."""
    n_untimed: int = 0
    """Records that do not say when they start, and are taken to follow on."""

    def jumps(self, record_s: float) -> list[int]:
        """The records that start earlier or later than the one before ends."""
        return (np.flatnonzero(np.abs(np.diff(self.starts_s) - record_s) > _ROUNDING_S) + 1).tolist()


def read_timeline(records: Records) -> Timeline:
    labels = {signal.label for signal in records.signals}
    parsed = [_parse_record(texts, labels) for texts in _texts_by_record(records)]
    stated_s = {start_s for start_s, _ in parsed if start_s is not None}
    is_timed = len(stated_s) > 1 or len(parsed) == 1  # some writers give every record the same time
    shift_s = -(parsed[0][0] or 0.0) if parsed else 0.0
    rounding_s = _rounding_s(sorted(stated_s), records.record_s)
    timeline = Timeline(n_untimed=records.n_records - len(parsed))
    for record, (start_s, annotations) in enumerate(parsed):
        follows_s = timeline.starts_s[-1] + records.record_s if record else 0.0
        if start_s is None or not is_timed:
            timeline.n_untimed += 1
            timeline.starts_s.append(follows_s)
        elif abs(start_s + shift_s - follows_s) < rounding_s:
            timeline.starts_s.append(follows_s)
        else:
            if record and start_s + shift_s <= timeline.starts_s[-1]:
                timeline.restarts.append(record)
                shift_s = follows_s - start_s
            timeline.starts_s.append(start_s + shift_s)
        timeline.annotations += [replace(found, onset_s=found.onset_s + shift_s) for found in annotations]
    timeline.annotations.sort(key=lambda annotation: annotation.onset_s)
    return timeline


def _rounding_s(starts_s: Sequence[float], record_s: float) -> float:
    """The last digit of the records' times, if it is too coarse for their length. The latest have fewest decimals."""
    latest_s = np.array(starts_s[-_N_JUDGED_RECORDS:])
    for digit_s in _COARSE_DIGITS_S:
        if latest_s.size == _N_JUDGED_RECORDS and _are_multiples(latest_s, digit_s):
            return 0.0 if _are_multiples(np.array(record_s), digit_s) else digit_s
    return 0.0


def _are_multiples(times_s: Array, digit_s: float) -> bool:
    return bool(np.allclose(times_s / digit_s, np.rint(times_s / digit_s), rtol=0, atol=1e-6))


def _texts_by_record(records: Records) -> Iterator[list[bytes]]:
    indices = [index for index, signal in enumerate(records.signals) if signal.holds_text]
    if not indices:
        return
    n_at_once = math.ceil(BLOCK_BYTES / records.record_bytes)
    for first in range(0, records.n_records, n_at_once):
        block = records.block(first, min(first + n_at_once, records.n_records))
        for rows in zip(*(records.bytes_of(index, block) for index in indices), strict=True):
            yield [row.tobytes() for row in rows]


def _parse_record(texts: Sequence[bytes], labels: set[str]) -> tuple[float | None, list[Annotation]]:
    """The record's start, which is the onset of a first list that begins with no text, and its annotations."""
    lists = _LIST.findall(b"\0".join(texts))
    start_s = float(lists[0][0]) if lists and not lists[0][2].partition(b"\x14")[0] else None
    annotations = []
    for_channels = set()
    for onset, duration, content in lists:
        for text in map(decode_text, filter(None, content.split(b"\x14"))):
            note, mark, label = text.rpartition(_CHANNEL_MARK)
            is_for_channel = bool(mark) and label in labels
            annotation = Annotation(float(onset), note if is_for_channel else text, float(duration or 0))
            if not is_for_channel or annotation not in for_channels:
                annotations.append(annotation)
            if is_for_channel:
                for_channels.add(annotation)
    return start_s, annotations
