"""Everything that the engine is ever told. A session's log is the list of these, in order.

`time_s` is this computer's monotonic clock; `frame` is the sound card's count.
"""

from dataclasses import dataclass
from typing import Literal

from assr_rig.arrays import Array


@dataclass(frozen=True)
class EegChunk:
    samples: Array
    """(n_channels, n_samples), float32, as the stream sent them."""
    stamps_s: Array
    offset_s: float
    """Added to the sender's stamps, this gives `time_s`."""
    arrived_s: float


@dataclass(frozen=True)
class Marker:
    """A trigger code that came in a marker stream."""

    code: int
    """0 for one that holds no number."""
    time_s: float
    text: str = ""


@dataclass(frozen=True)
class EegBreak:
    """The stream has started again, so what follows does not join on to what came before."""


@dataclass(frozen=True)
class AudioTime:
    """When a frame left the sound card."""

    frame: int
    time_s: float


@dataclass(frozen=True)
class AudioDropout:
    """The sound card ran dry, so later frames are late by an unknown time."""

    frame: int


@dataclass(frozen=True)
class SoundGap:
    """These frames were faded out, but the count ran on."""

    first_frame: int
    stop_frame: int


@dataclass(frozen=True)
class TriggerSent:
    code: int
    frame: float
    """The frame leaving the sound card when the code was really written."""


@dataclass(frozen=True)
class SoundOn:
    presentation: int
    frame: int
    """From here the sound is at full level."""
    levels_db: list[float | None]
    masked_ear: str | None = None
    maskers_db: list[float | None] | None = None
    """Each stimulus's masker, as an effective level. The first release had one noise for all, and logged no level."""
    flanks_db: list[float | None] | None = None
    """The noise that stands in a silent stimulus's band, in its own ear."""


@dataclass(frozen=True)
class TokenOn:
    presentation: int
    frame: int
    polarity: int


@dataclass(frozen=True)
class Answer:
    """What the participant chose."""

    value: float


@dataclass(frozen=True)
class ReplayLostTrials:
    """It opens a listening task. The first release's logs lack it, and their answers are to whatever was played."""


@dataclass(frozen=True)
class Reach:
    """How loud each stimulus of a threshold search can be on this rig, and whether the other ear can be masked."""

    alone_db: list[float]
    together_db: list[float]
    maskable: list[bool]
    loudest_maskers_db: list[float | None] | None = None
    """The first release did not log them."""
    held_back: list[str] | None = None
    """The conditions of an ABR that are too loud to play."""


OverrideAction = Literal["level", "extend", "repeat", "skip"]


@dataclass(frozen=True)
class Override:
    """Manual control of one stimulus."""

    stimulus: str
    action: OverrideAction
    level_db: float | None = None
    """Extend and Repeat may leave it out, and then mean the level that the stimulus is at."""
    confirmed: bool = False
    """The operator has agreed to a jump to a loud level."""


@dataclass(frozen=True)
class Pause:
    """The operator has silenced the sound. EEG is still recorded."""


@dataclass(frozen=True)
class Resume:
    pass


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Dose:
    """The share of the allowed daily noise dose that each ear has had."""

    left: float
    right: float


@dataclass(frozen=True)
class Notice:
    """A warning for the results."""

    message: str


@dataclass(frozen=True)
class Stop:
    """The operator ended the session."""


@dataclass(frozen=True)
class Trouble:
    """A device has failed and may come back. With no message, it has."""

    source: str
    message: str | None = None


@dataclass(frozen=True)
class Fault:
    """The session cannot go on."""

    message: str


@dataclass(frozen=True)
class End:
    """The last entry of a log that was closed in good order."""

    status: str


DeviceEvent = (
    EegChunk | EegBreak | Marker | AudioTime | AudioDropout | SoundGap | TriggerSent | Notice | Trouble | Fault
)
OperatorEvent = Override | Pause | Resume | Note | Stop
Event = DeviceEvent | OperatorEvent | SoundOn | TokenOn | Answer | ReplayLostTrials | Reach | Dose | End
