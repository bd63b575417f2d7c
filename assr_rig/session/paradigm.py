"""What a paradigm is to the engine, and what the engine asks of the devices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from assr_rig.arrays import Array
from assr_rig.detection.response import Response
from assr_rig.hardware.events import Event, SoundOn
from assr_rig.stimuli.stimulus import Stimulus

TOKEN_LEAD_S = 2.4
"""How far ahead a run of tokens is placed: well past what the sound card has queued."""
EXTEND_S = 60.0
"""What one press of Extend adds."""


@dataclass(frozen=True)
class Play:
    """Replace the sound. The host answers with `SoundOn`."""

    presentation: int
    stimuli: tuple[Stimulus, ...]
    levels_db: list[float | None]
    """Of each tested stimulus, or `None` for one that is silent."""
    seed: int = 0
    pause_s: float = 0.0
    keep: bool = False
    masked_ear: str | None = None
    code: int | None = None

    def answer(self, frame: int) -> SoundOn:
        return SoundOn(self.presentation, frame, self.levels_db, self.masked_ear)


@dataclass(frozen=True)
class Token:
    """Play these once, from exactly this frame. The host answers with `TokenOn`, unless it was too late."""

    presentation: int
    stimuli: tuple[Stimulus, ...]
    frame: int
    seed: int
    polarity: int = 1
    code: int | None = None


@dataclass(frozen=True)
class Mark:
    """Label a sample in the EEG file, for other programs."""

    sample: int
    text: str
    kind: str = "Comment"


Sound = Play | Token
Command = Sound | Mark


@dataclass(frozen=True)
class Outcome:
    """A response, with the sound that it belongs to."""

    condition: str
    stimulus: Stimulus
    response: Response
    repeat: int | None = None
    masked: bool = False
    superseded: bool = False
    live: bool = False
    track: Sequence[tuple[float, float, float, float]] = ()
    wave: Array | None = None
    """Times, and the averages in two buffers, for display."""

    def to_json(self) -> dict[str, Any]:
        about = {
            "condition": self.condition,
            "repeat": self.repeat,
            "stimulus": self.stimulus.name,
            "ear": self.stimulus.ear,
            "carrier_hz": self.stimulus.frequency_hz,
            "level": str(self.stimulus.level),
            "level_db": self.stimulus.level.db,
            "masked": self.masked or None,
            "superseded": self.superseded or None,
        }
        return {key: value for key, value in about.items() if value is not None} | self.response.to_json()


class Paradigm(Protocol):
    @property
    def finished(self) -> bool: ...

    @property
    def test_time_s(self) -> float: ...

    @property
    def remaining_s(self) -> float:
        """A rough guess, for display."""

    @property
    def activity(self) -> str:
        """What is being measured, in a few words."""

    def play(self) -> Sequence[Sound]:
        """The sound that should be on now: at the start, and after a pause."""

    def hush(self, at_s: float) -> Sequence[Sound]:
        """The sound has been cut off."""

    def handle(self, event: Event) -> Sequence[Sound]: ...

    def advance(self) -> Sequence[Sound]:
        """Take whatever epochs are ready."""

    def outcomes(self, *, final: bool) -> list[Outcome]: ...

    def findings(self) -> dict[str, Any]:
        """What it adds to the results. `warnings` are joined to the engine's."""

    def spectrum_nv(self) -> tuple[Array, Array]: ...
