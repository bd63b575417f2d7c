"""How well waves are marked in planted level series, and how long that takes."""

import time
from typing import Any

import numpy as np

from assr_rig.audiometry.abr.waves import marked
from assr_rig.results.abr import AbrSeries, WaveName
from benchmarks.common import heading, percent, row
from tests.support.planted_series import CASES, planted_series

N_SERIES = 40
NOISES_NV = (15, 35)


def _errors_ms(series: AbrSeries, name: WaveName, before_v_ms: float, case: dict[str, Any]) -> list[tuple[float, bool]]:
    """With whether each mark is ambiguous."""
    return [
        (abs(wave.latency_ms + before_v_ms - case["v_ms"][level.level_db]), wave.ambiguous)
        for level in series.levels
        if (wave := level.wave(name))
    ]


def run() -> None:
    heading(
        "Case",
        "Noise, nV",
        "V within 0.2 ms",
        "V over 0.5 ms out, unflagged",
        "V ambiguous",
        "I or III over 0.5 ms out, unflagged",
    )
    for name, case in CASES.items():
        i_iii_ms, iii_v_ms = case.get("intervals_ms", (2.1, 1.9))
        for noise_nv in NOISES_NV:
            fifth, early = [], []
            for seed in range(N_SERIES):
                series = marked(planted_series(**case, seed=seed, noise_nv=noise_nv))
                fifth += _errors_ms(series, "V", 0, case)
                early += _errors_ms(series, "III", iii_v_ms, case) + _errors_ms(series, "I", i_iii_ms + iii_v_ms, case)
            n_levels = N_SERIES * len(case["v_ms"])
            row(
                name,
                noise_nv,
                f"{100 * sum(error_ms <= 0.2 for error_ms, _ in fifth) / n_levels:.0f} %",
                percent([error_ms > 0.5 and not ambiguous for error_ms, ambiguous in fifth]),
                percent([ambiguous for _, ambiguous in fifth]),
                f"{sum(error_ms > 0.5 and not ambiguous for error_ms, ambiguous in early)} of {len(early)}",
            )

    series = planted_series({level_db: 8.3 - level_db / 30 for level_db in range(80, 0, -10)}, sample_rate_hz=48_000)
    times_ms = []
    for _ in range(20):
        started_s = time.process_time()
        marked(series)
        times_ms.append(1000 * (time.process_time() - started_s))
    print(f"\nEight levels at 48 kHz are marked in {np.median(times_ms):.0f} ms.")
