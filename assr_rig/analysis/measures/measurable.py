"""What the sweeps must be like for the response at a rate to be read from them."""

import numpy as np

from assr_rig.analysis.measures.left_out import UnmeasurableError
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array
from assr_rig.detection.bands import shared_rate, untestable
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.detection.mains import TOO_CLOSE_HZ, distance_to_mains_hz
from assr_rig.detection.sweeps import band_gain

LEAST_GAIN = 0.5
"""A judgement: beyond 6 dB down, a filter's slope is too steep to be undone at one frequency."""
MOST_LEAK = 0.05
"""A judgement: the share of another stimulus's response that may be read as this one's."""
_END_SLACK_SAMPLES = 2
"""A sweep's last sample is one step short of its window's end; a second step allows for rounding."""
_ROUNDING_S = 1e-9
"""Far less than a sample, so that one which falls exactly on a burst's edge is always treated alike."""


def passes(band_hz: tuple[float, float], frequency_hz: float) -> bool:
    """Whether a band will leave enough of it, for use before there are sweeps."""
    return bool(band_gain(frequency_hz, band_hz) >= LEAST_GAIN)


def require_clear_rate(sweeps: Sweeps, rate_hz: float) -> None:
    """Inside the band, and away from the mains by the live detector's rule."""
    near_mains = distance_to_mains_hz(rate_hz, sweeps.mains_hz) < TOO_CLOSE_HZ
    if not near_mains and sweeps.gain(rate_hz) < LEAST_GAIN:
        raise UnmeasurableError(f"{rate_hz:g} Hz is left out, since it lies outside the band. Widen band_hz.")
    reason = untestable(rate_hz, top_hz=USABLE_SHARE / sweeps.step_s, mains_hz=sweeps.mains_hz)
    if reason:
        raise UnmeasurableError(f"{reason}, so it is left out. Change the envelope's rate_hz.")


def other_rates_hz(sweeps: Sweeps, rate_hz: float) -> Array:
    """Of the stimuli that play with the one at this rate."""
    rates_hz = sweeps.condition.rates_hz
    return np.delete(rates_hz, rates_hz.index(rate_hz))


def require_own_rate(sweeps: Sweeps, rate_hz: float, window_s: float) -> None:
    """It must be neither the rate nor a low harmonic of another stimulus."""
    rates_hz = sweeps.condition.rates_hz
    reason = shared_rate(rates_hz, rates_hz.index(rate_hz), window_s)
    if reason:
        raise UnmeasurableError(f"{reason}, and is left out. Change the rate_hz of one of them.")


def leaks_in(sweeps: Sweeps, rate_hz: float, taper: Array, frequencies_hz: Array) -> Array:
    """Whether another stimulus's response would be read at each frequency, through a taper on the sweeps' step."""
    times_s = np.arange(taper.size) * sweeps.step_s
    leaks = np.zeros(frequencies_hz.size, bool)
    for other_hz in other_rates_hz(sweeps, rate_hz):
        beats = np.exp(2j * np.pi * np.outer(frequencies_hz - other_hz, times_s))
        leaks |= np.abs(beats @ taper) > MOST_LEAK * taper.sum()
    return leaks


def require_resolved_rate(sweeps: Sweeps, rate_hz: float, taper: Array) -> None:
    """The taper must be long enough to tell it from the other stimuli's rates."""
    window_s = taper.size * sweeps.step_s
    require_own_rate(sweeps, rate_hz, window_s)
    if leaks_in(sweeps, rate_hz, taper, np.array([rate_hz])).any():
        raise UnmeasurableError(
            f"{rate_hz:g} Hz is left out, since {window_s:.2g} s is too short to tell it from another stimulus's rate. "
            "Move their rate_hz apart, or lengthen duration_s and window_s."
        )


def holds_burst(sweeps: Sweeps, duration_s: float) -> bool:
    has_onset = sweeps.times_s[0] <= sweeps.step_s
    has_offset = duration_s <= sweeps.times_s[-1] + _END_SLACK_SAMPLES * sweeps.step_s
    return bool(has_onset and has_offset)


def require_whole_burst(sweeps: Sweeps, duration_s: float) -> None:
    if not holds_burst(sweeps, duration_s):
        raise UnmeasurableError(
            f"the burst is left out, since window_s [{sweeps.times_s[0]:g}, {sweeps.end_s:g}] does not hold all of it. "
            f"Give a window_s from 0 to {duration_s:g} or wider."
        )


def during_burst(sweeps: Sweeps, duration_s: float) -> Array:
    """True at the samples from its onset up to its offset."""
    return (sweeps.times_s >= -_ROUNDING_S) & (sweeps.times_s < duration_s - _ROUNDING_S)
