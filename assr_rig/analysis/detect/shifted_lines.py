"""Looks beside each rate for a response that a small error in the clock has moved there.

The mains cannot show an error of 0.1 %, yet a hundredth of that smears a long average. A clear response can show it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft

from assr_rig.analysis.detect.clock_check import ClockFault, MainsLine
from assr_rig.arrays import Array
from assr_rig.detection.hum import NOTCH_HZ
from assr_rig.detection.mains import distance_to_mains_hz
from assr_rig.timing.rate_error import GRID_SHARE, error_shown_by

_BLOCKS_PER_EPOCH = 8
"""Each gives one point of a rate's slow signal. A line must lie 8 Hz away to alias, and a block's sum then nulls it."""
_MOST_EPOCHS = 300
"""A bound on memory, and longer than most tests take to decide."""
_PADDING_TIMES = 8
"""A line between two points of the spectrum then is placed to a sixteenth of a cycle over the recording."""
_REACH_HZ = 1.0
"""On each side of a rate, for its noise and for a line."""
_CHANCE = 1e-3
"""That noise alone shows such a line anywhere in one recording. A judgement: it costs one rate its `absent`."""
_MEDIAN_EFFICIENCY = math.log(2) ** 2
"""The median of exponential powers is as steady as the mean of this share of them."""
_SHIFTED_POWER_TIMES = 2
"""A line with this many times the power at the rate itself is not at the rate: it slips by nearly half a cycle."""
_AGREEING_CYCLES = 1.0
"""Over the recording, between what two lines make of the error: one bin."""
_MULTIPLES = np.arange(1, 5)
"""Of the other tested rates, whose responses are no sign of anything."""


class _Line(NamedTuple):
    p: float
    rate_hz: float
    seen_hz: float

    @property
    def error(self) -> float:
        return error_shown_by(self.seen_hz, self.rate_hz)

    def fault(self, sample_rate_hz: float) -> ClockFault:
        return ClockFault(
            self.error,
            f"a line lies at {self.seen_hz:.4f} Hz and not at the rate of {self.rate_hz:g}, as a response would if "
            f"the amplifier's clock were {1e6 * abs(self.error):.0f} ppm off",
            f"If that is so, give --sample-rate-hz {sample_rate_hz * (1 + self.error):.8g}",
        )


class ShiftedLines:
    """Takes the epochs in order, without their margins."""

    def __init__(self, rates_hz: Sequence[float], n_epoch_samples: int, sample_rate_hz: float) -> None:
        self._rates_hz = np.array(rates_hz)
        self._epoch_s = n_epoch_samples / sample_rate_hz
        self._edges = np.linspace(0, n_epoch_samples, _BLOCKS_PER_EPOCH + 1).round().astype(int)
        times_s = np.arange(n_epoch_samples) / sample_rate_hz
        self._waves = np.exp(-2j * np.pi * np.outer(times_s, self._rates_hz)).astype(np.complex64)
        self._epochs: list[Array] = []
        """Each is (n_blocks, n_channels, n_rates)."""

    def add(self, epoch_uv: Array, accepted: Array) -> None:
        """`accepted` is a mask of the channels."""
        if len(self._epochs) >= _MOST_EPOCHS:
            return
        variances_uv2 = epoch_uv.var(axis=1)
        usable = accepted & (variances_uv2 > 0)
        weights = np.divide(1, variances_uv2, out=np.zeros(len(epoch_uv)), where=usable)
        weighted = (epoch_uv * weights[:, None]).astype(np.complex64)
        blocks = [weighted[:, start:stop] @ self._waves[start:stop] for start, stop in pairwise(self._edges)]
        turn = np.exp(-2j * np.pi * self._rates_hz * len(self._epochs) * self._epoch_s)
        self._epochs.append(np.array(blocks) * turn.astype(np.complex64))

    def faults(self, mains: MainsLine | None, sample_rate_hz: float) -> list[ClockFault]:
        """Lines at two rates that agree on the error speak for all rates. `sample_rate_hz` is the recording's own."""
        if not self._epochs:
            return []
        mains_error = mains.error if mains else 0.0
        lowest_error = min(mains_error, 0) - GRID_SHARE
        highest_error = max(mains_error, 0) + GRID_SHARE
        clear_of_hum = distance_to_mains_hz(self._rates_hz, mains.seen_hz if mains else 0) > NOTCH_HZ
        found = [
            self._clearest_line(int(number), lowest_error, highest_error) for number in np.flatnonzero(clear_of_hum)
        ]
        lines = sorted(line for line in found if line and line.p * len(found) < _CHANCE)
        for line, other in combinations(lines, 2):
            if abs(line.error - other.error) * min(line.rate_hz, other.rate_hz) * self._span_s < _AGREEING_CYCLES:
                return [line.fault(sample_rate_hz)]
        return [replace(line.fault(sample_rate_hz), only_rate_hz=line.rate_hz) for line in lines]

    @property
    def _span_s(self) -> float:
        return len(self._epochs) * self._epoch_s

    def _clearest_line(self, number: int, lowest_error: float, highest_error: float) -> _Line | None:
        """Its `p` allows for every frequency and channel that was searched."""
        rate_hz = float(self._rates_hz[number])
        slow = np.concatenate([epoch[:, :, number] for epoch in self._epochs]).T
        n_fft = fft.next_fast_len(_PADDING_TIMES * slow.shape[1])
        offsets_hz = fft.fftfreq(n_fft, self._epoch_s / _BLOCKS_PER_EPOCH)
        near = np.abs(offsets_hz) < min(_REACH_HZ, rate_hz / 2)
        seen_hz = rate_hz + offsets_hz[near]
        power = np.abs(fft.fft(slow, n_fft)[:, near]).astype(float) ** 2
        noise = np.median(power, axis=1, keepdims=True) / math.log(2)
        ratios = np.divide(power, noise, out=np.zeros_like(power), where=noise > 0)

        # The highest peak of all is taken, so that the skirt of a line further out is not mistaken for one.
        channel, peak = np.unravel_index(np.argmax(ratios), ratios.shape)
        errors = rate_hz / seen_hz - 1
        plausible = (errors >= lowest_error) & (errors <= highest_error)
        is_shifted = ratios[channel, peak] > _SHIFTED_POWER_TIMES * ratios[channel, 0]
        other_responses_hz = np.outer(np.delete(self._rates_hz, number), _MULTIPLES)
        is_another = (np.abs(other_responses_hz - seen_hz[peak]) < 1 / self._span_s).any()
        if not (plausible[peak] and is_shifted) or is_another:
            return None
        n_noise_bins = _MEDIAN_EFFICIENCY * seen_hz.size / _PADDING_TIMES
        p_of_one = (1 + ratios[channel, peak] / n_noise_bins) ** -n_noise_bins
        return _Line(float(p_of_one * plausible.sum() * len(ratios)), rate_hz, float(seen_hz[peak]))
