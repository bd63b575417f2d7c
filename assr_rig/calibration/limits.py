"""What one ear may be given, all sounds together."""

from collections.abc import Sequence

import numpy as np

from assr_rig.calibration.levels import SoundRefusedError, Voice, decibels
from assr_rig.schema import EARS

_ROUNDING_DB = 0.005


def summed_level_db_spl(voices: Sequence[Voice]) -> float:
    """Components that share a frequency are taken to be in phase, which is the loudest they can be."""
    if not voices:
        return -np.inf
    frequencies_hz = np.concatenate([voice.waveform.frequencies_hz for voice in voices])
    pressures = np.sqrt(np.concatenate([voice.powers_at_ear for voice in voices]))
    _, group = np.unique(np.rint(np.abs(frequencies_hz)), return_inverse=True)
    owner = np.repeat(np.arange(len(voices)), [voice.powers_at_ear.size for voice in voices])
    powers = np.zeros((len(voices), group.max() + 1))
    np.add.at(powers, (owner, group), pressures**2)
    return decibels((np.sqrt(powers).sum(axis=0) ** 2).sum())


def check_limits(voices: Sequence[Voice], ceiling_db_spl: float) -> None:
    for ear in EARS:
        heard = [voice for voice in voices if voice.ear == ear]
        if not heard:
            continue
        loudest = max(heard, key=lambda voice: voice.level_db_spl).stimulus
        level_db_spl = summed_level_db_spl(heard)
        if len(heard) > 1:
            what = f"the sum of the {len(heard)} sounds in the {ear} ear, {level_db_spl:.1f} dB SPL,"
        elif loudest.level.unit == "dB SPL":
            what = f"level {loudest.level}"
        else:
            what = f"level {loudest.level} ({level_db_spl:.1f} dB SPL)"
        remedy = "Lower the level." if len(heard) == 1 else "Lower the levels or play fewer at once."
        if (over_db := level_db_spl - ceiling_db_spl) > _ROUNDING_DB:
            raise SoundRefusedError(
                f"{what} is {_excess(over_db)} over this rig's ceiling of {ceiling_db_spl:g} dB SPL. {remedy}", loudest
            )
        peak = sum(voice.gain * voice.waveform.peak for voice in heard)
        if peak > 0.9999:
            raise SoundRefusedError(
                f"{what} is {_excess(decibels(peak**2))} more than the sound card can give without clipping. {remedy}",
                loudest,
            )


def _excess(db: float) -> str:
    return f"{max(round(db, 1), 0.1):g} dB"
