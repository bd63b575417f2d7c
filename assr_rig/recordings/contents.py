"""What a reader reports: everything that its file says, before anything is concluded from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.markers import Marker
from assr_rig.recordings.units import Scale

MAX_CHANNELS = 1024
"""A judgement: twice the densest cap or helmet."""
BLOCK_SAMPLES = 100_000
"""Read at a time for a whole channel. A judgement between the number of reads and the memory that each takes."""


class ChannelType(Enum):
    """What the file says that a channel holds."""

    UNSTATED = auto()
    EEG = auto()
    MEG = auto()
    MEG_REFERENCE = auto()
    OTHER_VOLTAGE = auto()
    """EOG, ECG, EMG, or an implanted electrode."""
    ANY_VOLTAGE = auto()
    """Surely a signal, whatever its name; the file does not say from where."""
    TRIGGER = auto()
    COUNTER = auto()
    TIME = auto()
    MISCELLANEOUS = auto()
    EMPTY = auto()
    """A column with no numbers in it."""


@dataclass(frozen=True)
class FileChannel:
    label: str
    type: ChannelType = ChannelType.UNSTATED
    unit: str | Scale = ""
    """As the file spells it, and empty if it gives none. A `Scale` where the file gives a number. The user's
    `--unit` takes its place, so the samples are read in this unit and no other."""
    sample_rate_hz: float | None = None
    """Only for a channel that was recorded more slowly than it is read."""
    bad: bool = False
    position_m: Array | None = None
    codes_per_unit: float = 1.0
    """Should it hold triggers: undoes a library's scaling of them."""


@dataclass(frozen=True)
class Annotation:
    onset_s: float
    """From the first sample. It counts the gaps that `Contents.record_starts` show, and no others."""
    text: str
    duration_s: float = 0.0

    def sample(self, rate_hz: float) -> int:
        return round(self.onset_s * rate_hz)


@dataclass(frozen=True)
class EventTable:
    """Events from a file beside the recording. An event may have both a code and a name."""

    name: str
    coded: Sequence[Annotation]
    named: Sequence[Annotation]


@dataclass(frozen=True)
class RecordStart:
    """The file says when this sample was taken, as EDF+D does for each record."""

    sample: int
    time_s: float
    """From the first sample."""


@dataclass(frozen=True)
class MarkerStream:
    stamps_s: Array
    """On the clock of `Contents.stamps_s`."""
    rows: Array | Sequence[Sequence[str]]
    """The values that were sent with each stamp."""
    name: str = "markers"


@dataclass(frozen=True)
class Conventions:
    """Every way in which the shared layer treats formats differently. The defaults suit a new format."""

    names_tell_roles: bool = True
    """False where each channel's type is final."""
    n_inspected_samples: int = 20_000
    """How many of the first samples may show that a channel is not EEG. A judgement between speed and rare triggers."""
    default_unit: str = ""
    """The device's own, for channels whose unit is not given or not understood."""
    unit_tells_meg: bool = True
    """A channel in teslas makes the recording magnetic."""
    needs_eeg: bool = True
    """False where a recording with only auxiliary channels may be opened."""
    may_be_padded: bool = True
    """False where zeros are surely samples, or another record tells of the losses."""
    trigger_bits: int | None = None
    """Only this many low bits of a trigger word are inputs. With `None`, the values tell."""
    annotations_are_exact: bool = False
    """They give each sound's arrival at the ear, and so count for more than the triggers of the same sounds."""
    no_unit_refusal: str = "the file does not give its unit"
    no_signal_refusal: str | None = None
    """For a file with no signal in it. With `None`, only `needs_eeg` refuses such a file."""


@dataclass(frozen=True)
class Contents:
    name: str
    """How messages refer to the file."""
    channels: Sequence[FileChannel]
    """Counters, time columns and trigger words too."""
    n_samples: int
    sample_rate_hz: float | None
    """As declared."""
    read: Callable[[Sequence[int], int, int], Array]
    """(indices into `channels`, start, stop) to a new (n_indices, n_samples) array, in each channel's own unit."""
    read_whole: Callable[[int], Array] | None = None
    """For a reader with its own way to fetch all of one channel."""
    stamps_s: Array | None = None
    """Each sample's time stamp, where the file keeps them apart from its channels."""
    annotations: Sequence[Annotation] = ()
    """Events and boundary marks alike."""
    sample_annotations: Sequence[Marker] = ()
    """The same, from a file that places them by sample and may not know its rate."""
    marker_streams: Sequence[MarkerStream] = ()
    event_table: EventTable | None = None
    """Added for any format, once its reader is done."""
    record_starts: Sequence[RecordStart] = ()
    """In order. Those that follow on from the one before may be left out."""
    joins: Sequence[int] = ()
    """Samples that begin a new piece of the recording, after a pause of unknown length."""
    discontinuous: bool = False
    """The header says that there are gaps, but not where."""
    epoched: bool = False
    """The samples are trials laid end to end, with a join between each two."""
    simulated: bool | None = None
    """Where the file says."""
    warnings: Sequence[str] = ()
    conventions: Conventions = field(default_factory=Conventions)

    def whole_channel(self, index: int) -> Array:
        if self.read_whole:
            return self.read_whole(index)
        blocks = []
        for start in range(0, self.n_samples, BLOCK_SAMPLES):
            stop = min(start + BLOCK_SAMPLES, self.n_samples)
            blocks.append(self.read([index], start, stop)[0])
        return np.concatenate(blocks) if blocks else np.zeros(0)


def check_n_channels(name: str, n_channels: int) -> None:
    """A reader calls this as soon as it knows the number, before it does any work for each channel."""
    if n_channels > MAX_CHANNELS:
        raise InputError(
            f"{name}: {n_channels} channels are over the limit of {MAX_CHANNELS}. Save only the ones that you need."
        )


def numbered_labels(n_channels: int) -> list[str]:
    """For channels with no name: `1`, `2`, ..."""
    return [str(number) for number in range(1, n_channels + 1)]
