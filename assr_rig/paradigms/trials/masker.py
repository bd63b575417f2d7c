"""The continuous masker under a block's tokens: how it is started, and when a token may follow."""

from collections.abc import Sequence

from assr_rig.paradigms.commands import Play
from assr_rig.paradigms.trials.design import MASKER_SETTLE_S
from assr_rig.paradigms.trials.run import Run
from assr_rig.protocol.model import masker_seed


def start_masker(block: Sequence[Run], pause_s: float) -> Play:
    """It has no trigger code, so nothing can take its onset for a trial. The runs of a block share their maskers."""
    first = block[0]
    # The one level only tells this sound from silence.
    return Play(first.number, first.condition.maskers, [0.0], masker_seed(first.presentation.noise_seed), pause_s)


def first_token_s(block: Sequence[Run], full_level_s: float) -> float:
    """The masker has settled before any sweep's window opens."""
    earliest_start_s = min(run.average.start_s for run in block)
    return full_level_s + MASKER_SETTLE_S + max(-earliest_start_s, 0)
