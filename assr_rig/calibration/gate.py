"""The one way to the sound card. It levels, limits, ramps and counts the dose. It never clips or guesses."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from assr_rig.arrays import Array, raised_cosine
from assr_rig.calibration.levels import Leveller, Voice
from assr_rig.calibration.limits import Limits, check_limits, dose_per_s, heard_in
from assr_rig.errors import RigError
from assr_rig.schema import EARS, EarName
from assr_rig.stimuli.pulse_train import PulseTrainWaveform, TimedPulse
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.stimuli.tokens import SweptWaveform, TokenWaveform
from assr_rig.stimuli.waveforms import NoiseWaveform

SHORTEST_RAMP_S = 0.005
_NEVER = 2**62
_KEPT_ADMISSIONS = 64
"""A bound on memory. Admitting a sound again for each of its tokens would be too slow."""


@dataclass(frozen=True)
class _Sounding:
    voice: Voice
    on_frame: int
    off_frame: int = _NEVER
    """Where the ramp down has ended."""
    token_end: int | None = None
    """A token has ramps of its own, and its dose is counted when it is placed."""
    next_pulse_frame: int = _NEVER
    """Of a train: the soonest that its stimulus may have another pulse."""

    def leads_into(self, later: Sequence["_Sounding"], first_pulse_frame: int) -> bool:
        is_same_stimulus = any(one.voice.stimulus == self.voice.stimulus for one in later)
        return is_same_stimulus and self.next_pulse_frame <= first_pulse_frame

    @property
    def end(self) -> int:
        return min(self.off_frame, self.token_end or _NEVER)


class Gate:
    """`play` and `render` may be called from different threads."""

    def __init__(self, leveller: Leveller, limits: Limits, *, ramp_s: float) -> None:
        self.leveller, self.limits = leveller, limits
        self.sample_rate_hz = leveller.sample_rate_hz
        self.ramp_frames = round(max(ramp_s, SHORTEST_RAMP_S) * self.sample_rate_hz)
        self._lock = threading.Lock()
        self._sounding: list[_Sounding] = []
        self._admitted: dict[tuple[tuple[Stimulus, ...], int], list[Voice]] = {}
        self._dosed: list[Voice] = []
        self._dose_per_s = dict.fromkeys(EARS, 0.0)
        self.dose: dict[EarName, float] = dict.fromkeys(EARS, 0.0)
        """The share of the allowed dose that each ear has had. At 1 the gate closes for good."""
        self.frame = 0
        """The next frame to be rendered."""

    def admit(self, stimuli: Sequence[Stimulus], seed: int = 0) -> list[Voice]:
        """The voices that would play, or `SoundRefusedError`."""
        seeds = np.random.SeedSequence(seed).generate_state(len(stimuli))
        voices = [v for one, its in zip(stimuli, seeds, strict=True) for v in self.leveller.voices(one, int(its))]
        check_limits(voices, self.limits)
        return voices

    def play(self, stimuli: Sequence[Stimulus], *, seed: int = 0, pause_s: float = 0.0, keep: bool = False) -> int:
        """Replace what is playing. Returns the frame from which the new sounds are at full level.

        With `keep`, a stimulus that is already playing goes on undisturbed.
        """
        return self.sound(self.admit(stimuli, seed), pause_s=pause_s, keep=keep)

    def sound(self, voices: Sequence[Voice], *, pause_s: float = 0.0, keep: bool = False) -> int:
        for voice in voices:
            voice.waveform.render(0, 1)  # tables are made now, not while the sound card waits
        fresh = list(voices)
        playing = {(one.voice.stimulus, one.voice.ear): one.voice for one in self._sounding if one.off_frame == _NEVER}
        if keep:
            fresh = [playing.pop((voice.stimulus, voice.ear), voice) for voice in voices]
        check_limits(fresh, self.limits)
        with self._lock:
            if max(self.dose.values()) >= 1:
                fresh = []
            kept = [one for one in self._sounding if one.voice in fresh and one.off_frame == _NEVER]
            ending = self._ended([one for one in self._sounding if one not in kept])
            # The old end before the new begin, so the ear never gets the sum of two sets that were checked apart.
            on_frame = max([self.frame, *(old.end for old in ending)]) + round(pause_s * self.sample_rate_hz)
            new = [_Sounding(voice, on_frame) for voice in fresh if all(voice is not one.voice for one in kept)]
            self._sounding = ending + kept + new
        return max([on_frame, *(one.on_frame for one in kept)]) + self.ramp_frames

    def place(self, stimuli: tuple[Stimulus, ...], frame: int, *, seed: int, polarity: int) -> bool:
        """Play one token, whose onset is this frame. False if that is too late, or anything else would still sound.

        Steady sounds among the stimuli are judged with the token, and must be playing at their full level by then.
        """
        voices = self._admit_once(stimuli, seed)
        tokens = [voice for voice in voices if voice.stimulus.duration_s]
        new = [self._token(voice, frame, polarity) for voice in tokens]
        steady = [voice for voice in voices if voice not in tokens]
        return self._add(new, steady, frame)

    def place_pulses(self, stimuli: tuple[Stimulus, ...], pulses: Sequence[TimedPulse], *, seed: int) -> bool:
        """The same for the next pulses of a jittered stimulus, which may follow its earlier ones without a break."""
        new = []
        steady = []
        train_s = 0.0
        for voice in self._admit_once(stimuli, seed):
            if not isinstance(voice.waveform, PulseTrainWaveform):
                steady.append(voice)
                continue
            train = voice.waveform.at(pulses)
            next_frame = pulses[-1].frame + train.least_frames
            sounding = train.sounding
            new.append(
                _Sounding(
                    replace(voice, waveform=train), sounding.start, token_end=sounding.stop, next_pulse_frame=next_frame
                )
            )
            train_s = len(pulses) * train.least_frames / self.sample_rate_hz
        return self._add(new, steady, pulses[0].frame, train_s)

    def _admit_once(self, stimuli: tuple[Stimulus, ...], seed: int) -> list[Voice]:
        if (stimuli, seed) not in self._admitted:
            latest = dict(list(self._admitted.items())[-_KEPT_ADMISSIONS:])
            self._admitted = latest | {(stimuli, seed): self.admit(stimuli, seed)}
        return self._admitted[stimuli, seed]

    def _token(self, voice: Voice, frame: int, polarity: int) -> _Sounding:
        stimulus = voice.stimulus
        waveform = voice.waveform
        waveform.render(0, 1)
        if isinstance(waveform, NoiseWaveform | SweptWaveform) and not getattr(stimulus.carrier, "frozen", False):
            waveform = waveform.further_on(frame)
        n_frames = round((stimulus.duration_s or 0) * self.sample_rate_hz)
        token = TokenWaveform(waveform, frame, n_frames, round(stimulus.ramp_s * self.sample_rate_hz), polarity)
        on_frame = frame + token.sounding.start
        return _Sounding(replace(voice, waveform=token), on_frame, token_end=frame + token.sounding.stop)

    def _add(self, new: list[_Sounding], steady: Sequence[Voice], onset_frame: int, train_s: float = 0.0) -> bool:
        with self._lock:
            if max(self.dose.values()) >= 1 or not self._has_room(new, steady, onset_frame):
                return False
            self._sounding = self._sounding + new
        voices = [one.voice for one in new]
        for ear in EARS:
            heard = heard_in(ear, voices)
            heard_s = max((voice.stimulus.duration_s or train_s for voice in heard), default=0)
            self.dose[ear] += heard_s * dose_per_s(heard, self.limits) / self.limits.daily_dose
        return True

    def _has_room(self, new: Sequence[_Sounding], steady: Sequence[Voice], onset_frame: int) -> bool:
        """Whether the ear would get just what was admitted together."""
        first_frame = min((one.on_frame for one in new), default=onset_frame)
        lacking = {(voice.stimulus, voice.ear) for voice in steady}
        for one in self._sounding:
            if one.end <= first_frame or one.leads_into(new, onset_frame):
                continue
            sound = (one.voice.stimulus, one.voice.ear)
            if sound not in lacking or one.end != _NEVER or one.on_frame + self.ramp_frames > first_frame:
                return False
            lacking.remove(sound)
        return first_frame >= self.frame and not lacking

    def _ended(self, sounding: list[_Sounding]) -> list[_Sounding]:
        off_frame = self.frame + self.ramp_frames
        return [replace(one, off_frame=min(one.off_frame, off_frame)) for one in sounding if one.on_frame < self.frame]

    def render(self, n_frames: int) -> Array:
        """The next frames, as (n_frames, n_columns): left, right, then left and right of any vibrators worn beside."""
        with self._lock:
            if max(self.dose.values()) >= 1:
                self._sounding = self._ended(self._sounding)
            first = self.frame
            self.frame += n_frames
            self._sounding = [one for one in self._sounding if one.end > first]
            sounding = [one for one in self._sounding if one.on_frame < self.frame]
        block = np.zeros((self.leveller.n_columns, n_frames), np.float32)
        for one in sounding:
            samples = one.voice.gain * one.voice.waveform.render(first, n_frames)
            if first < one.on_frame + self.ramp_frames and not one.token_end:
                samples = samples * raised_cosine((np.arange(n_frames) + first - one.on_frame) / self.ramp_frames)
            if first + n_frames > one.off_frame - self.ramp_frames:
                samples = samples * raised_cosine((one.off_frame - first - np.arange(n_frames)) / self.ramp_frames)
            block[one.voice.column] += samples
        if not (block.max(initial=0) <= 1 and block.min(initial=0) >= -1):
            raise RigError("A sample passed full scale although its sound was admitted. Please report this.")
        self._count_dose([one.voice for one in sounding if not one.token_end], n_frames / self.sample_rate_hz)
        return block.T

    def _count_dose(self, voices: list[Voice], duration_s: float) -> None:
        if voices != self._dosed:
            self._dosed = voices
            self._dose_per_s = {ear: dose_per_s(heard_in(ear, voices), self.limits) for ear in EARS}
        for ear in EARS:
            self.dose[ear] += duration_s * self._dose_per_s[ear] / self.limits.daily_dose
