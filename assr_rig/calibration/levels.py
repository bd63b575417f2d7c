"""Turns a stimulus with a stated level into a waveform with a gain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from assr_rig.arrays import Array
from assr_rig.calibration.plugin_sounds import verified
from assr_rig.calibration.transducer import Norm, interpolate_db
from assr_rig.errors import InputError
from assr_rig.schema import EARS, EarName
from assr_rig.stimuli.carriers import CannotMakeError, Carrier, Pulse, Silence, WaveformRequest
from assr_rig.stimuli.envelopes import Jittered, Repeat, Sweep
from assr_rig.stimuli.pulse_token import PulseTokenWaveform
from assr_rig.stimuli.pulse_train import PulseTrainWaveform, shortest_frames
from assr_rig.stimuli.stimulus import Level, Stimulus
from assr_rig.stimuli.tokens import Peaks, SweptWaveform, TokenWaveform, peaks_at_ear, sounding_frames
from assr_rig.stimuli.waveforms import Shape, Waveform

_USABLE_SHARE = 0.47
"""Of the sample rate. A judgement that keeps carriers clear of the sound card's filter, just under one half."""
_SAME_FREQUENCY = 0.01
"""A tone this near the end of the calibrated range, as audiometers' tolerance goes, is that frequency."""
_KEPT_WAVEFORMS = 40
"""A judgement between memory and the time that it takes to make a waveform again."""
_LEAST_POWER = 1e-300
"""Near the smallest float. It gives silence a finite level."""
_PEAK_UNITS = ("dB peSPL", "dB nHL")
"""The units that may rest on the exact peaks at the ear."""

_A_WEIGHTING_POLES_HZ = (20.6, 107.7, 737.9, 12194)
"""Those of the standard A-weighting curve. The first and the last are double."""
_A_WEIGHTING_OFFSET_DB = 2.0
"""It brings that curve to 0 dB at 1 kHz."""

_UNWEIGHTED = "SPL"
_A_WEIGHTED = "A"
_HEARING_LEVEL = "HL"

_NO_EARPHONE = (
    "this sound is for an earphone, and the rig has a bone vibrator on the {ear} ear. Use the earphones' rig."
)
_NO_VIBRATOR = (
    "this sound is for a bone vibrator, and the rig has none for the {ear} ear. Calibrate one as a rig of its own, "
    "and name that as audio.bone_rig."
)


class SoundRefusedError(InputError):
    """A sound cannot be played as stated. `stimulus` and `key` say which part of the protocol to change."""

    def __init__(self, message: str, stimulus: Stimulus, key: str = "level") -> None:
        super().__init__(message)
        self.stimulus = stimulus
        self.key = key


@dataclass(frozen=True)
class Output:
    """The transducer at one ear."""

    full_scale_db_spl: dict[float, float]
    retspl_db: dict[float, float]
    bone: bool = False
    """Its "dB SPL" are then decibels of force, re 1 µN."""
    norms: Sequence[Norm] = ()
    highest_db_hl: dict[float, float] = field(default_factory=dict)
    ceiling_db_spl: float = math.inf
    peak_ceiling_db_spl: float = math.inf
    """Both are those of the rig that it is borrowed from, if it is."""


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
    output: Output
    column: int
    """Of the gate's frames."""

    @property
    def cochleae(self) -> tuple[EarName, ...]:
        """Where it counts towards the ceiling and the dose. The skull carries a vibrator's sound to both."""
        return EARS if self.output.bone else (self.ear,)

    @property
    def level_db_spl(self) -> float:
        return decibels(self.powers[_UNWEIGHTED].sum())


@dataclass(frozen=True)
class _Recipe:
    """All that decides a sound at unit gain. The level does not, so one sound serves every level."""

    carrier: Carrier
    request: WaveformRequest
    column: int
    equalise: bool
    exact_peaks: bool


@dataclass(frozen=True)
class _SoundAtEar:
    """A waveform at unit gain, as it reaches one ear."""

    waveform: Waveform
    metered_power: float
    """What the meter read in calibration: pressure, or force for a bone vibrator."""
    powers: dict[str, Array]
    """As those of a `Voice`."""
    crest: float
    peak_to_peak: float
    """Both in units of the RMS."""


def decibels(power: float) -> float:
    return float(10 * np.log10(max(power, _LEAST_POWER)))


