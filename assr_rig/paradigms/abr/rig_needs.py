"""What an ABR needs of the amplifier and the sync. Its waves are a millisecond wide."""

import math
from collections.abc import Iterator

from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.protocol.checks import RigFacts
from assr_rig.protocol.timing_needs import STAMP_ERROR_S
from assr_rig.timing.clock import WINDOW_S
from assr_rig.timing.triggers import INTERVAL_S

LOOSEST_ONSET_S = 0.0001
"""The standard error of a pulse's place in the EEG. It costs waves I and III, near 700 Hz, a tenth of their size."""
LOOSEST_JITTER_S = LOOSEST_ONSET_S / 2 * math.sqrt(WINDOW_S / INTERVAL_S)
"""Of one sync mark. At its end, a line through the clock's window has twice the error that it has in its middle."""
_LEAST_RATE_HZ = 4000.0
"""A judgement: a slower amplifier's own filter moves and merges the waves."""


def refusals(rig: RigFacts, band_hz: tuple[float, float]) -> Iterator[str]:
    needed_hz = max(_LEAST_RATE_HZ, band_hz[1] / USABLE_SHARE)
    if rig.eeg_rate_hz and rig.eeg_rate_hz < needed_hz:
        yield (
            f"an amplifier at {rig.eeg_rate_hz:g} Hz is too slow for an ABR up to {band_hz[1]:g} Hz, whose waves are "
            f"a millisecond apart. Sample at {100 * math.ceil(needed_hz / 100)} Hz or more."
        )
    if rig.rests_on_stamps:
        yield (
            f"this rig's sync rests on time stamps, which place a pulse only to about {1000 * STAMP_ERROR_S:g} ms, and "
            f"an ABR needs {1000 * LOOSEST_ONSET_S:g} ms. Record triggers or audio pulses in an amplifier channel."
        )
    elif rig.jitter_s > LOOSEST_JITTER_S:
        yield loose_sync_text(rig.jitter_s)
    if rig.delay_is_unknown:
        yield (
            "this rig's delay from its sync to its sound has not been measured as it is now set up, so every latency "
            "would be wrong, and the response might fall outside its window. Run the timing check."
        )


def loose_sync_text(jitter_s: float) -> str:
    return (
        f"this rig's sync jitters by {1000 * jitter_s:.2g} ms, which is too loose for an ABR: it would smear the "
        f"waves away. The limit is {1000 * LOOSEST_JITTER_S:.2g} ms. Use 'sync: audio', or steadier triggers."
    )
