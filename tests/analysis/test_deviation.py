"""Each subject against the group's mean, and the means of maps."""

import numpy as np
import pytest
from scipy import stats

from assr_rig.analysis.group.cohort import Group
from assr_rig.analysis.group.means import mean_table
from assr_rig.protocol.statistics import Deviation
from assr_rig.results.table import Table


def group_of(measure, values):
    table = Table("t", "", [{"subject": subject, measure: value} for subject, value in values.items()], (measure,))
    return Group({("p", "t"): table}, {"p": list(values)})


def test_phases_are_set_against_the_controls_circular_mean():
    group = group_of("phase_deg", {"C1": 350, "C2": 0, "C3": 25, "P1": 300})
    (table,) = group.statistics("p", [Deviation(table="t", measure="phase_deg", reference=("C*",))])
    mean_deg = stats.circmean([350, 0, 25], 360)
    differences_deg = np.array([-10, 0, 25, -60]) - mean_deg
    assert [row["difference"] for row in table.rows] == pytest.approx(differences_deg, rel=1e-4)
    assert table.rows[3]["z"] == pytest.approx(differences_deg[3] / np.std([-10, 0, 25], ddof=1), rel=1e-3)
    assert [row["in_reference"] for row in table.rows] == [True, True, True, False]
    assert not group.warnings


@pytest.mark.parametrize(("reference", "warning"), [(("X*",), "Change reference"), (("*",), "scatter too widely")])
def test_a_poor_reference_is_named(reference, warning):
    group = group_of("phase_deg", {"A": 0, "B": 110, "C": 230})
    group.statistics("p", [Deviation(table="t", measure="phase_deg", reference=reference)])
    assert warning in group.warnings[0]


def test_a_maps_mean_counts_each_subject_once():
    cells = [("A", 0, 1), ("B", 0, 3), ("A", 1, 1), ("A", 1, 3), ("B", 1, 8)]
    rows = [{"subject": subject, "time_s": time_s, "itpc": value} for subject, time_s, value in cells]
    means = mean_table(Table("map", "", rows, ("itpc",), style="image"))
    assert [(row["itpc"], row["itpc_n"]) for row in means.rows] == [(2, 2), (5, 2)]


def test_powers_at_two_sample_rates_are_not_pooled_silently():
    group = group_of("sample_rate_hz", {"A": 1000, "B": 256})
    group.means("p", group.tables["p", "t"])
    assert "256 and 1000" in group.warnings[0]
