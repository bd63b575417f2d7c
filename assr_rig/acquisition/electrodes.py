"""How each electrode is doing right now."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from assr_rig.arrays import Array
from assr_rig.detection.mains import distance_to_mains_hz
from assr_rig.detection.quality import LOOSE_HUM_UV, QUIET_UV, Flaw, electrode_flaws
from assr_rig.results.rig_state import Electrode

WINDOW_S = 2.0
"""How much EEG is examined. A judgement: longer steadies the figures, shorter shows a reseated electrode sooner."""
_AVERAGED_S = 60
"""Noise is stated as what one minute of averaging would leave."""
_RESTFUL_NV = 30.0
"""A sleeping adult's noise after one minute. It agrees with the virtual listener's 15 nV after four."""
_RESTFUL_AT_HZ = 85
"""Where that noise is stated, as the virtual listener's is."""
_NOISY_TIMES = 2
"""Of the restful noise. A judgement: at twice the noise, a test takes four times as long."""
_HUM_UV = 100.0
"""RMS hum that is worth mending, though it is removed. A judgement: a fifth of that of a loose electrode."""
_HUM_REACH_HZ = 2
"""Bins this near a mains harmonic count as hum. It covers the Hann window's main lobe of 1 Hz each way."""
_HIGHEST_HUM_HZ = 400
"""A judgement: the first six or seven harmonics hold most hum, and further bins would add mostly noise."""
_NOISE_REACH_SHARE = 0.2
"""Noise is measured within this share of the rate. A judgement: more bins, against noise that falls with frequency."""
_LEAST_NOISE_REACH_HZ = 5
"""Leaves a low rate about twenty bins for its median."""


class _Verdict(NamedTuple):
    state: str
    advice: str


def noise_and_hum(
    samples_uv: Array, sample_rate_hz: float, rate_hz: float, mains_hz: float | None
) -> tuple[Array, Array]:
    """For each row: the noise in nV that a minute of averaging would leave near `rate_hz`, and the RMS hum in µV."""
    n_samples = samples_uv.shape[1]
    frequencies_hz = fft.rfftfreq(n_samples, 1 / sample_rate_hz)
    power = _periodogram(samples_uv)
    at_mains = distance_to_mains_hz(frequencies_hz, mains_hz) < _HUM_REACH_HZ

    reach_hz = max(_NOISE_REACH_SHARE * rate_hz, _LEAST_NOISE_REACH_HZ)
    near_rate = (np.abs(frequencies_hz - rate_hz) < reach_hz) & ~at_mains
    # The median ignores lines. A bin's power is exponential, so its mean is the median / ln 2.
    noise_power = np.median(power[:, near_rate], axis=1) / np.log(2)
    # White noise of variance v leaves an amplitude of 2 √(v / n) in a bin of n samples.
    noise_nv = 2 * 1000 * np.sqrt(noise_power / (_AVERAGED_S * sample_rate_hz))

    hum_bins = at_mains & (frequencies_hz < _HIGHEST_HUM_HZ)
    hum_power = np.maximum(power[:, hum_bins] - noise_power[:, None], 0).sum(axis=1)
    hum_uv = np.sqrt(2 * hum_power / n_samples)
    return noise_nv, hum_uv


def examine(
    labels: Sequence[str], samples_uv: Array, sample_rate_hz: float, rate_hz: float, mains_hz: float | None
) -> list[Electrode]:
    noises_nv, hums_uv = noise_and_hum(samples_uv, sample_rate_hz, rate_hz, mains_hz)
    flaws = electrode_flaws(samples_uv, sample_rate_hz)
    noisy_nv = _NOISY_TIMES * restful_noise_nv(rate_hz)
    electrodes = []
    for label, flaw, noise_nv, hum_uv, row_uv in zip(labels, flaws, noises_nv, hums_uv, samples_uv, strict=True):
        verdict = _judge(row_uv, flaw, hum_uv, noisy=noise_nv > noisy_nv)
        electrodes.append(
            Electrode(label=label, noise_nv=noise_nv, hum_uv=hum_uv, state=verdict.state, advice=verdict.advice)
        )
    return electrodes


def restful_noise_nv(rate_hz: float) -> float:
    """A sleeping adult's noise near this rate after one minute. Its power falls as 1/f."""
    return _RESTFUL_NV * (_RESTFUL_AT_HZ / rate_hz) ** 0.5


def _periodogram(samples_uv: Array) -> Array:
    """Of each row, scaled so that white noise has its variance in every bin."""
    window = np.hanning(samples_uv.shape[1])
    finite_uv = np.nan_to_num(samples_uv, posinf=0, neginf=0)
    centred_uv = finite_uv - finite_uv.mean(axis=1, keepdims=True)
    return np.abs(fft.rfft(centred_uv * window)) ** 2 / (window @ window)


def _judge(samples_uv: Array, flaws: int, hum_uv: float, *, noisy: bool) -> _Verdict:
    """The worst that can be said of one electrode."""
    if flaws & Flaw.MISSING:
        return _Verdict("no data", "Check the amplifier's link.")
    if flaws & Flaw.FLAT:
        return _Verdict("flat or railed", "Check its lead, and reseat it.")
    if flaws & Flaw.CLIPPED:
        return _Verdict("clipped", "Reseat it, or widen the amplifier's range.")
    if hum_uv > LOOSE_HUM_UV:
        return _Verdict("loose", "Reseat it, and check the ground.")
    if samples_uv.std() < QUIET_UV:
        return _Verdict("too quiet", "Look for gel that bridges it to another, and check the unit.")
    if hum_uv > _HUM_UV:
        return _Verdict("hum", "Lower its impedance, and move mains cables away.")
    if noisy:
        return _Verdict("noisy", "Let the subject settle, and support the neck.")
    return _Verdict("good", "")
