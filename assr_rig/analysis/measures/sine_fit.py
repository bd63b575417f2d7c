"""The average period from each gap's onset and from its offset, and the sine that fits it."""

import math

import numpy as np

from assr_rig.analysis.measures.phase import lines
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.detection.sweeps import f_test_p
from assr_rig.protocol.analyses import SineFit
from assr_rig.results.table import Table
from assr_rig.stimuli.envelopes import Gap
from assr_rig.timing.resample import REACH, resample

_POINTS = 24


def sine_fit(trials: TrialSet, settings: SineFit, name: str) -> list[Table]:
    rows, curves, limit_uv = [], [], settings.reject_uv or trials.reject_uv
    angles = 2 * np.pi * np.arange(_POINTS) / _POINTS
    for sweeps in trials.each(settings, heartbeat=settings.heartbeat, reject=False):
        n_sweeps, n_channels, _ = sweeps.samples_uv.shape
        # A steady sweep holds whole periods, so the one that runs off its end is completed from its start.
        wrapped = np.pad(sweeps.samples_uv.reshape(n_sweeps * n_channels, -1), ((0, 0), (REACH, REACH + 1)), "wrap")
        span_s = sweeps.step_s * sweeps.times_s.size
        for stimulus, rate_hz, which in lines(sweeps):
            if not isinstance(gap := stimulus.envelope, Gap):
                continue
            first, n_periods = 0, round(span_s * rate_hz)
            if stimulus.duration_s:  # a token's first and last periods are not whole
                first = math.ceil(max(sweeps.times_s[0], 0) * rate_hz + gap.phase_deg / 360) + 1
                n_periods = int(min(stimulus.duration_s, sweeps.times_s[-1]) * rate_hz + gap.phase_deg / 360) - first
            if n_periods < 1:
                continue
            for origin, before_s in (("onset", gap.gap_ms / 1000), ("offset", 0.0)):
                cycles = first + np.arange(n_periods * _POINTS) / _POINTS - gap.phase_deg / 360
                at = (cycles / rate_hz - before_s - sweeps.times_s[0]) % span_s / sweeps.step_s + REACH
                periods = (
                    1000
                    * resample(wrapped, at).reshape(n_sweeps, n_channels, n_periods, _POINTS)
                    / sweeps.gain(rate_hz)
                )
                kept = np.abs(periods).max(axis=(1, 3)) <= 1000 * limit_uv
                if kept.any(axis=1).sum() < 2:
                    continue
                # a sin(x - b) is the real part of a exp(i (x - b - 90°)).
                fits = periods @ (2j * np.exp(-1j * angles) / _POINTS)
                for n, channel in enumerate(sweeps.channels):
                    fit, mean_nv = fits[:, n][kept].mean(), periods[:, n][kept].mean(axis=0)
                    # Neighbouring periods share their noise, so the test is across whole sweeps.
                    each = (fits[:, n] * kept).sum(axis=1)[kept.any(axis=1)] / kept.sum(axis=1)[kept.any(axis=1)]
                    p = f_test_p(abs(each.mean()) ** 2 / each.var(ddof=1) * each.size, each.size - 1)
                    about = sweeps.about(channel) | which | {"from": origin}
                    rows.append(
                        about
                        | {
                            "n_epochs": int(kept.sum()),
                            "amplitude_nv": abs(fit),
                            "phase_delay_deg": -np.degrees(np.angle(fit)) % 360,
                            "p": p,
                        }
                    )
                    curves += [
                        about | {"time_ms": 1000 * x / (2 * np.pi * rate_hz), "average_nv": nv}
                        for x, nv in zip(angles, mean_nv, strict=True)
                    ]
    return [
        Table(
            name,
            "The fit of a sin(x − b)",
            rows,
            ("n_epochs", "amplitude_nv", "phase_delay_deg", "p"),
            ("amplitude_nv", "phase_delay_deg"),
        ),
        Table(f"{name}-curves", "The average period", curves, ("average_nv",), ("average_nv",), "time_ms", curve=True),
    ]