def a_weighting_db(frequencies_hz: Array) -> Array:
    first, second, third, fourth = (pole_hz**2 for pole_hz in _A_WEIGHTING_POLES_HZ)
    squared = np.maximum(frequencies_hz**2, 1.0)
    denominator = (squared + first) * np.sqrt((squared + second) * (squared + third)) * (squared + fourth)
    return 20 * np.log10(fourth * squared**2 / denominator) + _A_WEIGHTING_OFFSET_DB


class Leveller:
    def __init__(
        self, sample_rate_hz: int, outputs: dict[EarName, Output], vibrators: dict[EarName, Output] | None = None
    ) -> None:
        self.sample_rate_hz = sample_rate_hz
        self.outputs = outputs
        self.vibrators = vibrators or {}
        """Those that are worn beside the earphones of `outputs`."""
        self.n_columns = len(EARS) * (2 if vibrators else 1)
        self._sounds: dict[_Recipe, _SoundAtEar] = {}

    def voices(self, stimulus: Stimulus, seed: int) -> list[Voice]:
        """One for each ear that the stimulus sounds in, or `SoundRefusedError`."""
        if isinstance(stimulus.carrier, Silence):
            return []
        if isinstance(stimulus.envelope, Jittered):
            return self._train_voices(stimulus, stimulus.envelope)
        for ear in stimulus.ears:
            if not self._output(stimulus, ear).full_scale_db_spl:
                raise SoundRefusedError(f"the {ear} ear is not calibrated. Add readings for it.", stimulus, "ear")
        carrier = stimulus.carrier
        needs_duration = carrier.needs_duration or isinstance(carrier, Pulse) or isinstance(stimulus.envelope, Sweep)
        request = WaveformRequest(
            sample_rate_hz=self.sample_rate_hz,
            band_hz=self._band_hz(stimulus),
            envelope=stimulus.envelope,
            alternating=stimulus.polarity == "alternating",
            duration_s=stimulus.duration_s if needs_duration else None,
            seed=stimulus.carrier.seed_for(seed),
        )
        return [self._voice(stimulus, ear, request) for ear in stimulus.ears]

    def _train_voices(self, stimulus: Stimulus, envelope: Jittered) -> list[Voice]:
        """The level is that of one pulse alone. The limits judge the densest train, with its ringing overlapped."""
        period_s = envelope.shortest_s
        alone = stimulus.model_copy(update={"envelope": Repeat(rate_hz=1 / period_s), "duration_s": period_s})
        try:
            voices = self.voices(alone, seed=0)
        except SoundRefusedError as refusal:
            if refusal.key != "duration_s":
                raise
            raise SoundRefusedError(
                f"at {envelope.rate_hz:g} a second, the next {stimulus.carrier.kind} may come after "
                f"{1000 * period_s:.3g} ms, before this one has ended. Lower the rate or the jitter.",
                stimulus,
                "envelope",
            ) from None
        in_trains = []
        for voice in voices:
            assert isinstance(voice.waveform, PulseTokenWaveform)
            train = PulseTrainWaveform(voice.waveform, shortest_frames(envelope, self.sample_rate_hz))
            crest = voice.crest_at_ear * train.overlap_gain
            in_trains.append(replace(voice, stimulus=stimulus, waveform=train, crest_at_ear=crest))
        return in_trains

    def column(self, stimulus: Stimulus, ear: EarName) -> int:
        """Of the gate's frames."""
        beside_earphone = stimulus.conduction == "bone" and ear in self.vibrators
        return EARS.index(ear) + (len(EARS) if beside_earphone else 0)

    def _output(self, stimulus: Stimulus, ear: EarName) -> Output:
        if self.column(stimulus, ear) >= len(EARS):
            return self.vibrators[ear]
        output = self.outputs[ear]
        if stimulus.conduction == "air" and output.bone:
            raise SoundRefusedError(_NO_EARPHONE.format(ear=ear), stimulus, "ear")
        if stimulus.conduction == "bone" and not output.bone:
            raise SoundRefusedError(_NO_VIBRATOR.format(ear=ear), stimulus, "ear")
        return output

    def _band_hz(self, stimulus: Stimulus) -> tuple[float, float]:
        """The carrier's band, which must lie where every one of its ears is calibrated."""
        tables = [self._output(stimulus, ear).full_scale_db_spl for ear in stimulus.ears]
        low_hz = max(min(table) for table in tables)
        calibrated_to_hz = min(max(table) for table in tables)
        high_hz = min(calibrated_to_hz, _USABLE_SHARE * self.sample_rate_hz)

        from_hz, to_hz = stimulus.carrier.band_hz(low_hz, high_hz)
        is_one_frequency = from_hz == to_hz
        slack = 1 + _SAME_FREQUENCY if is_one_frequency else 1
        if from_hz * slack < low_hz or to_hz > high_hz * slack or stimulus.carrier.is_too_narrow((from_hz, to_hz)):
            asked = f"{from_hz:.5g}" if is_one_frequency else f"{from_hz:.5g} to {to_hz:.5g}"
            raise SoundRefusedError(
                f"a carrier of {asked} Hz is outside this rig's calibrated range of {low_hz:g} to {high_hz:g} Hz. "
                "Move the carrier or extend the calibration.",
                stimulus,
                "carrier",
            )
        return from_hz, to_hz

    def _voice(self, stimulus: Stimulus, ear: EarName, request: WaveformRequest) -> Voice:
        sound = self._sound(stimulus, ear, request)
        output = self._output(stimulus, ear)
        level_db_spl = self._level_db_spl(stimulus, stimulus.level, sound, output)
        power_gain = 10 ** (level_db_spl / 10) / sound.metered_power
        powers = {weighting: power_gain * unit_powers for weighting, unit_powers in sound.powers.items()}
        gain = float(np.sqrt(power_gain))
        return Voice(stimulus, ear, sound.waveform, gain, powers, sound.crest, output, self.column(stimulus, ear))

    def _sound(self, stimulus: Stimulus, ear: EarName, request: WaveformRequest) -> _SoundAtEar:
        # Drawing a noise is slow, and its peak is bounded without that.
        exact_peaks = not stimulus.carrier.is_random or stimulus.level.unit in _PEAK_UNITS
        recipe = _Recipe(stimulus.carrier, request, self.column(stimulus, ear), stimulus.equalise, exact_peaks)
        sound = self._sounds.get(recipe)
        if sound is None:
            try:
                sound = _make_sound(recipe, self._output(stimulus, ear), stimulus.frequency_hz)
            except CannotMakeError as error:
                raise SoundRefusedError(str(error), stimulus, error.key) from None
            if len(self._sounds) >= _KEPT_WAVEFORMS:
                oldest = next(iter(self._sounds))
                del self._sounds[oldest]
            self._sounds[recipe] = sound
        return sound

    def _level_db_spl(self, stimulus: Stimulus, level: Level, sound: _SoundAtEar, output: Output) -> float:
        """The RMS that the limits judge. For pulses, a stated RMS is the steady train's, which a token's may pass."""
        if level.unit == "dB peSPL":  # a sine's peak-to-peak is √8 times its RMS
            return level.db - decibels(sound.peak_to_peak**2 / 8)
        if level.unit == "dB nHL":
            return level.db + self._level_db_spl(stimulus, self._norm_for(stimulus, output).zero, sound, output)
        rms_db = level.db
        if isinstance(sound.waveform, PulseTokenWaveform):
            rms_db += decibels(sound.waveform.crowding)
        if level.unit == "dBA":
            return rms_db + decibels(sound.metered_power / sound.powers[_A_WEIGHTED].sum())
        if level.unit == "dB HL":
            return rms_db + _retspl_db(stimulus, level, output.retspl_db)
        return rms_db

    def _norm_for(self, stimulus: Stimulus, output: Output) -> Norm:
        for norm in output.norms:
            if norm.fits(stimulus) and norm.zero.unit != "dB nHL":
                return norm
        at = f" at {stimulus.frequency_hz:g} Hz" if stimulus.frequency_hz else ""
        raise SoundRefusedError(
            f"level {stimulus.level} needs the clinic's norm for a {stimulus.carrier.kind}{at}. Add it to the table "
            "that the rig names as audio.nhl_table, or use another unit.",
            stimulus,
        )


