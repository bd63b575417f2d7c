"""Both ears, from the power at each place to the drive of the brain's generators."""

from collections.abc import Mapping

import numpy as np

from assr_rig.arrays import Array
from assr_rig.calibration.transducer import Transducer, interpolate_db
from assr_rig.schema import EARS, EarName
from assr_rig.simulation.filter_bank import NEURAL_RATE_HZ
from assr_rig.simulation.listener import NORMAL_DB_HL, Listener

_UPWARD_DB_PER_OCTAVE, _DOWNWARD_DB_PER_OCTAVE = 45.0, 90.0
_CATCH_UP_DB_HL = 110.0
"""Where a recruiting ear's response has grown as large as a normal one's."""
_STEEPEST = 3.0
_SWING = 1.17
"""The mean swing of four fully modulated tones' power after the filter bank, which passes low ones' sidebands less."""
_HISTORY = 16
_SYNAPTOPATHY_DB = (20.0, 45.0)
"""Assumed: the fibres that are lost have high thresholds, so the loss begins to show, and shows fully, at these."""


def response_nv(sensation_level_db: Array) -> Array:
    """To one of eight fully modulated tones at 80-95 Hz: 55 nV at 42 dB above threshold, and 25 nV at 22 dB."""
    return 55 * (np.clip(sensation_level_db, 0, 90) / 42) ** 1.25


def tabled_response_nv(sensation_level_db: Array, growth_nv: Mapping[float, float]) -> Array:
    """Nothing at or below threshold, and the last entry's amplitude beyond the table."""
    table = {0.0: 0.0, **growth_nv}
    levels_db = sorted(table)
    sizes_nv = np.interp(sensation_level_db, levels_db, [table[level_db] for level_db in levels_db])
    return np.where(sensation_level_db > 0, sizes_nv, 0.0)


class Cochleae:
    """Arrays are (ears, places, samples)."""

    def __init__(self, listener: Listener, places_hz: Array, transducers: Mapping[EarName, Transducer]) -> None:
        traits, n = listener.traits(), places_hz.size
        gap_db = np.array([listener.gap_db(ear, places_hz) for ear in EARS])
        cochlear_db = np.array([listener.air_db_hl(ear, places_hz) for ear in EARS]) - gap_db
        onset_db = cochlear_db + [interpolate_db(places_hz, traits.offset_db[ear]) for ear in EARS]
        onset_db += [listener.late_db(ear, places_hz) for ear in EARS]
        octaves = np.log2(places_hz[:, None] / places_hz)
        spread = 10 ** (-np.maximum(_UPWARD_DB_PER_OCTAVE * octaves, -_DOWNWARD_DB_PER_OCTAVE * octaves) / 10)
        # Level is judged over the octave around each place, however closely the places lie.
        self._octave = np.clip((0.5 - np.abs(octaves)) / np.gradient(np.log2(places_hz)) + 0.5, 0, 1)
        paths = np.zeros((2, n, 2, n))
        for source, ear in enumerate(EARS):
            conduction = transducers[ear].conduction
            shift_db = listener.age_shift_db(conduction, places_hz)
            direct_db = shift_db + gap_db[source] if conduction == "air" else shift_db
            across_db = shift_db + interpolate_db(places_hz, transducers[ear].interaural_db)
            across_db += listener.extra_interaural_db(conduction)
            paths[source, :, source] = spread * 10 ** (-direct_db / 10)
            paths[1 - source, :, source] = spread * 10 ** (-across_db / 10)
        self._paths = (paths * 10 ** (-onset_db[..., None, None] / 10)).reshape(2 * n, 2 * n)
        left_db = np.maximum(_CATCH_UP_DB_HL - cochlear_db, 1)
        self._steepness = np.clip((_CATCH_UP_DB_HL - NORMAL_DB_HL) / left_db, 1, _STEEPEST)[..., None]
        self._recruiting_span_db = listener.recruiting_span_db
        self._growth_nv = listener.growth_nv
        size_db = np.array([interpolate_db(places_hz, traits.size_db[ear]) for ear in EARS])
        self._size = listener.size * 10 ** (size_db[..., None] / 20) * listener.in_synchrony()[:, None, None]
        self._synapses_lost = np.array([listener.synaptopathy.get(ear, 0.0) for ear in EARS])[:, None, None]
        self._delay_per_db = traits.latency_s_per_db * NEURAL_RATE_HZ
        self._history: Array = np.zeros((2, n, _HISTORY))

    def excitation(self, power: Array) -> Array:
        """From power at the transducers, relative to 0 dB HL, to power relative to each place's own threshold."""
        return (self._paths @ power.reshape(len(self._paths), -1)).reshape(power.shape)

    def recruited_db(self, sensation_db: Array, ears: Array, places: Array) -> Array:
        """The sensation level at which a normal cochlea would answer as these places do."""
        return self._recruited_db(sensation_db, self._steepness[ears, places, 0])

    def _recruited_db(self, sensation_db: Array, steepness: Array) -> Array:
        return sensation_db + np.minimum(sensation_db, self._recruiting_span_db) * (steepness - 1)

    def drive_nv(self, excitation: Array, adapted: Array, taken: Array | None = None) -> Array:
        """(generators, ears, samples), fast then slow. `adapted` is the running mean of `excitation`.

        `taken`, of the same shape as `adapted`, is the share that the ABR answers in place of the fast generator.
        """
        local = self._octave @ adapted + 1e-12
        sensation_db = np.maximum(10 * np.log10(local), 0)
        level_db = self._recruited_db(sensation_db, self._steepness)
        # Sounds compete: the 40 Hz generator at any level, and the fast one only when they are loud.
        n_sounds = np.maximum((adapted / local * np.minimum(level_db / 20, 1)).sum(axis=(0, 1)), 1)
        size = self._size * self._response_nv(level_db) / _SWING
        sizes = np.array([size * (8 / n_sounds) ** (0.2 * np.clip(level_db / 20 - 2, 0, 1)), size * n_sounds**-0.44])
        if taken is not None:
            sizes[0] *= 1 - taken
        if self._synapses_lost.any():
            sizes[0] *= 1 - self._synapses_lost * np.interp(level_db, _SYNAPTOPATHY_DB, (0, 1))
        n_samples = excitation.shape[2]
        swing = np.minimum((excitation - _spread_out(adapted, n_samples)) / _spread_out(local, n_samples), 5)
        if self._delay_per_db:
            swing = self._delayed(swing, np.clip(80 - level_db[..., -1], 0, 80) * self._delay_per_db)
        if sizes.shape[3] == 1:
            return (sizes.swapaxes(2, 3) @ swing)[:, :, 0]
        return np.einsum("gepn,epn->gen", _spread_out(sizes, n_samples), swing)

    def _response_nv(self, level_db: Array) -> Array:
        if self._growth_nv:
            return tabled_response_nv(level_db, self._growth_nv)
        return response_nv(level_db)

    def _delayed(self, swing: Array, delays: Array) -> Array:
        """A soft sound is answered later."""
        held = np.concatenate([self._history, swing], axis=2)
        self._history = held[..., -_HISTORY:]
        windows = np.lib.stride_tricks.sliding_window_view(held, swing.shape[2], axis=2)
        whole, (ears, places) = delays.astype(int), np.indices(delays.shape)
        share = (delays - whole)[..., None]
        return (1 - share) * windows[ears, places, _HISTORY - whole] + share * windows[
            ears, places, _HISTORY - whole - 1
        ]


def _spread_out(values: Array, n_samples: int) -> Array:
    return values if values.shape[-1] in (1, n_samples) else np.repeat(values, n_samples // values.shape[-1], axis=-1)
