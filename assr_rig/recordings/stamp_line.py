"""The line through a file's time stamps, with a step wherever they jump."""

from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array

_SD_PER_MEDIAN_DIFFERENCE = 1.05
"""For normal noise: 1 / (0.6745 × √2)."""
_FEWEST_SECONDS = 4
"""From which the jitter of a second's mean can be told."""


@dataclass(frozen=True)
class StampLine:
    """One slope for the whole file, and a height for each stretch between two steps."""

    starts: Array
    """Each stretch's first sample."""
    lengths: Array
    step_s: float
    origins_s: Array
    """Each stretch's time at count 0."""
    middles: Array
    """Each stretch's mean count."""
    residuals_s: Array
    jitter_s: float
    """Of one stamp."""
    second_jitter_s: float
    """Of the mean of a second's stamps. Those of one chunk share their jitter, so this is measured apart."""
    step_error_s: float
    """The standard error of `step_s`."""

    @property
    def jumps(self) -> Array:
        """In samples, at each start but the first."""
        return np.diff(self.origins_s) / self.step_s

    def jump_errors(self, shortest_s: float = 0.0) -> Array:
        """Their standard errors, were no stretch shorter than `shortest_s`."""
        durations_s = np.maximum(self.lengths * self.step_s, shortest_s)
        variances_s2 = np.minimum(self.jitter_s**2, self.second_jitter_s**2 / durations_s)
        by_slope_s = self.step_error_s * (np.diff(self.middles) + np.abs(self.jumps))
        return np.sqrt(variances_s2[:-1] + variances_s2[1:] + by_slope_s**2) / self.step_s

    def times_s(self, samples: Array, counts: Array) -> Array:
        stretches = np.searchsorted(self.starts, samples, "right") - 1
        return self.origins_s[stretches] + counts[samples] * self.step_s


def fit_line(stamps_s: Array, counts: Array, steps: Array, usual_step_s: float) -> StampLine:
    """`counts` number the samples, and `steps` are the samples at which a new stretch starts."""
    starts = np.append(0, steps).astype(int)
    lengths = np.diff(starts, append=stamps_s.size)
    middles = np.add.reduceat(counts, starts) / lengths
    middles_s = np.add.reduceat(stamps_s, starts) / lengths
    from_middle = counts - np.repeat(middles, lengths)
    residuals_s = stamps_s - np.repeat(middles_s, lengths)
    spread = float(from_middle @ from_middle)
    step_s = float(from_middle @ residuals_s) / spread if spread else 0.0
    if step_s <= 0:
        step_s = usual_step_s
    residuals_s -= from_middle * step_s

    jitter_s = float(residuals_s.std())
    second_means_s = block_means(residuals_s, round(1 / step_s))
    second_jitter_s = jitter_s
    if second_means_s.size >= _FEWEST_SECONDS:
        second_jitter_s = _SD_PER_MEDIAN_DIFFERENCE * float(np.median(np.abs(np.diff(second_means_s))))
    step_error_s = second_jitter_s / np.sqrt(max(spread, 1) * step_s)
    origins_s = middles_s - middles * step_s
    return StampLine(starts, lengths, step_s, origins_s, middles, residuals_s, jitter_s, second_jitter_s, step_error_s)


def block_means(values: Array, block_samples: int) -> Array:
    block_samples = max(block_samples, 1)
    n_blocks = values.size // block_samples
    return values[: n_blocks * block_samples].reshape(n_blocks, block_samples).mean(axis=1)