def _retspl_db(stimulus: Stimulus, level: Level, table: dict[float, float]) -> float:
    """The dB SPL that is 0 dB HL for this stimulus."""
    low_hz, high_hz = min(table), max(table)
    centre_hz = stimulus.frequency_hz or stimulus.carrier.narrow_band_hz
    if centre_hz is None or not low_hz / (1 + _SAME_FREQUENCY) <= centre_hz <= high_hz * (1 + _SAME_FREQUENCY):
        raise SoundRefusedError(
            f"level {level} has no meaning here: dB HL is known only for sounds centred on a frequency from "
            f"{low_hz:g} to {high_hz:g} Hz. Give the level in dB SPL.",
            stimulus,
        )
    return float(interpolate_db(centre_hz, table))


def _make_sound(recipe: _Recipe, output: Output, centre_hz: float | None) -> _SoundAtEar:
    response = partial(_gain, output.full_scale_db_spl)
    equaliser = partial(_inverse_gain, output.full_scale_db_spl) if recipe.equalise else None
    make = partial(_make_waveform, recipe.carrier, recipe.request, equaliser)
    waveform = verified(make, recipe.carrier, recipe.request, _level_gains(output))

    frequencies_hz = waveform.frequencies_hz
    metered = 2 * waveform.powers * response(frequencies_hz) ** 2  # a full-scale sine has a mean square of one half
    hearing_level = metered * _inverse_gain(output.retspl_db, np.asarray(centre_hz or frequencies_hz)) ** 2
    if output.bone:  # force says nothing of loudness or harm, but hearing level does
        powers = dict.fromkeys((_UNWEIGHTED, _A_WEIGHTED, _HEARING_LEVEL), hearing_level)
    else:
        a_weighted = metered * 10 ** (a_weighting_db(frequencies_hz) / 10)
        powers = {_UNWEIGHTED: metered, _A_WEIGHTED: a_weighted, _HEARING_LEVEL: hearing_level}

    if recipe.exact_peaks:
        peaks = peaks_at_ear(waveform, response, recipe.request.sample_rate_hz, _one_pulse_s(recipe))
    else:
        peaks = Peaks(crest=waveform.peak, peak_to_peak=2 * waveform.peak)
    return _SoundAtEar(waveform, metered.sum(), powers, crest=peaks.crest, peak_to_peak=peaks.peak_to_peak)


