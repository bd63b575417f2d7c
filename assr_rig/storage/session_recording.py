"""A session's own EEG as a recording."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role, role_by_name
from assr_rig.recordings.recording import Recording
from assr_rig.storage.brainvision import DATA_FILE
from assr_rig.storage.session_folder import SessionFolder


def session_recordings(folder: SessionFolder) -> list[Recording]:
    """The EEG of the sessions that this folder continues, and then its own."""
    eeg, earlier = folder.header.eeg, folder.earlier()
    voltages = [n for n, scale in enumerate(eeg.uv_per_unit) if scale]
    labels, width = tuple(eeg.labels[n] for n in voltages), len(eeg.labels)

    def read_uv(rows: Sequence[int], start: int, stop: int) -> Array:
        samples = np.fromfile(folder.path / DATA_FILE, "<f4", (stop - start) * width, offset=4 * start * width)
        columns = [voltages[row] for row in rows]
        return samples.reshape(-1, width).T[columns] * np.array([[eeg.uv_per_unit[n]] for n in columns], float)

    eeg_labels, references = (
        tuple(one for one in labels if role_by_name(one) is role) for role in (Role.EEG, Role.REFERENCE)
    )
    own = Recording(
        str(folder.path),
        eeg.sample_rate_hz,
        folder.n_samples,
        labels,
        eeg_labels,
        read_uv,
        reference_labels=references,
        magnetic=bool(eeg.magnetic),
    )
    return [*(session_recordings(earlier) if earlier else []), own]
