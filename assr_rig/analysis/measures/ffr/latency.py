"""The response's latency: the lag at which it best follows the envelope of the stimulus."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from assr_rig.analysis.measures.ffr.averages import Average, FfrSweeps
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array
from assr_rig.calibration.levels import token_shape

_SOUND_RATE_HZ = 48_000
"""The usual rate of a sound card. The token is made afresh at it, whatever the rig used."""
_SILENCE_FRAMES = 4800
"""A judgement: 0.1 s after the token keeps its end from wrapping round to its start in the FFT."""
_TOP_MARGIN = 1.05
"""A judgement: a cut-off this far above the highest harmonic keeps that harmonic, and leaves out the noise beyond."""
_LAG_STEP_MS = 0.02
"""A judgement: about one frame of the sound, and well under the 0.1 ms to which onsets are known."""
_LEAST_NORM = 1e-30
"""Any small value serves: at a lag where the stimulus is silent, the correlation is then 0."""


@dataclass(frozen=True)
class EnvelopeLag:
    latency_ms: float
    r: float


def measure_latency(condition: FfrSweeps, average: Average, range_ms: tuple[float, float]) -> EnvelopeLag | None:
    """`None` where the best lag is at an end of the range, and so is no peak."""
    first_ms, last_ms = range_ms
    lags_s = np.arange(first_ms, last_ms, _LAG_STEP_MS) / 1000
    correlations = _correlations(condition, average, lags_s)
    best = int(np.argmax(correlations))
    if best in (0, lags_s.size - 1):
        return None
    return EnvelopeLag(latency_ms=1000 * lags_s[best], r=correlations[best])


def _correlations(condition: FfrSweeps, average: Average, lags_s: Array) -> Array:
    """Response and envelope are both differentiated, so that the envelope's sharp peaks count for most."""
    sweeps = condition.sweeps
    top_hz = _TOP_MARGIN * condition.harmonics_hz[-1]
    envelope = _envelope_slope(sweeps, top_hz)
    response = _response_slope(average.samples_nv, sweeps.step_s, top_hz)[condition.sustained]
    frames = (sweeps.times_s[condition.sustained] - lags_s[:, None]) * _SOUND_RATE_HZ
    delayed = np.interp(frames, np.arange(envelope.size), envelope, left=0, right=0)
    norms = np.linalg.norm(delayed, axis=1) * np.linalg.norm(response)
    return delayed @ response / (norms + _LEAST_NORM)


def _envelope_slope(sweeps: Sweeps, top_hz: float) -> Array:
    """At the sound's rate, after the filters that the sweeps have been through."""
    sound = token_shape(sweeps.condition.stimuli[0], _SOUND_RATE_HZ)
    envelope = np.abs(signal.hilbert(np.pad(sound, (0, _SILENCE_FRAMES))))
    frequencies_hz = fft.rfftfreq(envelope.size, 1 / _SOUND_RATE_HZ)
    slope = fft.rfft(envelope) * 1j * frequencies_hz * sweeps.gain(frequencies_hz)
    slope[frequencies_hz >= top_hz] = 0
    return fft.irfft(slope, envelope.size)


def _response_slope(samples_nv: Array, step_s: float, top_hz: float) -> Array:
    frequencies_hz = fft.rfftfreq(samples_nv.size, step_s)
    slope = fft.rfft(samples_nv) * 1j * frequencies_hz
    slope[frequencies_hz >= top_hz] = 0
    return fft.irfft(slope, samples_nv.size)
