"""The average of one condition's sweeps, and the test of whether it holds a response."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.analysis.sweeps.cutting import Filter, modulations
from assr_rig.arrays import Array
from assr_rig.detection import sweeps
from assr_rig.detection.at_rate import RateFit, RateMeter, SignalPath
from assr_rig.detection.quality import Flaw
from assr_rig.detection.response import Response, describe
from assr_rig.detection.shape import ShapeTest, along_sweep, time_bins
from assr_rig.paradigms.trials.design import Design
from assr_rig.paradigms.trials.onset import LateTest, late_tests
from assr_rig.protocol.model import Condition
from assr_rig.stimuli.envelopes import Sweep

_LEAST_P = 1e-300
"""It keeps the evidence of a noiseless recording finite."""


class ConditionAverage:
    def __init__(self, design: Design, condition: Condition, cutter: Cutter) -> None:
        self._cutter = cutter
        self.design = design
        self.condition = condition
        self.band_hz = design.band_hz(condition)
        self.start_s, self.stop_s = design.window_s(condition)
        n_samples = max(round(self.span_s * cutter.sample_rate_hz), 2)
        self.times_s = self.start_s + np.arange(n_samples) * self.span_s / n_samples
        self.n_played = 0
        self.n_accepted = 0
        self.n_doubtful = 0
        """Accepted in spite of a flaw."""
        self.flaws: Counter[Flaw] = Counter()
        self._meters_by_mains: dict[float | None, list[RateMeter]] = {}

    @property
    def span_s(self) -> float:
        return self.stop_s - self.start_s

    @property
    def channels(self) -> tuple[str, ...]:
        return self.design.protocol.eeg.channels

    @cached_property
    def buffers(self) -> sweeps.SweepAverage:
        """Made on first use, as a long protocol has thousands of averages."""
        probes = np.array([fit.probe for fit in self._fits]).reshape(-1, self.times_s.size)
        return sweeps.SweepAverage(len(self.channels), probes.T)

    @cached_property
    def _fits(self) -> list[RateFit]:
        """One for each rate. There are none for a sound that ends before a cycle does, such as a lone click."""
        played = modulations(self.condition)
        if not any(modulation.has_a_cycle for modulation in played):
            return []
        return [RateFit(self.times_s, played, index) for index in range(len(played))]

    @property
    def meters(self) -> list[RateMeter]:
        """One for each rate. The mains may be found only after the first sweeps."""
        mains_hz = self._cutter.mains_hz
        if mains_hz not in self._meters_by_mains:
            gain = Filter(self.band_hz, mains_hz).gain
            path = SignalPath(gain, mains_hz, self._cutter.top_hz, self.design.period_s(self.condition))
            self._meters_by_mains[mains_hz] = [RateMeter(fit, path) for fit in self._fits]
        return self._meters_by_mains[mains_hz]

    @cached_property
    def _shape_test(self) -> ShapeTest:
        """For a sound that has no single rate."""
        for stimulus in self.condition.stimuli:
            if isinstance(stimulus.envelope, Sweep) and stimulus.duration_s:
                angles = stimulus.envelope.angle(np.clip(self.times_s, 0, stimulus.duration_s), stimulus.duration_s)
                return ShapeTest(len(self.channels), along_sweep(angles))
        return ShapeTest(len(self.channels), time_bins(self.times_s))

    @cached_property
    def late_tests(self) -> dict[int, LateTest]:
        """By the number of each rate at which the response to the token's onset could pass for one."""
        return late_tests(self.condition, self.times_s, len(self.channels), self._fits)

    def add(self, sweep_uv: Array | None, flaws: Flaw) -> None:
        """Takes (n_channels, n_samples), or `None` for a sweep that is left out."""
        self.n_played += 1
        self.flaws.update(list(flaws))
        if sweep_uv is None:
            return
        # Two by two, so that with alternating polarity each buffer gets both.
        self.buffers.add(sweep_uv, self.n_accepted // 2 % 2)
        self.n_accepted += 1
        if not self._fits:
            self._shape_test.add(sweep_uv)
        for test in self.late_tests.values():
            test.add(sweep_uv)
        if flaws:
            self.n_doubtful += 1

    @property
    def look_alpha(self) -> float:
        """Channels share alpha, except under the published rule that is offered for comparison."""
        alpha = self.design.protocol.detection.alpha
        return alpha / len(self.channels) if self.design.settings.stop == "count" else alpha

    def responses(self) -> list[list[Response]]:
        """For each rate, one for each channel, with no decision. A sound with no rate has one such list."""
        if not self._fits:
            return [self._shape_responses()]
        return [self._rate_responses(rate_number) for rate_number in range(len(self._fits))]

    def _shape_responses(self) -> list[Response]:
        untested = [self._untested(channel, 0) for channel in self.channels]
        p_values = self._shape_test.p() if self.n_accepted else None
        if p_values is None:
            return untested
        return [self._with_p(response, float(p)) for response, p in zip(untested, p_values, strict=True)]

    def _rate_responses(self, rate_number: int) -> list[Response]:
        meter = self.meters[rate_number]
        untested = [self._untested(channel, meter.fit.modulation.rate_hz) for channel in self.channels]
        if self.n_accepted < 2 or meter.refusal:
            return untested
        scatter_uv = self.buffers.scatter()[:, rate_number]
        found = meter.measure(self.buffers.mean, scatter_uv, self.n_accepted, self.design.noise_bins)
        if found is None:
            return untested
        responses = []
        for response, signal_uv, noise_uv, p in zip(untested, found.signal_uv, found.noise_uv, found.p, strict=True):
            measured = replace(response, **describe(signal_uv, noise_uv, found.n_noise_bins))
            responses.append(self._with_p(measured, float(p)))
        return responses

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
