"""Whether a response at a slow or a swept rate is more than the cortex's answer to the token's onset."""

from collections.abc import Sequence

import numpy as np

from assr_rig.analysis.measures.rates import TRANSIENT_S, counts_onset_response, holds_onset_response
from assr_rig.analysis.sweeps.cutting import modulations
from assr_rig.arrays import Array
from assr_rig.detection.at_rate import RateFit
from assr_rig.detection.shape import ShapeTest, along_sweep
from assr_rig.protocol.model import Condition
from assr_rig.stimuli.envelopes import Sweep


class LateTest:
    """The test of one modulation, on only the part of each sweep that follows the response to the onset."""

    def __init__(self, n_channels: int, probes: Array) -> None:
        """`probes` is (n_samples, n_probes), and zero where that part is too short to test."""
        probes = probes[:, probes.any(axis=0)]
        self._test = ShapeTest(n_channels, probes) if probes.size else None

    def add(self, sweep_uv: Array) -> None:
        if self._test:
            self._test.add(sweep_uv)

    def confirms(self, channel_number: int, alpha: float) -> bool:
        p_values = self._test.p() if self._test else None
        return p_values is not None and bool(p_values[channel_number] <= alpha)


def late_tests(condition: Condition, times_s: Array, n_channels: int, fits: Sequence[RateFit]) -> dict[int, LateTest]:
    """By the number of each of the condition's tests that the onset alone could pass."""
    late = times_s >= TRANSIENT_S
    tests = {}
    for number, fit in enumerate(fits):
        if counts_onset_response(condition, fit.modulation.rate_hz, times_s[0]):
            probe = np.zeros(times_s.size, complex)
            if np.count_nonzero(late) > 1:
                probe[late] = RateFit(times_s[late], modulations(condition), number).probe
            tests[number] = LateTest(n_channels, np.column_stack([probe.real, probe.imag]))
    if fits:
        return tests
    for stimulus in condition.signals:
        sweep = stimulus.envelope
        if isinstance(sweep, Sweep) and stimulus.duration_s:
            # A sweep's test has no bins beside it, so any wave that is locked to the token can pass, at any rate.
            if not holds_onset_response(condition, times_s[0]):
                return {}
            angles = sweep.angle(np.clip(times_s, 0, stimulus.duration_s), stimulus.duration_s)
            following = late & (times_s < stimulus.duration_s)
            return {0: LateTest(n_channels, along_sweep(angles) * following[:, None])}
    return {}


def onset_warning(conditions: Sequence[str]) -> str:
    names = ", ".join(f"'{name}'" for name in conditions)
    return (
        f"In {names}, 'present' may be only the response to the token's onset, which counts as one at a slow or a "
        f"swept rate: the sweeps do not show it from {TRANSIENT_S:g} s on. Begin window_s there, in a longer token, or "
        "record more sweeps."
    )
