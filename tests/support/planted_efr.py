"""Envelope-following responses of known size, in white noise or in real EEG."""

from dataclasses import replace

import numpy as np

from assr_rig.analysis.measures.efr import efr
from assr_rig.analysis.measures.efr.responses import measure_responses
from assr_rig.analysis.measures.efr.settings import Efr
from assr_rig.analysis.measures.efr.tables import response_table
from assr_rig.analysis.measures.left_out import LeftOut
from assr_rig.analysis.sweeps.cutting import Cut, Filter, Trial
from assr_rig.recordings.recording import array_recording
from tests.support.planted_sweeps import Planted, condition_of, sweeps_of

HARMONICS_NV = np.array([120, 70, 40, 20, 10]) * np.exp(1j * np.radians([30, 200, 80, 310, 150]))


def token(rate_hz=109, carrier_hz=4000, duration_s=0.4, name="tone"):
    return {
        "name": name,
        "ear": "right",
        "level": "70 dB SPL",
        "carrier": {"kind": "tone", "frequency_hz": carrier_hz},
        "envelope": {"kind": "am", "rate_hz": rate_hz},
        "duration_s": duration_s,
    }


def response_uv(times_s, rate_hz, harmonics_nv, duration_s=0.4):
    """It sounds from 8 ms after the token's onset to 8 ms after its end."""
    angles = 2 * np.pi * rate_hz * np.outer(times_s, np.arange(1, len(harmonics_nv) + 1))
    sounding = (times_s >= 0.008) & (times_s < duration_s + 0.008) if duration_s else 1
    return (np.exp(1j * angles) @ harmonics_nv).real * sounding / 1000


def efr_tables(*sweeps, **settings):
    return {table.name: table for table in efr(Planted(list(sweeps)), Efr(**settings), "efr")}


def main_table(sweeps):
    """Without the curves, which take most of the time where there are many channels."""
    return response_table(measure_responses(Planted([sweeps]), Efr(), LeftOut("efr")), Efr(), "efr")


def rows_in(tables, name="efr", polarity="added"):
    return [row for row in tables[name].rows if row["polarity"] == polarity]


def recorded_sweeps(eeg_uv, sample_rate_hz, onsets_s, rate_hz, harmonics_nv=(), mains_hz=50, period_s=None):
    """The response is added to (n_channels, n_samples) of EEG at each onset, which is filtered and cut as any is."""
    eeg_uv = np.array(eeg_uv)
    for onset_s in onsets_s if len(harmonics_nv) else ():
        at = int(onset_s * sample_rate_hz) + np.arange(round(0.42 * sample_rate_hz))
        eeg_uv[:, at] += response_uv(at / sample_rate_hz - onset_s, rate_hz, harmonics_nv)
    recording = array_recording(eeg_uv, sample_rate_hz)
    condition = condition_of("a", token(rate_hz))
    times_s = np.arange(round(0.4 * sample_rate_hz)) / sample_rate_hz
    trials = [Trial("a", 1, (-1) ** n, True, at_s * sample_rate_hz, sample_rate_hz) for n, at_s in enumerate(onsets_s)]
    cut = Cut(tuple(recording.labels), Filter((20, 1200), mains_hz))
    samples_uv = np.array([one.samples_uv for one in cut.sweeps([recording], trials, {"a": times_s})])
    sweeps = sweeps_of(condition, times_s, samples_uv, recording.labels, cut.filter.gain)
    return replace(sweeps, trials=trials, mains_hz=mains_hz, period_s=period_s)


def at_rate(sweeps, rate_hz, chosen=slice(None), harmonics_nv=()):
    """Some of these sweeps as if another rate had been played, with a response that has been through no filter."""
    samples_uv = sweeps.samples_uv[chosen]
    if len(harmonics_nv):
        gains = sweeps.gain(rate_hz * np.arange(1, len(harmonics_nv) + 1))
        samples_uv = samples_uv + response_uv(sweeps.times_s, rate_hz, harmonics_nv * gains).astype(np.float32)
    return replace(
        sweeps, condition=condition_of("a", token(rate_hz)), samples_uv=samples_uv, trials=sweeps.trials[chosen]
    )
