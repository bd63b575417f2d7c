"""What one ear may be given, all sounds together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from assr_rig.calibration.ages import EarCanal
from assr_rig.calibration.levels import SoundRefusedError, Voice, decibels
from assr_rig.calibration.transducer import interpolate_db
from assr_rig.schema import EARS, EarName

LOUD_DB_HL = 100.0
DOSE_WARNING = 0.5
_ROUNDING_DB = 0.005
_SHOWN_DB = 0.1
"""Levels in messages are given to this."""


class LoudSoundError(SoundRefusedError):
    """The sound may be played once the operator has agreed to it."""


class ClippingError(SoundRefusedError):
    """The sound would be safe, but the sound card or the transducer cannot give it."""


class PatientLimitError(SoundRefusedError):
    """The sound is over what this patient may have without consent."""


class EarCanalError(SoundRefusedError):
    """An adult could have the sound, but it is too loud in this child's ear."""


@dataclass(frozen=True)
class Limits:
    ceiling_db_spl: float
    peak_ceiling_db_spl: float
    loud_confirmed: bool = False
    daily_dose: float = 1.0
    """The share of an adult's daily noise dose that is allowed."""
    limit_db_hl: float | None = None
    """This patient's, for any one sound."""
    ear_canal: EarCanal | None = None


def summed_level_db(voices: Sequence[Voice], weighting: str = "SPL") -> float:
    """Components that share a frequency are taken to be in phase, which is the loudest they can be."""
    if not voices:
        return -np.inf
    frequencies_hz = np.concatenate([voice.waveform.frequencies_hz for voice in voices])
    _, group = np.unique(np.rint(np.abs(frequencies_hz)), return_inverse=True)
    owner = np.repeat(np.arange(len(voices)), [voice.waveform.frequencies_hz.size for voice in voices])
    powers = np.zeros((len(voices), group.max() + 1))
    np.add.at(powers, (owner, group), np.concatenate([voice.powers[weighting] for voice in voices]))
    return decibels((np.sqrt(powers).sum(axis=0) ** 2).sum())


def dose_per_s(voices: Sequence[Voice], limits: Limits) -> float:
    """NIOSH's limit for adults: 8 hours at 85 dBA, halved for every 3 dB more."""
    if limits.ear_canal:
        voices = _louder_by(voices, limits.ear_canal.dose_db)
    return float(2 ** ((summed_level_db(voices, "A") - 85) / 3) / (8 * 3600))


def _louder_by(voices: Sequence[Voice], gains_db: dict[float, float]) -> list[Voice]:
    """A vibrator's sound does not pass through the ear canal."""
    louder = []
    for voice in voices:
        gains = 1.0 if voice.output.bone else 10 ** (interpolate_db(voice.waveform.frequencies_hz, gains_db) / 10)
        louder.append(replace(voice, powers={weighting: gains * own for weighting, own in voice.powers.items()}))
    return louder


def heard_in(ear: EarName, voices: Sequence[Voice]) -> list[Voice]:
    return [voice for voice in voices if ear in voice.cochleae]


def check_limits(voices: Sequence[Voice], limits: Limits) -> None:
    """Harm is judged at each cochlea, and what the rig can give at each of its outputs."""
    by_ear = {ear: heard for ear in EARS if (heard := heard_in(ear, voices))}
    for ear, heard in by_ear.items():
        _check_ceilings(heard, ear, limits.ceiling_db_spl, limits.peak_ceiling_db_spl, "this rig's")
        _check_for_patient(heard, ear, limits)
    for column in sorted({voice.column for voice in voices}):
        _check_output([voice for voice in voices if voice.column == column])
    for ear, heard in by_ear.items():
        if not limits.loud_confirmed and (over_db := summed_level_db(heard, "HL") - LOUD_DB_HL) > 0.05:
            raise LoudSoundError(
                f"{_describe(heard, ear)} is {_excess(over_db)} over {LOUD_DB_HL:g} dB HL, which can hurt an ear that "
                "hears. It plays only if the operator confirms it, in the window or with --allow-loud.",
                _loudest(heard).stimulus,
            )