def _level_gains(output: Output) -> list[Shape]:
    """From the sound card to dB SPL, dBA and dB HL."""
    response = partial(_gain, output.full_scale_db_spl)
    return [
        response,
        lambda frequencies_hz: response(frequencies_hz) * 10 ** (a_weighting_db(frequencies_hz) / 20),
        lambda frequencies_hz: response(frequencies_hz) * _inverse_gain(output.retspl_db, frequencies_hz),
    ]


def _one_pulse_s(recipe: _Recipe) -> float | None:
    """In an alternating train, a stretch too short to hold the peaks of both an upright pulse and an inverted one."""
    envelope = recipe.request.envelope
    if isinstance(recipe.carrier, Pulse) and recipe.request.alternating and envelope:
        return 0.5 / envelope.rate_hz
    return None


def _make_waveform(carrier: Carrier, request: WaveformRequest, equaliser: Shape | None) -> Waveform:
    """A carrier applies a periodic envelope itself. A sweep is laid over the steady carrier."""
    if not isinstance(request.envelope, Sweep):
        return carrier.waveform(request, equaliser)
    assert request.duration_s
    steady = carrier.waveform(replace(request, envelope=None), equaliser)
    return SweptWaveform(steady, request.envelope, request.duration_s, request.sample_rate_hz)


def _gain(table_db: dict[float, float], frequencies_hz: Array) -> Array:
    return 10 ** (interpolate_db(frequencies_hz, table_db) / 20)


def _inverse_gain(table_db: dict[float, float], frequencies_hz: Array) -> Array:
    return 10 ** (-interpolate_db(frequencies_hz, table_db) / 20)


def frames_sounded(voices: Sequence[Voice], sample_rate_hz: int) -> range:
    """From the first frame of these tokens' sound to the last, counted from their onset."""
    each = [
        sounding_frames(voice.waveform, round((voice.stimulus.duration_s or 0) * sample_rate_hz)) for voice in voices
    ]
    return range(min((frames.start for frames in each), default=0), max((frames.stop for frames in each), default=0))


def token_shape(stimulus: Stimulus, sample_rate_hz: int) -> Array:
    """One token from its onset to its end, as a flat earphone gives it, at about unit RMS."""
    flat = Output(full_scale_db_spl={1.0: 0.0, float(sample_rate_hz): 0.0}, retspl_db={1000.0: 0.0})
    in_one_ear = stimulus.model_copy(update={"level": Level(0, "dB SPL"), "ear": "left", "conduction": None})
    voices = Leveller(sample_rate_hz, {"left": flat}).voices(in_one_ear, seed=0)
    n_frames = round((stimulus.duration_s or 1) * sample_rate_hz)
    if not voices:
        return np.zeros(n_frames)
    ramp_frames = round(stimulus.ramp_s * sample_rate_hz)
    token = TokenWaveform(voices[0].waveform, onset_frame=0, n_frames=n_frames, ramp_frames=ramp_frames, polarity=1)
    return token.render(0, n_frames)
