"""A condition's sweeps as the FFR's measures take them: the windows, the harmonics and the two polarities."""

from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.measures.ffr.settings import Ffr
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array

_HIGHEST_SHARE_OF_RATE = 0.45
"""A judgement: harmonics are measured up to a tenth short of the Nyquist frequency, where filters roll off."""
_FEWEST_SAMPLES = 3
"""A judgement: a shorter window has no shape once it is tapered."""


@dataclass(frozen=True)
class Average:
    """Of one channel."""

    polarity: str
    """`added` follows the sound's envelope; `subtracted` follows its fine structure, as stimulus artefact does."""
    channel: str
    channel_index: int
    samples_nv: Array


class FfrSweeps:
    def __init__(self, sweeps: Sweeps, settings: Ffr) -> None:
        self.sweeps = sweeps

        f0_hz = settings.f0_hz or sweeps.condition.rates_hz[0]
        wanted_hz = f0_hz * np.arange(1, settings.harmonics + 1)
        self.harmonics_hz = wanted_hz[wanted_hz < _HIGHEST_SHARE_OF_RATE / sweeps.step_s]

        start_s = settings.from_s
        stop_s = min(settings.to_s or sweeps.condition.duration_s or np.inf, sweeps.end_s)
        self.sustained_s = (start_s, stop_s)
        self.sustained = (sweeps.times_s >= start_s) & (sweeps.times_s < stop_s)
        self.baseline = sweeps.times_s < 0

        signs = np.array([trial.polarity for trial in sweeps.trials])
        self.polarities = [chosen for chosen in (signs > 0, signs < 0) if chosen.any()]
        """For each polarity that was played, which sweeps have it."""

    @property
    def measurable(self) -> bool:
        return self.sustained.sum() >= _FEWEST_SAMPLES and self.harmonics_hz.size > 0

    def averages(self) -> list[Average]:
        """Each polarity weighs the same, however many of its sweeps were kept."""
        samples_uv = self.sweeps.samples_uv
        means_nv = np.array([samples_uv[chosen].mean(axis=0, dtype=float) * 1000 for chosen in self.polarities])
        averages = self._by_channel("added", means_nv.mean(axis=0))
        if len(means_nv) > 1:
            upright_nv, inverted_nv = means_nv
            averages += self._by_channel("subtracted", (upright_nv - inverted_nv) / 2)
        return averages

    def _by_channel(self, polarity: str, samples_nv: Array) -> list[Average]:
        channels = self.sweeps.channels
        return [Average(polarity, channel, index, samples_nv[index]) for index, channel in enumerate(channels)]
