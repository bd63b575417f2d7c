"""A protocol drawn at random, a response of known size and delay, and what every path through the product finds."""

import csv
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np

from assr_rig import api
from assr_rig.simulation.brain import Brain
from assr_rig.simulation.filter_bank import NEURAL_RATE_HZ
from tests.support.tools import cli, cli_json, run_virtual, tone, write_protocol, write_virtual_rig

FRAME_RATE_HZ = 48_000
SETTLED_S = 0.04
"""Later than any planted latency."""


@dataclass(frozen=True)
class Case:
    rate_hz: float
    mains_hz: float
    carrier: dict
    phase_deg: float
    duration_s: float | None
    window_s: tuple[float, float] | None
    interval_s: tuple[float, float] | None
    sample_rate_hz: float
    polarity: str
    amplitude_nv: float
    latency_ms: float

    @property
    def from_mains_hz(self):
        return abs(self.rate_hz - self.mains_hz * max(round(self.rate_hz / self.mains_hz), 1))

    @property
    def expected_nv(self):
        """A token is measured while it plays, and its response fills only the part after the latency."""
        if self.duration_s is None:
            return self.amplitude_nv
        start_s, stop_s = self.window_s or (0, self.duration_s)
        start_s, stop_s = max(start_s, 0), min(stop_s, self.duration_s)
        return self.amplitude_nv * (stop_s - max(start_s, self.latency_ms / 1000)) / (stop_s - start_s)

    def latency_from_ms(self, phase_deg):
        """The latency that a phase gives, on the cycle nearest the planted one."""
        error_deg = (self.phase_deg - phase_deg - 0.36 * self.rate_hz * self.latency_ms + 180) % 360 - 180
        return self.latency_ms + error_deg / 0.36 / self.rate_hz


