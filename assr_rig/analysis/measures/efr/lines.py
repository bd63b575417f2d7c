"""One spectral line of every sweep, with the bins beside it that tell its noise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.measures.burst_filter import BurstFilter
from assr_rig.analysis.measures.efr.cycles import Cycles
from assr_rig.analysis.measures.left_out import UnmeasurableError
from assr_rig.analysis.measures.measurable import LEAST_GAIN
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array
from assr_rig.detection.at_rate import Modulation, RateFit, RateMeter, SignalPath
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.detection.hum import NOTCH_HZ
from assr_rig.detection.mains import TOO_CLOSE_HZ, distance_to_mains_hz
from assr_rig.detection.sweeps import waves

_FEWEST_NOISE_BINS = 2
"""The least that a protocol may ask for."""


@dataclass(frozen=True)
class Line:
    frequency_hz: float
    each_sweep_nv: Array
    """(n_sweeps, n_channels), complex, with phase against a cosine at time 0 and the filters undone."""
    beside_nv: Array
    """(n_sweeps, n_channels, n_bins), each bin scaled so that white noise is as large there as at the line."""


def is_in_band(sweeps: Sweeps, frequencies_hz: Array | float) -> Array:
    """Whether the sample rate and the band-pass leave enough of each. The mains notch does not count."""
    beside_notch_hz = np.add.outer(frequencies_hz, [0, 2 * NOTCH_HZ, -2 * NOTCH_HZ])
    is_notched = distance_to_mains_hz(frequencies_hz, sweeps.mains_hz) < NOTCH_HZ
    gains = np.where(is_notched, sweeps.gain(beside_notch_hz).max(axis=-1), sweeps.gain(frequencies_hz))
    return (gains >= LEAST_GAIN) & (np.asarray(frequencies_hz) <= USABLE_SHARE / sweeps.step_s)


def measure_line(
    sweeps: Sweeps, cycles: Cycles, frequency_hz: float, others: Sequence[Modulation], n_bins: int
) -> Line:
    """`others` are the lines of the stimuli that play with it. They are fitted too, so that none leaks in."""
    _require_clear(sweeps, frequency_hz)
    fit = RateFit(sweeps.times_s[cycles.samples], [Modulation(frequency_hz, cycles.token_s), *others], 0)
    meter = RateMeter(fit, SignalPath(sweeps.gain, sweeps.mains_hz, USABLE_SHARE / sweeps.step_s, sweeps.period_s))
    if meter.refusal:
        raise UnmeasurableError(f"{meter.refusal}. It is left out.")
    bins_hz = _noise_bins_hz(sweeps, cycles, frequency_hz, others, n_bins)

    # A token's noise is spread evenly and its response is not, so a notch nearby takes a different share of each.
    n_samples = fit.times_s.size
    noise_gains = BurstFilter(sweeps, n_samples).noise_gains(np.append(frequency_hz, bins_hz), np.ones(n_samples))
    beside = np.zeros((n_samples, bins_hz.size), complex)
    beside[fit.inside] = fit.residual(waves(fit.times_s, bins_hz).T).T
    beside *= np.linalg.norm(fit.probe) / np.linalg.norm(beside, axis=0) * noise_gains[0] / noise_gains[1:]

    probes = np.column_stack([fit.probe, beside]) * 1000 / meter.gain
    samples_uv = sweeps.samples_uv[..., cycles.samples]
    # Two real products in single precision spare the complex copy of every sweep that one would make.
    bins_nv = samples_uv @ probes.real.astype(np.float32) + 1j * (samples_uv @ probes.imag.astype(np.float32))
    return Line(frequency_hz, bins_nv[..., 0].astype(complex), bins_nv[..., 1:].astype(complex))


def _require_clear(sweeps: Sweeps, frequency_hz: float) -> None:
    if distance_to_mains_hz(frequency_hz, sweeps.mains_hz) < TOO_CLOSE_HZ:
        mains = f"the {sweeps.mains_hz:g} Hz mains" if sweeps.mains_hz else "50 or 60 Hz, of which neither was seen"
        raise UnmeasurableError(
            f"{frequency_hz:g} Hz is left out, since hum looks the same within {TOO_CLOSE_HZ:g} Hz of a multiple of "
            f"{mains}. Move it away in the next recording."
        )
    if not is_in_band(sweeps, frequency_hz):
        raise UnmeasurableError(
            f"{frequency_hz:g} Hz is left out, since it lies outside the band or above what the sample rate carries. "
            "Widen band_hz, sample faster, or lower `harmonics`."
        )


def _noise_bins_hz(
    sweeps: Sweeps, cycles: Cycles, frequency_hz: float, others: Sequence[Modulation], n_bins: int
) -> Array:
    """The nearest free ones, short of halfway to the next harmonic.

    EEG is noisier at low frequencies, so bins above the line count only as far as bins below it balance them.
    """
    offsets_hz = cycles.bin_hz * np.arange(1, cycles.count / 2)
    others_hz = np.array([other.rate_hz for other in others])

    def free(bins_hz: Array) -> Array:
        is_free = is_in_band(sweeps, bins_hz) & (distance_to_mains_hz(bins_hz, sweeps.mains_hz) >= NOTCH_HZ)
        is_free &= np.abs(bins_hz[:, None] - others_hz).min(axis=1, initial=np.inf) >= cycles.bin_hz / 2
        return bins_hz[is_free & (bins_hz > 0)][: n_bins // 2]

    below_hz = free(frequency_hz - offsets_hz)
    above_hz = free(frequency_hz + offsets_hz)[: below_hz.size]
    if below_hz.size + above_hz.size < _FEWEST_NOISE_BINS:
        raise UnmeasurableError(
            f"{frequency_hz:g} Hz is left out, since too few free bins lie beside it to tell its noise. Widen band_hz, "
            "or measure more cycles."
        )
    return np.concatenate([below_hz, above_hz])
