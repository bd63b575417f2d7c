"""Turns a stimulus with a stated level into a waveform with a gain."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.calibration.transducer import Norm, interpolate_db
from assr_rig.errors import InputError
from assr_rig.schema import EarName
from assr_rig.stimuli.carriers import Noise, Pulse, Silence, Tone, Vowel, Wav
from assr_rig.stimuli.envelopes import Sweep
from assr_rig.stimuli.stimulus import Level, Stimulus
from assr_rig.stimuli.tokens import RecordedWaveform, SweptWaveform, TokenWaveform, extremes
from assr_rig.stimuli.waveforms import NoiseWaveform, PulseWaveform, Shape, ToneWaveform, Waveform

_USABLE_SHARE = 0.47
_SAME_FREQUENCY = 0.01
"""A tone this near the end of the calibrated range, as audiometers' tolerance goes, is that frequency."""
_KEPT_WAVEFORMS = 40


class SoundRefusedError(InputError):
    """A sound cannot be played as stated. `stimulus` and `key` say which part of the protocol to change."""

    def __init__(self, message: str, stimulus: Stimulus, key: str = "level") -> None:
        super().__init__(message)
        self.stimulus, self.key = stimulus, key


@dataclass(frozen=True, eq=False)
class Voice:
    """One stimulus in one ear."""

    stimulus: Stimulus
    ear: EarName
    waveform: Waveform
    gain: float
    """RMS at the sound card, where full scale is a peak of 1."""
    powers: dict[str, Array]
    """At the ear, at each of the waveform's frequencies, relative to 0 dB `SPL`, `A` and `HL`."""
    crest_at_ear: float

    @property
    def level_db_spl(self) -> float:
        return decibels(self.powers["SPL"].sum())


@dataclass(frozen=True)
class _Sound:
    """A waveform at unit gain, as it reaches one ear."""

    waveform: Waveform
    powers: dict[str, Array]
    crest: float
    peak_to_peak: float
    retspl_db: dict[float, float]


def decibels(power: float) -> float:
    return float(10 * np.log10(max(power, 1e-300)))


def a_weighting_db(frequencies_hz: Array) -> Array:
    f2 = np.maximum(frequencies_hz**2, 1.0)
    gain = 12194**2 * f2**2 / ((f2 + 20.6**2) * np.sqrt((f2 + 107.7**2) * (f2 + 737.9**2)) * (f2 + 12194**2))
    return 20 * np.log10(gain) + 2.0


def _gain(table: dict[float, float], sign: int, frequencies_hz: Array) -> Array:
    return 10 ** (sign * interpolate_db(frequencies_hz, table) / 20)


@dataclass(frozen=True)
class Output:
    """The transducer at one ear."""

    full_scale_db_spl: dict[float, float]
    retspl_db: dict[float, float]
    bone: bool = False
    """Its "dB SPL" are then decibels of force, re 1 µN."""


