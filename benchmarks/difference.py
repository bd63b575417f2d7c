"""Difference waves in real resting EEG: false alarms, and a planted mismatch negativity."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from assr_rig.analysis.measures.difference import Difference
from assr_rig.analysis.measures.difference.tables import measured_rows
from assr_rig.analysis.measures.difference.waves import against_baseline
from assr_rig.analysis.sweeps.cutting import Sweeps, Trial
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.paradigms.trials.oddball import Shares, deal
from assr_rig.paradigms.trials.settings import Oddball
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.model import Condition
from assr_rig.recordings.recording import array_recording
from assr_rig.results.table import Row
from benchmarks.common import heading, percent, resting, resting_names, row
from tests.support.planted_sweeps import Planted

INTERVAL_S = 0.5
WINDOW_S = (-0.1, 0.4)
STANDARDS_PER_DEVIANT = 5
LATENCY_S = 0.17
WIDTH_S = 0.03
N_ORDERS = 100
N_PLANTED_ORDERS = 20
SETTINGS = Difference.model_validate({"pairs": [{"of": "deviant", "minus": "standard"}]})


def _condition(name: str) -> Condition:
    token = {"name": "none", "carrier": {"kind": "silence"}, "duration_s": 0.05}
    return Condition.model_validate({"name": name, "stimuli": [token]})


@cache
def _resting_sweeps(name: str) -> Sweeps:
    """Every half second, from 1 to 30 Hz, cut as a session's are. None is rejected yet."""
    samples_uv, rate_hz = resting(name)
    recording = array_recording(samples_uv, rate_hz)
    design: Any = SimpleNamespace(
        protocol=SimpleNamespace(eeg=SimpleNamespace(channels=recording.labels, epoch_s=1)),
        band_hz=lambda _: (1, 30),
        window_s=lambda _: WINDOW_S,
        period_s=lambda _: None,
    )
    onsets_s = np.arange(5, recording.duration_s - 5, INTERVAL_S)
    trials = [Trial("standard", 1, 1, True, onset_s * rate_hz, rate_hz) for onset_s in onsets_s]
    (sweeps,) = TrialSet(design, [recording], trials, 50).each(OnSweeps(), [_condition("standard")])
    return sweeps


def _mismatch_uv(times_s: Array, peak_uv: float) -> Array:
    return peak_uv * np.exp(-0.5 * ((times_s - LATENCY_S) / WIDTH_S) ** 2)


def null_trials(
    name: str, n_deviants: int, random: np.random.Generator, peak_uv: float = 0.0, reject_uv: float = 100.0
) -> Any:
    """An oddball order, laid over a stretch of the recording. With `peak_uv`, each deviant has a wave added."""
    sweeps = _resting_sweeps(name)
    n_deviants = min(n_deviants, len(sweeps.trials) // (STANDARDS_PER_DEVIANT + 1))
    rules = Oddball(deviants=("deviant",), first_standards=2)
    shares = Shares(rules, {"standard": STANDARDS_PER_DEVIANT * n_deviants, "deviant": n_deviants})
    order = np.array(deal(shares, shares.counts, rules.opening, np.random.RandomState(random.integers(2**31))))
    numbers = random.integers(len(sweeps.trials) - order.size + 1) + np.arange(order.size)
    accepted = np.abs(sweeps.samples_uv[numbers]).max(axis=(1, 2)) <= reject_uv
    parts = []
    for condition, size_uv in (("standard", 0.0), ("deviant", peak_uv)):
        own = numbers[accepted & (order == condition)]
        samples_uv = sweeps.samples_uv[own] + _mismatch_uv(sweeps.times_s, size_uv)
        trials = [sweeps.trials[number] for number in own]
        parts.append(replace(sweeps, condition=_condition(condition), samples_uv=samples_uv, trials=trials))
    return Planted(parts)


def _measures(trials: Any) -> list[Row]:
    """The table's rows, without the cost of its curves."""
    standard, deviant = map(against_baseline, trials.sweeps)
    return measured_rows(deviant, standard, SETTINGS)


def planted_row(name: str, n_deviants: int, peak_uv: float, random: np.random.Generator) -> tuple[Row, float]:
    """Of the first channel, with the true mean amplitude."""
    trials = null_trials(name, n_deviants, random, peak_uv)
    true_uv = _mismatch_uv(np.linspace(*SETTINGS.measure_s, 1000), peak_uv).mean()
    return _measures(trials)[0], float(true_uv)


def _is_different(name: str, n_deviants: int, reject_uv: float, random: np.random.Generator) -> bool | None:
    trials = null_trials(name, n_deviants, random, reject_uv=reject_uv)
    if min(len(sweeps.trials) for sweeps in trials.sweeps) < 5:
        return None
    return any(found["different"] for found in _measures(trials))


def _false_alarms(random: np.random.Generator) -> None:
    heading("Deviants", "Rejection", "Orders", "Different in either channel, at alpha 0.05", "Worst recording")
    for n_deviants, reject_uv in ((10, 100.0), (30, 100.0), (30, np.inf), (90, 100.0)):
        by_name = [
            [_is_different(name, n_deviants, reject_uv, random) for _ in range(N_ORDERS)] for name in resting_names()
        ]
        tested = [[hit for hit in own if hit is not None] for own in by_name]
        hits = [hit for own in tested for hit in own]
        worst = max((own for own in tested if own), key=lambda own: sum(own) / len(own))
        limit = f"{reject_uv:g} µV" if np.isfinite(reject_uv) else "none"
        row(n_deviants, limit, len(hits), percent(hits), f"{sum(worst)} of {len(worst)}")


def _recovery(random: np.random.Generator) -> None:
    heading(
        "Planted peak, µV",
        "Different",
        "Amplitude in its interval",
        "Latency given, not ambiguous",
        "In its interval",
        "Its median and worst error, ms",
    )
    for peak_uv in (-6.0, -12.0):
        found = [planted_row(name, 90, peak_uv, random) for name in resting_names() for _ in range(N_PLANTED_ORDERS)]
        sure = [one for one, _ in found if not one.get("latency_ms_ambiguous", True)]
        errors_ms = [abs(one["latency_ms"] - 1000 * LATENCY_S) for one in sure]
        row(
            peak_uv,
            percent([one["different"] for one, _ in found]),
            percent([one["amplitude_uv_low"] <= true_uv <= one["amplitude_uv_high"] for one, true_uv in found]),
            f"{len(sure)} of {len(found)}",
            percent([one["latency_ms_low"] <= 1000 * LATENCY_S <= one["latency_ms_high"] for one in sure]),
            f"{np.median(errors_ms):.0f}, {max(errors_ms):.0f}",
        )


def run() -> None:
    random = np.random.default_rng(0)
    _false_alarms(random)
    _recovery(random)
