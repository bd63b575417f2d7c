"""What passes from a session to whoever watches it. Light enough for a window to import before the engine."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from assr_rig.arrays import Array
from assr_rig.results.question import Question
from assr_rig.results.rig_state import Electrode
from assr_rig.results.session import SessionResults
from assr_rig.session.eeg_quality import EegQuality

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
class LastSound:
    level_db: float
    masker_db: float | None
    playing: bool


@dataclass(frozen=True)
class Snapshot:
    results: SessionResults
    activity: str
    paused: bool
    ready: bool
    trouble: str | None
    question: Question | None
    remaining_s: float
    sets_levels: bool
    """Whether the operator can set a level, or have a test repeated."""
    has_trials: bool
    n_samples: int
    n_marks_sent: int
    n_marks_received: int
    """Of the sync's marks."""
    spectrum_hz: Array
    spectrum_nv: Array
    electrodes: tuple[Electrode, ...] = ()
    expected_s: float | None = None
    """How long the whole test should take at the present noise."""
    quality: EegQuality | None = None
    sounds: Mapping[str, LastSound] = field(default_factory=dict)
    """By stimulus, of those that have played. Unlike the responses, these do not wait for the EEG."""
    latest_notice: str = ""
    n_notices: int = 0
    """Repeats count, so that a second refusal can be told from the first."""

    @classmethod
    def of_ended(cls, results: SessionResults) -> Self:
        """With nothing but the results."""
        return cls(
            results=results,
            activity=results.status,
            paused=False,
            ready=False,
            trouble=None,
            question=None,
            remaining_s=0.0,
            sets_levels=False,
            has_trials=False,
            n_samples=0,
            n_marks_sent=0,
            n_marks_received=0,
            spectrum_hz=np.zeros(0),
            spectrum_nv=np.zeros((0, 0)),
        )
