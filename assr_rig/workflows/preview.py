"""A stimulus as it would be at the ear, for the editor's plots."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.hardware.rig_file import load_rig
from assr_rig.stimuli.envelopes import Jittered, Repeat
from assr_rig.stimuli.stimulus import Level, Stimulus
from assr_rig.stimuli.tokens import TokenWaveform

_REFERENCE_MPA = 0.02
"""0 dB SPL."""
_SHOWN_PERIODS = 3
_UNMODULATED_SHOWN_S = 0.03
_FLOOR_SHARE = 1e-6
"""The spectrum is drawn down to 60 dB under its peak ..."""
_SHOWN_SHARE = 1e-5
"""... over the frequencies that come within 50 dB of it ..."""
_MARGIN = 0.3
"""... and this much more on each side."""


@dataclass(frozen=True)
class Preview:
    times_ms: Array
    pressure_mpa: Array
    frequencies_khz: Array
    levels_db_spl: Array


def preview(stimulus: Stimulus) -> Preview:
    """A whole token, or a few periods of a steady sound."""
    if stimulus.level.unit == "dB nHL":  # its norm is the clinic's; the shape is the same
        stimulus = stimulus.model_copy(update={"level": Level(stimulus.level.db, "dB SPL")})
    stimulus = stimulus.model_copy(update={"conduction": None})  # the plots are of pressure
    if isinstance(stimulus.envelope, Jittered):  # a few periods hardly show its jitter
        stimulus = stimulus.model_copy(update={"envelope": Repeat(rate_hz=stimulus.envelope.rate_hz)})
    rig_file = load_rig("virtual")
    leveller = rig_file.gate(rig_file.load_calibration(), ramp_s=0).leveller
    voices = leveller.voices(stimulus, 0)
    if not voices:
        return Preview(np.arange(2.0), np.zeros(2), np.zeros(0), np.zeros(0))
    rate_hz = leveller.sample_rate_hz
    waveform = voices[0].waveform
    n_frames = round((stimulus.duration_s or 1) * rate_hz)
    first_frame = 0
    if stimulus.duration_s:
        waveform = TokenWaveform(waveform, 0, n_frames, round(stimulus.ramp_s * rate_hz), 1)
        first_frame = min(waveform.sounding.start, 0)
        n_frames = max(waveform.sounding.stop, n_frames) - first_frame
        n_shown = n_frames
    else:
        shown_s = _SHOWN_PERIODS / stimulus.envelope.rate_hz if stimulus.envelope else _UNMODULATED_SHOWN_S
        n_shown = round(rate_hz * min(shown_s, 1))
    pressure = waveform.render(first_frame, n_frames) * 10 ** (voices[0].level_db_spl / 20)
    frequencies_hz, power = signal.periodogram(pressure, rate_hz, "flattop", detrend=False, scaling="spectrum")
    levels_db = 10 * np.log10(np.maximum(power, _FLOOR_SHARE * power.max()))
    heard_hz = frequencies_hz[power > _SHOWN_SHARE * power.max()]
    shown = (frequencies_hz > (1 - _MARGIN) * heard_hz.min()) & (frequencies_hz < (1 + _MARGIN) * heard_hz.max())
    return Preview(
        times_ms=(first_frame + np.arange(n_shown)) / rate_hz * 1000,
        pressure_mpa=_REFERENCE_MPA * pressure[:n_shown],
        frequencies_khz=frequencies_hz[shown] / 1000,
        levels_db_spl=levels_db[shown],
    )
