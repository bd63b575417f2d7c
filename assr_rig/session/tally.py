"""One condition in one repeat of the `trials` paradigm: its sweeps so far, and what they show."""

from dataclasses import replace

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.arrays import Array
from assr_rig.detection import sweeps
from assr_rig.detection.bands import shared_rate, untestable
from assr_rig.detection.quality import ADVICE, Flaw
from assr_rig.detection.response import Response, describe
from assr_rig.detection.shape import ShapeTest, along_sweep, time_bins
from assr_rig.detection.stop_rules import rules_out
from assr_rig.protocol.model import Presentation, Protocol
from assr_rig.session.paradigm import Outcome
from assr_rig.stimuli.envelopes import Sweep

_SHOWN_POINTS = 400


class Tally:
    def __init__(self, protocol: Protocol, presentation: Presentation, cutter: Cutter) -> None:
        self._protocol, self._cutter, self.presentation = protocol, cutter, presentation
        self.condition = condition = presentation.condition
        self.band_hz, self.window_s = protocol.band_hz(condition), protocol.window_s(condition)
        self._span_s = self.window_s[1] - self.window_s[0]
        n = max(round(self._span_s * cutter.sample_rate_hz), 2)
        self.times_s = self.window_s[0] + np.arange(n) * self._span_s / n
        self._average: sweeps.SweepAverage | None = None
        self.n_played = self.n_waiting = self._n_doubtful = 0
        self.polarities = {1: 0, -1: 0}
        """Accepted or still on their way."""
        self._flaws = dict.fromkeys(Flaw, 0)
        self._significant = False
        self._track: list[tuple[float, float, float, float]] = []
        self._closed: list[Outcome] | None = None
        self.skipped = False
        self.count = protocol.count(condition)
        self._shape: ShapeTest | None = None

    @property
    def average(self) -> sweeps.SweepAverage:
        if self._average is None:  # only now, as a long protocol has thousands of tallies
            self._average = sweeps.SweepAverage(len(self._protocol.eeg.channels), self.times_s, self.condition.rates_hz)
        return self._average

    @property
    def n_accepted(self) -> int:
        return self._average.n if self._average else 0

    @property
    def n_wanted(self) -> int:
        """How many more to play, if all that are on their way are accepted."""
        settings = self._protocol.trials
        most = self.count * (settings.most or 2 * settings.count) // settings.count
        wanted = min(self.count - self.n_accepted, most - self.n_played) - self.n_waiting
        return 0 if self._significant or self.skipped else max(wanted, 0)

    def add(self, sweep: Array | None, flaws: int) -> None:
        self.n_played += 1
        for flaw in Flaw(flaws):
            self._flaws[flaw] += 1
        if sweep is None or self._significant:
            return
        # Two by two, so that with alternating polarity each buffer gets both.
        self.average.add(sweep, self.n_accepted // 2 % 2)
        if not self.condition.rates_hz:
            self._shape = self._shape or ShapeTest(len(sweep), self._probes())
            self._shape.add(sweep)
        self._n_doubtful += flaws != 0
        if self._protocol.trials.stop == "until-significant" and self.n_accepted >= sweeps.FIRST_LOOK:
            self._significant = all(
                one.p and one.p <= self._protocol.detection.alpha for one in self._responses()[:: len(sweep)]
            )
        if self._cutter.watched and self.n_accepted > 1 and self.n_accepted % (1 + self.count // 25) == 0:
            first = self._responses()[0]
            self._track.append((first.averaged_s, first.evidence or 0, first.evidence_needed or 0, first.noise_nv or 0))

    def _probes(self) -> Array:
        for one in self.condition.stimuli:
            if isinstance(one.envelope, Sweep) and one.duration_s:
                return along_sweep(one.envelope.angle(np.clip(self.times_s, 0, one.duration_s), one.duration_s))
        return time_bins(self.times_s)

    def _responses(self) -> list[Response]:
        """By rate, then by channel, with no decision."""
        protocol, rates_hz, n = self._protocol, self.condition.rates_hz, self.n_accepted
        blank = Response(
            "", 0, None, averaged_s=n * self._span_s, rejected_s=(self.n_played - n) * self._span_s, n_trials=n
        )
        found = [replace(blank, channel=name, rate_hz=hz) for hz in rates_hz or [0] for name in protocol.eeg.channels]
        if self._shape and (each := self._shape.p()) is not None:
            return [self._tested(one, float(p)) for one, p in zip(found, each, strict=True)]
        if n < 2 or not rates_hz:
            return found
        signal, noise, n_bins = self.average.across_sweeps()
        gains = sweeps.band_gain(np.array(rates_hz), self.band_hz)
        signal, noise = signal / gains, noise / gains
        if self.condition.duration_s is None:  # a steady sound is one line, with free bins beside it
            n_bins = protocol.trials.noise_bins
            for column, hz in enumerate(
                neighbours := [sweeps.neighbours_hz(hz, self._span_s, n_bins) for hz in rates_hz]
            ):
                beside = (
                    self.average.mean
                    @ sweeps.waves(self.times_s, hz)
                    / sweeps.band_gain(neighbours[column], self.band_hz)
                )
                noise[:, column] = np.sqrt(np.mean(np.abs(beside) ** 2, axis=1)) + 1e-9
        for k, (value, size) in enumerate(zip(signal.T.ravel(), noise.T.ravel(), strict=True)):
            p = float(sweeps.f_test_p(abs(value / size) ** 2, n_bins))
            found[k] = self._tested(replace(found[k], **describe(value, size, n_bins)), p)
        return found

    def _tested(self, response: Response, p: float) -> Response:
        evidence, needed = -np.log([max(p, 1e-300), self._look_alpha])
        return replace(response, p=p, evidence=float(evidence), evidence_needed=float(needed))

    @property
    def _look_alpha(self) -> float:
        """Channels share alpha, except under the published rule that is offered for comparison."""
        protocol = self._protocol
        return protocol.detection.alpha / (len(protocol.eeg.channels) if protocol.trials.stop == "count" else 1)

    def _decided(self, response: Response, rate: int) -> Response:
        protocol, detection, settings = self._protocol, self._protocol.detection, self._protocol.trials
        alpha = (
            detection.alpha
            if settings.stop == "count"
            else sweeps.uncorrected_error_rate(detection.alpha, settings.noise_bins, settings.count)
        )
        response = replace(response, decided_at_s=self.n_played * self._span_s, alpha=alpha)
        if not response.rate_hz and response.p is not None and response.p <= self._look_alpha:
            return replace(response, decision="present")
        reason: str | None = "these sweeps show no response, and one with no single rate cannot be ruled out"
        if response.rate_hz:
            reason = untestable(response.rate_hz, top_hz=self._cutter.top_hz, mains_hz=self._cutter.mains_hz)
            reason = reason or shared_rate(self.condition.rates_hz, rate, min(self._span_s, protocol.eeg.epoch_s))
        if not reason and response.p is not None and response.noise_nv and self.n_accepted >= sweeps.FIRST_LOOK:
            if response.p <= self._look_alpha:
                return replace(response, decision="present", amplitude_inflated=self._significant or None)
            expected = np.array((detection.smallest_response_nv / response.noise_nv) ** 2)
            if self._n_doubtful < 0.1 * self.n_accepted and rules_out(
                np.array(response.f_ratio), expected, only_look=True
            ):
                return replace(response, decision="absent")
        worst = max(self._flaws, key=self._flaws.__getitem__)
        if self._flaws[worst] > 0.1 * self.n_played:
            flawed = f"in {self._flaws[worst]} of {self.n_played} epochs {ADVICE[worst]}"
            reason = reason if reason and response.rate_hz else flawed
        few = f"this many sweeps can neither show nor rule out a response of {detection.smallest_response_nv:g} nV"
        return replace(response, decision="inconclusive", reason=reason or few)

    def outcomes(self, *, final: bool, live: bool) -> list[Outcome]:
        if self._closed is not None:
            return self._closed
        n_channels, tested = len(self._protocol.eeg.channels), self.condition.tested or self.condition.stimuli
        repeat = self.presentation.repeat if self._protocol.repeats > 1 else None
        step = max(self.times_s.size // _SHOWN_POINTS, 1)
        return [
            Outcome(
                self.condition.name,
                tested[k // n_channels],
                self._decided(one, k // n_channels) if final else one,
                repeat,
                live=live and not final,
                track=self._track,
                wave=np.vstack([self.times_s, self.average.buffers[:, k % n_channels]])[:, ::step].astype(np.float32)
                if self._cutter.watched and self.n_accepted
                else None,
            )
            for k, one in enumerate(self._responses())
        ]

    def close(self) -> None:
        self._closed = self.outcomes(final=True, live=False)
