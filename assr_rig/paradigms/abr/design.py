"""Each condition's pulses, windows and blocks."""

import math
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.transient_rule import FIRST_LOOK_BLOCKS, StopGoals
from assr_rig.paradigms.abr.settings import AbrSettings
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.stimuli.carriers import Pulse, cochlear_delay_s
from assr_rig.stimuli.envelopes import Jittered
from assr_rig.stimuli.stimulus import Stimulus

_BLOCK_S = 0.25
"""A judgement: long enough for blocks to be independent, and short enough for the weights to follow a movement."""
_STEP_S = 0.0001
_SAMPLES_PER_CYCLE = 3.3
"""Sweeps have the finer of that step and this many samples for each cycle of the band's top."""
_CLICK_TEST_S = (0.0045, 0.015)
"""From before the earliest wave V to after the trough of a newborn's at threshold."""
_CLICK_PLACE_HZ = 3000.0
"""A click's response comes from about here in the cochlea. A lower tone is answered later."""
_BEFORE_S = 0.002
_AFTER_S = 0.001
"""How far the whole window reaches before the pulse begins, and after the test's window ends."""
_MICROPHONIC_FROM_S = 0.0002
_MICROPHONIC_AFTER_S = 0.003
"""From the pulse's beginning, and its end. An insert's electrical artefact comes a tube's delay before the pulse."""
_ARTEFACT_LEAD_S = 0.001
"""An insert's electrical artefact comes up to this long before its sound."""
_THOROUGH_TIMES = 3
"""A judgement: waves I and III are about half the size of V, so they need this many times the Fmp."""
_USUAL_CALIBRATION_HZ = (125.0, 8000.0)
_NOISE_BINS = 10
"""For the analyses of sweeps, as in the trials paradigm."""


def pulses_of(condition: Condition) -> Stimulus:
    (stimulus,) = condition.tested
    return stimulus


def envelope_of(condition: Condition) -> Jittered:
    envelope = pulses_of(condition).envelope
    assert isinstance(envelope, Jittered)
    return envelope


def pulse_span_s(condition: Condition) -> tuple[float, float]:
    carrier = pulses_of(condition).carrier
    assert isinstance(carrier, Pulse)
    return carrier.span_s(carrier.band_hz(*_USUAL_CALIBRATION_HZ))


@dataclass(frozen=True)
class Design:
    protocol: Protocol
    settings: AbrSettings

    @property
    def reject_uv(self) -> float:
        return self.settings.reject_uv

    @property
    def alternating(self) -> bool:
        return self.settings.polarity == "alternating"

    @property
    def noise_bins(self) -> int:
        return _NOISE_BINS

    def period_s(self, condition: Condition) -> None:
        """Jittered pulses have none."""

    def count(self, condition: Condition) -> int:
        return condition.count or self.settings.count

    def band_hz(self, condition: Condition) -> tuple[float, float]:
        return self.settings.band_hz

    def test_window_s(self, condition: Condition) -> tuple[float, float]:
        if self.settings.test_window_s:
            return self.settings.test_window_s
        place_hz = min(pulses_of(condition).frequency_hz or _CLICK_PLACE_HZ, _CLICK_PLACE_HZ)
        later_s = float(cochlear_delay_s(place_hz) - cochlear_delay_s(_CLICK_PLACE_HZ))
        # At high levels a low tone spreads to the base and is answered sooner, so the window's start moves less.
        return _CLICK_TEST_S[0] + later_s / 2, _CLICK_TEST_S[1] + later_s

    def microphonic_window_s(self, condition: Condition) -> tuple[float, float]:
        from_s, to_s = pulse_span_s(condition)
        return from_s + _MICROPHONIC_FROM_S, to_s + _MICROPHONIC_AFTER_S

    def next_pulse_s(self, condition: Condition) -> float:
        """The soonest that the next pulse's artefact begins."""
        return envelope_of(condition).shortest_s + pulse_span_s(condition)[0] - _ARTEFACT_LEAD_S

    def window_s(self, condition: Condition) -> tuple[float, float]:
        if self.settings.window_s:
            return self.settings.window_s
        start_s = pulse_span_s(condition)[0] - _BEFORE_S
        stop_s = max(self.test_window_s(condition)[1], self.microphonic_window_s(condition)[1]) + _AFTER_S
        return round(start_s, 3), round(stop_s, 3)

    def times_s(self, condition: Condition) -> Array:
        step_s = min(_STEP_S, 1 / (_SAMPLES_PER_CYCLE * self.settings.band_hz[1]))
        start_s, stop_s = self.window_s(condition)
        return start_s + step_s * np.arange(round((stop_s - start_s) / step_s) + 1)

    @property
    def polarity_pair(self) -> tuple[int, int]:
        """A positive voltage is taken to give condensation."""
        return {"alternating": (-1, 1), "rarefaction": (-1, -1), "condensation": (1, 1)}[self.settings.polarity]

    def block_polarities(self, condition: Condition) -> list[int]:
        """An even number, so that a block which is rejected or weighted takes as much of each polarity."""
        n_pairs = math.ceil(_BLOCK_S * envelope_of(condition).rate_hz / 2)
        return list(self.polarity_pair) * n_pairs

    def block_s(self, condition: Condition) -> float:
        return len(self.block_polarities(condition)) / envelope_of(condition).rate_hz

    def goals(self, condition: Condition, *, is_thorough: bool = False) -> StopGoals:
        settings = self.settings
        n_blocks = math.ceil(self.count(condition) / len(self.block_polarities(condition)))
        # With one polarity, the traces must be clean enough to show that they change with level as no artefact does.
        clear_fmp = settings.clear_fmp * (_THOROUGH_TIMES if is_thorough or not self.alternating else 1)
        return StopGoals(settings.alpha, max(n_blocks, FIRST_LOOK_BLOCKS), settings.noise_nv, clear_fmp)
