"""The analysis `efr` in real resting EEG: its false responses, and the bias and intervals of planted ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.results.table import Row
from benchmarks.common import heading, percent, resting, resting_names, row
from tests.support.planted_efr import HARMONICS_NV, at_rate, main_table, recorded_sweeps

_FAST = "flicker-1200hz.vhdr"
_FAST_RATES_HZ = (67.7, 71.3, 73.1, 79.3, 81.7, 84.4, 87.0, 89.2, 93.3, 97.0, 103.0, 105.5)
"""Five harmonics of each are under the 540 Hz that it carries."""
_SLOW_RATES_HZ = (37.0, 43.0, 83.0, 93.0)
"""The other recordings carry 112 Hz, so two harmonics of the first two and one of the others."""
_SPACINGS_S = {"jittered": (0.49, 0.51), "fixed": (0.5, 0.5)}
"""Fixed, the tokens keep step with the hum."""
_N_DRAWS = 4
"""Of the jitter. Each gives the fast recording's sweeps other phases, and so its averages other noise."""
_N_PLANTED_SWEEPS = 140


def _sweeps(name: str, spacing: str, seed: int = 0) -> Sweeps:
    samples_uv, sample_rate_hz = resting(name)
    onsets_s = 3 + np.cumsum(np.random.default_rng(seed).uniform(*_SPACINGS_S[spacing], 2000))
    onsets_s = onsets_s[onsets_s < samples_uv.shape[1] / sample_rate_hz - 4]
    period_s = 0.5 if spacing == "fixed" else None
    sweeps: Sweeps = recorded_sweeps(samples_uv, sample_rate_hz, onsets_s, 109, period_s=period_s)
    return sweeps


def _rows(sweeps: Sweeps, rates_hz: Sequence[float], n_sweeps: int, harmonics_nv: Any = ()) -> list[Row]:
    """Each stretch of `n_sweeps` counts as a channel of its own, which saves time. No sweep is rejected."""
    n_stretches = min(len(sweeps.trials) // n_sweeps, 8)
    stretches_uv = np.concatenate(np.split(sweeps.samples_uv[: n_stretches * n_sweeps], n_stretches), axis=1)
    channels = tuple(map(str, range(stretches_uv.shape[1])))
    stacked = replace(sweeps, samples_uv=stretches_uv, channels=channels, trials=sweeps.trials[:n_sweeps])
    rows = []
    for rate_hz in rates_hz:
        rows += main_table(at_rate(stacked, rate_hz, harmonics_nv=harmonics_nv)).rows
    return rows


def _column(rows: list[Row], name: str) -> Any:
    return np.array([found[name] for found in rows if name in found])


def _null_row(label: str, spacing: str, n_sweeps: int, rows: list[Row]) -> None:
    relative_sum = float(np.mean(_column(rows, "sum_nv") / _column(rows, "noise_nv")))
    plvs = _column(rows, "plv_corrected")
    plv = f"{plvs.mean():+.3f}" if plvs.size else "none"
    row(label, spacing, n_sweeps, len(rows), percent(_column(rows, "response")), f"{relative_sum:+.2f}", plv)


def run() -> None:
    heading("EEG", "Spacing", "Sweeps", "Tests", "Responses at alpha 5 %", "Mean sum over floor", "Mean corrected PLV")
    for spacing in _SPACINGS_S:
        draws = [_sweeps(_FAST, spacing, seed) for seed in range(_N_DRAWS if spacing == "jittered" else 1)]
        for n_sweeps in (6, 20, 140, 560) if spacing == "jittered" else (140,):
            rows = [found for draw in draws for found in _rows(draw, _FAST_RATES_HZ, n_sweeps)]
            _null_row("1200 Hz", spacing, n_sweeps, rows)
        slow = [_sweeps(name, spacing) for name in resting_names() if name != _FAST]
        _null_row("250 Hz", spacing, 140, [found for own in slow for found in _rows(own, _SLOW_RATES_HZ, 140)])

    heading("Planted sum", "Mean sum", "Mean floor", "Interval holds it", "Planted RMS", "Mean RMS", "Responses")
    fast = _sweeps(_FAST, "jittered")
    for scale in (0.1, 0.25, 0.5, 1, 2):
        true_nv = scale * float(np.abs(HARMONICS_NV).sum())
        rows = _rows(fast, _FAST_RATES_HZ, _N_PLANTED_SWEEPS, scale * HARMONICS_NV)
        rows = [found for found in rows if found["polarity"] == "added" and found["harmonics"] == "1+2+3+4+5"]
        held = (_column(rows, "sum_nv_low") <= true_nv) & (true_nv <= _column(rows, "sum_nv_high"))
        sum_nv, floor_nv, rms_nv = (round(_column(rows, name).mean()) for name in ("sum_nv", "noise_nv", "rms_nv"))
        true_rms_nv = round(scale * np.linalg.norm(HARMONICS_NV) / 2**0.5)
        found = percent(_column(rows, "response"))
        row(round(true_nv), sum_nv, floor_nv, f"{held.sum()} of {held.size}", true_rms_nv, rms_nv, found)
