"""The one way to the sound card. It levels, limits and ramps; it refuses, and never clips or guesses."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from assr_rig.arrays import Array, raised_cosine
from assr_rig.calibration.levels import Leveller, Voice
from assr_rig.calibration.limits import check_limits
from assr_rig.errors import RigError
from assr_rig.schema import EARS
from assr_rig.stimuli.stimulus import Stimulus

SHORTEST_RAMP_S = 0.005
_NEVER = 2**62


@dataclass(frozen=True)
class _Sounding:
    voice: Voice
    on_frame: int
    off_frame: int = _NEVER
    """Where the ramp down has ended."""


class Gate:
    """`play` and `render` may be called from different threads."""

    def __init__(self, leveller: Leveller, *, ceiling_db_spl: float, ramp_s: float) -> None:
        self._leveller, self._ceiling_db_spl = leveller, ceiling_db_spl
        self.sample_rate_hz = leveller.sample_rate_hz
        self.ramp_frames = round(max(ramp_s, SHORTEST_RAMP_S) * self.sample_rate_hz)
        self._lock = threading.Lock()
        self._sounding: list[_Sounding] = []
        self.frame = 0
        """The next frame to be rendered."""

    def admit(self, stimuli: Sequence[Stimulus], seed: int = 0) -> list[Voice]:
        """The voices that would play, or `SoundRefusedError`."""
        seeds = np.random.SeedSequence(seed).generate_state(len(stimuli))
        voices = [v for one, its in zip(stimuli, seeds, strict=True) for v in self._leveller.voices(one, int(its))]
        check_limits(voices, self._ceiling_db_spl)
        return voices

    def play(self, stimuli: Sequence[Stimulus], *, seed: int = 0, pause_s: float = 0.0) -> int:
        """Replace what is playing. Returns the frame from which the new sounds are at full level.

        The old sounds end before the new begin, so the ear never gets the sum of two sets that were checked apart.
        """
        voices = self.admit(stimuli, seed)
        for voice in voices:
            voice.waveform.render(0, 1)  # noise is drawn now, not while the sound card waits
        with self._lock:
            ending = [
                replace(old, off_frame=min(old.off_frame, self.frame + self.ramp_frames))
                for old in self._sounding
                if old.on_frame < self.frame
            ]
            on_frame = max([self.frame, *(old.off_frame for old in ending)]) + round(pause_s * self.sample_rate_hz)
            self._sounding = ending + [_Sounding(voice, on_frame) for voice in voices]
        return on_frame + self.ramp_frames

    def render(self, n_frames: int) -> Array:
        """The next frames, as (n_frames, 2): left, right."""
        with self._lock:
            first = self.frame
            self.frame += n_frames
            self._sounding = sounding = [one for one in self._sounding if one.off_frame > first]
        block = np.zeros((len(EARS), n_frames), np.float32)
        for one in sounding:
            if one.on_frame >= first + n_frames:
                continue
            samples = one.voice.gain * one.voice.waveform.render(first, n_frames)
            if first < one.on_frame + self.ramp_frames or first + n_frames > one.off_frame - self.ramp_frames:
                frames = np.arange(first, first + n_frames)
                samples = samples * raised_cosine((frames - one.on_frame) / self.ramp_frames)
                samples *= raised_cosine((one.off_frame - frames) / self.ramp_frames)
            block[EARS.index(one.voice.ear)] += samples
        if not np.abs(block).max(initial=0) <= 1:
            raise RigError("A sample passed full scale although its sound was admitted. Please report this.")
        return block.T
