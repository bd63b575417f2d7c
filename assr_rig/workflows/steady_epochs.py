"""The epochs of sounds that played without a break, as trials. The detector averages them and keeps none."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from assr_rig.analysis.sweeps.cutting import Trial
from assr_rig.hardware.events import Event, SoundGap, SoundOn
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.paradigms.shared.timing import first_settled_epoch
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.session.engine import Engine
from assr_rig.workflows.clock_trace import ClockTrace

_CUT_OFF_EARLIER_S = 0.5
"""A pause or a stop silences the sound up to this long before it is logged."""
_BAND_MARGIN = 2.0
"""The band reaches this many times below the lowest rate, and above the highest that is tested: an octave."""
_HIGHEST_SHARE = 0.45
"""Of the sample rate. A judgement that keeps the band's edge under the Nyquist frequency."""


@dataclass(frozen=True, slots=True)
class SteadyEpoch(Trial):
    sounds: str = ""
    """What played, with each level. A search, or the operator, changes them within a condition."""


@dataclass(frozen=True)
class SteadyDesign:
    """The `TrialDesign` of a protocol that has none."""

    protocol: Protocol
    sample_rate_hz: float
    alternating: bool = False

    @property
    def reject_uv(self) -> float:
        return self.protocol.detection.reject_uv

    @property
    def noise_bins(self) -> int:
        return self.protocol.detection.noise_bins

    def period_s(self, condition: Condition) -> None:
        return None

    def count(self, condition: Condition) -> int:
        return round(self.protocol.detection.max_s / self.protocol.eeg.epoch_s)

    def band_hz(self, condition: Condition) -> tuple[float, float]:
        low_hz, high_hz = paradigm_of(self.protocol).eeg_span_hz()
        return low_hz / _BAND_MARGIN, min(high_hz * _BAND_MARGIN, _HIGHEST_SHARE * self.sample_rate_hz)

    def window_s(self, condition: Condition) -> tuple[float, float]:
        return 0.0, self.protocol.eeg.epoch_s


class SteadySounds:
    """Notes when each sound of one part of a session began and ended."""

    def __init__(self) -> None:
        self._changes: list[tuple[SoundOn, float]] = []
        """Each with the time at which it was logged. The sound before it lasted at least until then."""
        self._gaps: list[SoundGap] = []

    def take(self, engine: Engine, event: Event) -> None:
        if isinstance(event, SoundOn):
            self._changes.append((event, engine.cutter.now_s))
        elif isinstance(event, SoundGap):
            self._gaps.append(event)

    def gaps_s(self, engine: Engine) -> list[tuple[float, float]]:
        return [(engine.cutter.seconds(gap.first_frame), engine.cutter.seconds(gap.stop_frame)) for gap in self._gaps]

    def epochs(self, engine: Engine, clock: ClockTrace) -> Iterator[SteadyEpoch]:
        """Each begins at a whole number of epochs, where every modulation has its starting phase."""
        cutter = engine.cutter
        presentations = engine.plan.protocol.presentations(engine.plan.seed)
        gaps_s = self.gaps_s(engine)
        ends_s = [*(logged_s for _, logged_s in self._changes), cutter.now_s][1:]
        for (event, _), end_s in zip(self._changes, ends_s, strict=True):
            condition = engine.sounds.condition_of(event)
            if condition is None:
                continue
            first = first_settled_epoch(cutter.seconds(event.frame), cutter.epoch_s)
            for index in range(first, math.floor((end_s - _CUT_OFF_EARLIER_S) / cutter.epoch_s)):
                start_s = index * cutter.epoch_s
                stop_s = start_s + cutter.epoch_s
                line = clock.line_over(start_s, stop_s)
                if line and not any(from_s < stop_s and to_s > start_s for from_s, to_s in gaps_s):
                    yield SteadyEpoch(
                        condition=condition.name,
                        repeat=presentations[event.presentation].repeat,
                        polarity=1,
                        accepted=True,
                        sample=line.first_sample,
                        samples_per_s=line.samples_per_s,
                        part=cutter.part,
                        error_s=line.error_s,
                        sounds=engine.sounds.describe(event),
                    )
