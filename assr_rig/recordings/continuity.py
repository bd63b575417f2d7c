"""Finds a recording's breaks, from every sign of one that its file holds. Samples here are the file's own."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from assr_rig.detection.columns import Role, role_by_name
from assr_rig.recordings.breaks import Break, Sign
from assr_rig.recordings.clock import Clock
from assr_rig.recordings.contents import Annotation, ChannelType, Contents, RecordStart
from assr_rig.recordings.counters import Count, read_counter
from assr_rig.recordings.roles import indices_of

_PAUSE_MARK = re.compile(
    r"(\w+/)?((bad|edge)[ _])?boundary|new segment\b.*"
    r"|(\w+/)?(recording|acquisition|rec)[ _](gap|paused?|resumed?|restart(ed)?)",
    re.IGNORECASE,
)
"""As EEGLAB, MNE, BrainVision and clinical recorders mark a pause or a join."""
_PAUSE_NOTE = re.compile(
    r"(\w+/)?(paused?|resumed?|(recording|acquisition|rec)[ _](start|stop)(s|ed|ped)?"
    r"|(start|stop|pause|resume)[ _](recording|acquisition|rec))",
    re.IGNORECASE,
)
"""As people note one. If it was only the sound that paused, its phase is lost just as well."""
_NOTE_MARGIN_SHARE = 0.05
"""Such a note this near an end of the recording opens or closes it. A judgement: so little can cancel a tenth."""
_CUT_MARK = "boundary"
"""EEGLAB's own. Its duration is that of the samples that were cut out."""
_LOST_SAMPLES = re.compile(r"new segment/lost ?samples:? *(\d{1,9})", re.IGNORECASE)
_PADDING_MARK = re.compile(r"(\w+/)?bad_acq_skip", re.IGNORECASE)
"""MNE's, over samples that were never recorded."""
_OPENING_S = 0.1
"""A break this near an end only opens or closes the file, as BrainVision's first mark or OpenBCI's first row of zeros
does. The length is a judgement."""
_FEWEST_SLIPS = 3
_MOST_SLIP_UNEVENNESS = 1.35
"""The longest wait over the shortest. It allows for three frames and then four."""
_LEAST_RECORD_GAP = 0.5
"""In samples. Less is the rounding of a record's time."""
_LONGEST_BRIDGED_S = 60.0
"""A judgement: after a longer pause, the sound has probably been started again, and the clocks have drifted."""
_MOST_BRIDGED_TIMES = 10
"""Of the samples that are there. It keeps the time that a file takes in proportion to its size."""


def marks_break(text: str) -> bool:
    return bool(_PADDING_MARK.fullmatch(text) or _PAUSE_MARK.fullmatch(text))


def find_count(contents: Contents, roles: Sequence[Role]) -> Count | None:
    """Of several counters, the one that shows most: a program's own row numbers show no loss at all."""
    has_stamps = contents.stamps_s is not None or Role.TIME in roles
    counts = []
    for index in indices_of(Role.COUNTER, roles):
        values = contents.whole_channel(index) * contents.channels[index].codes_per_unit
        count = read_counter(values, has_stamps=has_stamps)
        channel = contents.channels[index]
        is_declared = channel.type is ChannelType.COUNTER or role_by_name(channel.label) is Role.COUNTER
        if count and (is_declared or not _is_another_clock(count, contents.n_samples)):
            counts.append(count)
    return max(counts, key=lambda count: (len(count.breaks), bool(count.round_samples)), default=None)


def _is_another_clock(count: Count, n_samples: int) -> bool:
    """A camera's frames or an eye tracker's milliseconds slip by a sample at even intervals, from end to end."""
    if len(count.breaks) < _FEWEST_SLIPS or any((found.n_lost or 0) > 1 for found in count.breaks):
        return False
    waits = np.diff([0, *(found.sample or 0 for found in count.breaks), n_samples])
    return bool(waits.max() <= _MOST_SLIP_UNEVENNESS * waits[1:-1].min())


