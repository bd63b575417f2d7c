"""The virtual listener as a participant who answers. It knows only the sound that it has heard."""

from typing import Any

import numpy as np
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.hardware.events import Answer, Event
from assr_rig.results.question import Question
from assr_rig.schema import EARS
from assr_rig.simulation.earphone import FULL_SCALE_DB_SPL
from assr_rig.simulation.listener import Listener

_APART_S = 0.12
"""A silence this long ends a sound; a shorter one is a gap in it."""
_D_PRIME = {2: 0.770, 3: 1.265, 4: 1.524}
"""What gives 70.7 % right among this many choices."""


class Participant:
    def __init__(self, listener: Listener, sample_rate_hz: int, seed: int) -> None:
        self._listener, self._rate_hz, self._random = listener, sample_rate_hz, np.random.default_rng(seed)
        self._threshold_ms = listener.gap_threshold_ms * listener.traits().gap
        self._heard: list[Array] = []
        self._answered = 0

    def hear(self, sound: Array) -> None:
        self._heard = [*self._heard[-200:], sound[:, : len(EARS)]]

    def answer(self, question: Question) -> list[Event]:
        ended = bool(self._heard) and not self._heard[-1][-1000:].any()
        if not (question.open and ended) or question.number == self._answered:
            return []
        sound = np.concatenate(self._heard)
        audible = [self._audible(sound[:, n], ear) for n, ear in enumerate(EARS)]
        self._answered = question.number
        self._heard = []
        if question.kind == "line":
            return [Answer(self._line(sound[:, audible]))]
        return [Answer(self._choice(sound[:, audible], question))]

    def _line(self, sound: Array) -> float:
        """Loudness grows as the 0.3 power of intensity (Stevens), after a leaky integrator."""
        keep = np.exp(-1000 / (self._listener.loudness_integration_ms * self._rate_hz))
        power = signal.lfilter([1 - keep], [1, -keep], 2 * (sound.astype(float) ** 2).sum(axis=1)).max()
        re_80_db = power * 10 ** ((FULL_SCALE_DB_SPL - 80) / 10)
        return round(min(float(55 * re_80_db**0.3 * np.exp(self._random.normal(0, 0.08))), 100.0), 1)

    def _choice(self, sound: Array, question: Question) -> int:
        frames = np.flatnonzero(sound.any(axis=1))
        silences = np.diff(frames) - 1
        sounds = np.split(silences, np.flatnonzero(silences > _APART_S * self._rate_hz))[-question.choices :]
        gaps_ms = np.zeros(question.choices)
        gaps_ms[: len(sounds)] = [int(one[1:].max(initial=0)) * 1000 / self._rate_hz for one in sounds]
        felt = _D_PRIME[gaps_ms.size] * (gaps_ms / self._threshold_ms) ** 2 + self._random.normal(size=gaps_ms.size)
        return int(np.argmax(felt)) + 1

    def _audible(self, samples: Array, ear: Any) -> bool:
        power = 2 * float(samples @ samples) / max(int(np.count_nonzero(samples)), 1)
        best_db_hl = self._listener.air_db_hl(ear, np.array([500.0, 1000, 2000, 4000])).min()
        return bool(FULL_SCALE_DB_SPL + 10 * np.log10(power + 1e-30) > best_db_hl + 10)
