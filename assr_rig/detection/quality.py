"""What raw electrode samples show before any filter hides it."""

from enum import IntFlag

import numpy as np

from assr_rig.arrays import Array

QUIET_UV = 0.5
"""RMS below which a channel carries no more than a shorted amplifier input does."""
QUIET_CLEAN_UV = 0.1
"""The same, once hum and slow waves are gone."""
LOOSE_HUM_UV = 500.0
"""RMS hum above which an electrode may be floating."""
_FLAT_S = 0.05
_CLIPPED_SHARE = 0.02
_CLIPPED_SPAN_UV = 50.0


class Flaw(IntFlag):
    FLAT = 1
    CLIPPED = 2
    MISSING = 4
    LARGE = 8
    UNSYNCED = 16
    QUIET = 32
    HUM = 64
    JITTER = 128
    CLOCK = 256


REJECTING = Flaw.FLAT | Flaw.CLIPPED | Flaw.MISSING | Flaw.LARGE | Flaw.UNSYNCED
"""Epochs with these are left out. The others are averaged, but cannot support `absent`."""

ADVICE = {
    Flaw.FLAT: "an electrode was flat or railed. Check its lead; if it is the amplifier's reference, leave it out",
    Flaw.CLIPPED: "an electrode was clipped. Reseat it or widen the amplifier's range",
    Flaw.MISSING: "samples were not numbers. Check the amplifier's link",
    Flaw.LARGE: "the EEG passed the rejection limit. Let the subject settle, and check the electrodes and the unit",
    Flaw.UNSYNCED: "the sound or the EEG dropped out. Close other programs, or raise the rig's audio.latency_s",
    Flaw.QUIET: "the channel was too quiet to be EEG. Check for bridged electrodes, and check the unit",
    Flaw.HUM: "the hum was as large as that of a loose electrode. Check impedances and the ground",
    Flaw.JITTER: "the sync was too loose for this rate. Use triggers, or a steadier sound card",
    Flaw.CLOCK: "the clock of the EEG's time stamps was off, which smears a response away. Use a trigger channel",
}


def electrode_flaws(samples_uv: Array, sample_rate_hz: float) -> Array:
    """The `Flaw` bits of each electrode over one block, shape (n_electrodes,)."""
    flaws = np.where(np.isfinite(samples_uv).all(axis=1), 0, int(Flaw.MISSING))
    repeats = samples_uv[:, 1:] == samples_uv[:, :-1]
    run = min(max(round(_FLAT_S * sample_rate_hz), 8), repeats.shape[1])
    n_clipped = max(_CLIPPED_SHARE * samples_uv.shape[1], 3)
    for row in np.flatnonzero(repeats.sum(axis=1) >= min(run, n_clipped)):
        counts = np.concatenate([[0], np.cumsum(repeats[row])])
        values = samples_uv[row, 1:]
        low, high = values.min(), values.max()
        if (counts[run:] - counts[:-run]).max() == run:
            flaws[row] |= Flaw.FLAT
        elif high > low + _CLIPPED_SPAN_UV and np.sum(repeats[row] & ((values == high) | (values == low))) >= n_clipped:
            flaws[row] |= Flaw.CLIPPED
    return flaws
