"""F-tests of the average, put on one scale so that harmonics can be summed.

On that scale, noise alone gives the sum of `n` unit exponentials, where `n` counts the complex numbers tested.
"""

import numpy as np
from scipy import special

from assr_rig.arrays import Array
from assr_rig.detection.average import Spectrum
from assr_rig.detection.channels import correlation_among, usable_channels


def f_evidence(ratio: Array, n_noise: Array | float) -> Array:
    """-ln p of F(2, 2 × `n_noise`)."""
    return n_noise * np.log1p(ratio / n_noise)


def combined_evidence(spectrum: Spectrum) -> Array:
    """The multivariate F-test, with the channels' noise covariance from the neighbouring bins. Shape (1, n_bands)."""
    usable = usable_channels(spectrum)
    signal = (usable * spectrum.signal / np.sqrt(spectrum.noise_power)).T
    solved = np.linalg.solve(correlation_among(spectrum, usable), signal[..., None])[..., 0]
    distance = np.einsum("bc,bc->b", signal.conj(), solved).real
    n_noise = np.where(usable, spectrum.n_noise_dimensions, spectrum.n_noise_dimensions.max(axis=0)).min(axis=0)
    n_usable = np.maximum(usable.sum(axis=0), 1)
    n_free = n_noise - n_usable + 1
    p = special.betainc(np.maximum(n_free, 1), n_usable, 1 / (1 + np.maximum(distance, 0) / n_noise))
    return np.where(n_free >= 1, special.gammainccinv(len(usable), np.maximum(p, 1e-300)), 0)[None]


def p_value(evidence: Array, n_components: Array) -> Array:
    """The chance of this much evidence from noise, at one look."""
    return special.gammaincc(n_components, evidence)
