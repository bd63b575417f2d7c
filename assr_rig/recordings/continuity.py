"""Finds a recording's breaks, from every sign of one that its file holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from assr_rig.detection.columns import Role
from assr_rig.recordings.breaks import Break
from assr_rig.recordings.clock import Clock
from assr_rig.recordings.contents import Contents
from assr_rig.recordings.roles import indices_of
from assr_rig.timing.stamps import CounterWatch

_BOUNDARY_MARK = re.compile("boundary|New Segment|ACQ_SKIP")
"""As EEGLAB, BrainVision and MNE mark a pause or a join."""
_OPENING_S = 0.1
"""A boundary mark this early only opens the file, as BrainVision's first does. The length is a judgement."""


@dataclass(frozen=True)
class Continuity:
    breaks: tuple[Break, ...]
    """One for each sign, so a gap that two signs show is there twice."""
    warnings: tuple[str, ...]


def find_breaks(contents: Contents, roles: Sequence[Role], clock: Clock, rate_hz: float) -> Continuity:
    """`rate_hz` is the file's own."""
    breaks = [*clock.breaks, *map(Break, contents.joins), *_marked_breaks(contents, rate_hz)]
    warnings = []
    if contents.conventions.counters_show_losses:
        for index in indices_of(Role.COUNTER, roles):
            losses = CounterWatch().push(contents.whole_channel(index))
            counted = [Break(sample, n_lost) for sample, n_lost in losses]
            if counted:
                breaks += counted
                warnings.append(_loss_warning(contents.name, index, counted))
    if contents.discontinuous and not breaks:
        breaks.append(Break(sample=None))
    return Continuity(tuple(breaks), tuple(warnings))


def _marked_breaks(contents: Contents, rate_hz: float) -> list[Break]:
    return [
        Break(annotation.sample(rate_hz))
        for annotation in contents.annotations
        if annotation.onset_s > _OPENING_S and _BOUNDARY_MARK.search(annotation.text)
    ]


def _loss_warning(name: str, index: int, losses: Sequence[Break]) -> str:
    n_lost = sum(loss.n_lost or 0 for loss in losses)
    return f"{name}: column {index + 1} counts {n_lost} lost samples, first at {losses[0].sample}."