class Leveller:
    def __init__(self, sample_rate_hz: int, outputs: dict[EarName, Output], norms: Sequence[Norm] = ()) -> None:
        self.sample_rate_hz, self.outputs, self._norms = sample_rate_hz, outputs, norms
        self._full_scale = {ear: output.full_scale_db_spl for ear, output in outputs.items()}
        self._sounds: dict[object, _Sound] = {}

    def voices(self, stimulus: Stimulus, seed: int) -> list[Voice]:
        if isinstance(stimulus.carrier, Silence):
            return []
        seed = 0 if isinstance(stimulus.carrier, Noise) and stimulus.carrier.frozen else seed
        for ear in stimulus.ears:
            if not self._full_scale[ear]:
                raise SoundRefusedError(f"the {ear} ear is not calibrated. Add readings for it.", stimulus, "ear")
        band_hz, voices = self._band_hz(stimulus), []
        for ear in stimulus.ears:
            sound = self._sound(stimulus, ear, band_hz, seed)
            power_gain = (
                10 ** (self._level_db_spl(stimulus, stimulus.level, sound) / 10) / sound.powers["metered"].sum()
            )
            powers = {weighting: power_gain * powers for weighting, powers in sound.powers.items()}
            voices.append(Voice(stimulus, ear, sound.waveform, float(np.sqrt(power_gain)), powers, sound.crest))
        return voices

    def _band_hz(self, stimulus: Stimulus) -> tuple[float, float]:
        low_hz = max(min(self._full_scale[ear]) for ear in stimulus.ears)
        high_hz = min(*(max(self._full_scale[ear]) for ear in stimulus.ears), _USABLE_SHARE * self.sample_rate_hz)
        from_hz, to_hz = stimulus.carrier.band_hz(low_hz, high_hz)
        slack = 1 + _SAME_FREQUENCY * (from_hz == to_hz)
        narrow = isinstance(stimulus.carrier, Noise) and to_hz < from_hz + 10
        if from_hz * slack < low_hz or to_hz > high_hz * slack or narrow:
            asked = f"{from_hz:.5g}" if from_hz == to_hz else f"{from_hz:.5g} to {to_hz:.5g}"
            raise SoundRefusedError(
                f"a carrier of {asked} Hz is outside this rig's calibrated range of {low_hz:g} to {high_hz:g} Hz. "
                "Move the carrier or extend the calibration.",
                stimulus,
                "carrier",
            )
        return from_hz, to_hz

    def _sound(self, stimulus: Stimulus, ear: EarName, band_hz: tuple[float, float], seed: int) -> _Sound:
        noise, exact = isinstance(stimulus.carrier, Noise), stimulus.level.unit in ("dB peSPL", "dB nHL")
        key = (
            stimulus.carrier,
            stimulus.envelope,
            stimulus.duration_s if isinstance(stimulus.envelope, Sweep) or stimulus.carrier.kind == "wav" else None,
            stimulus.polarity,
            stimulus.equalise,
            ear,
            band_hz,
            noise and (seed, exact),
        )
        if key not in self._sounds:
            table = self._full_scale[ear]
            waveform = self._waveform(stimulus, band_hz, seed, partial(_gain, table, -1) if stimulus.equalise else None)
            hz = waveform.frequencies_hz
            # A full-scale sine has a mean square of one half.
            powers = 2 * waveform.powers * _gain(table, 1, hz) ** 2
            weighted = {
                "A": powers * 10 ** (a_weighting_db(hz) / 10),
                "HL": powers * _gain(self.outputs[ear].retspl_db, -1, np.asarray(stimulus.frequency_hz or hz)) ** 2,
            }
            # Drawing a noise is slow, and its peak is bounded without that.
            low, high = (
                (-waveform.peak, waveform.peak)
                if noise and not exact
                else extremes(waveform, partial(_gain, table, 1), self.sample_rate_hz)
            )
            if self.outputs[ear].bone:  # force says nothing of loudness or harm, but hearing level does
                weighted = dict.fromkeys(("A", "HL", "SPL"), weighted["HL"])
            if len(self._sounds) >= _KEPT_WAVEFORMS:
                del self._sounds[next(iter(self._sounds))]
            self._sounds[key] = _Sound(
                waveform,
                {"SPL": powers, "metered": powers, **weighted},
                max(high, -low),
                high - low,
                self.outputs[ear].retspl_db,
            )
        return self._sounds[key]

    def _waveform(self, stimulus: Stimulus, band_hz: tuple[float, float], seed: int, shape: Shape | None) -> Waveform:
        carrier, envelope, rate_hz = stimulus.carrier, stimulus.envelope, self.sample_rate_hz
        if isinstance(envelope, Sweep):
            steady = self._waveform(stimulus.model_copy(update={"envelope": None}), band_hz, seed, shape)
            return SweptWaveform(steady, envelope, stimulus.duration_s or 1, rate_hz)
        if isinstance(carrier, Vowel):
            band_hz = 0, band_hz[1] + 1
            return PulseWaveform(carrier.spectrum, band_hz, carrier.f0_hz, sample_rate_hz=rate_hz, shape=shape)
        if isinstance(carrier, Wav) and carrier.sound:
            try:
                return RecordedWaveform(carrier.sound, stimulus.duration_s or 1, rate_hz, shape)
            except ValueError as error:
                raise SoundRefusedError(f"{carrier.file}: {error}. Lengthen it.", stimulus, "duration_s") from None
        if isinstance(carrier, Noise):
            pink = carrier.spectrum == "pink"
            return NoiseWaveform(
                band_hz, envelope, pink=pink, seed=seed, sample_rate_hz=rate_hz, shape=shape, loop_s=carrier.loop_s
            )
        options: dict[str, Any] = {
            "sample_rate_hz": rate_hz,
            "shape": shape,
            "alternating": stimulus.polarity == "alternating",
        }
        if isinstance(carrier, Pulse):
            assert envelope
            try:
                return PulseWaveform(
                    carrier.spectrum, band_hz, envelope.rate_hz, phase_deg=envelope.phase_deg, **options
                )
            except ValueError as error:
                raise SoundRefusedError(
                    f"this {carrier.kind} cannot be made: {error}. Lower the rate.", stimulus, "envelope"
                ) from None
        assert isinstance(carrier, Tone)
        waveform = ToneWaveform(carrier.frequency_hz, envelope, **options)
        if waveform.frequencies_hz.max() >= rate_hz / 2:
            raise SoundRefusedError(
                f"sidebands reach {waveform.frequencies_hz.max():g} Hz, past the {rate_hz / 2:g} Hz that the sound "
                "card carries. Lower the carrier or the FM depth.",
                stimulus,
                "carrier",
            )
        return waveform

    def _level_db_spl(self, stimulus: Stimulus, level: Level, sound: _Sound) -> float:
        if level.unit == "dBA":
            return level.db + decibels(sound.powers["metered"].sum() / sound.powers["A"].sum())
        if level.unit == "dB peSPL":
            return level.db - decibels(sound.peak_to_peak**2 / 8)
        if level.unit == "dB HL":
            low_hz, high_hz, hz = min(sound.retspl_db), max(sound.retspl_db), stimulus.frequency_hz
            if hz is None or not low_hz / (1 + _SAME_FREQUENCY) <= hz <= high_hz * (1 + _SAME_FREQUENCY):
                raise SoundRefusedError(
                    f"level {level} has no meaning here: dB HL is known only for sounds centred on a frequency from "
                    f"{low_hz:g} to {high_hz:g} Hz. Give the level in dB SPL.",
                    stimulus,
                )
            return level.db + float(interpolate_db(hz, sound.retspl_db))
        if level.unit == "dB nHL":
            norm = next((norm for norm in self._norms if norm.fits(stimulus) and norm.zero.unit != "dB nHL"), None)
            if norm is None:
                at = f" at {stimulus.frequency_hz:g} Hz" if stimulus.frequency_hz else ""
                raise SoundRefusedError(
                    f"level {level} needs the clinic's norm for a {stimulus.carrier.kind}{at}. Add it to the table "
                    "that the rig names as audio.nhl_table, or use another unit.",
                    stimulus,
                )
            return level.db + self._level_db_spl(stimulus, norm.zero, sound)
        return level.db


def token_shape(stimulus: Stimulus, sample_rate_hz: int) -> Array:
    """One token as a flat earphone gives it, at about unit RMS."""
    flat = Output({1.0: 0.0, float(sample_rate_hz): 0.0}, {1000.0: 0.0})
    plain = stimulus.model_copy(update={"level": Level(0, "dB SPL"), "ear": "left"})
    n_frames, n_ramp = (round(s * sample_rate_hz) for s in (stimulus.duration_s or 1, stimulus.ramp_s))
    voices = Leveller(sample_rate_hz, {"left": flat}).voices(plain, 0)
    return (
        TokenWaveform(voices[0].waveform, 0, n_frames, n_ramp, 1).render(0, n_frames) if voices else np.zeros(n_frames)
    )
