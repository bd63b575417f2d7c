"""A condition's sweeps as the FFR's measures take them: the windows, the harmonics and the two polarities."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from assr_rig.analysis.measures.ffr.settings import Ffr
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array

_HIGHEST_SHARE_OF_RATE = 0.45
"""A judgement: harmonics are measured up to a tenth short of the Nyquist frequency, where filters roll off."""
_LEAST_GAIN = 0.05
"""A judgement: undoing the filters by more than 26 dB would give only magnified noise."""
_FEWEST_PERIODS = 1
"""Less than a period has an RMS that depends on which part it is."""
_FEWEST_RESOLVING_PERIODS = 2
"""The Hann window's main lobe then ends at the next harmonic."""
_SHORTEST_BASELINE_S = 0.01
"""A judgement: about one period of a voice's fundamental. Less than that says little of the noise there."""
_SHORT_SILENCE_QUANTILE = 0.05
"""A judgement: so few sweeps add little to an average, and a stray marker then does not set the silence."""


@dataclass(frozen=True)
class Average:
    """Of one channel."""

    polarity: str
    """`added` follows the sound's envelope; `subtracted` follows its fine structure, as stimulus artefact does."""
    channel: str
    channel_index: int
    samples_nv: Array


def shortest_silence_s(trials: TrialSet) -> float:
    """From the end of one token to the onset of the next."""
    durations_s = {condition.name: condition.duration_s for condition in trials.design.protocol.conditions}
    silences_s = []
    for earlier, later in pairwise(sorted(trials.trials, key=lambda trial: (trial.part, trial.sample))):
        duration_s = durations_s[earlier.condition]
        if duration_s and earlier.part == later.part:
            silences_s.append((later.sample - earlier.sample) / earlier.samples_per_s - duration_s)
    return float(np.quantile(silences_s, _SHORT_SILENCE_QUANTILE)) if silences_s else np.inf


class FfrSweeps:
    def __init__(self, sweeps: Sweeps, settings: Ffr, silence_s: float) -> None:
        self.sweeps = sweeps
        self._settings = settings
        condition = sweeps.condition
        self.stimulus = (condition.tested or condition.signals)[0]

        self.f0_hz = settings.f0_hz or condition.rates_hz[0]
        wanted = np.arange(1, settings.harmonics + 1)
        self.harmonic_numbers = wanted[self.passes(self.f0_hz * wanted)]
        self.harmonics_hz = self.f0_hz * self.harmonic_numbers

        first_s = sweeps.times_s[0]
        token_s = self.stimulus.duration_s or np.inf
        shortest_latency_s, longest_latency_s = np.divide(settings.latency_ms, 1000)
        start_s = max(settings.from_s, first_s, 0)
        # Silence after the response would dilute it.
        stop_s = min(settings.to_s or token_s, token_s + shortest_latency_s, sweeps.end_s)
        self.sustained_s = (start_s, stop_s)
        self.sustained = (sweeps.times_s >= start_s) & (sweeps.times_s < stop_s)
        self.followed_s = (start_s, min(settings.to_s or np.inf, token_s + longest_latency_s, sweeps.end_s))
        """For the latency. It takes in the response's end, which tells one period from the next."""

        # The response to the token before is not noise, and a steady sound has no silence at all.
        quiet_s = min(-first_s, silence_s - longest_latency_s) if condition.duration_s else 0.0
        self.baseline_s = quiet_s if quiet_s >= _SHORTEST_BASELINE_S else 0.0
        self.baseline = (sweeps.times_s >= -self.baseline_s) & (sweeps.times_s < 0)

        signs = np.array([trial.polarity for trial in sweeps.trials])
        self.polarities = [chosen for chosen in (signs > 0, signs < 0) if chosen.any()]
        """For each polarity that was played, which sweeps have it."""

    def passes(self, frequencies_hz: Array) -> Array:
        """True for each that the sample rate and the filters leave enough of."""
        sampled = frequencies_hz < _HIGHEST_SHARE_OF_RATE / self.sweeps.step_s
        return sampled & (self.sweeps.gain(frequencies_hz) >= _LEAST_GAIN)

    @property
    def _n_periods(self) -> float:
        start_s, stop_s = self.sustained_s
        return (stop_s - start_s) * self.f0_hz

    @property
    def measurable(self) -> bool:
        return self._n_periods >= _FEWEST_PERIODS and self.harmonics_hz.size > 0

    @property
    def resolves_harmonics(self) -> bool:
        return self._n_periods >= _FEWEST_RESOLVING_PERIODS

    def shortfalls(self) -> list[str]:
        """What cannot be measured with these settings, and the remedy."""
        found = []
        settings = self._settings
        if settings.f0_hz is None and len(set(self.sweeps.condition.rates_hz)) > 1:
            found.append(
                f"several rates play together, and only the harmonics of the first, {self.f0_hz:g} Hz, are measured. "
                "The RMS holds them all. Give an analysis for each rate, with its own name and f0_hz."
            )
        if not self.resolves_harmonics:
            lost = "no harmonic" if self._n_periods >= _FEWEST_PERIODS else "nothing"
            found.append(
                f"under {_FEWEST_RESOLVING_PERIODS} periods of {self.f0_hz:g} Hz lie between from_s "
                f"{settings.from_s:g} and the end of the token, the window or to_s, so {lost} is measured. "
                "Lower from_s, or lengthen window_s or to_s."
            )
        n_lost = settings.harmonics - self.harmonics_hz.size
        if n_lost:
            found.append(
                f"{n_lost} of the {settings.harmonics} harmonics of {self.f0_hz:g} Hz are outside the filters or too "
                "high for the sample rate, and are left out. Widen band_hz, or lower `harmonics`."
            )
        if not self.baseline_s:
            found.append(
                f"there is under {1000 * _SHORTEST_BASELINE_S:g} ms of quiet before the onset, so no size is corrected "
                "for noise. Begin window_s at -0.04, and play tokens with 0.05 s or more of silence between them."
            )
        return found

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