def _check_for_patient(heard: Sequence[Voice], ear: EarName, limits: Limits) -> None:
    for voice in heard:
        if limits.limit_db_hl is not None and (over_db := _hearing_level_db(voice) - limits.limit_db_hl) > 0.05:
            raise PatientLimitError(
                f"{_describe([voice], ear)} is {_excess(over_db)} over this patient's limit of {limits.limit_db_hl:g} "
                "dB HL. Lower the level, or consent to more, in the window or with --max-level-db.",
                voice.stimulus,
            )
    if limits.ear_canal is None:
        return
    at_eardrum = _louder_by(heard, limits.ear_canal.ceiling_db)
    try:
        _check_ceilings(at_eardrum, ear, limits.ceiling_db_spl, limits.peak_ceiling_db_spl, "this rig's")
    except SoundRefusedError as refusal:
        raise EarCanalError(f"in this child's ear canal, {refusal}", refusal.stimulus) from None


def _hearing_level_db(voice: Voice) -> float:
    """A click's level in dB nHL is far above that of its power, so it counts wherever it is known."""
    level = voice.stimulus.level
    if level.unit == "dB nHL":
        return level.db
    norms = [norm for norm in voice.output.norms if norm.fits(voice.stimulus) and norm.zero.unit == level.unit]
    return max([decibels(voice.powers["HL"].sum()), *(level.db - norm.zero.db for norm in norms)])


def _check_ceilings(
    heard: Sequence[Voice], ear: EarName, ceiling_db_spl: float, peak_ceiling_db_spl: float, whose: str
) -> None:
    over_db = summed_level_db(heard) - ceiling_db_spl
    _refuse_if_over(heard, ear, over_db, f"over {whose} ceiling of {ceiling_db_spl:g} dB SPL")
    peak = sum(10 ** (voice.level_db_spl / 20) * voice.crest_at_ear for voice in heard)
    over_db = decibels(peak**2) - peak_ceiling_db_spl
    _refuse_if_over(heard, ear, over_db, f"over {whose} peak ceiling of {peak_ceiling_db_spl:g} dB SPL")


def _check_output(voices: Sequence[Voice]) -> None:
    """Of all that one transducer plays."""
    output = voices[0].output
    ear = voices[0].ear
    if np.isfinite(output.ceiling_db_spl):
        whose = "the bone rig's" if output.bone else "the masking rig's"
        _check_ceilings(voices, ear, output.ceiling_db_spl, output.peak_ceiling_db_spl, whose)
    peak = sum(voice.gain * voice.waveform.peak for voice in voices)
    over_db = decibels(peak**2) + 2 * _ROUNDING_DB
    _refuse_if_over(voices, ear, over_db, "more than the sound card can give without clipping", ClippingError)
    if output.highest_db_hl:
        over_db = decibels(sum(map(_share_of_highest_level, voices)))
        _refuse_if_over(voices, ear, over_db, "more than the transducer can give without distortion", ClippingError)


def _share_of_highest_level(voice: Voice) -> float:
    """In power. As its hearing level is, a sound with a centre frequency is judged there."""
    highest_db_hl = interpolate_db(
        voice.stimulus.frequency_hz or voice.waveform.frequencies_hz, voice.output.highest_db_hl
    )
    return float((voice.powers["HL"] / 10 ** (highest_db_hl / 10)).sum())


def _refuse_if_over(
    voices: Sequence[Voice], ear: EarName, over_db: float, limit: str, kind: type[SoundRefusedError] = SoundRefusedError
) -> None:
    if over_db > _ROUNDING_DB:
        remedy = "Lower the level." if len(voices) == 1 else "Lower the levels or play fewer at once."
        raise kind(f"{_describe(voices, ear)} is {_excess(over_db)} {limit}. {remedy}", _loudest(voices).stimulus)


def _loudest(voices: Sequence[Voice]) -> Voice:
    return max(voices, key=lambda voice: voice.level_db_spl)


def _describe(voices: Sequence[Voice], ear: EarName) -> str:
    unit = "dB HL" if all(voice.output.bone for voice in voices) else "dB SPL"
    summed = f"{summed_level_db(voices):.1f} {unit}"
    if len(voices) > 1:
        return f"the sum of the {len(voices)} sounds in the {ear} ear, {summed},"
    level = voices[0].stimulus.level
    is_louder_token = voices[0].stimulus.duration_s and summed_level_db(voices) > level.db + _SHOWN_DB
    return f"level {level}" + (f" ({summed})" if level.unit != unit or is_louder_token else "")


def _excess(db: float) -> str:
    return f"{max(round(db, 1), 0.1):g} dB"
