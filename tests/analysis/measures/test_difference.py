from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from assr_rig.analysis.measures.difference import Difference, difference
from assr_rig.analysis.measures.difference.mean_amplitude import compare_means
from assr_rig.errors import InputError
from assr_rig.paradigms.trials.oddball import Shares, deal
from assr_rig.paradigms.trials.settings import Oddball
from benchmarks.difference import null_trials, planted_row
from tests.paradigms.test_oddball import pip
from tests.support.planted_sweeps import Planted, condition_of, sweeps_of
from tests.support.studies import read_csv, write_trials
from tests.support.tools import cli, cli_json, run_virtual

TIMES_S = np.arange(-25, 100) / 250
PAIRS = [{"of": "deviant*", "minus": "standard"}]
MEASURED = (TIMES_S >= 0.1) & (TIMES_S <= 0.25)


def bump(at_s, width_s=0.03):
    return np.exp(-0.5 * ((TIMES_S - at_s) / width_s) ** 2)


def planted(name, wave_uv, n_sweeps, seed, noise_uv=1.0, channels=("Fz",)):
    """With an offset in each sweep, and an N1 that every condition has."""
    random = np.random.default_rng(seed)
    shape = (n_sweeps, len(channels), TIMES_S.size)
    samples_uv = wave_uv - 3 * bump(0.1) + random.normal(0, noise_uv, shape) + random.normal(0, 20, (*shape[:2], 1))
    return sweeps_of(condition_of(name, *pip(name, 1, 1000)["stimuli"]), TIMES_S, samples_uv, channels)


def analysed(*sweeps, **settings):
    return difference(Planted(list(sweeps)), Difference(pairs=PAIRS, **settings), "mmn")


def test_planted_waves_are_recovered_and_only_the_wanted_sign_has_a_latency():
    waves_uv = {"deviant-1": -2 * bump(0.171), "deviant-2": 2 * bump(0.2), "deviant-3": 0 * TIMES_S}
    deviants = [planted(name, wave_uv, 100, seed) for seed, (name, wave_uv) in enumerate(waves_uv.items())]
    table, curves = analysed(planted("standard", 0, 500, 9), *deviants)
    for row, wave_uv in zip(table.rows, waves_uv.values(), strict=True):
        assert row["amplitude_uv_low"] < wave_uv[MEASURED].mean() < row["amplitude_uv_high"]
    assert [(row["different"], "latency_ms" in row) for row in table.rows] == [(1, 1), (1, 0), (0, 0)]
    found = table.rows[0]
    assert 150 < found["latency_ms_low"] < 171 < found["latency_ms_high"] < 190
    assert found["peak_uv"] == pytest.approx(-2, abs=0.3) and not found["latency_ms_ambiguous"]

    at_peak = {row["series"]: row for row in curves.rows if row["condition"] == "deviant-1" and row["time_ms"] == 172}
    assert list(at_peak) == ["deviant-1", "standard", "difference wave"]
    first, second = (
        sweeps.samples_uv[:, 0, 68] - sweeps.samples_uv[:, 0, :25].mean(axis=1)
        for sweeps in (deviants[0], planted("standard", 0, 500, 9))
    )
    wave = at_peak["difference wave"]
    welch = stats.ttest_ind(first, second, equal_var=False).confidence_interval()
    assert (wave["average_uv_low"], wave["average_uv_high"]) == pytest.approx(tuple(welch), abs=1e-4)


@pytest.mark.parametrize("wave_uv", [-2 * bump(0.13, 0.01) - 2 * bump(0.22, 0.01), -4 * bump(0.29, 0.06)])
def test_a_latency_is_not_stated_as_sure_with_two_peaks_or_one_beyond_the_window(wave_uv):
    (row,) = analysed(planted("standard", 0, 500, 1), planted("deviant", wave_uv, 100, 2))[0].rows
    assert row["different"] and row.get("latency_ms_ambiguous", True)


def test_the_test_agrees_with_scipy():
    random = np.random.default_rng(0)
    first, second = random.normal(0.5, 2, 40), random.normal(0, 1, 200)
    (found,) = compare_means(np.append(first, second)[:, None], np.arange(240) < 40, 0.05)
    welch = stats.ttest_ind(first, second, equal_var=False)
    assert found.p == found.corrected_p == pytest.approx(welch.pvalue, abs=0.03)
    assert (found.amplitude_uv_low, found.amplitude_uv_high) == pytest.approx(
        tuple(welch.confidence_interval()), abs=0.05
    )


def test_channels_share_the_error_rate_in_skewed_noise():
    random = np.random.default_rng(0)
    rows = [compare_means(random.lognormal(size=(40, 8)), np.arange(40) < 6, 0.1) for _ in range(100)]
    assert stats.binomtest(sum(any(mean.different for mean in row) for row in rows), 100, 0.1).pvalue > 0.01


