"""What a reader might report, with planted answers."""

import numpy as np

from assr_rig.recordings.contents import Contents, FileChannel

CZ = FileChannel("Cz", unit="uV")


def contents_of(*columns, sample_rate_hz=100.0, **facts):
    """Each column is a channel and its values."""
    values = np.array([values for _, values in columns], float)
    return Contents(
        name="planted",
        channels=[channel for channel, _ in columns],
        n_samples=values.shape[1],
        sample_rate_hz=sample_rate_hz,
        read=lambda indices, start, stop: values[list(indices), start:stop],
        **facts,
    )
