"""Trials that a file holds cut out and laid end to end."""

import bisect
from collections.abc import Sequence
from dataclasses import replace

from assr_rig.recordings.contents import Annotation, ChannelType, Contents, FileChannel

TIME_ZERO = "Time 0"
"""The code of an epoch that has no event at its time zero. It is BrainVision's name for that place."""
_REACH_SAMPLES = 1.01
"""Resampling moves an event by up to a sample from its epoch's time zero."""


def as_epochs(
    contents: Contents, joins: Sequence[int], zeros: Sequence[float], kept: Sequence[Annotation] = ()
) -> Contents:
    """`zeros` are the samples of time zero, in order. Of `contents.annotations`, only the events at them stay.

    Epochs may overlap, so an event elsewhere in one may be time zero of another, and would count that trial twice.
    `kept` are marks that are no events, and stay wherever they are.
    """
    rate_hz = contents.sample_rate_hz or 1.0
    events = []
    marked = set()
    for annotation in contents.annotations:
        sample = annotation.onset_s * rate_hz
        epoch = bisect.bisect_left(zeros, sample - _REACH_SAMPLES)
        if epoch < len(zeros) and zeros[epoch] <= sample + _REACH_SAMPLES:
            events.append(annotation)
            marked.add(epoch)
    if not events:  # the epochs were not cut around these events
        events = list(contents.annotations)
    unmarked = [Annotation(zero / rate_hz, TIME_ZERO) for epoch, zero in enumerate(zeros) if epoch not in marked]
    events += unmarked
    warnings = list(contents.warnings)
    if len(zeros) == len(joins) + 1 and not -0.5 < zeros[0] < (*joins, contents.n_samples)[0]:
        # There it would seem to belong to a neighbour.
        events = [replace(event, onset_s=event.onset_s - zeros[0] / rate_hz) for event in events]
        warnings.append(
            f"{contents.name}: its epochs begin {-zeros[0] / rate_hz:+.4g} s from their events and do not hold them, "
            "so windows and phases count from each epoch's first sample."
        )
    annotations = sorted([*events, *kept], key=lambda annotation: annotation.onset_s)
    channels = [_without_triggers(channel) for channel in contents.channels] if marked else contents.channels
    return replace(contents, channels=channels, annotations=annotations, joins=joins, epoched=True, warnings=warnings)


def _without_triggers(channel: FileChannel) -> FileChannel:
    """A trigger channel would mark each trial again, and in the neighbours that overlap it too."""
    return replace(channel, type=ChannelType.EMPTY) if channel.type is ChannelType.TRIGGER else channel