def test_the_error_rate_holds_where_neighbouring_sweeps_share_noise():
    random = np.random.RandomState(0)
    shares = Shares(Oddball(deviants="d", first_standards=2), {"s": 100, "d": 20})
    noises = np.diff(random.normal(size=(150, 121, 1)), axis=1)
    orders = [np.array(deal(shares, shares.counts, 2, random)) == "d" for _ in noises]
    p_values = [compare_means(noise, order, 0.05)[0].p for noise, order in zip(noises, orders, strict=True)]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_conditions_that_take_turns_can_still_differ():
    in_first = np.arange(60) % 2 == 0
    assert compare_means(np.random.default_rng(0).normal(3 * in_first)[:, None], in_first, 0.05)[0].p == 0.0005


def test_sweeps_after_a_deviant_or_a_break_are_left_out():
    standard = planted("standard", 0, 90, 1, noise_uv=0.1)
    previous = ["standard", "deviant", None] * 30
    standard.samples_uv[np.array(previous) != "standard"] += 5 * bump(0.17)
    standard = replace(
        standard, trials=[replace(t, previous=p) for t, p in zip(standard.trials, previous, strict=True)]
    )
    deviant = planted("deviant", 0, 30, 2, noise_uv=0.1)
    deviant = replace(deviant, trials=[replace(trial, previous="standard") for trial in deviant.trials])
    assert analysed(standard, deviant)[0].rows[0]["amplitude_uv"] < -1
    (row,) = analysed(standard, deviant, not_after="deviant*")[0].rows
    assert (row["n_sweeps"], row["n_minus_sweeps"]) == (30, 30) and abs(row["amplitude_uv"]) < 0.05


def test_a_pair_with_too_few_sweeps_is_named():
    standard, few = planted("standard", 0, 50, 1), planted("deviant-1", 0, 4, 2)
    table, _ = analysed(standard, few, planted("deviant-2", 0, 5, 3))
    assert len(table.rows) == 1 and "'deviant-1' has fewer than 5 usable sweeps" in table.warnings[0]
    with pytest.raises(InputError, match="fewer than 5"):
        analysed(standard, few)


def test_resting_eeg_has_no_difference_and_gives_back_a_planted_one(shared):
    random = np.random.default_rng(0)
    rows = [
        difference(null_trials("rest-s1-1.txt", 15, random), Difference(pairs=PAIRS, alpha=0.1), "mmn")[0].rows
        for _ in range(40)
    ]
    assert stats.binomtest(sum(any(row["different"] for row in own) for own in rows), 40, 0.1).pvalue > 0.01
    row, true_uv = planted_row("flicker-1200hz.vhdr", 80, -20, random)
    assert row["different"] and row["amplitude_uv"] == pytest.approx(true_uv, rel=0.3)
    assert row["latency_ms"] == pytest.approx(170, abs=10)


def protocol_with(folder, deviant=None, **analysis):
    trials = {"interval_s": 0.4, "window_s": [-0.1, 0.3], "band_hz": [1, 30], "reject_uv": 500}
    return write_trials(
        folder,
        trials | {"oddball": {"deviants": "deviant", "first_standards": 2}},
        conditions=[pip("standard", 26, 1000), pip("deviant", 6, 1200) | (deviant or {})],
        analyses=[{"kind": "difference", "pairs": PAIRS} | analysis],
        group=[{"kind": "t-test", "table": "difference", "measure": "amplitude_uv"}],
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"measure_s": [0.2, 0.5]}, "measure_s [0.2, 0.5] is not within the window of 'deviant', [-0.1, 0.3]"),
        ({"deviant": {"window_s": [0, 0.3]}}, "differ in their window"),
        ({"deviant": {"band_hz": [2, 30]}}, "differ in their band_hz"),
        ({"pairs": [{"of": "deviant", "minus": "stand*"}]}, "is not the name of one condition"),
        ({"pairs": [{"of": "deviant", "minus": "standart"}]}, "no condition is 'standart'"),
        ({"pairs": [{"of": "deviant", "minus": "deviant"}]}, "minus itself"),
        ({"not_after": "novel"}, "no condition is 'novel'"),
        ({"conditions": ["deviant"]}, "takes its conditions from pairs"),
    ],
)
def test_an_analysis_that_does_not_fit_is_refused_by_check(tmp_path, changes, message):
    assert message in cli("check", protocol_with(tmp_path, **changes), status=2).output


def test_a_session_its_export_and_a_group_give_their_tables(tmp_path):
    protocol = protocol_with(tmp_path, not_after="deviant")
    results = run_virtual(tmp_path, protocol)
    (own,) = results["analyses"]["difference"]
    assert own["n_sweeps"] == 6 and own["n_minus_sweeps"] in (19, 20)
    cli("export", results["session"], "--bids", tmp_path / "bids")
    exported = next((tmp_path / "bids").rglob("*.vhdr"))
    (row,) = cli_json("analyze", exported, "--protocol", protocol, "--out", tmp_path / "again")["analyses"][
        "difference"
    ]
    assert row["n_minus_sweeps"] == own["n_minus_sweeps"]
    assert row["amplitude_uv"] == pytest.approx(own["amplitude_uv"], abs=0.05)
    cli("group", tmp_path / "out", "--out", tmp_path / "group")
    (mean,) = read_csv(next((tmp_path / "group").rglob("difference-means.csv")))
    assert mean["amplitude_uv"] == own["amplitude_uv"]
