"""What one ear may be given, all sounds together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.calibration.levels import SoundRefusedError, Voice, decibels
from assr_rig.schema import EARS

LOUD_DB_HL = 100.0
DOSE_WARNING = 0.5
_ROUNDING_DB = 0.005


class LoudSoundError(SoundRefusedError):
    """The sound may be played once the operator has agreed to it."""


class ClippingError(SoundRefusedError):
    """The sound would be safe, but the sound card cannot give it."""


@dataclass(frozen=True)
class Limits:
    ceiling_db_spl: float
    peak_ceiling_db_spl: float
    loud_confirmed: bool = False
    daily_dose: float = 1.0
    """The share of an adult's daily noise dose that is allowed."""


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


def dose_per_s(voices: Sequence[Voice]) -> float:
    """NIOSH's limit for adults: 8 hours at 85 dBA, halved for every 3 dB more."""
    return float(2 ** ((summed_level_db(voices, "A") - 85) / 3) / (8 * 3600))


def check_limits(voices: Sequence[Voice], limits: Limits) -> None:
    ears = [heard for ear in EARS if (heard := [voice for voice in voices if voice.ear == ear])]
    for heard in ears:
        loudest, what = _describe(heard)
        remedy = "Lower the level." if len(heard) == 1 else "Lower the levels or play fewer at once."
        peak_at_ear = sum(10 ** (voice.level_db_spl / 20) * voice.crest_at_ear for voice in heard)
        peak_at_card = sum(voice.gain * voice.waveform.peak for voice in heard)
        for over_db, limit in (
            (
                summed_level_db(heard) - limits.ceiling_db_spl,
                f"over this rig's ceiling of {limits.ceiling_db_spl:g} dB SPL",
            ),
            (
                decibels(peak_at_ear**2) - limits.peak_ceiling_db_spl,
                f"over this rig's peak ceiling of {limits.peak_ceiling_db_spl:g} dB SPL",
            ),
            (decibels(peak_at_card**2) + 2 * _ROUNDING_DB, "more than the sound card can give without clipping"),
        ):
            if over_db > _ROUNDING_DB:
                kind = ClippingError if "clipping" in limit else SoundRefusedError
                raise kind(f"{what} is {_excess(over_db)} {limit}. {remedy}", loudest.stimulus)
    for heard in ears:
        if not limits.loud_confirmed and (over_db := summed_level_db(heard, "HL") - LOUD_DB_HL) > 0.05:
            loudest, what = _describe(heard)
            raise LoudSoundError(
                f"{what} is {_excess(over_db)} over {LOUD_DB_HL:g} dB HL, which can hurt an ear that hears. "
                "It plays only if the operator confirms it, in the window or with --allow-loud.",
                loudest.stimulus,
            )


def _describe(heard: Sequence[Voice]) -> tuple[Voice, str]:
    loudest, level_db_spl = max(heard, key=lambda voice: voice.level_db_spl), summed_level_db(heard)
    if len(heard) > 1:
        return loudest, f"the sum of the {len(heard)} sounds in the {loudest.ear} ear, {level_db_spl:.1f} dB SPL,"
    level = loudest.stimulus.level
    return loudest, f"level {level}" + ("" if level.unit == "dB SPL" else f" ({level_db_spl:.1f} dB SPL)")


def _excess(db: float) -> str:
    return f"{max(round(db, 1), 0.1):g} dB"
