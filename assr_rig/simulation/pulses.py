"""Finds the brief sounds in the cochlea's excitation: peaks that stand clear of what comes before and after them."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from assr_rig.arrays import Array
from assr_rig.simulation.filter_bank import MARGIN_S, NEURAL_RATE_HZ
from assr_rig.simulation.steady import steady_ears
from assr_rig.stimuli.carriers import cochlear_delay_s

_SURROUND = 40
"""A peak is compared with the mean level of this many samples (20 ms) before it, and of as many after it."""
_HALF_WIDTH = 8
"""What lies within this many samples (4 ms) of a peak is part of it."""
_CLEAR_DB = 12.5
"""How far a peak must stand out. A fully modulated tone's stand out by 12 dB, and a steady noise's seldom more."""
_FULLY_CLEAR_DB = 24.0
"""Assumed: a peak that stands out this far is not masked at all."""
_QUIET = 0.1
"""The power that silence counts as, against threshold: low enough that a peak just over threshold stands out."""
_MEMORY_S = 0.025
"""Assumed: the rate of the pulses is judged over about this long."""
_APART_S = (0.0078, 0.009)
"""Assumed: with less silence between them pulses merge into a modulation, and with more each is answered alone."""
_RINGING_CYCLES = 0.72
"""A click's length at a place times the places' spacing: π²/16 for the filter bank's bands, and more for spread."""
_TAILS = 0.6
"""A tone's rise and fall take up this many more of its lengths."""
_SAME_PULSE = 4
"""Peaks at two places that lie within this many samples (2 ms) belong to one sound."""
_SHADOW_DB = (15.0, 30.0)
"""Assumed: a pulse this far under the same one in the other cochlea begins to go unanswered, and goes unanswered."""
_LONG_S = 0.001
"""A pulse that is longer than this is a tone, whose spread and splatter reach other places."""
_SPLATTER_DB = 6.0
"""A peak that is this much weaker than such a pulse, and comes during it, is taken for its spread or splatter."""
_MERGED_SHARE = 0.25
"""Fitted to a rectangular envelope: pulses that merge still set off this much of the waves, its higher harmonics."""
_HOLD = 300
"""A train of pulses is over this many samples (150 ms) after its last."""


@dataclass(frozen=True)
class Pulses:
    """One entry for each pulse at each place of each cochlea."""

    ear: Array
    place: Array
    time_s: Array
    """When the sound reached the ear."""
    sensation_db: Array
    length_s: Array
    """Its equivalent rectangular length, beyond the ringing that a click would leave at that place."""
    source: Array
    """The entry that it takes after: its own, or that of the tone from which it has spread."""
    share: Array
    """From 0 to 1: less for a pulse that is partly masked, merges with its neighbours, or is a shadow."""
    rate_hz: Array
    """How hard the place has lately been driven, as a rate of such pulses. Noise raises it too."""


class PulseFinder:
    LAG = _SURROUND + 2 * _HALF_WIDTH
    """How many samples `taken` lags behind the excitation."""

    def __init__(self, places_hz: Array) -> None:
        self._places_hz = places_hz
        self._travel_s = cochlear_delay_s(places_hz) - cochlear_delay_s(1000.0)
        self._ringing_s = _RINGING_CYCLES / np.gradient(places_hz)
        self._held = np.zeros((2, places_hz.size, 4 * _SURROUND), np.float32)
        self._first_sample = -round(MARGIN_S * NEURAL_RATE_HZ) - self._held.shape[2]
        self._last_taken = np.zeros((2, places_hz.size, 1))
        self._last_at = np.full((2, places_hz.size, 1), -_HOLD)

    def hear(self, excitation: Array) -> tuple[Pulses | None, Array | None]:
        """The pulses in one hop of (ears, places, samples), and the share of each sample that is `taken` by pulses."""
        n_new = excitation.shape[2]
        power = np.concatenate([self._held, excitation], axis=2, dtype=np.float32)
        first_sample = self._first_sample
        self._held = power[..., n_new:]
        self._first_sample += n_new
        start = power.shape[2] - _SURROUND - n_new
        ears, places, at, clear_db = _clear_peaks(power, start, start + n_new)
        if not at.size:
            return None, self._taken(ears, places, at, clear_db, n_new)
        around = power[ears[:, None], places[:, None], at[:, None] + np.arange(-_HALF_WIDTH, _HALF_WIDTH + 1)]
        offset, peak = _vertex(around[:, _HALF_WIDTH - 1 : _HALF_WIDTH + 2])
        energy = around.sum(axis=1) / NEURAL_RATE_HZ
        interval_s = energy / _mean_power(power, ears, places, at)
        length_s = np.sqrt(np.maximum((energy / peak) ** 2 - self._ringing_s[places] ** 2, 0))
        sensation_db = 10 * np.log10(peak)
        source = _sources(ears, at, sensation_db, length_s)
        alone = np.interp(interval_s - energy / peak - _TAILS * length_s, _APART_S, (0, 1))[source]
        time_s = (first_sample + at + offset) / NEURAL_RATE_HZ - self._travel_s[places]
        steady = steady_ears(ears, places, time_s, self._places_hz)[ears]
        alone[steady] = 0
        merged_share = np.where(steady & (length_s[source] <= _LONG_S), 0, _MERGED_SHARE)
        clear = np.interp(clear_db, (_CLEAR_DB, _FULLY_CLEAR_DB), (0, 1))[source]
        other_ear_db = _largest_near(power.shape, (ears, places, at), sensation_db * clear, 1 - ears, places)
        unshadowed = np.interp(other_ear_db - sensation_db, _SHADOW_DB, (1, 0))
        pulses = Pulses(
            ear=ears,
            place=places,
            time_s=time_s,
            sensation_db=sensation_db,
            length_s=length_s,
            source=source,
            share=np.maximum(alone, merged_share) * clear * unshadowed,
            rate_hz=np.sqrt(np.maximum(interval_s**-2 - (2 * _MEMORY_S) ** -2, 0)),
        )
        return pulses, self._taken(ears, places, at - start, alone * np.minimum(4 * clear, 1), n_new)

    def _taken(self, ears: Array, places: Array, at: Array, shares: Array, n_new: int) -> Array | None:
        """Each pulse's share holds from a little before it until the next."""
        if not at.size and self._last_at.max() <= -_HOLD:
            return None
        known = np.concatenate([self._last_taken, np.zeros((*self._held.shape[:2], n_new))], axis=2)
        known[ears, places, at + 1] = shares
        latest = np.repeat(self._last_at, n_new, axis=2)
        latest[ears, places, at] = at
        latest = np.maximum.accumulate(latest, axis=2)
        taken = np.take_along_axis(known, np.maximum(latest + 1, 0), axis=2) * (np.arange(n_new) - latest < _HOLD)
        self._last_taken = taken[..., -1:]
        self._last_at = latest[..., -1:] - n_new
        return taken


