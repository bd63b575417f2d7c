"""The mismatch negativity: a memory of the latest tokens, and an answer to one that breaks their pattern."""

from collections import deque
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np

from assr_rig.arrays import Array
from assr_rig.schema import EARS
from assr_rig.simulation.filter_bank import MARGIN_S, NEURAL_RATE_HZ
from assr_rig.simulation.listener import Listener
from assr_rig.simulation.track import Piece

# Every figure here is an assumption, set to give the usual 1-3 µV at 150-200 ms.
_SIZE_UV = {"awake": 2.6, "asleep": 1.3}
_WIDTH_S = 0.025
_LATENCY_S = (0.2, 0.15)
"""For a change that is barely noticed, and for a plain one."""
_AFTER_RUN = (0.0, 0.6, 0.85, 1.0)
"""The size after this many standards in a row."""

_STEP_S = 0.01
_N_GAP = 6
"""A silence of this many steps ends a token."""
_N_HEARD = 20
"""A token is judged by this many of its first steps."""
_N_EARLY = 5
"""Its level and spectrum are judged by this many, so that they do not depend on its length."""
_SPLATTER = 0.05
"""A spectrum counts from this share of its highest amplitude upwards, which leaves out the splatter of its edges."""
_N_BLOCK = 8
"""The background is the least mean power of this many steps, over the last `_N_HOPS` hops."""
_N_HOPS = 4
_OVER_BACKGROUND = 60.0
"""A token begins at this many times that least power, which is about 14 dB above a noise's mean."""
_RINGING = 0.05
"""The filter bank rings ahead of a loud token, which really begins at this share of its highest power."""

_N_REMEMBERED = 100
_N_RECENT = 50
_N_LEAST = 8
_FORGOTTEN_S = 10.0
_GHOST_DB = 40.0
"""What is this much softer than the last token is none. The filter bank leaves such traces at its hops' edges."""
_USUAL_SHARE = 0.7
"""This share of the recent tokens must be alike for there to be a standard."""
_OUTSIDE = 4.0
"""A deviant lies this many times as far from the standard as those do, and a noticeable change farther."""


@dataclass(frozen=True)
class Change:
    """How far a feature must move to be noticed, and to be plain."""

    least: float
    plain: float


_FEATURES = {
    "pitch_octaves": Change(0.015, 0.15),
    "width_octaves": Change(0.05, 0.4),
    "level_db": Change(1.5, 10.0),
    "side_db": Change(3.0, 15.0),
    "length_octaves": Change(0.15, 0.8),
}


class Tokens:
    """Cuts what the cochleae hear into tokens, over any steady background."""

    def __init__(self, n_places: int) -> None:
        self._held = np.zeros((len(EARS), n_places, _N_GAP + _N_HEARD))
        self._least: deque[Array] = deque(maxlen=_N_HOPS)
        self._first_step = -self._held.shape[2]

    def hear(self, excitation: Array) -> list[tuple[float, Array]]:
        """Each onset in seconds, and its token's power over the background, as (ears, places, steps)."""
        newest = _means(excitation, round(_STEP_S * NEURAL_RATE_HZ))
        self._least.append(_means(newest, _N_BLOCK).min(axis=2, keepdims=True))
        power = np.concatenate([self._held, newest], axis=2)
        first_step, n_new = self._first_step, newest.shape[2]
        self._held = power[..., n_new:]
        self._first_step += n_new
        above = power > 1 + _OVER_BACKGROUND * reduce(np.minimum, self._least)
        sounding = np.flatnonzero(above.reshape(-1, above.shape[2]).any(axis=0)).tolist()
        onsets = [step for before, step in pairwise([-1, *sounding]) if step - before > _N_GAP]
        tokens = []
        for onset, next_onset in pairwise([*onsets, power.shape[2]]):
            if onset < _N_GAP + n_new:
                end = min(onset + _N_HEARD, next_onset)
                token = power[..., onset:end] * above[..., onset:end]
                total = token.sum(axis=(0, 1))
                n_ringing = int(np.argmax(total > _RINGING * total.max()))
                tokens.append(((first_step + onset + n_ringing + 0.5) * _STEP_S - MARGIN_S, token[..., n_ringing:]))
        return tokens


