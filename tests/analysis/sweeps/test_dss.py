import numpy as np
import pytest
from scipy import linalg

from assr_rig.analysis.sweeps.dss import cross_validated_dss


def test_the_filter_is_the_leading_generalised_eigenvector_at_its_best_channels_size():
    response = np.sin(np.arange(400) / 5)
    pattern = np.array([0.5, -2, 1, 0])
    sweeps = np.outer(pattern, response) + np.random.default_rng(0).normal(0, 0.3, (20, 4, 400))
    component = cross_validated_dss([sweeps], n_folds=5)

    average = sweeps.mean(axis=0)
    _, vectors = linalg.eigh(average @ average.T, np.einsum("tcs,tds->cd", sweeps, sweeps))
    weights = component.spatial_filter.weights
    assert weights / weights[1] == pytest.approx(vectors[:, -1] / vectors[1, -1], abs=1e-6)
    assert component.spatial_filter.pattern == pytest.approx(pattern / -2, abs=0.02)
    assert component.sweeps[0].mean(axis=0) == pytest.approx(-2 * response, abs=0.25)
