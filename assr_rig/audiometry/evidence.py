"""What has been measured of one stimulus, level by level."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from assr_rig.detection.detector import Average
from assr_rig.schema import Decision
from assr_rig.stimuli.stimulus import Stimulus


@dataclass(frozen=True)
class LevelSetting:
    """How a stimulus is played. Each setting has a test of its own."""

    level_db: float
    masked: bool = False


@dataclass
class LevelEvidence:
    """One stimulus at one setting."""

    average: Average | None = None
    present: bool = False
    """In any channel, even while others are undecided."""
    decision: Decision | None = None
    exhausted: bool = False
    """Its test has had all the time that it may have."""
    n_epochs: int = 0
    p: float = 1.0
    """Of a single look at the test as it now stands, allowing for the channels or statistics that share alpha."""


class StimulusEvidence(Protocol):
    @property
    def stimulus(self) -> Stimulus: ...

    @property
    def tests(self) -> Mapping[LevelSetting, LevelEvidence]:
        """In the order in which they were begun, and as they were at the last `refresh`."""

    @property
    def sounding(self) -> LevelSetting | None: ...

    def refresh(self) -> None:
        """Bring the running test up to date with the epochs so far."""
