"""The tables and figures of an ABR, alone and across subjects."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from assr_rig.analysis.figures.charts import chart
from assr_rig.analysis.figures.level_stack import draw_abr_series
from assr_rig.analysis.figures.norms import BAND
from assr_rig.analysis.group.means import mean_table
from assr_rig.analysis.measures.abr import Abr, abr, abr_tables
from assr_rig.analysis.registry import AnalysisInput
from assr_rig.audiometry.abr.waves import corrected, marked
from assr_rig.errors import InputError
from assr_rig.results.abr import LatencyRange
from tests.support.planted_series import bump, planted_level, planted_series, series_of

NORMS = (LatencyRange(name="V", low_ms=5.0, high_ms=5.8, status="unconfirmed"),)


def microphonic_nv(times_ms):
    return 150 * np.sin(9 * times_ms) * bump(times_ms, 1, 0.6)


def by_polarity(level, inverting):
    traces = level.traces
    part_nv = inverting(traces.times_ms)
    apart = {"rarefaction_nv": tuple(traces.mean_nv + part_nv), "condensation_nv": tuple(traces.mean_nv - part_nv)}
    return level.model_copy(update={"traces": traces.model_copy(update=apart), "norms": NORMS})


def person(sample_rate_hz=16_000, **conclusion):
    own = {"rng": np.random.default_rng(0), "sample_rate_hz": sample_rate_hz}
    heard = planted_series({80: 5.6, 60: 6.0}, sample_rate_hz=sample_rate_hz).levels
    clamped = by_polarity(planted_level(80, None, clamped=True, **own), np.zeros_like)
    levels = [clamped, *(by_polarity(level, microphonic_nv) for level in heard), planted_level(50, None, **own)]
    found = {"status": "measured", "lowest_present_db": 60, "highest_absent_db": 50} | conclusion
    return corrected(marked(series_of(levels, **found)), 60, "V", 6.1)


def tables_of(series):
    return {table.name: table for table in abr_tables([series], Abr(), "abr")}


def texts(axes):
    return [text.get_text().strip() for text in axes.texts]


@pytest.fixture(scope="module")
def tables():
    return tables_of(person())


def test_the_waves_are_judged_and_say_who_marked_them(tables):
    fifth = [row for row in tables["abr-waves"].rows if row["wave"] == "V"]
    assert [(row["level_db"], row["finding"], row["mark"]) for row in fifth] == [
        (80, "normal", "software"),
        (60, "late", "operator"),
    ]
    assert [row["wave"] for row in tables["abr-intervals"].rows][:3] == ["I-III", "III-V", "I-V"]
    assert BAND in [artist.get_label() for artist in chart(tables["abr-waves"]).axes[0].collections]


def test_the_half_difference_is_the_microphonic_and_is_gone_with_the_tube_clamped(tables):
    rows = [row for row in tables["abr-polarities"].rows if row["level_db"] == 80]
    heard = [row for row in rows if "control" not in row]
    expected_nv = microphonic_nv(np.array([row["time_ms"] for row in heard]))
    assert [row["half_difference_nv"] for row in heard] == pytest.approx(expected_nv, abs=0.5)
    assert {row["half_difference_nv"] for row in rows if "control" in row} == {0}
    assert len(chart(tables["abr-polarities"]).axes) == 2


def test_the_stack_is_the_same_from_the_table_and_from_the_series(tables):
    direct = Figure().add_subplot()
    draw_abr_series(direct, person())
    for axes in (direct, chart(tables["abr-waveforms"]).axes[0]):
        assert [label.get_text() for label in axes.get_yticklabels()] == ["80", "60", "50", "80\nclamped"]
        assert list(axes.get_yticks()) == sorted(axes.get_yticks(), reverse=True)
        assert [text for text in texts(axes) if text.endswith("sent")] == ["present", "present", "absent", "absent"]
        assert {"V", "V*", "200 nV"} <= set(texts(axes))
        (mark,) = [line for line in axes.lines if line.get_label() == "operator"]
        assert mark.get_xdata() == pytest.approx([6.1])


def test_a_group_averages_waveforms_across_sample_rates_and_no_bound_as_a_threshold(tables):
    people = [
        tables,
        tables_of(person(44_100, lowest_present_db=40)),
        tables_of(person(8000, status="at most", lowest_present_db=0)),
        tables_of(person(ear_specific=False, lowest_present_db=90)),
    ]
    means = {}
    for name, table in tables.items():
        rows = [{"subject": str(number), **row} for number, own in enumerate(people) for row in own[name].rows]
        pooled = replace(table, rows=rows, keys=[])
        means[name] = mean_table(pooled)
        assert chart(means[name], pooled).axes
    (threshold,) = means["abr-thresholds"].rows
    assert (threshold["threshold_db"], threshold["threshold_db_n"], threshold["measured"]) == (50, 2, 0.5)
    assert {row["mean_nv_n"] for row in means["abr-waveforms"].rows if 0 <= row["time_ms"] <= 19} == {4}


def test_a_bound_alone_has_a_row_and_no_value():
    table = tables_of(person(status="at most", highest_absent_db=None))["abr-thresholds"]
    (row,) = table.rows
    assert (row["status"], row["bounds"], "threshold_db" in row) == ("at most", "present at 60", False)
    assert "no value" in texts(chart(table).axes[0])


def test_a_series_with_nothing_recorded_can_be_drawn():
    axes = Figure().add_subplot()
    draw_abr_series(axes, series_of([]))
    assert texts(axes) == ["no trace"]


def test_a_recording_with_no_series_is_told_what_it_needs():
    with pytest.raises(InputError, match="assr-rig abr FILE"):
        abr(AnalysisInput(protocol=None), Abr(), "abr")
