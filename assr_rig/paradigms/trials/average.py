"""The average of one condition's sweeps, and the test of whether it holds a response."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection import sweeps
from assr_rig.detection.quality import Flaw
from assr_rig.detection.response import Response, describe
from assr_rig.detection.shape import ShapeTest, along_sweep, time_bins
from assr_rig.paradigms.trials.design import Design
from assr_rig.protocol.model import Condition
from assr_rig.stimuli.envelopes import Sweep

_LEAST_NOISE_UV = 1e-9
_LEAST_P = 1e-300
"""These two keep a noiseless recording from dividing by zero."""


class ConditionAverage:
    def __init__(self, design: Design, condition: Condition, sample_rate_hz: float) -> None:
        self.design = design
        self.condition = condition
        self.band_hz = design.band_hz(condition)
        self.start_s, self.stop_s = design.window_s(condition)
        n_samples = max(round(self.span_s * sample_rate_hz), 2)
        self.times_s = self.start_s + np.arange(n_samples) * self.span_s / n_samples
        self.n_played = 0
        self.n_accepted = 0
        self.n_doubtful = 0
        """Accepted in spite of a flaw."""
        self.flaws: Counter[Flaw] = Counter()

    @property
    def span_s(self) -> float:
        return self.stop_s - self.start_s

    @property
    def channels(self) -> tuple[str, ...]:
        return self.design.protocol.eeg.channels

    @cached_property
    def buffers(self) -> sweeps.SweepAverage:
        """Made on first use, as a long protocol has thousands of averages."""
        return sweeps.SweepAverage(len(self.channels), self.times_s, self.condition.rates_hz)

    @cached_property
    def _shape_test(self) -> ShapeTest:
        """For a sound that has no single rate."""
        for stimulus in self.condition.stimuli:
            if isinstance(stimulus.envelope, Sweep) and stimulus.duration_s:
                angles = stimulus.envelope.angle(np.clip(self.times_s, 0, stimulus.duration_s), stimulus.duration_s)
                return ShapeTest(len(self.channels), along_sweep(angles))
        return ShapeTest(len(self.channels), time_bins(self.times_s))

    def add(self, sweep_uv: Array | None, flaws: Flaw) -> None:
        """Takes (n_channels, n_samples), or `None` for a sweep that is left out."""
        self.n_played += 1
        self.flaws.update(list(flaws))
        if sweep_uv is None:
            return
        # Two by two, so that with alternating polarity each buffer gets both.
        self.buffers.add(sweep_uv, self.n_accepted // 2 % 2)
        self.n_accepted += 1
        if not self.condition.rates_hz:
            self._shape_test.add(sweep_uv)
        if flaws:
            self.n_doubtful += 1

    @property
    def look_alpha(self) -> float:
        """Channels share alpha, except under the published rule that is offered for comparison."""
        alpha = self.design.protocol.detection.alpha
        return alpha / len(self.channels) if self.design.settings.stop == "count" else alpha

    def responses(self) -> list[list[Response]]:
        """For each rate, one for each channel, with no decision. A sound with no rate has one such list."""
        if not self.condition.rates_hz:
            return [self._shape_responses()]
        if self.n_accepted < 2:
            return [[self._untested(channel, hz) for channel in self.channels] for hz in self.condition.rates_hz]
        return self._rate_responses()

    def _shape_responses(self) -> list[Response]:
        untested = [self._untested(channel, 0) for channel in self.channels]
        p_values = self._shape_test.p() if self.n_accepted else None
        if p_values is None:
            return untested
        return [self._with_p(response, float(p)) for response, p in zip(untested, p_values, strict=True)]

    def _rate_responses(self) -> list[list[Response]]:
        rates_hz = self.condition.rates_hz
        signals_uv, noises_uv, n_noise_bins = self.buffers.across_sweeps()
        gains = sweeps.band_gain(np.array(rates_hz), self.band_hz)
        signals_uv = signals_uv / gains
        noises_uv = noises_uv / gains
        if self.condition.duration_s is None:  # a steady sound is one line, with free bins beside it
            n_noise_bins = self.design.settings.noise_bins
            noises_uv = np.column_stack([self._noise_beside_uv(rate_hz, n_noise_bins) for rate_hz in rates_hz])
        responses = []
        for column, rate_hz in enumerate(rates_hz):
            of_rate = []
            for row, channel in enumerate(self.channels):
                signal_uv = signals_uv[row, column]
                noise_uv = noises_uv[row, column]
                measured = replace(self._untested(channel, rate_hz), **describe(signal_uv, noise_uv, n_noise_bins))
                p = float(sweeps.f_test_p(abs(signal_uv / noise_uv) ** 2, n_noise_bins))
                of_rate.append(self._with_p(measured, p))
            responses.append(of_rate)
        return responses

    def _noise_beside_uv(self, rate_hz: float, n_bins: int) -> Array:
        neighbours_hz = sweeps.neighbours_hz(rate_hz, self.span_s, n_bins)
        beside_uv = self.buffers.mean @ sweeps.waves(self.times_s, neighbours_hz)
        beside_uv = beside_uv / sweeps.band_gain(neighbours_hz, self.band_hz)
        return np.sqrt(np.mean(np.abs(beside_uv) ** 2, axis=1)) + _LEAST_NOISE_UV

    def _untested(self, channel: str, rate_hz: float) -> Response:
        return Response(
            channel,
            rate_hz,
            decision=None,
            averaged_s=self.n_accepted * self.span_s,
            rejected_s=(self.n_played - self.n_accepted) * self.span_s,
            n_trials=self.n_accepted,
        )

    def _with_p(self, response: Response, p: float) -> Response:
        evidence = -np.log(max(p, _LEAST_P))
        needed = -np.log(self.look_alpha)
        return replace(response, p=p, evidence=float(evidence), evidence_needed=float(needed))
