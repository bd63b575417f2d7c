"""A threshold session without the devices, the clock and the front end, so that hundreds can be run.

The search, the detector and the listener are the product's own. Each stimulus is rendered and passed through the
listener's filter bank once; in a mix, the powers at each place are taken to add. Noise is cleaned once and reused.
"""

from functools import cache
from typing import Any

import numpy as np

from assr_rig.acquisition.cutter import Epoch
from assr_rig.arrays import Array
from assr_rig.detection.average import margin
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.montage import make_montage
from assr_rig.hardware.ports import EegInfo
from assr_rig.paradigms.controller import SessionContext
from assr_rig.schema import EARS
from assr_rig.session.setup import Setup
from assr_rig.simulation.brain import cochleae, filter_banks, transfer
from assr_rig.simulation.filter_bank import NEURAL_RATE_HZ
from assr_rig.simulation.head import SITES
from assr_rig.simulation.listener import Listener
from assr_rig.simulation.scalp import Scalp
from assr_rig.stimuli.stimulus import Stimulus
from benchmarks.common import resting, resting_names

LAG_S = 3.0
"""How far the analysis runs behind the sound in a whole session."""


def _cleaned(samples_uv: Array, rate_hz: float) -> Array:
    front_end = FrontEnd(make_montage("1", "1"), rate_hz, frequencies_hz=[81, 110], mains_hz=50)
    parts, done = [], 0
    for start in range(0, samples_uv.size, 10_000):
        front_end.push(samples_uv[None, start : start + 10_000])
        parts.append(front_end.clean.read(done, done := front_end.clean.stop)[0].astype(np.float32))
    return np.concatenate(parts)


@cache
def noise(kind: str) -> tuple[Array, int]:
    if kind == "resting":
        return np.concatenate(
            [_cleaned(one, 250) for name in resting_names() if ".txt" in name for one in resting(name)[0]]
        ), 250
    scalp, rows = (
        Scalp(Listener(format=1), 1000, mains_hz=50, hum_uv=10, seed=0),
        [list(SITES).index(one) for one in ("Cz", "M2")],
    )
    seconds = [
        np.subtract(*scalp.record(at + np.arange(1000) / 1000, np.zeros((2, 1000)))[rows]) for at in range(4 * 3600)
    ]
    return _cleaned(np.concatenate(seconds), 1000), 1000


class Bench:
    """What does not depend on the listener."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self._gate = setup, setup.gate(loud_confirmed=True)
        self.plan = setup.plan(EegInfo("", 1000, (), ()))
        (self.reach,) = setup.paradigm.opening_events(self._gate, self.plan.transducer)
        self._powers: dict[Stimulus, Array] = {}

    def power(self, stimulus: Stimulus) -> Array:
        """One second at each place of its ear."""
        if (unit := stimulus.at(0)) not in self._powers:
            (voice,), outputs = self._gate.admit([unit]), self._gate.leveller.outputs
            bank = filter_banks(self.setup.rig_file, {ear: one.retspl_db for ear, one in outputs.items()})[
                EARS.index(voice.ear)
            ]
            hops = [
                bank.hear(voice.gain * voice.waveform.render(n * bank.hop_frames, bank.hop_frames)) for n in range(5)
            ]
            power = np.hstack(hops)[:, -NEURAL_RATE_HZ:]
            self._powers[unit] = power if stimulus.envelope else power.mean(axis=1, keepdims=True)
        return self._powers[unit] * np.float32(10 ** (stimulus.level.db / 10))


class _Cutter:
    epoch_s, mains_hz, watched = 1.0, 50.0, False

    def __init__(self, bench: Bench, listener: Listener, noise_kind: str) -> None:
        self._bench, self._ears = bench, cochleae(listener, bench.setup.rig_file)
        self._noise, self.n_samples = noise(noise_kind)
        self.top_hz, self._scale = 0.45 * self.n_samples, listener.traits().noise if noise_kind == "virtual" else 1.0
        self._start = int(np.random.default_rng(listener.individual).integers(self._noise.size))
        self._transfer = (
            transfer(np.arange(self.n_samples // 2 + 1.0), listener) * self.n_samples / NEURAL_RATE_HZ / 1000
        )
        self._at = np.arange(-margin(self.n_samples), self.n_samples + margin(self.n_samples))
        self._responses: list[tuple[float, Array]] = []
        self.now_s = 0.0

    def seconds(self, frame: float) -> float:
        return frame / 48_000

    def note_use(self, index: int, accepted: Array) -> None:
        """Nobody watches."""

    def play(self, stimuli: tuple[Stimulus, ...]) -> None:
        power = np.zeros((2, len(self._bench.power(stimuli[0])), NEURAL_RATE_HZ), np.float32)
        for stimulus in stimuli:
            power[EARS.index(stimulus.ears[0])] += self._bench.power(stimulus)
        excitation = self._ears.excitation(power)
        drive = self._ears.drive_nv(excitation, excitation.mean(axis=2, keepdims=True)).sum(axis=1)
        spectrum = (np.fft.rfft(drive)[:, : self._transfer.shape[1]] * self._transfer).sum(axis=0)
        self._responses = [*self._responses[-3:], (self.now_s, np.fft.irfft(spectrum)[self._at % self.n_samples])]

    def cut(self, index: int) -> Epoch | None:
        if index + LAG_S > self.now_s:
            return None
        response = next(samples for from_s, samples in reversed(self._responses) if from_s <= index + 0.5)
        background = self._noise.take(self._start + index * self.n_samples + self._at, mode="wrap")
        return Epoch((response + self._scale * background)[None], np.zeros(1, int))


def quick_session(bench: Bench, listener: Listener, noise_kind: str = "virtual") -> dict[str, Any]:
    cutter: Any = _Cutter(bench, listener, noise_kind)
    plan = bench.plan
    search = bench.setup.paradigm.controller(SessionContext(cutter, plan.seed, plan.transducer, plan.correction))
    search.handle(bench.reach)
    plays = search.play()
    while not search.finished:
        for play in plays:
            cutter.play(play.stimuli)
            search.handle(play.answer(round(48_000 * (cutter.now_s + 0.4))))
        cutter.now_s += 1
        plays = search.advance()
    return {
        "responses": [one.to_json() for one in search.responses(final=True)],
        "test_time_s": search.test_time_s,
        **search.findings().to_json(),
    }
