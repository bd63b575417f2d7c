"""Group statistics against pingouin and statsmodels."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

from assr_rig.analysis.statistics.anova import bonferroni_pairs, repeated_measures
from assr_rig.analysis.statistics.intervals import bootstrap
from assr_rig.analysis.statistics.logistic import fit_logistic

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
        assert [row[key] for key in ("f", "df1", "df2", "p")] == pytest.approx(
            theirs.loc[row["effect"].replace(" × ", ":")].tolist()
        )


@pytest.mark.parametrize("shape", [(12, 4), (8, 3), (15, 2, 5)])
def test_sphericity_and_effect_size_agree_with_pingouin(shape):
    values, frame = planted(*shape)
    factors = list("ab"[: len(shape) - 1])
    theirs = pingouin.rm_anova(frame, "y", factors, "subject", correction=True, effsize="np2")
    theirs.columns = theirs.columns.str.replace("-", "_")
    for row, (_, their) in zip(repeated_measures(values, factors), theirs.iterrows(), strict=True):
        ours = [row[key] for key in ("f", "partial_eta2", "gg_epsilon", "gg_p")]
        assert ours == pytest.approx(their[["F", "np2", "eps", "p_GG_corr"]].tolist())
    if len(factors) == 1:
        mauchly = pingouin.sphericity(frame, "y", "a", "subject")
        assert [row["mauchly_w"], row["mauchly_p"]] == pytest.approx([mauchly.W, mauchly.pval], rel=1e-4)


def test_pairs_agree_with_scipy():
    values, _ = planted(10, 4, 2)
    rows = list(bonferroni_pairs(values, "ab", [range(4), range(2)]))
    assert len(rows) == 7
    for row in rows[:6]:
        test = stats.ttest_rel(values[:, row["first"]].mean(axis=1), values[:, row["second"]].mean(axis=1))
        assert (row["t"], row["bonferroni_p"]) == pytest.approx((test.statistic, min(6 * test.pvalue, 1)))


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
