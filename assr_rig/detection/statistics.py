"""F-tests of the average, put on one scale so that harmonics can be summed.

On that scale, noise alone gives the sum of `n` unit exponentials, where `n` counts the complex numbers tested.
"""

import numpy as np
from scipy import special

from assr_rig.arrays import Array
from assr_rig.detection.average import Spectrum


def f_evidence(ratio: Array, n_noise: Array | float) -> Array:
    """-ln p of F(2, 2 × `n_noise`)."""
    return n_noise * np.log1p(ratio / n_noise)


def combined_evidence(spectrum: Spectrum) -> Array:
    """The multivariate F-test, with the channels' noise covariance from the neighbouring bins. Shape (1, n_bands)."""
    n_channels = len(spectrum.signal)
    covariance = spectrum.correlation
    signal = (spectrum.signal / np.sqrt(spectrum.noise_power)).T
    distance = np.einsum("bc,bc->b", signal.conj(), np.linalg.solve(covariance, signal[..., None])[..., 0]).real
    n_noise = spectrum.n_noise_dimensions.min(axis=0)
    n_free = n_noise - n_channels + 1
    p = special.betainc(np.maximum(n_free, 1), n_channels, 1 / (1 + np.maximum(distance, 0) / n_noise))
    return np.where(n_free >= 1, special.gammainccinv(n_channels, np.maximum(p, 1e-300)), 0)[None]


def p_value(evidence: Array, n_components: Array) -> Array:
    """The chance of this much evidence from noise, at one look."""
    return special.gammaincc(n_components, evidence)
