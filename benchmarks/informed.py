"""What the known phase, the harmonics and the second channel each gain, and what `absent` misses."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.response import Response
from benchmarks.common import heading, in_parallel, resting, resting_names, row
from benchmarks.planted import CHIRP, CLINICAL, Eeg, delayed, responses_nv

TEMPLATE_S = 30
MOST_DELAY_S_PER_DB = 60e-6

RESTING_RATES_HZ = [26, 28, 29, 30, 31, 35, 36, 37]
"""Low enough for three harmonics at 250 samples a second, and clear of the mains."""
RESTING_ABOVE_DB = 55
"""It turns the phase as far at these rates as 20 dB does at 88 Hz."""
RESTING_STRENGTH = 16
"""The fundamental's power over the noise of one channel's weighted average, at the record's end."""
LOUDER_TIMES = 4
_PLAIN = {"informed": False}
GAINS: dict[str, tuple[int, dict[str, Any]]] = {
    "The fundamental in one channel": (1, {"harmonics": 1, **_PLAIN}),
    "With its phase known": (1, {"harmonics": 1}),
    "With three harmonics": (1, _PLAIN),
    "With three harmonics, phases and sizes known": (1, {}),
    "In two channels, tested apart": (2, {"harmonics": 1, "combine_channels": False, **_PLAIN}),
    "In two channels, by their covariance": (2, {"harmonics": 1, **_PLAIN}),
    "Three harmonics in two channels": (2, _PLAIN),
    "The same, informed": (2, {}),
}

RATES_HZ = list(range(81, 108))
ASLEEP_NOISE_NV = 15
"""After 240 s, as in the virtual listener."""
QUIET_NOISE_NV = 8
"""Low enough that nearly every test ends in a decision, which is when `absent` misses most."""


@dataclass(frozen=True)
class Case:
    """A response in Gaussian noise, to be tested with the clinical settings."""

    size_nv: float
    louder_nv: float = 0.0
    """Of the response that makes the template, if there is one."""
    noise_nv: float = ASLEEP_NOISE_NV
    channels: tuple[float, float] = (1, 1)
    harmonics: tuple[float, ...] = CHIRP
    above_db: float = 20
    delay_s_per_db: float | None = None
    """By default, drawn for each rate."""
    informed: bool = True

    def tested(self, seed: int) -> list[Response]:
        settings = CLINICAL | {"informed": self.informed}
        shape = responses_nv(seed, len(RATES_HZ), 1, self.channels, self.harmonics)
        louder = []
        if self.louder_nv:
            before = Eeg.gaussian(seed + 10_000, TEMPLATE_S, self.noise_nv)
            louder = before.with_responses(RATES_HZ, self.louder_nv * shape).averages(RATES_HZ, **settings)
        delay_s_per_db = _delays_s_per_db(seed, len(RATES_HZ)) if self.delay_s_per_db is None else self.delay_s_per_db
        softer = self.size_nv * delayed(shape, RATES_HZ, delay_s_per_db * self.above_db)
        eeg = Eeg.gaussian(seed, CLINICAL["max_s"], self.noise_nv).with_responses(RATES_HZ, softer)
        return eeg.first_decisions(RATES_HZ, louder, self.above_db, **settings)


MISSES = {
    "No template, alike in both channels": Case(25, 0, QUIET_NOISE_NV),
    "No template, 0.4 of it in the second channel": Case(25, 0, QUIET_NOISE_NV, (1, 0.4)),
    "Template 30 dB louder, no delay": Case(25, 80, QUIET_NOISE_NV, above_db=30, delay_s_per_db=0),
    "Template 30 dB louder, 60 µs per dB": Case(25, 80, QUIET_NOISE_NV, above_db=30, delay_s_per_db=60e-6),
    "Template, 0.4 of it in the second channel": Case(25, 80, QUIET_NOISE_NV, (1, 0.4)),
    "Opposite in phase to its template": Case(-25, 80, QUIET_NOISE_NV),
    "The same, at 50 nV": Case(-50, 80, QUIET_NOISE_NV),
    "The same, at 75 nV": Case(-75, 80, QUIET_NOISE_NV),
}


