"""How often the test of two buffers calls noise a response, and how small a response it finds."""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.audiometry.abr.replicates import ReplicateRule, decided
from assr_rig.recordings.level_series import read_level_file
from assr_rig.results.abr import AbrLevel, Traces
from benchmarks.common import data, heading, percent, resting, resting_names, row
from tests.support.planted_series import coloured_noise, response_nv, series_of

RATE_HZ = 10_000
TIMES_MS = np.arange(-1, 24, 1000 / RATE_HZ)
N_PAIRS = 2000
N_SILENT_LEVELS = 8
NOISE_NV = 20.0
RULE = ReplicateRule()


def _level(level_db: float, buffers_nv: Array) -> AbrLevel:
    a_nv, b_nv = buffers_nv.tolist()
    traces = Traces(first_ms=TIMES_MS[0], step_ms=1000 / RATE_HZ, a_nv=a_nv, b_nv=b_nv)
    return AbrLevel(level_db=level_db, condition="", traces=traces)


def _alone(pairs: list[Array]) -> list[AbrLevel]:
    return [decided(series_of([_level(60, pair)]), RULE).levels[0] for pair in pairs]


def _under_a_response(pairs: list[Array], n_levels: int = N_SILENT_LEVELS) -> list[AbrLevel]:
    """The first of each few pairs carries a clear response, and the others are the softer levels."""
    levels: list[AbrLevel] = []
    for start in range(0, len(pairs) - n_levels, n_levels + 1):
        loud = _level(60, pairs[start] + response_nv(TIMES_MS, 6.6, v_nv=25 * pairs[start].std(), early=(0, 0)))
        softer = [_level(50 - n, pair) for n, pair in enumerate(pairs[start + 1 : start + 1 + n_levels])]
        levels += decided(series_of([loud, *softer]), RULE).levels[1:]
    return levels


def _coloured(slope: float, band_hz: tuple[int, int], n_pairs: int = N_PAIRS) -> list[Array]:
    rng = np.random.default_rng(1)
    return [
        NOISE_NV * coloured_noise(rng, len(TIMES_MS), RATE_HZ, slope=slope, band_hz=band_hz) for _ in range(n_pairs)
    ]


def _changing() -> list[Array]:
    """Each level has a colour and a size of its own, and some have hum."""
    rng = np.random.default_rng(2)
    pairs = []
    for _ in range(N_PAIRS):
        noise = coloured_noise(rng, len(TIMES_MS), RATE_HZ, slope=rng.uniform(0, 2), band_hz=(30, 1500))
        hum = np.sin(2 * np.pi * (rng.choice([50, 60, 150]) * TIMES_MS / 1000 + rng.random((2, 1))))
        pairs.append(NOISE_NV * rng.uniform(0.5, 2) * (noise + rng.choice([0, 0, 2]) * rng.rayleigh(size=(2, 1)) * hum))
    return pairs


def _averages_of_rest(samples_uv: Array, rate_hz: float, n_sweeps: int) -> Iterator[Array]:
    """Odd and even sweeps of consecutive EEG, so that no two pairs share any."""
    band = signal.butter(1, 100, "highpass", fs=rate_hz, output="sos")
    resampled_nv = 1000 * signal.resample_poly(
        signal.sosfilt(band, samples_uv - samples_uv[0]), RATE_HZ, round(rate_hz)
    )
    n_period = round(RATE_HZ / 37.1)
    n_pairs = len(resampled_nv) // (n_period * n_sweeps)
    sweeps_nv = resampled_nv[: n_pairs * n_sweeps * n_period].reshape(n_pairs, n_sweeps // 2, 2, n_period)
    yield from sweeps_nv.mean(axis=1)[..., : len(TIMES_MS)]


def _rest() -> list[Array]:
    samples_uv, rate_hz = resting("flicker-1200hz.vhdr")
    return [pair for channel_uv in samples_uv for pair in _averages_of_rest(channel_uv, rate_hz, 20)]


def _hurried_rest() -> list[Array]:
    """The recordings at 250 Hz, played 16 times as fast, so that their rhythms and hum fall in the ABR's band."""
    channels_uv = [resting(name)[0][0] for name in resting_names() if name.endswith(".txt")]
    return [pair for channel_uv in channels_uv for pair in _averages_of_rest(channel_uv, 4000, 4)]


def _differences() -> list[Array]:
    """Each two of the real series' differences, at one size, as if they were buffers."""
    differences = []
    for level in read_level_file(data("abr/click-series.csv")).levels:
        assert level.traces
        difference = np.interp(TIMES_MS, level.traces.times_ms, np.subtract(level.traces.a_nv, level.traces.b_nv))
        differences.append(NOISE_NV * difference / difference.std())
    pairs = [np.array([a, sign * b]) for a, b in combinations(differences, 2) for sign in (1, -1)]
    return [pairs[index] for index in np.random.default_rng(3).permutation(len(pairs))]


NOISES: dict[str, Callable[[], list[Array]]] = {
    "white, 100-3000 Hz": lambda: _coloured(0, (100, 3000)),
    "1/f, 100-1500 Hz": lambda: _coloured(1, (100, 1500)),
    "1/f², 30-1500 Hz": lambda: _coloured(2, (30, 1500)),
    "colour, size and hum change with level": _changing,
    "resting EEG at 1200 Hz": _rest,
    "resting EEG at 250 Hz, sped up": _hurried_rest,
    "the real series' differences": _differences,
}


def _rates(levels: list[AbrLevel]) -> tuple[str, str]:
    passed = [level.p is not None and level.p <= RULE.alpha for level in levels]
    return percent(passed), percent([level.decision == "present" for level in levels])


def run() -> None:
    heading("Noise", "Pairs", "Alone: p ≤ 0.01", "present", "Under a response: p ≤ 0.01", "present")
    for name, make in NOISES.items():
        pairs = make()
        row(name, len(pairs), *_rates(_alone(pairs)), *_rates(_under_a_response(pairs)))

    heading(
        f"Wave V in {NOISE_NV:g} nV of 1/f noise, nV", "Alone: present", "absent", "Under a response: present", "absent"
    )
    for size_nv in (0, 100, 150, 200, 300):
        pairs = _coloured(1, (100, 1500), 400)
        response = response_nv(TIMES_MS, 7.1, v_nv=size_nv, early=(0, 0))
        alone = _alone([pair + response for pair in pairs])
        under = _under_a_response([pair + response * (n % 4 > 0) for n, pair in enumerate(pairs)], 3)
        shares = [
            [level.decision == word for level in levels] for levels in (alone, under) for word in ("present", "absent")
        ]
        row(size_nv, *map(percent, shares))
