"""What only a fast amplifier records: the ABR, the cochlear microphonic and the frequency-following response."""

import numpy as np

from assr_rig.arrays import Array
from assr_rig.schema import EARS
from assr_rig.simulation.abr import Abr
from assr_rig.simulation.cochlea import Cochleae
from assr_rig.simulation.ffr import Ffr, Pitch
from assr_rig.simulation.filter_bank import MARGIN_S, NEURAL_RATE_HZ, places_hz
from assr_rig.simulation.listener import Listener
from assr_rig.simulation.microphonic import Microphonic
from assr_rig.simulation.pulses import PulseFinder
from assr_rig.simulation.track import Piece, Track


class Brainstem:
    def __init__(self, listener: Listener, cochleae: Cochleae, sample_rate_hz: int) -> None:
        self._rate_hz = sample_rate_hz
        self._n_frames = 0
        self._finder = PulseFinder(places_hz(sample_rate_hz))
        self._abr = Abr(listener, cochleae, places_hz(sample_rate_hz))
        self._microphonic = Microphonic(listener, sample_rate_hz)
        self._ffr = Ffr(listener, sample_rate_hz)
        self._pitch = Pitch(sample_rate_hz)
        self._waves = Track(2 * len(EARS))
        self._hair_cells = Track(len(EARS))
        self._following = Track(len(EARS))
        self._pitched = Track(len(EARS))
        self._pulsed = Track(len(EARS))

    def hear(self, sound: Array, excitation: Array) -> Array | None:
        """Takes one hop. Returns the share of the excitation that it answers as pulses, `PulseFinder.LAG` late."""
        start_s = self._n_frames / self._rate_hz
        self._n_frames += len(sound)
        by_air = np.ascontiguousarray(sound[:, : len(EARS)].T, np.float32)
        self._following.add(self._ffr.answer(by_air, start_s))
        self._pitched.add(self._pitch.hear(by_air, start_s))
        self._hair_cells.add(self._microphonic.answer(by_air, start_s))
        pulses, taken = self._finder.hear(excitation)
        if pulses is not None:
            self._waves.add(self._abr.answer(pulses))
        if taken is not None:
            taken_s = start_s - MARGIN_S - PulseFinder.LAG / NEURAL_RATE_HZ
            self._pulsed.add(Piece(taken_s, NEURAL_RATE_HZ, taken.max(axis=1)))
        return taken

    def read(self, times_s: Array) -> tuple[Array, Array]:
        """Each ear's response at the vertex, and by its own mastoid: two of (ears, samples) in µV."""
        vertex_uv = self._following.read(times_s) * self._pitched.read(times_s)
        near_uv = self._hair_cells.read(times_s)
        if self._pulsed:
            vertex_uv *= 1 - self._pulsed.read(times_s)
        if self._waves:
            waves_uv = self._waves.read(times_s)
            vertex_uv += waves_uv[: len(EARS)]
            near_uv += waves_uv[len(EARS) :]
        return vertex_uv, near_uv