def _clear_peaks(power: Array, start: int, stop: int) -> tuple[Array, Array, Array, Array]:
    """The ear, place and sample of each peak from `start` up to `stop`, and how many dB it stands out."""
    level = np.log(power[..., start - _SURROUND : stop + _SURROUND] + _QUIET)
    means = ndimage.uniform_filter1d(level, _SURROUND)
    n, half = stop - start, _SURROUND // 2
    surround = np.maximum(means[..., half : half + n], means[..., 3 * half : 3 * half + n])
    clear_db = (level[..., _SURROUND:-_SURROUND] - surround) * np.float32(10 / np.log(10))
    ears, places, at = np.unravel_index(np.flatnonzero(clear_db > _CLEAR_DB), clear_db.shape)
    around = np.lib.stride_tricks.sliding_window_view(power, 2 * _HALF_WIDTH + 1, axis=2)
    peaks = around[ears, places, start + at - _HALF_WIDTH].argmax(axis=1) == _HALF_WIDTH
    ears, places, at = ears[peaks], places[peaks], at[peaks]
    clear_db, at = clear_db[ears, places, at], start + at
    # A brief sound is broad. What peaks at one place alone is noise, or the beating of a few harmonics.
    beside = places + np.array([[-1], [1]])
    broad = _largest_near(power.shape, (ears, places, at), clear_db, ears, beside).any(axis=0)
    return ears[broad], places[broad], at[broad], clear_db[broad]


def _largest_near(
    shape: tuple[int, ...], peaks: tuple[Array, Array, Array], values: Array, ears: Array, places: Array
) -> Array:
    """The largest of the peaks' `values` in `ears` and `places` at about each peak's own time, or 0."""
    grid = np.zeros((shape[0], shape[1] + 1, shape[2]), np.float32)  # the extra place lies beyond either end
    grid[peaks] = values
    samples = peaks[2][:, None] + np.arange(-_SAME_PULSE, _SAME_PULSE + 1)
    return grid[ears[..., None], places[..., None], samples].max(axis=-1)


def _sources(ears: Array, at: Array, sensation_db: Array, length_s: Array) -> Array:
    own, tones = np.arange(at.size), np.flatnonzero(length_s > _LONG_S)
    if not tones.size:
        return own
    during = np.abs(at[:, None] - at[tones]) <= _SAME_PULSE + length_s[tones] * NEURAL_RATE_HZ
    stronger_db = (sensation_db[tones] - sensation_db[:, None]) * (during & (ears[:, None] == ears[tones]))
    return np.where(stronger_db.max(axis=1) > _SPLATTER_DB, tones[stronger_db.argmax(axis=1)], own)


def _vertex(three: Array) -> tuple[Array, Array]:
    """Where the parabola through each row's logarithms peaks, in samples from the middle one, and how high."""
    before, middle, after = np.log(three.astype(float) + 1e-9).T
    offset = (after - before) / np.maximum(2 * (2 * middle - before - after), 1e-9)
    return offset, np.exp(middle + (after - before) * offset / 4)


def _mean_power(power: Array, ears: Array, places: Array, at: Array) -> Array:
    """A leaky integrator's output, midway between what it was before each pulse and after it."""
    keep = np.exp(-1 / (_MEMORY_S * NEURAL_RATE_HZ))
    running = signal.lfilter([1 - keep], [1, -keep], power)
    before = running[ears, places, at - _HALF_WIDTH - 1] * keep**_HALF_WIDTH
    after = running[ears, places, at + _HALF_WIDTH] / keep**_HALF_WIDTH
    return (before + after) / 2
