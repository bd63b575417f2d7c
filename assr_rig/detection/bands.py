"""Which frequencies are tested, and which bins of the sweep's spectrum tell their noise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.hum import NOTCH_HZ
from assr_rig.detection.mains import TOO_CLOSE_HZ, distance_to_mains_hz
from assr_rig.detection.settings import DetectionSettings

LEAST_NOISE_BINS = 4
WEIGHT_REACH_HZ = 10.0


@dataclass(frozen=True)
class Bands:
    """One band for each harmonic in use of each rate that can be tested."""

    frequencies_hz: Array
    owners: Array
    """The index of each band's rate."""
    fundamentals: Array
    """The index of each rate's first band, or -1 where `refusals` says why it has none."""
    refusals: dict[int, str]
    noise_bins: Array
    noise_mask: Array
    """Both (n_bands, most bins); the mask is false where a band has fewer."""
    weight_bins: Array
    weight_matrix: Array
    """(n_weight_bins, n_bands): the mean power near each band, from one epoch's spectrum."""
    n_weight_dimensions: Array


def untestable(frequency_hz: float, *, top_hz: float, mains_hz: float | None) -> str | None:
    """Why a frequency cannot be tested, or `None` if it can."""
    if frequency_hz > top_hz:
        return f"{frequency_hz:g} Hz is above the {top_hz:g} Hz that this EEG sample rate carries"
    if distance_to_mains_hz(frequency_hz, mains_hz) < TOO_CLOSE_HZ:
        mains = f"{mains_hz:g} Hz" if mains_hz else "50 or 60 Hz (the mains frequency was neither stated nor seen)"
        return f"{frequency_hz:g} Hz is within {TOO_CLOSE_HZ:g} Hz of a multiple of {mains}, where hum looks the same"
    return None


def shared_rate(rates_hz: Sequence[float], index: int, epoch_s: float) -> str | None:
    """Why a response at one of several simultaneous rates could be another's, or `None`."""
    for other, other_hz in enumerate(rates_hz):
        order = round(rates_hz[index] / other_hz)
        if other != index and 1 <= order <= 4 and abs(order * other_hz - rates_hz[index]) < 0.5 / epoch_s:
            whose = "the rate" if order == 1 else f"harmonic {order}"
            return f"{rates_hz[index]:g} Hz is also {whose} of another stimulus, so a response belongs to neither"
    return None


def plan_bands(
    rates_hz: Sequence[float],
    settings: DetectionSettings,
    *,
    epoch_s: float,
    top_hz: float,
    mains_hz: float | None,
    refused: Mapping[int, str],
) -> Bands:
    bin_hz = 1 / (epoch_s * settings.sweep_epochs)
    grid_hz = np.arange(int(top_hz / 0.9 / bin_hz)) * bin_hz
    open_bins = (distance_to_mains_hz(grid_hz, mains_hz) >= NOTCH_HZ) & (grid_hz >= 0.7 * min(rates_hz))
    open_bins &= grid_hz <= top_hz
    lines_hz = np.outer(rates_hz, np.arange(1.0, max(settings.harmonics, 4) + 1))
    line_bins = np.rint(lines_hz / bin_hz).astype(int)
    noise_only = open_bins.copy()
    noise_only[line_bins[line_bins < grid_hz.size]] = False

    found: list[tuple[int, float, Array]] = []
    fundamentals, refusals = np.full(len(rates_hz), -1), {}
    for owner, harmonics_hz in enumerate(lines_hz[:, : settings.harmonics]):
        for order, frequency_hz in enumerate(harmonics_hz):
            # A harmonic that another stimulus also drives would credit this one with that one's response.
            if order and np.abs(np.delete(lines_hz, owner, axis=0) - frequency_hz).min(initial=np.inf) < 0.5 / epoch_s:
                continue
            bins = _neighbours(noise_only, frequency_hz / bin_hz, settings.noise_bins)
            reason = refused.get(owner) or untestable(frequency_hz, top_hz=top_hz, mains_hz=mains_hz)
            if reason is None and bins.size < LEAST_NOISE_BINS:
                reason = f"{frequency_hz:g} Hz has too few free bins beside it to measure the noise"
            if reason is None:
                fundamentals[owner] = fundamentals[owner] if order else len(found)
                found.append((owner, frequency_hz, bins))
            elif order == 0:
                refusals[owner] = reason
                break

    frequencies_hz = np.array([frequency_hz for _, frequency_hz, _ in found])
    sizes = np.array([bins.size for _, _, bins in found], int)
    noise_mask = np.arange(sizes.max(initial=1)) < sizes[:, None]
    noise_bins = np.zeros(noise_mask.shape, int)
    noise_bins[noise_mask] = np.concatenate([np.zeros(0, int), *(bins for _, _, bins in found)])

    # The weights treat the tested bin and its noise bins alike, which is what keeps them from biasing the test.
    stride = max(settings.sweep_epochs // 2, 1)
    weight_bins = np.flatnonzero(open_bins)[::stride]
    farthest_hz = (np.abs(noise_bins * bin_hz - frequencies_hz[:, None]) * noise_mask).max(axis=1)
    reach_hz = np.maximum(np.minimum(WEIGHT_REACH_HZ, 0.3 * frequencies_hz), farthest_hz + stride * bin_hz)
    near = np.abs(weight_bins[:, None] * bin_hz - frequencies_hz) <= reach_hz
    used = near.any(axis=1)
    return Bands(
        frequencies_hz=frequencies_hz,
        owners=np.array([owner for owner, _, _ in found], int),
        fundamentals=fundamentals,
        refusals=refusals,
        noise_bins=noise_bins,
        noise_mask=noise_mask,
        weight_bins=weight_bins[used],
        weight_matrix=near[used] / near.sum(axis=0),
        n_weight_dimensions=near.sum(axis=0) * stride / settings.sweep_epochs,
    )


def _neighbours(allowed: Array, centre: float, n_bins: int) -> Array:
    """Up to `n_bins` / 2 allowed bins on each side, within 30 % of the frequency, where the noise is still alike."""
    bins = np.flatnonzero(allowed)
    bins = bins[np.abs(bins - centre) <= 0.3 * centre]
    return np.concatenate([bins[bins < centre][-(n_bins // 2) :], bins[bins > centre][: (n_bins + 1) // 2]])
