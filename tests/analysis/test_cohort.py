"""Means and statistics of groups whose values are planted."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

from assr_rig.analysis.group.cohort import Group
from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.protocol.statistics import (
    Anova,
    Bootstrap,
    Correlation,
    Logistic,
    MixedLogistic,
    Other,
    Regression,
    TTest,
)
from assr_rig.results.table import REPEAT, SUBJECT, Table

SIZE = {"table": "t", "measure": "size_nv"}
PHASE = {"table": "t", "measure": "phase_deg"}
HIT = {"table": "t", "measure": "hit"}


@pytest.fixture
def group():
    """Ann ran the short gap twice, and Cy has no value for the long one."""
    runs = [("Ann", 1, 5, 10.0), ("Ann", 2, 5, 30.0), ("Bo", 1, 5, 50.0), ("Cy", 1, 5, 20.0)]
    runs += [("Ann", 1, 10, 60.0), ("Bo", 1, 10, 80.0), ("Cy", 1, 10, float("nan"))]
    rows = [dict(zip((SUBJECT, REPEAT, "gap", "size_nv"), run, strict=True)) for run in runs]
    return Group({("p", "t"): Table("t", "Sizes", rows, ("size_nv",), ("size_nv",))}, {"p": ["Ann", "Bo", "Cy"]})


def planted(factors, **measures):
    """Each measure is an array of (subjects, levels of the first factor, ...)."""
    subjects = [f"S{number}" for number in range(len(next(iter(measures.values()))))]
    cells = itertools.product(subjects, *factors.values())
    rows = [dict(zip([SUBJECT, *factors], cell, strict=True)) for cell in cells]
    for measure, values in measures.items():
        for row, value in zip(rows, np.ravel(values), strict=True):
            row[measure] = value
    table = Table("t", "Planted", rows, tuple(measures), tuple(measures)[:1], units={"gap": "ms"})
    return Group({("p", "t"): table}, {"p": subjects})


def gaps():
    """The size grows with the gap from the onset only."""
    random = np.random.default_rng(0)
    sizes_nv = np.outer([0, 1, 2, 4], [10, 0]) + random.normal(50, 3, (6, 4, 2))
    hits = random.random((6, 4, 2)) < np.array([0.1, 0.4, 0.6, 0.9])[:, None]
    return planted({"gap": [0.0, 3.125, 6.25, 12.5], "from": ["onset", "offset"]}, size_nv=sizes_nv, hit=hits), sizes_nv


def found(group, *wanted):
    return {table.name: table for table in group.statistics("p", wanted)}


def column(table, name):
    return [row[name] for row in table.rows if name in row]


def means_of(group):
    return group.means("p", group.tables["p", "t"])


def test_each_subject_counts_once_in_a_mean_and_missing_cells_are_listed(group):
    low, high = map(pytest.approx, stats.ttest_1samp([20, 50, 20], 0).confidence_interval(), (1e-5, 1e-5))
    means = means_of(group)
    assert means.rows == [
        {"gap": 5, "size_nv": 30, "size_nv_low": low, "size_nv_high": high, "size_nv_n": 3},
        {"gap": 10, "size_nv": 70, "size_nv_n": 2},
    ]
    assert means.title == "Sizes: mean of 2 to 3 subjects, with 95 % interval"
    (missing,) = group.missing
    assert missing.pop("reason").startswith("no value")
    assert missing == {"protocol": "p", "table": "t", "subject": "Cy", "measure": "size_nv", "gap": 10}


def test_a_statistic_that_cannot_be_done_does_not_stop_the_next(group):
    anova, pairs = group.statistics("p", [Regression(**SIZE, across="gap"), Anova(**SIZE, factors=("gap",))])
    assert (anova.name, pairs.name) == ("anova", "pairs")
    assert (pairs.rows[0]["difference"], pairs.rows[0]["t"], anova.rows[0]["f"]) == (-35, -7, 49)
    assert group.warnings == [
        "p: the regression of size_nv (entry 1 of group) was not done: across 'gap' has 2 value(s) with every measure, "
        "and it needs 3. Widen where, or name another column.",
        "p: the anova of size_nv (entry 2 of group) leaves out Cy, for want of a usable value in some cell.",
    ]


def test_a_cell_that_nobody_has_is_not_missing_but_a_subject_with_no_rows_is():
    group = planted({"model": ["exponential", "power"]}, tau_s=[[0.1, np.nan], [0.2, np.nan]])
    group.subjects["p"].append("absent")
    assert means_of(group).title == "Planted: mean of 2 subjects"
    assert [(row["subject"], row["model"], row["reason"][:7]) for row in group.missing] == [
        ("absent", "exponential", "no data")
    ]


def test_ambiguous_values_are_left_out_and_listed():
    latencies_ms = np.array([[7.0, 7.1], [7.2, 7.5], [6.9, 7.0], [7.0, 9.0]])
    group = planted({"gap": [5, 10]}, latency_ms=latencies_ms, latency_ms_ambiguous=latencies_ms > 8)
    means = means_of(group)
    assert (column(means, "latency_ms"), column(means, "latency_ms_n")) == ([7.025, 7.2], [4, 3])
    assert column(means, "latency_ms_ambiguous") == []
    assert means.units == {"gap": "ms"}
    assert [(row["subject"], row["gap"], row["reason"][:9]) for row in group.missing] == [("S3", 10, "ambiguous")]
    assert column(found(group, Anova(table="t", measure="latency_ms", factors=("gap",)))["anova"], "n_subjects") == [3]


def test_a_share_that_is_all_or_nothing_still_has_an_interval():
    (row,) = means_of(planted({}, significant=[True] * 6)).rows
    theirs = stats.binomtest(6, 6).proportion_ci(method="wilson")
    assert (row["significant_low"], row["significant_high"]) == pytest.approx(theirs, rel=1e-5)


def test_a_bootstrap_interval_says_how_often_it_holds():
    group = planted({}, size_nv=[1.0, 4, 2, 8, 5])
    assert "true coverage about 85 %" in group.means("p", replace(group.tables["p", "t"], style="bca")).title
    assert column(found(group, Bootstrap(**SIZE))["bootstrap"], "expected_coverage") == [0.85]


def test_a_list_in_where_picks_any_of_its_values():
    group, sizes_nv = gaps()
    where = {"from": "Onset", "gap": ("3.1250", "625e-2", "12.5")}
    tables = found(group, Anova(**SIZE, factors=("gap",), where=where))
    assert column(tables["anova"], "df1") == [2]
    assert tables["pairs"].rows[0]["t"] == pytest.approx(stats.ttest_rel(*sizes_nv[:, 1:3, 0].T).statistic, rel=1e-4)
    assert group.warnings == []


@pytest.mark.parametrize(
    ("levels", "text", "index"),
    [([1000001, 1000002], "1000002", 1), ([1 / 3, 0.3333], "0.33333333", 0), ([True, False], "False", 1)],
)
def test_where_matches_a_value_as_its_table_holds_it(levels, text, index):
    group = planted({"level": levels}, size_nv=[[1.0, 11], [3, 13]])
    assert column(found(group, TTest(**SIZE, where={"level": text}))["t-test"], "difference") == [2 + 10 * index]


@pytest.mark.parametrize("value", ["[]", "{a: 1}", "[[1]]", ""])
def test_a_where_that_is_no_value_and_no_list_is_refused_once(value):
    document = Document.parse(Path("p.yaml"), f"table: t\nmeasure: m\nwhere:\n  gap: {value}\n")
    with pytest.raises(InputError, match=r"^p.yaml:4: each key of where needs a value, or a list of values[^\n]*$"):
        document.validate(TTest)


def other(**keys):
    return Other(**{"protocol": "p", **SIZE, **keys})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            TTest(**SIZE, where={"gap": ("0", "3.12")}),
            "where has gap '3.12', which is in no row of 't'. Choose from: 0, 3.125, 6.25, 12.5.",
        ),
        (TTest(table="u", measure="size_nv"), "table 'u' is not a table of 'p'. Choose from: t."),
        (TTest(table="t", measure="size"), "measure 'size' is not a column in the table 't'. Did you mean 'size_nv'?"),
        (TTest(**SIZE, by=("hit",)), "by 'hit' is a measure, and not a column that sets rows apart"),
        (TTest(**SIZE, where={"subject": "S1"}), "and has 1. Add sessions"),
        (Anova(**SIZE, factors=("gap",), by=("gap",)), "'gap' is in by, and again in factors. Keep one."),
        (Anova(**SIZE, factors=("gap",), where={"gap": "0"}), "factors 'gap' has only the value 0 in those rows. Take"),
        (Correlation(**SIZE, against=other(protocol="q")), "Name its sessions too, or change against.protocol."),
        (Correlation(**SIZE, against=other(where={"from": "end"})), "against.where has from 'end'"),
        (Logistic(**SIZE, against="gap"), "measure 'size_nv' is not true or false. Name one that is"),
        (Logistic(**HIT, against="from"), "against 'from' holds words. Name a column of numbers"),
        (Regression(**SIZE, across="gap", against=(other(), other())), "only repeats the others. Take it out."),
    ],
)
def test_a_refusal_names_the_key_and_the_remedy(settings, message):
    group, _ = gaps()
    assert found(group, settings) == {}
    assert "(entry 1 of group) was not done: " in group.warnings[-1]
    assert message in group.warnings[-1]


def test_an_empty_cell_is_named_and_does_not_stop_the_next_value_of_by():
    _, sizes_nv = gaps()
    sizes_nv[:, 0, 0] = np.nan
    group = planted({"gap": [0, 1, 2, 4], "from": ["onset", "offset"]}, size_nv=sizes_nv)
    assert column(found(group, Anova(**SIZE, factors=("gap",), by=("from",)))["anova"], "from") == ["offset"]
    (warning,) = group.warnings
    assert "at from onset was not done: no subject has a usable value at gap 0" in warning


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        (Anova(**SIZE, factors=("gap",)), "add 'from' to by"),
        (Logistic(**HIT, against="gap"), "add 'from' to by"),
        (Regression(**SIZE, across="gap", by=("from",), against=(other(),)), "against.where"),
        (Anova(**SIZE, factors=("gap",), where={"from": ("onset", "offset")}), None),
    ],
)
def test_mixing_the_values_of_a_column_is_warned_of_unless_they_are_listed(settings, remedy):
    rows = [row | {"condition": f"{row['gap']}-{row['from']}"} for row in gaps()[0].tables["p", "t"].rows]
    group = Group({("p", "t"): Table("t", "", rows, ("size_nv", "hit"))}, gaps()[0].subjects)
    assert found(group, settings)
    assert bool(group.warnings) == bool(remedy)
    assert all("mixes the values of 'from'" in warning and remedy in warning for warning in group.warnings)


def test_a_picked_column_is_not_overwritten_by_a_result_of_its_name():
    group = planted({"model": ["power"], "gap": [1, 2, 3]}, size_nv=[[1.0, 2, 4], [2, 2, 5]])
    row = found(group, Regression(**SIZE, across="gap", by=("model",)))["regression"].rows[0]
    assert (row["where_model"], row["model"]) == ("power", "gap")


def phase_results(measure, turned_deg):
    """Phases within 60° of `turned_deg`. Under the name of a measure that is no angle, they are taken as they are."""
    random = np.random.default_rng(1)
    phases_deg = np.add.outer([-20, 0, 25], [0, 8])[..., None] + random.normal(0, 8, (7, 3, 2, 2)) + turned_deg
    phases_deg += random.normal(0, 6, (7, 1, 1, 1))
    values = phases_deg % 360 if measure == "phase_deg" else phases_deg
    factors = {"gap": [1, 2, 4], "side": ["left", "right"], REPEAT: [1, 2]}
    group = planted(factors, **{measure: values}, size_nv=random.normal(size=values.shape))
    own = {"table": "t", "measure": measure}
    cell = {"gap": "2", "side": "left"}
    left = {"side": "left"}
    tables = found(
        group,
        Anova(**own, factors=("gap", "side")),
        TTest(**own, where=cell, against=turned_deg + 10),
        Correlation(**own, where=cell, against=other(where=cell)),
        Correlation(**SIZE, where=cell, against=other(measure=measure, where=cell)),
        Regression(**own, where=left, across="gap"),
        Regression(**SIZE, where=left, across="gap", against=(other(measure=measure, where=left),)),
    )
    assert group.warnings == []
    means = means_of(group)
    results = [(np.array(column(means, measure + end)) - turned_deg + 180) % 360 for end in ("", "_low", "_high")]
    for name, columns in {
        "anova": ["f"],
        "assumptions": ["shapiro_w", "levene_f"],
        "pairs": ["difference", "difference_low", "t"],
        "simple-effects": ["difference", "t"],
        "t-test": ["difference", "t"],
        "correlation": ["r"],
        "regression": ["r2", "subject_coefficient"],
    }.items():
        results += [column(tables[name], one) for one in columns]
    return np.concatenate(results), tables, means


@pytest.mark.parametrize("turned_deg", [0, 17, 180, 341])
def test_no_result_for_phases_depends_on_where_zero_lies(turned_deg):
    results, tables, means = phase_results("phase_deg", turned_deg)
    assert results == pytest.approx(phase_results("phase_deg", 90)[0], rel=1e-3, abs=2e-3)
    assert results == pytest.approx(phase_results("linear", 0)[0], rel=0.02, abs=0.1)
    assert all("unwrapped" in tables[name].rows[0]["circular"] for name in ("anova", "correlation", "regression"))
    assert min(column(means, "phase_deg_resultant")) > 0.95
    assert max(column(means, "phase_deg_circular_sd_deg")) < 15


def test_phases_all_round_the_circle_have_no_interaction_and_no_regression():
    random = np.random.default_rng(0)
    additive_deg = np.add.outer([0, 100, 200], [0, 100, 200]) + random.normal(0, 5, (6, 3, 3))
    by_subject_deg = np.arange(6)[:, None, None] * 60
    group = planted({"a": [1, 2, 3], "b": [1, 2, 3]}, phase_deg=(additive_deg + by_subject_deg) % 360)
    tables = found(group, Anova(**PHASE, factors=("a", "b")), Regression(**PHASE, across="a", where={"b": "1"}))
    assert column(tables["anova"], "effect") == ["a", "b"]
    assert column(tables["pairs"], "difference")[:3] == pytest.approx([-100, 160, -100], abs=5)
    assert "no interaction is tested" in group.warnings[0]
    assert "has no clear mean at a 1" in group.warnings[1]


def test_a_phase_that_grows_by_over_a_turn_keeps_its_slope():
    rates = np.arange(8)
    phases_deg = (70 * rates + np.random.default_rng(0).normal(0, 5, (5, 8))) % 360
    table = found(planted({"rate": rates}, phase_deg=phases_deg), Regression(**PHASE, across="rate"))["regression"]
    assert (table.rows[1]["coefficient"], table.rows[1]["subject_coefficient"]) == pytest.approx((70, 70), abs=1)


def test_t_tests_are_corrected_for_the_values_of_by():
    group, sizes_nv = gaps()
    table = found(group, TTest(**SIZE, against=50, by=("gap", "from")))["t-test"]
    theirs = stats.ttest_1samp(sizes_nv, 50).pvalue.ravel()
    assert column(table, "bonferroni_p") == pytest.approx(np.minimum(8 * theirs, 1), rel=1e-3)


def test_predictors_that_differ_only_in_where_stay_apart():
    first, second = np.random.default_rng(0).normal(size=(2, 4, 6))
    outcome = np.stack([2 * first - 3 * second] * 2, axis=-1)
    group = planted({"gap": range(6), "side": "LR"}, y=outcome, size_nv=np.stack([first, second], axis=-1))
    against = (other(where={"side": "L"}), other(where={"side": "R"}))
    tables = found(group, Regression(table="t", measure="y", where={"side": "L"}, across="gap", against=against))
    assert column(tables["regression"], "term") == ["intercept", "p t size_nv (side L)", "p t size_nv (side R)"]
    assert column(tables["regression"], "coefficient") == pytest.approx([0, 2, -3], abs=1e-4)
    plot = tables["regression-1"]
    assert (plot.x, plot.drawn) == ("predicted_y", ("y",))
    assert column(plot, "y") == pytest.approx(column(plot, "predicted_y")[:6], abs=1e-4)


def test_a_regression_has_a_test_of_the_subjects_own_slopes_and_a_scatter_plot():
    group, sizes_nv = gaps()
    x = [0, 3.125, 6.25, 12.5]
    failing = Regression(**SIZE, across="from")
    tables = found(group, failing, Regression(**SIZE, across="gap", where={"from": "onset"}))
    slope = tables["regression"].rows[1]
    theirs = stats.ttest_1samp([stats.linregress(x, own).slope for own in sizes_nv[..., 0]], 0)
    assert slope["subject_p"] == pytest.approx(theirs.pvalue, rel=1e-3)
    assert "report subject_p" in slope["note"]

    plot = tables["regression-2"]  # numbered as in the protocol
    line = stats.linregress(x, sizes_nv[..., 0].mean(axis=0))
    assert (plot.style, plot.curve, plot.x, plot.units, plot.keys) == ("scatter", True, "gap", {"gap": "ms"}, ["gap"])
    assert f"R² = {line.rvalue**2:.2f}" in plot.title
    assert column(plot, "size_nv") == pytest.approx(sizes_nv[..., 0].mean(axis=0), rel=1e-5)
    last = plot.rows[-1]
    assert last["size_nv_fitted"] == pytest.approx(line.intercept + 12.5 * line.slope, rel=1e-5)
    assert last["size_nv_fitted_low"] < last["size_nv_fitted"] < last["size_nv_fitted_high"]


def test_a_correlation_agrees_with_fishers_formula_and_plots_each_subject():
    group, sizes_nv = gaps()
    against = other(where={"gap": "0", "from": "offset"})
    tables = found(group, Correlation(**SIZE, where={"from": "onset"}, by=("gap",), against=against))
    r = np.corrcoef(sizes_nv[:, 0].T)[0, 1]
    p = 2 * stats.t.sf(abs(r) * np.sqrt(4 / (1 - r**2)), 4)
    row = tables["correlation"].rows[0]
    assert (row["r"], row["p"], row["r_low"]) == pytest.approx((r, p, np.tanh(np.arctanh(r) - 1.96 / 3**0.5)), rel=1e-3)
    plot = tables["correlation-1"]
    assert (plot.x, plot.panels, len(column(plot, SUBJECT))) == ("t_size_nv", ("gap",), 24)
    assert f"r = {r:.2f} (n = 6) at gap 0" in plot.title


def test_three_subjects_on_a_line_raise_no_warning():
    group = planted({}, size_nv=[0.0, 0, 1])
    assert column(found(group, Correlation(**SIZE, against=other()))["correlation"], "r") == [1]


def test_a_logistic_model_has_a_test_across_subjects_and_plots_shares():
    group, _ = gaps()
    hits = np.reshape(column(group.tables["p", "t"], "hit"), (6, 4, 2))[..., 0].astype(float)
    tables = found(group, Logistic(**HIT, against="gap", where={"from": "onset"}))
    pooled = tables["logistic"].rows[0]
    slopes = [np.polyfit([0, 3.125, 6.25, 12.5], own, 1)[0] for own in hits]
    assert pooled["subject_p"] == pytest.approx(stats.ttest_1samp(slopes, 0).pvalue, rel=1e-4)
    plot = tables["logistic-1"]
    theirs = [stats.binomtest(int(n), 6).proportion_ci(method="wilson").low for n in hits.sum(axis=0)]
    assert column(plot, "hit_low") == pytest.approx(theirs, abs=1e-5)
    assert plot.rows[-1]["hit_fitted"] == pytest.approx(
        special.expit(pooled["intercept"] + 12.5 * pooled["slope"]), 1e-4
    )


def test_a_mixed_logistic_model_tests_each_factor_and_each_pair():
    group, _ = gaps()
    tables = found(group, MixedLogistic(**HIT, factors=("gap", "from")), Anova(**HIT, factors=("gap", "from")))
    terms = tables["likelihood-ratio"]
    assert (column(terms, "term"), column(terms, "df")) == (["gap", "from"], [3, 1])
    assert [p < 0.01 for p in column(terms, "p")] == [True, False]
    assert column(terms, "subject_p") == column(tables["anova"], "gg_p")[:2]
    pairs = tables["likelihood-ratio-pairs"]
    assert column(pairs, "second") == column(tables["pairs"], "second")
    assert column(pairs, "subject_bonferroni_p") == column(tables["pairs"], "bonferroni_p")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (Anova(**PHASE, factors=("a", "b"), by=("from",)), ["a × b", "for each value of “from”", "circular mean"]),
        (TTest(**SIZE, against=2, where={"gap": ("1", "2")}), ["size in “t” (gap 1 or 2) with 2."]),
        (Bootstrap(**SIZE), ["percentile"]),
        (Correlation(**SIZE, against=other(measure="threshold_ms")), ["Pearson", "threshold in “t”"]),
        (Logistic(**HIT, against="gap"), ["against gap"]),
        (MixedLogistic(**HIT, factors=("a", "b", "c")), ["a, b and c", "likelihood ratio"]),
        (Regression(**SIZE, across="gap"), ["regressed on gap"]),
    ],
)
def test_each_method_is_written_from_its_settings(settings, words):
    assert [word for word in words if word not in settings.method] == []


def test_subjects_whom_where_leaves_out_are_not_said_to_lack_a_value(group):
    (table,) = group.statistics("p", [TTest(**SIZE, where={"subject": ["Ann", "Bo"], "gap": "5"})])
    assert (table.rows[0]["n_subjects"], group.warnings) == (2, [])


def test_a_head_map_places_only_the_channels_that_everyone_has_and_coherence_stays_in_its_range():
    caps = {"S1": ["Fz", "Cz", "FCz"], "S2": ["Fz", "Cz"], "S3": ["Fz", "Cz"]}
    rows = [
        {"subject": subject, "channel": channel, "itpc": 0.9 if subject == "S2" else 0.1, "x": 0, "y": 0}
        for subject, channels in caps.items()
        for channel in channels
    ]
    head = Table("head", "Head", rows, measures=("itpc", "x", "y"), drawn=("itpc",), curve=True, style="map")
    group = Group({}, {"study": list(caps)})
    means = group.means("study", head)
    assert [row["channel"] for row in means.rows if "x" in row] == ["Fz", "Cz"]
    assert means.title == "Head: mean of 3 subjects"
    assert "leaves out FCz, which some subjects lack" in group.warnings[0]
    first, *_ = group.means("study", replace(head, style="lines")).rows
    assert (first["itpc_low"], first["itpc_high"]) == (0, 1)
