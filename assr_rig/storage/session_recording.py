"""A session's own EEG as a recording."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.contents import ChannelType, Contents, Conventions, FileChannel
from assr_rig.recordings.recording import Recording, make_recording
from assr_rig.recordings.units import MICROVOLT, PICOTESLA, Scale
from assr_rig.storage.brainvision import DATA_FILE
from assr_rig.storage.session_folder import SessionFolder

_STORED = np.dtype("<f4")
_CONVENTIONS = Conventions(n_inspected_samples=0, needs_eeg=False, may_be_padded=False)
"""The channels were judged when the stream was opened."""


def session_recordings(folder: SessionFolder) -> list[Recording]:
    """The EEG of the sessions that this folder continues, and then its own."""
    earlier = folder.earlier()
    own = make_recording(_read_session(folder))
    if earlier:
        return [*session_recordings(earlier), own]
    return [own]


def _read_session(folder: SessionFolder) -> Contents:
    """Only the signals. A session's triggers and breaks come from replaying its events."""
    eeg = folder.header.eeg
    n_columns = len(eeg.labels)
    columns = []
    channels = []
    for column, factor in enumerate(eeg.uv_per_unit):
        if factor:
            unit = PICOTESLA if column in eeg.magnetic else MICROVOLT
            columns.append(column)
            channels.append(FileChannel(eeg.labels[column], ChannelType.ANY_VOLTAGE, Scale(factor, unit)))

    def read(indices: Sequence[int], start: int, stop: int) -> Array:
        offset_bytes = _STORED.itemsize * start * n_columns
        values = np.fromfile(folder.path / DATA_FILE, _STORED, (stop - start) * n_columns, offset=offset_bytes)
        return values.reshape(-1, n_columns).T[[columns[index] for index in indices]].astype(float)

    return Contents(str(folder.path), channels, folder.n_samples, eeg.sample_rate_hz, read, conventions=_CONVENTIONS)
