"""Means and statistics of a group whose numbers can be worked out in the head."""

import pytest

from assr_rig.analysis.group.cohort import Group
from assr_rig.protocol.statistics import Anova, Regression
from assr_rig.results.table import REPEAT, SUBJECT, Table


@pytest.fixture
def group():
    """Ann ran the short gap twice, and Cy has no value for the long one."""
    runs = [("Ann", 1, 5, 10.0), ("Ann", 2, 5, 30.0), ("Bo", 1, 5, 50.0), ("Cy", 1, 5, 20.0)]
    runs += [("Ann", 1, 10, 60.0), ("Bo", 1, 10, 80.0), ("Cy", 1, 10, float("nan"))]
    rows = [dict(zip((SUBJECT, REPEAT, "gap", "size_nv"), run, strict=True)) for run in runs]
    return Group({("p", "t"): Table("t", "Sizes", rows, ("size_nv",), ("size_nv",))}, {"p": ["Ann", "Bo", "Cy"]})


def test_each_subject_counts_once_in_a_mean_and_missing_cells_are_listed(group):
    assert group.means("p", group.tables["p", "t"]).rows == [
        {"gap": 5, "size_nv": 30, "size_nv_low": 20, "size_nv_high": 50, "size_nv_n": 3},
        {"gap": 10, "size_nv": 70, "size_nv_n": 2},
    ]
    assert group.missing == [{"protocol": "p", "table": "t", "subject": "Cy", "measure": "size_nv", "gap": 10}]


def test_a_statistic_that_cannot_be_done_does_not_stop_the_next(group):
    wanted = [
        Regression(table="t", measure="size_nv", across="gap"),
        Anova(table="t", measure="size_nv", factors=("gap",)),
    ]
    anova, pairs = group.statistics("p", wanted)
    assert (anova.name, pairs.name) == ("anova", "pairs")
    assert (pairs.rows[0]["difference"], pairs.rows[0]["t"], anova.rows[0]["f"]) == (-35, -7, 49)
    assert group.warnings == [
        "p: the regression of size_nv was not done: it needs 3 values of 'gap' that differ in the measure.",
        "The ANOVA of t, size_nv leaves out Cy, for want of a value in some cell.",
    ]
