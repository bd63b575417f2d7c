"""Turns a stimulus with a stated level into a waveform with a gain."""

from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.calibration.record import Calibration
from assr_rig.calibration.transducer import Reference, interpolate_db
from assr_rig.errors import InputError
from assr_rig.schema import EarName
from assr_rig.stimuli.carriers import Noise, Tone
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.stimuli.waveforms import NoiseWaveform, ToneWaveform, Waveform

_USABLE_SHARE = 0.47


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
    powers_at_ear: Array
    """Mean square pressure at each of the waveform's frequencies, in units of (20 µPa)²."""

    @property
    def level_db_spl(self) -> float:
        return decibels(self.powers_at_ear.sum())


def decibels(power: float) -> float:
    return float(10 * np.log10(max(power, 1e-300)))


def a_weighting_db(frequencies_hz: Array) -> Array:
    f2 = np.maximum(frequencies_hz**2, 1.0)
    gain = 12194**2 * f2**2 / ((f2 + 20.6**2) * np.sqrt((f2 + 107.7**2) * (f2 + 737.9**2)) * (f2 + 12194**2))
    return 20 * np.log10(gain) + 2.0


class Leveller:
    def __init__(self, calibration: Calibration, reference: Reference) -> None:
        self.sample_rate_hz = calibration.valid_for.sample_rate_hz
        self._full_scale = calibration.full_scale_db_spl()
        self._reference = reference

    def voices(self, stimulus: Stimulus, seed: int) -> list[Voice]:
        for ear in stimulus.ears:
            if not self._full_scale[ear]:
                raise SoundRefusedError(f"the {ear} ear is not calibrated. Add readings for it.", stimulus, "ear")
        waveform = self._waveform(stimulus, seed)
        return [self._voice(stimulus, ear, waveform) for ear in stimulus.ears]

    def _waveform(self, stimulus: Stimulus, seed: int) -> Waveform:
        low_hz = max(min(self._full_scale[ear]) for ear in stimulus.ears)
        high_hz = min(*(max(self._full_scale[ear]) for ear in stimulus.ears), _USABLE_SHARE * self.sample_rate_hz)
        carrier, rate_hz = stimulus.carrier, self.sample_rate_hz
        if isinstance(carrier, Tone):
            band_hz = (carrier.frequency_hz, carrier.frequency_hz)
        else:
            band_hz = (carrier.low_hz or low_hz, carrier.high_hz or high_hz)
        narrow = isinstance(carrier, Noise) and band_hz[1] < band_hz[0] + 10
        if band_hz[0] < low_hz or band_hz[1] > high_hz or narrow:
            asked = f"{band_hz[0]:g}" if isinstance(carrier, Tone) else f"{band_hz[0]:g} to {band_hz[1]:g}"
            raise SoundRefusedError(
                f"a carrier of {asked} Hz is outside this rig's calibrated range of {low_hz:g} to {high_hz:g} Hz. "
                "Move the carrier or extend the calibration.",
                stimulus,
                "carrier",
            )
        if isinstance(carrier, Noise):
            pink = carrier.spectrum == "pink"
            return NoiseWaveform(band_hz, stimulus.envelope, pink=pink, seed=seed, sample_rate_hz=rate_hz)
        waveform = ToneWaveform(carrier.frequency_hz, stimulus.envelope, sample_rate_hz=rate_hz)
        if waveform.frequencies_hz.max() >= rate_hz / 2:
            raise SoundRefusedError(
                f"sidebands reach {waveform.frequencies_hz.max():g} Hz, past the {rate_hz / 2:g} Hz that the sound "
                "card carries. Lower the carrier or the FM depth.",
                stimulus,
                "carrier",
            )
        return waveform

    def _voice(self, stimulus: Stimulus, ear: EarName, waveform: Waveform) -> Voice:
        # A full-scale sine has a mean square of one half.
        at_unit_gain = 2 * waveform.powers * 10 ** (interpolate_db(waveform.frequencies_hz, self._full_scale[ear]) / 10)
        level_db_spl = stimulus.level.db + self._to_spl_db(stimulus, waveform, at_unit_gain)
        power_gain = 10 ** (level_db_spl / 10) / at_unit_gain.sum()
        return Voice(stimulus, ear, waveform, float(np.sqrt(power_gain)), at_unit_gain * power_gain)

    def _to_spl_db(self, stimulus: Stimulus, waveform: Waveform, powers: Array) -> float:
        """What to add to the stated level to get RMS dB SPL."""
        unit = stimulus.level.unit
        if unit == "dBA":
            return -decibels(np.average(10 ** (a_weighting_db(waveform.frequencies_hz) / 10), weights=powers))
        if unit == "dB peSPL":
            return -decibels(waveform.peak_to_peak**2 / 8)
        if unit == "dB HL":
            table, carrier = self._reference.retspl_db, stimulus.carrier
            if not isinstance(carrier, Tone) or not min(table) <= carrier.frequency_hz <= max(table):
                raise SoundRefusedError(
                    f"level {stimulus.level} has no meaning here: dB HL is known only for tones from {min(table):g} "
                    f"to {max(table):g} Hz. Give the level in dB SPL.",
                    stimulus,
                )
            return float(interpolate_db(carrier.frequency_hz, table))
        return 0.0