def draw(seed):
    """The seed's last digits set the kind of case, so that any twelve seeds in a row cover them all."""
    random = np.random.default_rng(seed)
    mains_hz = float(random.choice([50, 60]))
    if seed % 2:
        rate_hz = mains_hz * random.integers(1, 4) + random.choice([-1, 1]) * random.uniform(2, 7)
    else:
        rate_hz = random.uniform(25, 190)
        while abs(rate_hz - mains_hz * max(round(rate_hz / mains_hz), 1)) < 2:
            rate_hz = random.uniform(25, 190)
    duration_s = window_s = interval_s = None
    if seed % 3 == 0:
        rate_hz = round(rate_hz)
    else:
        duration_s = round(random.uniform(0.12, 0.6), 3)
        windows = [None, (-0.1, duration_s + 0.2), (SETTLED_S, duration_s + 0.1), (-0.05, 0.8 * duration_s)]
        window_s = windows[seed // 3 % 4]
        shortest_s = round(duration_s + random.uniform(0.1, 0.25), 3)
        interval_s = (shortest_s, shortest_s + float(random.choice([0, 0.1])))
    carriers = [{"kind": "tone", "frequency_hz": int(random.integers(500, 4000))}, {"kind": "noise"}]
    return Case(
        rate_hz=round(float(rate_hz), 2),
        mains_hz=mains_hz,
        carrier=carriers[random.integers(2)],
        phase_deg=float(random.choice([0, 90, 180])),
        duration_s=duration_s,
        window_s=window_s,
        interval_s=interval_s,
        sample_rate_hz=float(random.choice([500, 512, 1000, 2048, 5000])),
        polarity=str(random.choice(["fixed", "alternating"])) if duration_s else "fixed",
        amplitude_nv=round(random.uniform(300, 900)),
        latency_ms=round(random.uniform(12, 35), 2),
    )


class _Planter:
    """Takes the place of the virtual brain: a sinusoid that begins a set time after each sound does."""

    def __init__(self, case):
        self.case = case
        self.n_frames = 0
        self.last_sounding_s = -np.inf
        self.onsets_s = []

    def hear(self, sound):
        case = self.case
        sounding_s = (self.n_frames + np.flatnonzero(np.abs(sound).sum(axis=1))) / FRAME_RATE_HZ
        self.onsets_s += list(sounding_s[np.diff(sounding_s, prepend=self.last_sounding_s) > 0.05])
        self.last_sounding_s = max(sounding_s[-1:], default=self.last_sounding_s)
        first, stop = (n * NEURAL_RATE_HZ // FRAME_RATE_HZ for n in (self.n_frames, self.n_frames + len(sound)))
        self.n_frames += len(sound)
        times_s = (np.arange(first, stop) - round(Brain.LAG_S * NEURAL_RATE_HZ)) / NEURAL_RATE_HZ
        times_s = times_s - case.latency_ms / 1000
        response_uv = np.zeros((2, times_s.size))
        for onset_s in self.onsets_s[-5:]:
            on = (times_s >= onset_s) & (times_s < onset_s + (case.duration_s or np.inf))
            # A token's modulator starts with it; a steady sound's runs on the sound card's clock.
            angles = 2 * np.pi * case.rate_hz * (times_s - (onset_s if case.duration_s else 0))
            response_uv[1, on] = case.amplitude_nv / 1000 * np.cos(angles + np.radians(case.phase_deg))[on]
        return response_uv


@contextmanager
def _planted_and_undrawn(case):
    planter = _Planter(case)
    with (
        mock.patch.object(Brain, "hear", lambda _, sound: planter.hear(sound)),
        mock.patch("assr_rig.analysis.figures.charts.save_table"),
    ):
        yield


def _write_protocol(folder, case):
    stimulus = tone(rate_hz=case.rate_hz, phase_deg=case.phase_deg) | {"carrier": case.carrier}
    trials = {"count": 24 if case.duration_s else 12, "band_hz": [20, 220], "polarity": case.polarity}
    if case.duration_s:
        stimulus |= {"duration_s": case.duration_s, "ramp_s": 0.001}
        trials |= {"interval_s": list(case.interval_s)} | ({"window_s": list(case.window_s)} if case.window_s else {})
    near_ms = {str(case.rate_hz): case.latency_ms + 1}
    analyses = [{"kind": "spectrum"}, {"kind": "latency", "near_ms": near_ms}]
    return write_protocol(folder, [stimulus], paradigm="trials", trials=trials, analyses=analyses)


@dataclass(frozen=True)
class Found:
    amplitude_nv: float
    latency_ms: float | None
    noise_nv: float | None
    present: bool
    n_sweeps: int | None


def _in_tables(tables):
    (spectrum,), (latency,) = tables["spectrum"], tables["latency"]
    assert abs(latency["amplitude_nv"] / spectrum["amplitude_nv"] - 1) < 1e-3
    keys = ("noise_nv", "response", "n_sweeps")
    return Found(spectrum["amplitude_nv"], latency["latency_ms"], *(spectrum[key] for key in keys))


def _in_response(case, response, *, has_phase=True):
    latency_ms = case.latency_from_ms(response["phase_deg"]) if has_phase else None
    present = response["decision"] == "present"
    return Found(response["amplitude_nv"], latency_ms, response["noise_nv"], present, response.get("n_trials"))


def _detected(case, exported):
    """`None` where the window is too short for `detect` to measure the noise, as it then says."""
    words = ["detect", exported, "--rate", case.rate_hz, "--channel", "Cz", "--reference", "M2"]
    if case.duration_s:
        inverted = ["--event", 65] if case.polarity == "alternating" else []
        results = cli_json(*words, "--event", 1, *inverted, "--window", SETTLED_S, case.duration_s)
    else:
        with Path(str(exported).replace("eeg.vhdr", "events.tsv")).open(encoding="utf-8-sig") as file:
            run = next(row for row in csv.DictReader(file, delimiter="\t") if row["trial_type"] == "both")
        start_s = float(run["onset"])
        results = cli_json(*words, "--start-s", start_s + 0.5, "--end-s", start_s + float(run["duration"]) - 0.5)
    (response,) = results["responses"]
    if "too few bins" in response.get("reason", ""):
        return None, results["warnings"]
    # With no marker, the phase is that at the start of the part, which says nothing of latency.
    return _in_response(case, response, has_phase=bool(case.duration_s)), results["warnings"]


def every_path(case, folder):
    """What each way to the numbers gives, by name, and the warnings of `detect`."""
    protocol = _write_protocol(folder, case)
    rig = write_virtual_rig(folder, eeg={"mains_hz": case.mains_hz, "sample_rate_hz": case.sample_rate_hz})
    with _planted_and_undrawn(case):
        live = run_virtual(folder, protocol, rig, noise_scale=0.03, artefacts=False, ffr_scale=0)
        session = live["session"]
        cli("export", session, "--bids", folder / "bids")
        (exported,) = (folder / "bids").rglob("*eeg.vhdr")
        found = {
            "live": _in_response(case, live["responses"][0]),
            "run": _in_tables(live["analyses"]),
            "analyze": _in_tables(cli_json("analyze", session)["analyses"]),
            "analyze --protocol": _in_tables(cli_json("analyze", session, "--protocol", protocol)["analyses"]),
            "api.analyze": _in_tables(api.analyze(session, protocol)),
            "api.epochs": _in_epochs(case, api.epochs(session, protocol, "both")),
        }
        if case.duration_s:
            found["analyze on the export"] = _in_tables(api.analyze(exported, protocol))
        found["detect on the export"], warnings = _detected(case, exported)
    return {path: one for path, one in found.items() if one}, warnings


def _in_epochs(case, epochs):
    """A plain fit to MNE's average, with no allowance for the filters."""
    times_s = epochs.tmin + np.arange(len(epochs.times)) / epochs.info["sfreq"]
    inside = (times_s >= 0) & (times_s < (case.duration_s or np.inf))
    angles = 2 * np.pi * case.rate_hz * times_s[inside]
    design = np.column_stack([np.cos(angles), -np.sin(angles)])
    real, imaginary = np.linalg.lstsq(design, 1e9 * epochs.average().data[0, inside], rcond=None)[0]
    latency_ms = case.latency_from_ms(np.degrees(np.arctan2(imaginary, real)))
    return Found(float(np.hypot(real, imaginary)), latency_ms, None, True, len(epochs))


TOLERANCES = {
    "amplitude against the planted, %": 6,
    "amplitude between the paths, %": 3,
    "latency against the planted, ms": 0.5,
    "latency between the paths, ms": 0.3,
    "noise between live and analysed, % of the amplitude": 3,
    "amplitude of the plain epochs, %": 25,
    "amplitude by detect, unless it warns, %": 8,
    "latency by detect, ms": 0.5,
}
"""The plain epochs still hold the filters' loss, and `detect` does not know how long a token is."""


def deviations(case, found, detect_warnings):
    """The largest of each kind in `TOLERANCES`."""
    found = dict(found)
    epochs = found.pop("api.epochs")
    detected = found.pop("detect on the export", None)
    amplitudes = np.array([100 * one.amplitude_nv / case.expected_nv for one in found.values()])
    latencies_ms = np.array([one.latency_ms for one in found.values()])
    sizes = [
        np.abs(amplitudes - 100).max(),
        np.ptp(amplitudes),
        np.abs(latencies_ms - case.latency_ms).max(),
        np.ptp(latencies_ms),
        100 * abs(found["live"].noise_nv - found["run"].noise_nv) / case.expected_nv,
        abs(100 * epochs.amplitude_nv / case.expected_nv - 100),
        None,
        None,
    ]
    # Its window begins after the latency, so it sees the whole amplitude.
    if detected and not any("near a multiple of the mains" in warning for warning in detect_warnings):
        sizes[-2] = abs(100 * detected.amplitude_nv / case.amplitude_nv - 100)
        if detected.latency_ms is not None:
            sizes[-1] = abs(detected.latency_ms - case.latency_ms)
    return {what: float(size) for what, size in zip(TOLERANCES, sizes, strict=True) if size is not None}
