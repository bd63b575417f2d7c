"""How each electrode is doing right now."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from assr_rig.arrays import Array
from assr_rig.detection.mains import distance_to_mains_hz
from assr_rig.detection.quality import LOOSE_HUM_UV, QUIET_UV, Flaw, electrode_flaws
from assr_rig.results.rig_state import Electrode

WINDOW_S = 2.0
_RESTFUL_NV = 30.0
"""A sleeping adult's noise at 85 Hz after one minute."""
_HUM_UV = 100.0


def noise_and_hum(
    samples_uv: Array, sample_rate_hz: float, rate_hz: float, mains_hz: float | None
) -> tuple[Array, Array]:
    n = samples_uv.shape[1]
    window, hz = np.hanning(n), fft.rfftfreq(n, 1 / sample_rate_hz)
    samples_uv = np.nan_to_num(samples_uv, posinf=0, neginf=0)
    power = np.abs(fft.rfft((samples_uv - samples_uv.mean(axis=1, keepdims=True)) * window)) ** 2 / (window @ window)
    hum = distance_to_mains_hz(hz, mains_hz) < 2
    near = (np.abs(hz - rate_hz) < max(0.2 * rate_hz, 5)) & ~hum
    floor = np.median(power[:, near], axis=1) / np.log(2)
    hum_power = np.maximum(power[:, hum & (hz < 400)] - floor[:, None], 0).sum(axis=1)
    return 2000 * np.sqrt(floor / (60 * sample_rate_hz)), np.sqrt(2 * hum_power / n)


def examine(
    labels: Sequence[str], samples_uv: Array, sample_rate_hz: float, rate_hz: float, mains_hz: float | None
) -> list[Electrode]:
    noises_nv, hums_uv = noise_and_hum(samples_uv, sample_rate_hz, rate_hz, mains_hz)
    flaws, found = electrode_flaws(samples_uv, sample_rate_hz), []
    restful_nv = restful_noise_nv(rate_hz)
    for label, flaw, noise_nv, hum_uv, row in zip(labels, flaws, noises_nv, hums_uv, samples_uv, strict=True):
        verdicts = (
            (flaw & Flaw.MISSING, "no data", "Check the amplifier's link."),
            (flaw & Flaw.FLAT, "flat or railed", "Check its lead, and reseat it."),
            (flaw & Flaw.CLIPPED, "clipped", "Reseat it, or widen the amplifier's range."),
            (hum_uv > LOOSE_HUM_UV, "loose", "Reseat it, and check the ground."),
            (
                not flaw and row.std() < QUIET_UV,
                "too quiet",
                "Look for gel that bridges it to another, and check the unit.",
            ),
            (hum_uv > _HUM_UV, "hum", "Lower its impedance, and move mains cables away."),
            (noise_nv > 2 * restful_nv, "noisy", "Let the subject settle, and support the neck."),
            (True, "good", ""),
        )
        state, advice = next((state, advice) for holds, state, advice in verdicts if holds)
        found.append(Electrode(label=label, noise_nv=noise_nv, hum_uv=hum_uv, state=state, advice=advice))
    return found


def restful_noise_nv(rate_hz: float) -> float:
    """A sleeping adult's noise near this rate after one minute. Its power falls as 1/f."""
    return _RESTFUL_NV * (85 / rate_hz) ** 0.5
