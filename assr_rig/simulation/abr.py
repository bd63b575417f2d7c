"""The auditory brainstem response: each pulse at each place of the cochlea sets off the same train of waves."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.calibration.transducer import interpolate_db
from assr_rig.schema import EARS
from assr_rig.simulation.cochlea import Cochleae
from assr_rig.simulation.listener import Listener
from assr_rig.simulation.pulses import Pulses
from assr_rig.simulation.track import Piece
from assr_rig.stimuli.carriers import cochlear_delay_s


@dataclass(frozen=True)
class Wave:
    after_ms: dict[str, float]
    """From the cochlea's answer, by age."""
    shape: tuple[tuple[float, float, float], ...]
    """Gaussians: ms from the wave's peak, SD in ms, and height."""
    growth_uv: dict[float, float]
    """For one octave of the cochlea, by dB above its threshold."""
    infant_size: float
    near_share: float
    """How much of it arises by the stimulated ear's mastoid. The rest is seen as the other responses are."""
    central_share: float
    """How much of a longer I-V interval comes before it."""
    synaptic_share: float
    """How much of a loss of synapses it shows. Central gain makes up for the rest."""
    at_90_hz: tuple[float, float]
    """Its size, and its delay in ms, against a slow rate."""


# Fitted to published figures. docs/simulation.md sets what they give beside them.
_WAVES = (
    Wave(  # I, and II
        after_ms={"adult": 0.2, "infant": 0.37},
        shape=((0, 0.17, 1.0), (0.55, 0.25, -0.6), (1.1, 0.18, 0.35)),
        growth_uv={40: 0.0, 65: 0.08, 87: 0.23, 110: 0.27},
        infant_size=1.0,
        near_share=0.85,
        central_share=0.0,
        synaptic_share=1.0,
        at_90_hz=(0.45, 0.2),
    ),
    Wave(  # III
        after_ms={"adult": 2.25, "infant": 3.08},
        shape=((0, 0.2, 1.0), (0.7, 0.28, -0.5)),
        growth_uv={22: 0.0, 47: 0.12, 87: 0.24, 110: 0.26},
        infant_size=0.9,
        near_share=0.35,
        central_share=0.5,
        synaptic_share=0.6,
        at_90_hz=(0.55, 0.4),
    ),
    Wave(  # IV, V and the slow trough after it
        after_ms={"adult": 4.15, "infant": 5.22},
        shape=((-0.75, 0.2, 0.25), (0, 0.28, 0.8), (-0.4, 0.9, 0.25), (1.1, 0.55, -0.65), (2.6, 1.3, -0.22)),
        growth_uv={6: 0.0, 14: 0.12, 25: 0.19, 45: 0.195, 65: 0.19, 87: 0.2, 110: 0.2},
        infant_size=0.7,
        near_share=0.0,
        central_share=1.0,
        synaptic_share=0.25,
        at_90_hz=(0.75, 0.6),
    ),
)
_TRAVEL: dict[float, float] = {7: 1.85, 25: 1.53, 45: 0.96, 65: 0.7, 87: 0.6, 110: 0.54}
"""The cochlea's delay against Elberling's, by dB above threshold: fitted to wave V's latency."""
_RISING_EDGE: dict[float, float] = {10: 0.55, 40: 0.65, 80: 0.95}
"""How far before its peak a longer pulse is answered, in lengths, by dB above threshold: fitted to tone bursts."""
_INTEGRATION_S = 0.0016
"""Assumed: a pulse that is longer than this reaches more fibres than a click does at the same place."""
_SPREAD_SHARE = 0.4
"""Assumed: what a place adds when only a tone's spread or splatter reaches it."""
_IMMATURE_DB = {"adult": 0.0, "infant": 14.0}
"""Fitted to a newborn's wave V at 40 dB. It about cancels what the infant gains at high frequencies."""
_PLACE_WEIGHT = {177.0: 0.0, 500.0: 0.6, 1000.0: 0.6, 2000.0: 0.85, 4000.0: 1.3, 8000.0: 1.1}
"""Assumed: what an octave at each place adds."""
_SCATTER = 0.08
"""Assumed: the SD of the fibres' times, as a share of the way from the base and of half the pulse's length."""
_SCATTER_SDS = np.arange(-2.0, 3.0)
_SCATTER_SHARES = np.array([1, 4, 6, 4, 1]) / 16
"""With the last, five points that stand for a Gaussian."""
_SURVIVING_POWER = 0.7
"""Assumed: a recruiting place answers as early as a normal one, but with less, by this power of their levels' ratio."""
_RATE_HZ = 16_000
_SHAPE_MS = (-5.0, 8.0)
_FASTEST_HZ = 130.0


