"""The average response to the longest bursts, and the narrow filter through which its growth is followed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from assr_rig.analysis.measures.rates import modulated_stimuli
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.detection.sweeps import band_gain
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.results.table import Row

_PADDED_LENGTHS = 4
"""A judgement: three lengths of silence let the narrow filter ring out before it wraps round to the onset."""
_LOWEST_EDGE_HZ = 0.1
"""Any small value serves: it keeps the band's lower edge above zero where the band is wide and the rate is low."""


@dataclass(frozen=True)
class BurstAverage:
    """One channel's average from the burst's onset to its offset."""

    labels: Row
    rate_hz: float
    times_s: Array
    average_nv: Array
    steady: Array
    """True at the samples where the response is taken to be fully grown."""

    @property
    def step_s(self) -> float:
        return self.times_s[1] - self.times_s[0]

    def amplitude_contour_nv(self, width_hz: float) -> Array:
        return np.abs(self._analytic(self.average_nv, width_hz))

    def phase_contour_deg(self, width_hz: float) -> Array:
        """Against the phase of the steady part."""
        demodulated = self._analytic(self.average_nv, width_hz) * np.exp(-2j * np.pi * self.rate_hz * self.times_s)
        return np.degrees(np.angle(self.relative(demodulated)))

    def contour_of(self, envelope: Array, width_hz: float) -> Array:
        """The amplitude contour that a response with this envelope would give."""
        response = envelope * np.exp(2j * np.pi * self.rate_hz * self.times_s) / 2
        return np.abs(self._analytic(response, width_hz))

    def relative(self, contour: Array) -> Array:
        """As a share of its steady part."""
        return contour / contour[self.steady].mean()

    def _analytic(self, samples: Array, width_hz: float) -> Array:
        """The analytic signal of the window, padded with silence and band-passed around the rate."""
        n_fft = fft.next_fast_len(_PADDED_LENGTHS * samples.size)
        frequencies_hz = fft.fftfreq(n_fft, self.step_s)
        low_hz = max(self.rate_hz - width_hz / 2, _LOWEST_EDGE_HZ)
        high_hz = self.rate_hz + width_hz / 2
        one_sided = np.where(frequencies_hz > 0, 2 * fft.fft(samples, n_fft), 0)
        return fft.ifft(one_sided * band_gain(frequencies_hz, (low_hz, high_hz)))[: samples.size]


def longest_bursts(trials: TrialSet, settings: OnSweeps, steady_s: tuple[float, float]) -> Iterator[BurstAverage]:
    """One for each stimulus and channel. Bursts that end before `steady_s` begins are passed over."""
    conditions = trials.conditions(settings)
    longest_s = max(condition.duration_s or 0 for condition in conditions)
    longest = [condition for condition in conditions if condition.duration_s == longest_s and not condition.silent]
    for sweeps in trials.each(settings, longest):
        inside = (sweeps.times_s >= 0) & (sweeps.times_s < longest_s)
        times_s = sweeps.times_s[inside]
        steady = (times_s >= steady_s[0]) & (times_s <= steady_s[1])
        if not steady.any():
            continue
        averages_uv = sweeps.samples_uv.mean(axis=0)
        for modulated in modulated_stimuli(sweeps.condition):
            for channel, average_uv in zip(sweeps.channels, averages_uv, strict=True):
                yield BurstAverage(
                    labels=sweeps.about(channel) | modulated.labels,
                    rate_hz=modulated.rate_hz,
                    times_s=times_s,
                    average_nv=1000 * average_uv[inside] / sweeps.gain(modulated.rate_hz),
                    steady=steady,
                )
