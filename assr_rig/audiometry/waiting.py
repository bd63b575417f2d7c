"""How long a test is likely to take to its decision. It is rough, and only guides the choice of level."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from assr_rig.arrays import Array
from assr_rig.audiometry.evidence import LevelEvidence

_PRESENT_Z = 3.1
"""About where the sequential boundary lies, as a normal deviate."""
_GUIDED_EFFICIENCY = 0.75
_UNGUIDED_EFFICIENCY = 0.35
"""The share of a response's power ratio that the test turns into evidence, with and without a louder one as a guide."""
_ABSENT_RATIO = 4.5
"""That of the response which is ruled out, when an `absent` can be expected."""
_LEAST_LEFT_SHARE = 0.15
"""An overdue decision is expected in this share of its usual time."""


def spent_s(tests: Sequence[LevelEvidence]) -> Array:
    return np.array([test.average.averaged_s if test.average else 0.0 for test in tests])


def until_present_s(tests: Sequence[LevelEvidence], ratios_per_s: Array, *, guided: bool) -> Array:
    """For responses that gain these power ratios, (n_draws, n_tests), from where each test's evidence stands."""
    efficiency = _GUIDED_EFFICIENCY if guided else _UNGUIDED_EFFICIENCY
    drift = np.sqrt(2 * efficiency * ratios_per_s + 1e-12)
    so_far_s = spent_s(tests)
    deviates = np.clip(-special.ndtri([test.p for test in tests]), -1, _PRESENT_Z)
    # The running sum gains `drift` each second, and the boundary rises with the root of the time.
    head_start = deviates * np.sqrt(so_far_s) - drift * so_far_s
    root_s = (_PRESENT_Z + np.sqrt(np.maximum(_PRESENT_Z**2 - 4 * drift * head_start, 0))) / (2 * drift)
    return np.maximum(root_s**2 - so_far_s, _LEAST_LEFT_SHARE * (_PRESENT_Z / drift) ** 2)


def until_absent_s(tests: Sequence[LevelEvidence], ruled_out_ratio_per_s: float) -> Array:
    """Where there is no response."""
    usual_s = _ABSENT_RATIO / ruled_out_ratio_per_s
    return np.maximum(usual_s - spent_s(tests), _LEAST_LEFT_SHARE * usual_s)
