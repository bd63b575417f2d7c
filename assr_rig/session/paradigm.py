"""What a paradigm is to the engine, and what the engine asks of the devices."""

from dataclasses import dataclass
from typing import Any, Protocol

from assr_rig.arrays import Array
from assr_rig.detection.response import Response
from assr_rig.hardware.events import Event, SoundOn
from assr_rig.stimuli.stimulus import Stimulus


@dataclass(frozen=True)
class Play:
    """Replace the sound. The host answers with `SoundOn`."""

    presentation: int
    stimuli: tuple[Stimulus, ...]
    seed: int = 0
    pause_s: float = 0.0

    def answer(self, frame: int) -> SoundOn:
        return SoundOn(self.presentation, frame)


@dataclass(frozen=True)
class Mark:
    """Label a sample in the EEG file, for other programs."""

    sample: int
    text: str


Command = Play | Mark


@dataclass(frozen=True)
class Outcome:
    """A response, with the sound that it belongs to."""

    condition: str
    stimulus: Stimulus
    response: Response
    repeat: int | None = None

    def to_json(self) -> dict[str, Any]:
        about = {
            "condition": self.condition,
            "repeat": self.repeat,
            "stimulus": self.stimulus.name,
            "ear": self.stimulus.ear,
            "carrier_hz": self.stimulus.frequency_hz,
            "level": str(self.stimulus.level),
        }
        return {key: value for key, value in about.items() if value is not None} | self.response.to_json()


class Paradigm(Protocol):
    @property
    def finished(self) -> bool: ...

    @property
    def test_time_s(self) -> float: ...

    @property
    def activity(self) -> str:
        """What is being measured, in a few words."""

    def begin(self) -> list[Play]: ...

    def handle(self, event: Event) -> None: ...

    def advance(self) -> list[Play]:
        """Take whatever epochs are ready."""

    def outcomes(self, *, final: bool) -> list[Outcome]: ...

    def spectrum_nv(self) -> tuple[Array, Array]: ...