def _delays_s_per_db(seed: int, n_rates: int) -> Array:
    return np.random.default_rng([seed, 2]).uniform(0, MOST_DELAY_S_PER_DB, n_rates)


def _outcomes(case: Case, n_records: int) -> tuple[Array, float]:
    records = in_parallel(case.tested, [(seed,) for seed in range(n_records)])
    responses = [response for record in records for response in record]
    mean_s = float(np.mean([response.decided_at_s for response in responses]))
    return np.array([response.decision for response in responses]), mean_s


@cache
def _resting_with_noise(name: str) -> tuple[Eeg, Array]:
    """The noise is that of the test's part, by rate and harmonic."""
    eeg = Eeg.cleaned(*resting(name), mains_hz=50)
    harmonics_hz = np.outer(RESTING_RATES_HZ, [1, 2, 3])
    tested = eeg.part(TEMPLATE_S, eeg.n_epochs)
    by_order = [tested.averages(list(rates_hz), max_s=eeg.n_epochs) for rates_hz in harmonics_hz.T]
    return eeg, np.array([[average.noise_nv.min() for average in averages if average] for averages in by_order]).T


def on_resting(name: str, seed: int, n_channels: int, changes: dict[str, Any]) -> Array:
    """For each rate: the seconds to `present` in any channel, or the whole record's; and whether it was found."""
    eeg, noise_nv = _resting_with_noise(name)
    if n_channels == 1:
        eeg = eeg.channel(seed % 2)
    n_rates = len(RESTING_RATES_HZ)
    # Each harmonic stands above its own noise as a chirp's does in the 1/f noise of the virtual listener.
    harmonics = np.multiply(CHIRP, np.sqrt([1, 2, 3]))
    softer = responses_nv(seed, n_rates, RESTING_STRENGTH**0.5, [1] * n_channels, harmonics) * noise_nv[:, None]
    louder = LOUDER_TIMES * delayed(softer, RESTING_RATES_HZ, -RESTING_ABOVE_DB * _delays_s_per_db(seed, n_rates))
    length_s = eeg.n_epochs - TEMPLATE_S
    settings = CLINICAL | {"max_s": length_s} | changes
    templates = eeg.part(0, TEMPLATE_S).with_responses(RESTING_RATES_HZ, louder).averages(RESTING_RATES_HZ, **settings)
    tested = eeg.part(TEMPLATE_S, eeg.n_epochs).with_responses(RESTING_RATES_HZ, softer)
    times_s = tested.seconds_to_present(RESTING_RATES_HZ, templates, RESTING_ABOVE_DB, **settings)
    return np.column_stack([np.minimum(times_s, length_s), np.isfinite(times_s)])


def gain_rows() -> None:
    heading("Planted in resting EEG", "Tests", "Found", "Mean s", "Against the first")
    first_s = None
    for name, (n_channels, changes) in GAINS.items():
        jobs = [
            (record, 2 * number + repeat, n_channels, changes)
            for number, record in enumerate(resting_names())
            for repeat in range(2)
        ]
        found = np.vstack(in_parallel(on_resting, jobs))
        mean_s = found[:, 0].mean()
        first_s = first_s or mean_s
        row(name, len(found), int(found[:, 1].sum()), mean_s, mean_s / first_s)


def time_rows() -> None:
    heading("Gaussian noise: mean s, and the share decided rightly", "Plain", "No template", "Informed")
    for size_nv in (0, 15, 25, 60, 120):
        cells = []
        for case in (Case(size_nv, informed=False), Case(size_nv), Case(size_nv, louder_nv=max(120, 2 * size_nv))):
            decisions, mean_s = _outcomes(case, n_records=4)
            cells.append(f"{mean_s:.0f} s, {np.mean(decisions == ('present' if size_nv else 'absent')):.0%}")
        row(f"{size_nv} nV", *cells)


def miss_rows() -> None:
    heading("A response of 25 nV", "Tests", "Called absent first")
    for name, case in MISSES.items():
        decisions, _ = _outcomes(case, n_records=12)
        row(name, decisions.size, f"{np.mean(decisions == 'absent'):.1%}")


def run() -> None:
    time_rows()
    miss_rows()
    gain_rows()
