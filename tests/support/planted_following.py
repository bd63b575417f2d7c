"""Responses to click trains and chirps in closed form, and the trials of a recording that holds them."""

import numpy as np
from scipy import signal

from assr_rig.analysis.sweeps.cutting import Trial
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.recordings.recording import array_recording

TRAIN_S = 0.5
CHIRP = {"rate_hz": 1, "to_hz": 110, "shape": "linear", "duration_s": 2.2}


def train_uv(times_s, rate_hz, amplitude_uv, delay_s=0.03):
    late_s = times_s - delay_s
    return amplitude_uv * np.cos(2 * np.pi * rate_hz * late_s) * ((late_s >= 0) & (late_s < TRAIN_S))


def transients_uv(times_s, end_s=TRAIN_S):
    """P1, N1 and P2 of twice the usual size, with a burst of gamma, at the onset; and half of that at the end."""

    def one(from_s):
        def bump(at_s, sd_s):
            return np.exp(-0.5 * ((from_s - at_s) / sd_s) ** 2)

        slow_uv = 3 * bump(0.055, 0.012) - 10 * bump(0.1, 0.018) + 8 * bump(0.18, 0.03)
        return slow_uv + 2 * bump(0.05, 0.02) * np.cos(2 * np.pi * 40 * from_s)

    return one(times_s) + one(times_s - end_s) / 2


def hill(peak_hz, sd_hz=7, floor=0.2):
    return lambda rates_hz: floor + (1 - floor) * np.exp(-0.5 * ((rates_hz - peak_hz) / sd_hz) ** 2)


def chirp_uv(times_s, gain, delay_s=0.04, **changes):
    """By scipy's chirp, with an amplitude of `gain(rate)`."""
    first_hz, last_hz, shape, duration_s = (CHIRP | changes).values()
    late_s = times_s - delay_s
    share = np.clip(late_s / duration_s, 0, 1)
    is_linear = shape == "linear"
    rates_hz = first_hz + (last_hz - first_hz) * share if is_linear else first_hz * (last_hz / first_hz) ** share
    wave = signal.chirp(share * duration_s, first_hz, duration_s, last_hz, "linear" if is_linear else "logarithmic")
    return gain(rates_hz) * wave * ((late_s >= 0) & (late_s < duration_s))


def onsets_s(random, length_s, interval_s, jitter_s):
    onsets = 3 + np.cumsum(interval_s + random.uniform(0, jitter_s, int(length_s / interval_s)))
    onsets += random.uniform(0, interval_s)
    return onsets[onsets < length_s - 5]


def trials_of(protocol, samples_uv, sample_rate_hz, onsets, condition, mains_hz=50):
    """The recording's channels are `1`, `2`, ..., and all of them are analysed."""
    recording = array_recording(samples_uv, sample_rate_hz)
    protocol = protocol.model_copy(update={"eeg": protocol.eeg.model_copy(update={"channels": recording.labels})})
    trials = [Trial(condition, 1, 1, True, at_s * sample_rate_hz, sample_rate_hz) for at_s in onsets]
    return TrialSet(paradigm_of(protocol).trial_design, [recording], trials, mains_hz, screened=False)
