"""Array conventions: EEG is (n_channels, n_samples); audio is (n_frames, n_channels)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def raised_cosine(progress: Array) -> Array:
    """A smooth step from 0 to 1 as `progress` goes from 0 to 1, flat outside."""
    return 0.5 - 0.5 * np.cos(np.pi * np.clip(progress, 0.0, 1.0))
