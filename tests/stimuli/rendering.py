"""Sounds as they leave the gate, in pascals at the ear of a flat earphone that is far from unity gain."""

import numpy as np
from scipy import signal

from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import Leveller, Output
from assr_rig.calibration.limits import Limits
from assr_rig.stimuli.stimulus import Stimulus

RATE_HZ = 48_000
REFERENCE_PA = 20e-6
FULL_SCALE_DB_SPL = 117.3
FULL_SCALE_PA = np.sqrt(2) * REFERENCE_PA * 10 ** (FULL_SCALE_DB_SPL / 20)
WIDE_HZ = (20.0, 20_000.0)
"""Calibrated so widely that a pulse keeps its shape."""


def gate(rate_hz=RATE_HZ, full_scale_db_spl=None):
    table = full_scale_db_spl or dict.fromkeys(WIDE_HZ, FULL_SCALE_DB_SPL)
    output = Output(table, dict.fromkeys(WIDE_HZ, 0.0))
    return Gate(Leveller(rate_hz, {"left": output}), Limits(110, 125, loud_confirmed=True), ramp_s=0.005)


def sound(carrier, envelope=None, level="70 dB SPL", **rest):
    return Stimulus(name="s", ear="left", level=level, carrier=carrier, envelope=envelope, **rest)


def steady_pa(stimulus, rate_hz=RATE_HZ, duration_s=1, through=None):
    """From 1 s on. With whole frequencies, that is the sound from time 0 without its ramp."""
    through = through or gate(rate_hz)
    through.play([stimulus])
    return FULL_SCALE_PA * through.render((1 + duration_s) * rate_hz)[rate_hz:, 0].astype(float)


def token_pa(stimulus, polarity=1, margin_s=0.1, through=None):
    """Times from the token's onset, which is at an odd frame, and the pressures."""
    through = through or gate()
    onset = round(margin_s * RATE_HZ) + 17
    assert through.place((stimulus,), onset, seed=0, polarity=polarity)
    samples = through.render(onset + round((stimulus.duration_s + margin_s) * RATE_HZ))[:, 0]
    return (np.arange(samples.size) - onset) / RATE_HZ, FULL_SCALE_PA * samples.astype(float)


def rms_pa(level_db_spl):
    return REFERENCE_PA * 10 ** (level_db_spl / 20)


def db_spl(pressure_pa):
    return 10 * np.log10(np.mean(pressure_pa**2) / REFERENCE_PA**2)


def db_pespl(pressure_pa):
    """The level of the sine that has the same peak-to-peak pressure."""
    finer_pa = signal.resample(pressure_pa, 8 * pressure_pa.size)
    return 20 * np.log10(np.ptp(finer_pa) / np.sqrt(8) / REFERENCE_PA)


def lines_pa(pressure_pa):
    """The complex amplitude of the cosine in each bin."""
    return 2 * np.fft.rfft(pressure_pa) / pressure_pa.size