class Abr:
    def __init__(self, listener: Listener, cochleae: Cochleae, places_hz: Array) -> None:
        self._listener = listener
        self._cochleae = cochleae
        self._traits = listener.traits()
        self._travel_s = cochlear_delay_s(places_hz)
        octaves = np.gradient(np.log2(places_hz)) * interpolate_db(places_hz, _PLACE_WEIGHT)
        size_db = np.array([interpolate_db(places_hz, self._traits.size_db[ear]) for ear in EARS])
        self._sizes = listener.response_scale * listener.in_synchrony()[:, None] * octaves * 10 ** (size_db / 20)
        self._lost = np.array([listener.synaptopathy.get(ear, 0.0) for ear in EARS])
        self._longer_ms = np.array([listener.interwave_delay_ms.get(ear, 0.0) for ear in EARS])
        self._longer_ms += self._traits.interwave_ms
        times_ms = np.arange(*_SHAPE_MS, 1000 / _RATE_HZ)
        self._shapes = [
            np.sum([size * np.exp(-0.5 * ((times_ms - at_ms) / sd_ms) ** 2) for at_ms, sd_ms, size in wave.shape], 0)
            for wave in _WAVES
        ]

    def answer(self, pulses: Pulses) -> Piece:
        """In µV. The rows are each ear's response at the vertex, and then each ear's by its own mastoid."""
        level_db = self._cochleae.recruited_db(pulses.sensation_db, pulses.ear, pulses.place)
        surviving = np.maximum(pulses.sensation_db, 1) / np.maximum(level_db, 1)
        level_db -= _IMMATURE_DB[self._listener.age]
        answered_s = pulses.time_s + self._travel_s[pulses.place] * _look_up(level_db, _TRAVEL)
        answered_s += self._traits.wave_i_ms / 1000 - pulses.length_s * _look_up(level_db, _RISING_EDGE)
        answered_s = answered_s[pulses.source]
        fatigue = np.minimum(pulses.rate_hz, _FASTEST_HZ)[pulses.source] / 90
        times_s = np.array([answered_s + self._delay_ms(wave, pulses.ear, fatigue) / 1000 for wave in _WAVES])
        scatter_s = _SCATTER * (self._travel_s[pulses.place] - self._travel_s[-1] + pulses.length_s / 2)[pulses.source]
        times_s = times_s[:, None] + _SCATTER_SDS[:, None] * scatter_s
        start_s = float(times_s.min())
        positions = (times_s - start_s) * _RATE_HZ
        n_samples = int(positions.max()) + 2
        vertex_uv, near_uv = np.zeros((2, len(EARS), n_samples + len(self._shapes[0]) - 1))
        for wave, shape, at, own_db in zip(_WAVES, self._shapes, positions, self._traits.wave_size_db, strict=True):
            sizes_uv = (
                self._size_uv(wave, pulses, level_db, fatigue) * 10 ** (own_db / 20) * surviving**_SURVIVING_POWER
            )
            sizes_uv = sizes_uv * _SCATTER_SHARES[:, None]
            wave_uv = signal.fftconvolve(_impulses(pulses.ear, at, sizes_uv, n_samples), shape[None], axes=1)
            vertex_uv += (1 - wave.near_share) * wave_uv
            near_uv += wave.near_share * wave_uv
        return Piece(start_s + _SHAPE_MS[0] / 1000, _RATE_HZ, np.vstack([vertex_uv, near_uv]))

    def _delay_ms(self, wave: Wave, ears: Array, fatigue: Array) -> Array:
        return (
            wave.after_ms[self._listener.age] + wave.central_share * self._longer_ms[ears] + wave.at_90_hz[1] * fatigue
        )

    def _size_uv(self, wave: Wave, pulses: Pulses, level_db: Array, fatigue: Array) -> Array:
        sizes_uv = _look_up(level_db, wave.growth_uv) * pulses.share * self._sizes[pulses.ear, pulses.place]
        sizes_uv *= np.hypot(1, pulses.length_s[pulses.source] / _INTEGRATION_S)
        sizes_uv *= np.where(pulses.source == np.arange(pulses.source.size), 1, _SPREAD_SHARE)
        sizes_uv *= wave.at_90_hz[0] ** fatigue * (1 - wave.synaptic_share * self._lost[pulses.ear])
        return sizes_uv * (wave.infant_size if self._listener.age == "infant" else 1)


def _look_up(level_db: Array, table: dict[float, float]) -> Array:
    return np.interp(level_db, list(table), list(table.values()))


def _impulses(ears: Array, positions: Array, sizes: Array, n_samples: int) -> Array:
    """(ears, samples), with each size shared between the two samples around its position."""
    whole = positions.astype(int)
    later = positions - whole
    at = ears * n_samples + whole
    shares = np.array([sizes * (1 - later), sizes * later])
    impulses = np.bincount(np.ravel([at, at + 1]), shares.ravel(), len(EARS) * n_samples)
    return impulses.reshape(len(EARS), n_samples)