def find_breaks(contents: Contents, count: Count | None, clock: Clock, padding: Sequence[Break]) -> tuple[Break, ...]:
    """In order, and each once. Where signs disagree, times count for more than marks, and marks than a counter."""
    counted = clock.stamps.breaks if clock.stamps else count.breaks if count else ()
    timed = [found for found in counted if found.sign is Sign.STAMPS]
    timed += _between_records(contents.record_starts, clock.file_rate_hz)
    timed_samples = {(found.sample or 0) + offset for found in timed for offset in (-1, 0, 1)}
    marked = [Break(sample) for sample in contents.joins] + _marked(contents, clock.file_rate_hz)
    # Two signs of one break may lie a sample apart, since a mark is put between two samples.
    by_sample = {found.sample: found for found in (*padding, *counted)}
    for found in sorted(marked, key=lambda found: found.n_lost is None):
        is_only_note = found.sign is Sign.NOTE and found.sample in by_sample
        if (found.sample not in timed_samples or found.n_padded) and not is_only_note:
            by_sample[found.sample] = found
    by_sample |= {found.sample: found for found in timed}

    inside = [found for found in by_sample.values() if _is_inside(found, contents.n_samples, clock.rate_hz)]
    breaks = _without_long_bridges(sorted(inside, key=lambda found: found.sample or 0), contents, clock.rate_hz)
    if contents.discontinuous and not breaks:
        return (Break(None, sign=Sign.HEADER),)
    return tuple(breaks)


def _is_inside(found: Break, n_samples: int, rate_hz: float) -> bool:
    n_spared = _OPENING_S * rate_hz if found.n_lost is None else 0
    return n_spared < (found.sample or 0) < n_samples + found.n_padded - n_spared


def _between_records(starts: Sequence[RecordStart], rate_hz: float) -> list[Break]:
    breaks = []
    for before, start in pairwise([RecordStart(0, 0.0), *starts]):
        n_lost = (start.time_s - before.time_s) * rate_hz - (start.sample - before.sample)
        if abs(n_lost) >= _LEAST_RECORD_GAP:
            breaks.append(Break(start.sample, round(n_lost, 2) if n_lost > 0 else None, Sign.RECORDS))
    return breaks


def _marked(contents: Contents, rate_hz: float) -> list[Break]:
    starts = [RecordStart(0, 0.0), *contents.record_starts]
    start_times_s = np.maximum.accumulate([start.time_s for start in starts])
    stops = [*(start.sample for start in starts[1:]), contents.n_samples]
    breaks = []
    table = contents.event_table
    listed = (*table.coded, *table.named) if table else ()
    for annotation in (*contents.annotations, *listed):
        text = annotation.text.strip()
        is_mark = marks_break(text)
        # In our own files, every break has a mark.
        if not is_mark and (contents.conventions.annotations_are_exact or not _PAUSE_NOTE.fullmatch(text)):
            continue
        record = max(int(np.searchsorted(start_times_s, annotation.onset_s, "right")) - 1, 0)
        since_start = round((annotation.onset_s - starts[record].time_s) * rate_hz)
        sample = min(max(starts[record].sample + since_start, 0), stops[record])
        if not is_mark and min(sample, contents.n_samples - sample) < _NOTE_MARGIN_SHARE * contents.n_samples:
            continue
        is_padding = _PADDING_MARK.fullmatch(text)
        n_padded = min(round(annotation.duration_s * rate_hz), stops[record] - sample) if is_padding else 0
        if n_padded > 0:
            breaks.append(Break(sample + n_padded, n_padded, Sign.PADDING, n_padded))
        else:
            breaks.append(Break(sample, _marked_length(annotation, rate_hz), Sign.MARK if is_mark else Sign.NOTE))
    return breaks


def _marked_length(annotation: Annotation, rate_hz: float) -> int | None:
    if lost := _LOST_SAMPLES.fullmatch(annotation.text.strip()):
        return int(lost[1]) or None
    n_cut = round(annotation.duration_s * rate_hz)
    # Any mark of a converted file may last one sample.
    return n_cut if annotation.text == _CUT_MARK and n_cut > 1 else None


def _without_long_bridges(breaks: Sequence[Break], contents: Contents, rate_hz: float) -> list[Break]:
    longest = _LONGEST_BRIDGED_S * rate_hz
    n_bridged = sum(found.n_lost for found in breaks if found.n_lost and found.n_lost <= longest)
    if n_bridged > _MOST_BRIDGED_TIMES * contents.n_samples:
        longest = 0
    return [
        replace(found, n_lost=None) if (found.n_lost or 0) - found.n_padded > longest else found for found in breaks
    ]
