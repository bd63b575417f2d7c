"""What every source of anchors takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from assr_rig.arrays import Array
from assr_rig.hardware.events import AudioTime, Marker

KEPT_CHUNKS = 2000
"""A bound on memory while nothing uses the chunks up: a minute's worth at one every 30 ms."""


@dataclass(frozen=True)
class Anchor:
    """One instant on both clocks."""

    sound_s: float
    sample: float


@dataclass(frozen=True)
class Echo:
    """A trigger code that came back. It makes an anchor once the ledger has said when it was sent."""

    code: int
    sample: float


Sighting = Anchor | Echo


class ChunkEnd(NamedTuple):
    """The last sample of a chunk of EEG, and its time on this computer's clock."""

    host_s: float
    sample: int


class AnchorSource:
    """By itself it finds nothing. Each source overrides the methods for the events that it has a use for."""

    in_eeg_channel = False
    """Whether its marks travel in the EEG itself. If not, they are placed by the EEG's time stamps."""

    def read_channels(self, samples: Array) -> Sequence[Sighting]:
        """Takes every channel of the EEG, in order, as (n_channels, n_samples)."""
        return ()

    def take_audio_time(self, audio_time: AudioTime) -> None:
        return

    def take_marker(self, marker: Marker) -> Sequence[Sighting]:
        return ()

    def take_chunk_ends(self, ends: Sequence[ChunkEnd], *, by_arrival: bool) -> Sequence[Sighting]:
        """With `by_arrival`, the times are those at which the chunks arrived, and not their stamps."""
        return ()

    def restart(self, sample: int) -> None:
        """The EEG from this sample on does not follow on in time from what came before."""
        return

    def complaint(self) -> str | None:
        """Why it gives no anchors, if it knows."""
        return None
