"""Statistics against pingouin, statsmodels, scipy and closed forms."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

from assr_rig.analysis.statistics.anova import repeated_measures
from assr_rig.analysis.statistics.intervals import bootstrap
from assr_rig.analysis.statistics.logistic import fit_logistic
from assr_rig.analysis.statistics.pairs import bonferroni_pairs
from assr_rig.analysis.statistics.regression import least_squares

with warnings.catch_warnings(action="ignore"):
    import pingouin
    import statsmodels.api as sm
    from statsmodels.stats.anova import AnovaRM

pytestmark = pytest.mark.filterwarnings("ignore")


def planted(*shape):
    random = np.random.default_rng(shape)
    values = random.normal(size=shape) * random.uniform(0.3, 3, shape[1:]) + random.normal(size=shape[1:])
    index = pd.MultiIndex.from_product(map(range, shape), names=["subject", *"abc"][: len(shape)])
    return values, pd.DataFrame({"y": values.ravel()}, index).reset_index()


def test_three_factors_agree_with_statsmodels():
    values, frame = planted(9, 2, 3, 6)
    theirs = AnovaRM(frame, "y", "subject", list("abc")).fit().anova_table
    rows = list(repeated_measures(values, "abc"))
    assert len(rows) == 7
    for row in rows:
        assert [row.f, row.df1, row.df2, row.p] == pytest.approx(theirs.loc[row.effect.replace(" × ", ":")].tolist())


@pytest.mark.parametrize("shape", [(12, 4), (8, 3), (15, 2, 5)])
def test_sphericity_and_effect_size_agree_with_pingouin(shape):
    values, frame = planted(*shape)
    factors = list("ab"[: len(shape) - 1])
    theirs = pingouin.rm_anova(frame, "y", factors, "subject", correction=True, effsize="np2")
    theirs.columns = theirs.columns.str.replace("-", "_")
    for row, (_, their) in zip(repeated_measures(values, factors), theirs.iterrows(), strict=True):
        ours = [row.f, row.partial_eta2, row.gg_epsilon, row.gg_p]
        assert ours == pytest.approx(their[["F", "np2", "eps", "p_GG_corr"]].tolist())
    if len(factors) == 1:
        mauchly = pingouin.sphericity(frame, "y", "a", "subject")
        assert [row.mauchly_w, row.mauchly_p] == pytest.approx([mauchly.W, mauchly.pval], rel=1e-4)


def test_pairs_agree_with_scipy():
    values, _ = planted(10, 4, 2)
    rows = list(bonferroni_pairs(values, "ab", [range(4), range(2)]))
    assert len(rows) == 7
    for row in rows[:6]:
        test = stats.ttest_rel(values[:, row.first].mean(axis=1), values[:, row.second].mean(axis=1))
        assert (row.t, row.bonferroni_p) == pytest.approx((test.statistic, min(6 * test.pvalue, 1)))


def test_the_bootstrap_agrees_with_scipy_and_wraps_angles():
    values = np.random.default_rng(0).exponential(size=25)
    theirs = stats.bootstrap([values], np.mean, method="percentile", rng=1).confidence_interval
    assert bootstrap(values, "size_nv")[1:] == pytest.approx(theirs, rel=0.04)
    mean, low, high = bootstrap(np.array([350.0, 355, 5, 20]), "phase_deg")
    assert mean == pytest.approx(2.5, abs=0.2)
    assert low < mean < high < low + 30


def detections(subject_sd):
    random = np.random.default_rng(3)
    x, subjects = np.tile([50.0, 100, 200, 300, 400, 800], 2 * 14), np.repeat(np.arange(14), 12)
    odds = (x - 300) / 110 + random.normal(0, subject_sd, 14)[subjects]
    return x, (random.random(x.size) < special.expit(odds)).astype(float), subjects


def test_the_logistic_fit_agrees_with_statsmodels():
    x, hits, _ = detections(0)
    ours, theirs = fit_logistic(x, hits), sm.Logit(hits, sm.add_constant(x)).fit(disp=0)
    assert (ours.intercept, ours.slope, ours.slope_error, ours.p) == pytest.approx(
        (*theirs.params, theirs.bse[1], theirs.llr_pvalue), rel=0.01
    )
    assert fit_logistic(x, (x > 250).astype(float)).half == 250
    assert fit_logistic(x, 0 * x).state == "never detected"


def test_the_mixed_model_maximises_a_likelihood_integrated_another_way():
    x, hits, subjects = detections(1.5)

    def deviance(values):
        shifts = np.linspace(-7, 7, 401)
        chances = special.expit(values[0] + values[1] * x[:, None] / 100 + values[2] * shifts)
        each = stats.bernoulli.pmf(hits[:, None], chances).reshape(14, 12, -1).prod(axis=1)
        return -np.log(integrate.simpson(each * stats.norm.pdf(shifts), x=shifts)).sum()

    ours, theirs = fit_logistic(x, hits, subjects), optimize.minimize(deviance, [-2, 1, 1], method="Nelder-Mead").x
    assert (ours.intercept, 100 * ours.slope, ours.subject_sd) == pytest.approx(theirs, rel=0.01)


def test_the_logistic_fit_of_two_values_is_that_of_their_two_by_two_table():
    x = np.repeat([100.0, 300], [20, 30])
    hits = np.repeat([1.0, 0, 1, 0], [5, 15, 24, 6])
    slope = np.log((24 / 6) / (5 / 15)) / 200
    woolf_error = np.sqrt(1 / 5 + 1 / 15 + 1 / 24 + 1 / 6) / 200
    g_test = stats.chi2_contingency([[5, 15], [24, 6]], correction=False, lambda_="log-likelihood")

    fit = fit_logistic(x, hits)
    assert (fit.slope, fit.slope_error, fit.p) == pytest.approx((slope, woolf_error, g_test.pvalue), rel=1e-8)
    assert fit.half == pytest.approx(100 + np.log(15 / 5) / slope, rel=1e-8)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("x", "hits", "state", "half"),
    [
        ([1, 1, 1], [0, 1, 0], "only one value", None),
        ([1, 2, 3], [1, 1, 1], "always detected", None),
        ([1, 2, 2, 3], [0, 0, 1, 1], "separated", 2),
        ([1, 2, 3, 4, 5], [1, 0, 1, 0, 1], "fitted", None),
        ([1, 2, 3, 4, 5, 6], [1, 1, 1, 0, 0, 0], "did not converge", None),
    ],
)
def test_detections_with_no_rising_curve_have_a_state_and_raise_no_warning(x, hits, state, half):
    fit = fit_logistic(np.array(x, float), np.array(hits, float))
    assert (fit.state, fit.half) == (state, half)


def test_a_line_agrees_with_scipy():
    x = np.array([25.0, 50, 100, 200, 400])
    values = np.array([3.1, 2.7, 4.4, 4.9, 8.3])
    theirs = stats.linregress(x, values)

    fit = least_squares(values, {"duration": x})
    intercept, slope = fit.terms
    assert (intercept.coefficient, intercept.error) == pytest.approx((theirs.intercept, theirs.intercept_stderr))
    assert (slope.coefficient, slope.error, slope.p) == pytest.approx((theirs.slope, theirs.stderr, theirs.pvalue))
    assert (fit.r2, fit.p) == pytest.approx((theirs.rvalue**2, theirs.pvalue))
    assert fit.adjusted_r2 == pytest.approx(1 - (1 - theirs.rvalue**2) * 4 / 3)


def test_two_predictors_solve_the_normal_equations():
    values, first, second = np.random.default_rng(0).normal(size=(3, 9))
    design = np.column_stack([np.ones(9), first, second])
    coefficients = np.linalg.solve(design.T @ design, design.T @ values)
    variance = np.sum((values - design @ coefficients) ** 2) / 6

    fit = least_squares(values, {"a": first, "b": second})
    assert [term.name for term in fit.terms] == ["intercept", "a", "b"]
    assert [term.coefficient for term in fit.terms] == pytest.approx(coefficients)
    assert [term.error**2 for term in fit.terms] == pytest.approx(variance * np.diag(np.linalg.inv(design.T @ design)))
    assert fit.f == pytest.approx(fit.r2 / 2 / ((1 - fit.r2) / 6))


@pytest.mark.filterwarnings("error")
def test_a_perfect_fit_and_a_repeated_predictor_raise_no_warning():
    x = np.arange(5.0)
    perfect = least_squares(2 * x, {"x": x})
    assert (perfect.r2, perfect.p, perfect.terms[1].coefficient) == pytest.approx((1, 0, 2))
    repeated = least_squares(x**2, {"x": x, "again": x})
    assert repeated.adjusted_r2 == pytest.approx(1 - (1 - repeated.r2) * 4 / 2)
