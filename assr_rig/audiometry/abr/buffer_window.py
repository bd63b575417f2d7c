"""The stretch of a series' traces in which two buffers are tested for a response."""

from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.audiometry.abr.waveform import Bounds
from assr_rig.results.abr import AbrSeries, Traces

_BEFORE_V_MS = 0.7
"""The window opens this long before the earliest wave V: after most of the stimulus artefact and the microphonic."""
_SHORTEST_WINDOW_MS = 5.0
"""A shorter one has too few independent values to test."""


@dataclass(frozen=True)
class BufferWindow:
    first_ms: float
    n_samples: int
    step_ms: float

    @property
    def times_ms(self) -> Array:
        return self.first_ms + self.step_ms * np.arange(self.n_samples)

    def start_in(self, traces: Traces) -> int:
        return round((self.first_ms - traces.first_ms) / self.step_ms)

    def of(self, traces: Traces) -> slice:
        return slice(self.start_in(traces), self.start_in(traces) + self.n_samples)

    def lies_in(self, traces: Traces) -> bool:
        return 0 <= self.start_in(traces) <= len(traces.a_nv) - self.n_samples


def window_for(series: AbrSeries, bounds: Bounds) -> BufferWindow:
    """It ends where wave V can no longer be, or where most of the traces do."""
    all_traces = [level.traces for level in series.levels if level.traces]
    first_ms = bounds.earliest_ms - _BEFORE_V_MS
    if not all_traces:
        return BufferWindow(first_ms, 0, 1)
    step_ms = all_traces[0].step_ms
    ends_ms = sorted(float(traces.times_ms[-1]) for traces in all_traces)
    last_ms = min(bounds.latest_ms, ends_ms[len(ends_ms) // 2])
    n_samples = max(int((last_ms - first_ms) / step_ms), round(_SHORTEST_WINDOW_MS / step_ms))
    return BufferWindow(first_ms, n_samples, step_ms)
