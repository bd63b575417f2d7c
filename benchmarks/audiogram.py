"""Time and error of the threshold search, over simulated listeners."""

import tempfile
import time
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from assr_rig.arrays import Array
from assr_rig.files.yaml_tree import to_yaml
from assr_rig.session.request import Request
from assr_rig.session.runner import run_session
from assr_rig.session.setup import load_setup
from assr_rig.simulation.listener import Listener
from benchmarks.common import heading, in_parallel, row
from benchmarks.quick_session import Bench, noise, quick_session

N_LISTENERS = 204
KINDS = ("normal", "flat", "sloping", "notched", "one-sided", "profound")
FREQUENCIES_HZ = (500, 1000, 2000, 4000)
PROTOCOLS = {"chirps": "audiogram-80hz", "AM tones": "audiogram-80hz-am", "classic": "audiogram-classic"}
FIGURE = Path(__file__).parents[1] / "docs" / "time-against-error.png"


def listener(seed: int, response_scale: float = 1.0) -> Listener:
    random, kind = np.random.default_rng([seed, 5]), KINDS[seed % len(KINDS)]
    normal = random.uniform(-2, 15) + np.zeros(4)
    shape = {
        "normal": normal,
        "flat": random.uniform(30, 75) + np.zeros(4),
        "sloping": random.uniform(5, 35) + random.uniform(8, 20) * np.arange(4),
        "notched": normal + random.uniform(25, 50) * (np.arange(4) == random.choice([2, 3])),
        "one-sided": random.uniform(45, 110) + np.zeros(4),
        "profound": random.uniform(85, 115) + 3 * np.arange(4),
    }[kind]
    shapes = [shape, normal if kind == "one-sided" else shape]
    ears = dict(zip(random.permutation(["left", "right"]).tolist(), shapes, strict=True))
    tables = {
        ear: dict(zip(FREQUENCIES_HZ, np.maximum(db + random.normal(0, 4, 4), -10).round().tolist(), strict=True))
        for ear, db in ears.items()
    }
    conductive = {ear: {1000: 25.0} for ear in ears} if kind == "flat" and seed % 4 == 1 else {}
    return Listener(
        format=1, thresholds_db_hl=tables, conductive_db=conductive, individual=seed, response_scale=response_scale
    )


@cache
def bench(name: str) -> Bench:
    return Bench(load_setup(Request(PROTOCOLS[name], "virtual", "-", Path(), seed=0)))


def scored(results: dict[str, Any], person: Listener) -> Array:
    """For each threshold: truth, estimate, low, high, minutes, and whether it was finished."""
    rows = []
    for one in results["thresholds"]:
        truth, none = person.thresholds_db_hl[one["ear"]][one["frequency_hz"]], one["status"] == "no response"
        # "No response" is right for any threshold from the highest level up, and is scored as that level below it.
        estimate = max(truth, one["no_response_at_db_hl"]) if none else one.get("estimated_db_hl", np.nan)
        bounds = one.get("low_db_hl", -np.inf), one.get("high_db_hl", np.inf)
        rows.append([truth, estimate, *bounds, results["test_time_s"] / 60, none or one["status"] == "measured"])
    return np.array(rows, float)


def one_run(name: str, seed: int, response_scale: float = 1.0, noise_kind: str = "virtual") -> Array:
    person = listener(seed, response_scale)
    return scored(quick_session(bench(name), person, noise_kind), person)


def whole_rig(seed: int) -> tuple[Array, float]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "listener.yaml").write_text(to_yaml(listener(seed).model_dump(mode="json")))
        started_s = time.process_time()
        results = run_session(Request("audiogram-80hz", "virtual", "-", Path(folder), path, seed))
    return scored(results.to_json(), listener(seed)), time.process_time() - started_s


def show(name: str, runs: list[Array]) -> None:
    truth, estimate, low, high, minutes, finished = np.vstack(runs).T
    error = estimate - truth
    shares = (np.abs(error) <= 10, (low <= truth) & (truth <= high), finished)
    spread = [f"{np.nanmean(error):+.1f}", f"{np.nanstd(error):.1f}", f"{np.nanmean(error**2) ** 0.5:.1f}"]
    row(
        name,
        f"{minutes.mean():.1f}",
        *spread,
        *(f"{100 * one.mean():.1f} %" for one in shares),
        np.sum((truth >= 70) & (estimate <= 30)),
    )


def run(n_listeners: int = N_LISTENERS) -> None:
    columns = ("Minutes", "Bias, dB", "SD, dB", "RMS, dB", "Within 10 dB", "Covered", "Finished", "Deaf as hearing")
    noise("virtual")  # once, before the workers fork
    heading(f"{n_listeners} listeners", *columns)
    found = {}
    for name in PROTOCOLS:
        found[name] = in_parallel(one_run, [(name, seed) for seed in range(n_listeners)])
        show(name, found[name])
    draw(found)
    for label, options in {"half the size": (0.5,), "twice the size": (2.0,), "resting EEG": (1.0, "resting")}.items():
        show(f"chirps, {label}", in_parallel(one_run, [("chirps", seed, *options) for seed in range(n_listeners)]))
    runs, costs_s = zip(*in_parallel(whole_rig, [(seed,) for seed in range(18)]), strict=True)
    show("chirps, first 18", found["chirps"][:18])
    show("the same on the whole virtual rig", list(runs))
    row(f"Computing for one on the whole rig: mean {np.mean(costs_s):.1f} s, longest {max(costs_s):.1f} s")
    heading("Chirps, by listener", *columns)
    for n, kind in enumerate(KINDS):
        show(kind, found["chirps"][n :: len(KINDS)])


def draw(found: dict[str, list[Array]]) -> None:
    figure = Figure((6.5, 3.8), layout="constrained")
    axes = figure.subplots()
    for (name, runs), marker in zip(found.items(), "o^s", strict=True):
        points = np.array([(one[0, 4], np.mean(np.nan_to_num(one[:, 1] - one[:, 0]) ** 2) ** 0.5) for one in runs])
        axes.scatter(*points.T, 12, marker=marker, alpha=0.6, label=name)
    axes.set(
        xlabel="Test time (min)", ylabel="RMS error of a listener's 8 thresholds (dB)", title="Simulated listeners"
    )
    axes.legend()
    figure.savefig(FIGURE, dpi=110)
