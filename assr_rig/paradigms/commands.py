"""What a paradigm asks of the sound card."""

from dataclasses import dataclass

from assr_rig.hardware.events import SoundOn
from assr_rig.stimuli.pulse_train import TimedPulse
from assr_rig.stimuli.stimulus import Stimulus

LEAD_S = 2.4
"""How far ahead tokens and trains are asked for: well past what the sound card has queued."""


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
    """A stimulus that is already playing goes on undisturbed."""
    masked_ear: str | None = None
    code: int | None = None
    maskers_db: list[float | None] | None = None
    flanks_db: list[float | None] | None = None

    def answer(self, frame: int) -> SoundOn:
        return SoundOn(self.presentation, frame, self.levels_db, self.masked_ear, self.maskers_db, self.flanks_db)


def silence(presentation: int = 0, n_tested: int = 0) -> Play:
    return Play(presentation, (), [None] * n_tested)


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
class Train:
    """Play these pulses of a jittered stimulus. The host answers with a `TokenOn` for each, unless it was too late."""

    presentation: int
    stimuli: tuple[Stimulus, ...]
    pulses: tuple[TimedPulse, ...]
    seed: int


Sound = Play | Token | Train