class Mismatch:
    def __init__(self, listener: Listener, places_hz: Array) -> None:
        self._tokens = Tokens(places_hz.size)
        self._octaves = np.log2(places_hz)
        self._memory: deque[dict[str, float]] = deque(maxlen=_N_REMEMBERED)
        self._last_onset_s = 0.0
        traits = listener.traits()
        self._latency = traits.latency
        self._size_uv = _SIZE_UV[listener.state] * listener.size * listener.mismatch_scale
        self._size_uv *= 10 ** (traits.mismatch_db / 20)

    def hear(self, excitation: Array) -> list[Piece]:
        """One hop of (ears, places, samples), to each ear's half of the answers in µV."""
        pieces = []
        for onset_s, power in self._tokens.hear(excitation):
            if onset_s - self._last_onset_s > _FORGOTTEN_S:
                self._memory.clear()
            token = self._features(power)
            if self._memory and token["level_db"] < self._memory[-1]["level_db"] - _GHOST_DB:
                continue
            self._last_onset_s = onset_s
            if len(self._memory) >= _N_LEAST:
                share, latency_s = max(self._surprise(name, token[name]) for name in _FEATURES)
                if share:
                    pieces.append(self._wave(onset_s + latency_s, share))
            self._memory.append(token)
        return pieces

    def _features(self, power: Array) -> dict[str, float]:
        early = power[..., :_N_EARLY]
        amplitudes = np.sqrt(early.sum(axis=(0, 2)))
        pitch, width = _centre_and_sd(self._octaves, np.maximum(amplitudes - _SPLATTER * amplitudes.max(), 0))
        left, right = early.sum(axis=1).max(axis=1) + 1
        steps_sd = _centre_and_sd(np.arange(power.shape[2]), power.sum(axis=(0, 1)))[1]
        return {
            "pitch_octaves": pitch,
            "width_octaves": width,
            "level_db": 10 * np.log10(left + right),
            "side_db": 10 * np.log10(right / left),
            # That of an even sound with this SD. Any that is shorter than three steps is just brief.
            "length_octaves": np.log2(_STEP_S * max(np.sqrt(12 * steps_sd**2 + 1), 3)),
        }

    def _surprise(self, name: str, value: float) -> tuple[float, float]:
        """The answer's size from 0 to 1, and its latency in seconds, by one feature alone."""
        change = _FEATURES[name]
        if abs(value - self._memory[-1][name]) <= change.least:
            return 0.0, 0.0
        past = np.array([token[name] for token in self._memory])
        recent = np.sort(past[-_N_RECENT:])
        standard = recent[recent.size // 2]
        distances = np.sort(np.abs(recent - standard))
        alike = change.least + _OUTSIDE * distances[int(_USUAL_SHARE * recent.size)]
        unlike = np.abs(past - standard) > alike
        # Until the standard has once come back, a change is only the start of another block.
        came_back = (~unlike[:-2] & unlike[1:-1] & ~unlike[2:]).any()
        if abs(value - standard) <= alike or not came_back:
            return 0.0, 0.0
        n_run = past.size - 1 - np.flatnonzero(unlike)[-1]
        plainness = min((abs(value - standard) - alike) / (change.plain - change.least), 1.0) ** 0.5
        latency_s = float(np.interp(plainness, (0, 1), _LATENCY_S)) * self._latency
        if name == "length_octaves":  # it shows only when the shorter one ends
            latency_s += 2 ** min(value, standard) - _STEP_S
        rarity = 1 - unlike[-_N_RECENT:].mean()
        return plainness * rarity * _AFTER_RUN[min(n_run, len(_AFTER_RUN) - 1)], latency_s

    def _wave(self, peak_s: float, share: float) -> Piece:
        times_s = np.arange(-3 * _WIDTH_S, 3 * _WIDTH_S, 1 / NEURAL_RATE_HZ)
        shape = np.exp(-0.5 * (times_s / _WIDTH_S) ** 2)
        wave_uv = -self._size_uv * share * (shape - shape[0]) / len(EARS)
        return Piece(peak_s + times_s[0], NEURAL_RATE_HZ, np.tile(wave_uv, (len(EARS), 1)))


def _means(values: Array, n: int) -> Array:
    """Of each `n` along the last axis."""
    return (values.reshape(-1, n) @ np.full(n, 1 / n)).reshape(*values.shape[:-1], -1)


def _centre_and_sd(values: Array, weights: Array) -> tuple[float, float]:
    shares = weights / weights.sum()
    centre = float(values @ shares)
    return centre, float(np.sqrt((values - centre) ** 2 @ shares))
