"""What one line shows in one channel, with the polarities added or subtracted."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from assr_rig.analysis.measures.efr.cycles import Combination
from assr_rig.analysis.measures.efr.lines import Line
from assr_rig.arrays import Array
from assr_rig.detection.statistics import f_evidence

UPPER_QUANTILE = 0.975
"""Of a 95 % interval."""
_FEWEST_SWEEPS = 10
"""A judgement: fewer sweeps tell their scatter, and their phase locking, too roughly to be of use."""
_LEAST_NOISE_NV = 1e-6
"""It keeps a noiseless recording from dividing by zero."""


@dataclass(frozen=True)
class Noise:
    """One estimate of the noise that is left at a line of the average."""

    rms_nv: float
    n_values: int
    """How many complex values it rests on."""


@dataclass(frozen=True)
class Locking:
    plv: float
    plv_low: float
    plv_high: float
    plv_floor: float
    """The mean of the bins beside the line."""
    plv_corrected: float


@dataclass(frozen=True)
class Reading:
    frequency_hz: float
    phasor_nv: complex
    floor_nv: float
    """The mean magnitude of the bins beside it."""
    beside: Noise
    scatter: Noise | None
    scatter_beside: Noise | None
    """From the sweeps' scatter in the bins beside it."""
    locking: Locking | None
    """These three are `None` where there are too few sweeps."""

    @property
    def amplitude_nv(self) -> float:
        return abs(self.phasor_nv)

    @property
    def corrected_nv(self) -> float:
        """Noise alone gives 0 on average, and so as often a negative value as not."""
        return self.amplitude_nv - self.floor_nv

    @property
    def noise(self) -> Noise:
        """The surer estimate."""
        return self.scatter or self.beside

    @property
    def evidence(self) -> Array:
        """-ln p of an F-test against each estimate of the noise."""
        noises = [self.beside, self.scatter] if self.scatter else [self.beside]
        return np.array([f_evidence(np.square(self.amplitude_nv / noise.rms_nv), noise.n_values) for noise in noises])


def p_of(readings: list[Reading]) -> float:
    """Fisher's combination of the lines' tests. Of the two noises, the one that gives the larger p counts.

    The scatter alone would pass anything that is locked to the token, such as a trigger's spike or an onset response.
    The bins alone would pass a narrow band of noise, such as what is left of hum.
    """
    evidence = np.sum([reading.evidence for reading in readings], axis=0)
    return float(special.gammaincc(len(readings), evidence.min()))


def response_p(harmonics: list[Reading]) -> float:
    """The fundamental, which comes first, is also tested alone: a sinusoidal envelope drives little else."""
    if len(harmonics) == 1:
        return p_of(harmonics)
    return min(2 * p_of(harmonics[:1]), 2 * p_of(harmonics), 1.0)  # Bonferroni


def read(line: Line, combination: Combination, channel: int) -> Reading:
    each_sweep_nv = line.each_sweep_nv[:, channel]
    beside_nv = line.beside_nv[:, channel]
    magnitudes_nv = np.abs(combination.mean(beside_nv))
    scatter = scatter_beside = locking = None
    if len(each_sweep_nv) >= _FEWEST_SWEEPS:
        scatter = _noise(combination.variance_of_mean(each_sweep_nv), combination.n_free)
        variances_beside = [combination.variance_of_mean(bin_nv) for bin_nv in beside_nv.T]
        scatter_beside = _noise(float(np.mean(variances_beside)), combination.n_free * len(variances_beside))
        locking = _locking(each_sweep_nv, beside_nv, combination)
    return Reading(
        frequency_hz=line.frequency_hz,
        phasor_nv=complex(combination.mean(each_sweep_nv)),
        floor_nv=float(magnitudes_nv.mean()),
        beside=_noise(float(np.mean(magnitudes_nv**2)), magnitudes_nv.size),
        scatter=scatter,
        scatter_beside=scatter_beside,
        locking=locking,
    )


def _noise(power: float, n_values: int) -> Noise:
    return Noise(max(power**0.5, _LEAST_NOISE_NV), n_values)


def _locking(each_sweep_nv: Array, beside_nv: Array, combination: Combination) -> Locking:
    """Chance adds up to the floor to the value, so the interval reaches down from the value less the floor's power."""
    directions = _directions(each_sweep_nv)
    resultant = complex(combination.mean(directions))
    plv = abs(resultant)
    floor = float(np.abs(combination.mean(_directions(beside_nv))).mean())
    along_resultant = (directions * np.exp(-1j * np.angle(resultant))).real
    error = combination.variance_of_mean(along_resultant) ** 0.5
    margin = float(special.stdtrit(combination.n_free, UPPER_QUANTILE)) * error
    less_chance = max(plv**2 - combination.variance_of_mean(directions), 0.0) ** 0.5
    return Locking(plv, max(less_chance - margin, 0.0), min(plv + margin, 1.0), floor, plv - floor)


def _directions(phasors_nv: Array) -> Array:
    """Of unit length, but for those of a flat sweep, which have none."""
    return phasors_nv / np.maximum(np.abs(phasors_nv), _LEAST_NOISE_NV)
