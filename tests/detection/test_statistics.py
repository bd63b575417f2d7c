"""The statistics against scipy, closed forms and brute force."""

import numpy as np
import pytest
from scipy import stats

from assr_rig.detection.boundary import ONE_SIDED, Boundary, SumBoundary
from assr_rig.detection.measures import EpochMeasures
from assr_rig.detection.statistics import f_evidence
from assr_rig.detection.stop_rules import alpha_spent, rules_out


def complex_noise(seed, *shape):
    return np.random.default_rng(seed).normal(0, 0.5**0.5, (*shape, 2)).view(complex)[..., 0]


def test_evidence_is_the_f_test():
    assert np.exp(-f_evidence(np.array([0.5, 3, 20]), 120)) == pytest.approx(stats.f.sf([0.5, 3, 20], 2, 240))


@pytest.mark.parametrize(("alpha", "n_components", "n_looks"), [(0.05, 1, 360), (0.01, 1, 60), (0.05, 4, 100)])
def test_the_boundary_holds_alpha_over_all_looks_with_uneven_information(alpha, n_components, n_looks):
    gains = np.random.default_rng(1).lognormal(0, 1, n_looks)
    boundary, sums, crossed = Boundary(1, n_components), 0, False
    for n, growth in enumerate(np.diff(np.log(np.cumsum(gains)), prepend=-200)):
        critical = boundary.look(np.array([growth]), np.array([alpha * alpha_spent((n + 1) / n_looks)]))
        sums = sums + complex_noise(n, 40_000, n_components) * gains[n] ** 0.5
        crossed = crossed | ((np.abs(sums) ** 2).sum(axis=1) / gains[: n + 1].sum() > critical)
    assert crossed.mean() == pytest.approx(alpha, abs=3.5 * (alpha / 40_000) ** 0.5)


def test_the_one_sided_boundary_holds_alpha_and_one_look_is_the_normal_quantile():
    boundary, n = Boundary(1, ONE_SIDED), np.arange(1, 201)
    growths = np.diff(np.log(n), prepend=-200)
    critical = [boundary.look(growths[[look - 1]], 0.05 * alpha_spent(n[[look - 1]] / 200))[0] for look in n]
    walks = np.random.default_rng(0).normal(0, 0.5**0.5, (40_000, 200)).cumsum(axis=1) / n**0.5
    assert (walks > np.sqrt(critical)).any(axis=1).mean() == pytest.approx(0.05, abs=0.004)
    once = Boundary(1, ONE_SIDED).look(np.array([200.0]), np.array([0.01]))
    assert np.sqrt(2 * once) == pytest.approx(stats.norm.isf(0.01), abs=0.01)


def test_the_sum_boundary_holds_alpha_and_one_look_is_the_gamma_quantile():
    boundary, once = SumBoundary(), SumBoundary()
    critical = [boundary.look(0.05 * alpha_spent(n / 30)) for n in range(1, 31)]
    sums = np.random.default_rng(0).exponential(size=(100_000, 30)).cumsum(axis=1)
    assert (sums > critical).any(axis=1).mean() == pytest.approx(0.05, abs=0.0025)
    assert [once.look(0.05 * (n == 19)) for n in range(20)][-1] == pytest.approx(stats.gamma.isf(0.05, 20), abs=0.03)


@pytest.mark.parametrize("strength", [5, 20, 200])
def test_a_response_of_the_stated_size_is_ruled_out_at_most_one_time_in_twenty(strength):
    n, size = np.arange(1, 301), (strength / 300) ** 0.5
    ratio = np.abs((complex_noise(0, 5000, 300) + size).cumsum(axis=1)) ** 2 / n
    assert rules_out(ratio, size**2 * n, only_look=False).any(axis=1).mean() <= 0.05


@pytest.mark.parametrize("only_look", [False, True])
def test_a_clear_small_response_is_not_ruled_out_however_large_the_stated_size(only_look):
    ratios = (np.array([9, 22]) / 9) ** 2
    assert rules_out(ratios, np.array((100 / 9) ** 2), only_look=only_look).tolist() == [True, False]


def test_the_other_laboratories_measures():
    values = complex_noise(3, 40) * 2 + complex_noise(4, 40).real + 0.9
    measures = EpochMeasures((1,))
    for value in values:
        measures.add(np.array([value]), np.array([True]))
    found, points = measures.summary((0,)), np.column_stack([values.real, values.imag])
    t2 = 40 * points.mean(axis=0) @ np.linalg.solve(np.cov(points.T), points.mean(axis=0))
    assert found["hotelling_t2"] == pytest.approx(t2)
    assert found["hotelling_t2_p"] == pytest.approx(stats.f.sf(t2 * 38 / 78, 2, 38))
    assert found["msc"] == pytest.approx(abs(values.mean()) ** 2 / np.mean(abs(values) ** 2))
    assert found["msc_p"] == pytest.approx(stats.beta.sf(found["msc"], 1, 39))
    assert found["t2_circ_p"] == pytest.approx(found["msc_p"])
    assert found["phase_coherence"] == pytest.approx(1 - stats.circvar(np.angle(values)))
    assert found["rayleigh_p"] == pytest.approx(np.exp(-40 * found["phase_coherence"] ** 2), rel=0.25)
