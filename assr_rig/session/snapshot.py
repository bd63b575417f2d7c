"""What passes from a session to whoever watches it. Light enough for a window to import before the engine."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from assr_rig.arrays import Array

TRACE_S = 8.0


@dataclass(frozen=True)
class Trace:
    channels: tuple[str, ...]
    samples_uv: Array
    """(n_channels, n_samples) of the latest EEG, without its offset."""
    sample_rate_hz: float
    rejected_s: list[tuple[float, float]]
    """Stretches that were left out, in seconds before now."""


@dataclass(frozen=True)
class Snapshot:
    results: dict[str, Any]
    """As in `results.json`, but a test that goes on has no decision, and each response has `live` and `track`."""
    activity: str = ""
    paused: bool = False
    ready: bool = False
    trouble: str | None = None
    question: dict[str, Any] | None = None
    remaining_s: float = 0.0
    expected_s: float | None = None
    n_samples: int = 0
    marks: tuple[int, int] = (0, 0)
    """Sync marks received, and sent."""
    electrodes: list[dict[str, Any]] = field(default_factory=list)
    spectrum_hz: Array = field(default_factory=lambda: np.zeros(0))
    spectrum_nv: Array = field(default_factory=lambda: np.zeros((0, 0)))
