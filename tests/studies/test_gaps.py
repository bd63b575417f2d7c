import numpy as np
import pytest
from scipy import stats

from assr_rig.calibration.levels import a_weighting_db
from assr_rig.hardware.rig_file import load_rig
from assr_rig.paradigms.loader import load_protocol
from assr_rig.paradigms.staircase.controller import with_gap
from assr_rig.psychophysics.staircase import Staircase
from tests.support.studies import QUIET, edited, rendered, row_of, rows_of
from tests.support.tools import cli_json, degrees_apart, run_virtual


def test_the_sounds_are_the_papers(tmp_path):
    sounds = {name: sound[4800:][:96_000] for name, sound in rendered(tmp_path, "gap-assr", "--seconds", 3).items()}
    whole = sounds["gap-0"][:, 0]
    weights = 10 ** (a_weighting_db(np.fft.rfftfreq(whole.size, 1 / 48_000)) / 10)
    assert 120 + 10 * np.log10(4 * np.abs(np.fft.rfft(whole) / whole.size) ** 2 @ weights) == pytest.approx(
        70, abs=0.15
    )
    for gap_ms in (3.125, 6.25, 12.5):
        periods, n_on = sounds[f"gap-{gap_ms}"][:, 1].reshape(-1, 1200), 1200 - round(48 * gap_ms)
        assert not periods[:, n_on:].any()
        assert periods[:, :n_on].all()
        assert periods[:, :n_on].std() == pytest.approx(whole.std(), rel=0.02)


def test_onset_and_offset_phases_differ_by_the_gap(tmp_path):
    gaps = {"[0, 3.125, 6.25, 12.5]": "[0, 2, 6.25, 10]"}
    protocol = edited(tmp_path, "gap-assr", gaps, trials={"count": 15, "most": 15}, repeats=1)
    results = run_virtual(tmp_path, protocol, **QUIET)
    sizes_nv = [row["amplitude_nv"] for row in rows_of(results, "sine-fit", **{"from": "onset"})]
    assert sizes_nv == sorted(sizes_nv)
    assert sizes_nv[0] < 0.2 * sizes_nv[1]
    for gap_ms in (2, 6.25, 10):
        onset, offset = rows_of(results, "sine-fit", gap=gap_ms)
        assert onset["n_epochs"] == 15 * 40
        assert degrees_apart(onset["phase_delay_deg"] - offset["phase_delay_deg"], 360 * gap_ms / 25) < 0.5
        # The sound's middle comes (25 - gap) / 2 after the offset; a sine peaks a quarter period after its zero.
        assert degrees_apart(offset["phase_delay_deg"], 14.4 * ((25 - gap_ms) / 2 + 28) - 90) < 20
        assert onset["amplitude_nv"] == pytest.approx(row_of(results, "spectrum", gap=gap_ms)["amplitude_nv"], rel=0.02)


def test_gaps_in_a_token_have_the_phase_that_they_have_in_a_steady_noise(tmp_path):
    phases_deg, one_gap = [], {"[0, 3.125, 6.25, 12.5]": "[10]", "loop_s: 80": "loop_s: 5"}
    token = {"level: 70 dBA": "duration_s: 0.51\n        level: 70 dBA"}
    for changes, trials in (({}, {}), (token, {"silence_s": 0.1, "window_s": [-0.03, 0.56]})):
        protocol = edited(tmp_path, "gap-assr", one_gap | changes, trials={"count": 10, "most": 10} | trials, repeats=1)
        phases_deg.append(rows_of(run_virtual(tmp_path, protocol, **QUIET), "sine-fit")[0]["phase_delay_deg"])
    assert degrees_apart(*phases_deg) < 6


@pytest.mark.parametrize(("threshold", "spread"), [(2.5, 0.8), (4.0, 1.0), (9.0, 1.5)])
def test_the_staircase_settles_where_70_7_percent_are_right(threshold, spread):
    random, found = np.random.default_rng(0), []
    middle = threshold - spread * stats.norm.ppf((0.5**0.5 - 1 / 3) * 1.5)
    for _ in range(300):
        stairs = Staircase(7, (1, 0.5), down=2, coarse_reversals=4, highest=50)
        while len(stairs.reversals) < 24:
            stairs.answer(random.random() < 1 / 3 + 2 / 3 * stats.norm.cdf(stairs.value, middle, spread))
        found.append(stairs.threshold(12))
    print(threshold, np.mean(found))
    assert np.mean(found) == pytest.approx(threshold, abs=0.25)


def test_the_gap_is_in_the_middle_of_half_a_second():
    rig, (noise,) = load_rig("virtual"), load_protocol("gap-detection").protocol.conditions[0].stimuli
    gate = rig.gate(rig.load_calibration(), ramp_s=0.05)
    assert gate.place((with_gap(noise, 3.5),), 100, seed=0, polarity=1)
    sound = gate.render(30_000)[:, 0]
    assert np.flatnonzero(sound)[[0, -1]] == pytest.approx([100, 24_100], abs=1)
    assert np.flatnonzero(sound[200:24_000] == 0) + 100 == pytest.approx(np.arange(12_000 - 84, 12_000 + 84), abs=1)


@pytest.mark.parametrize("threshold_ms", [2.56, 5.0])
def test_the_virtual_listener_answers(tmp_path, threshold_ms):
    results = run_virtual(tmp_path, edited(tmp_path, "gap-detection", repeats=4), gap_threshold_ms=threshold_ms)
    found_ms = [row["threshold_ms"] for row in rows_of(results, "staircase")]
    print(threshold_ms, found_ms)
    assert np.mean(found_ms) == pytest.approx(threshold_ms, rel=0.2)
    assert [len(run["reversals_ms"]) for run in results["staircases"]] == [12] * 4
    assert cli_json("analyze", results["session"]) == results


def test_someone_who_hears_nothing_gets_no_threshold(tmp_path):
    protocol = edited(tmp_path, "gap-detection", repeats=1)
    results = run_virtual(tmp_path, protocol, thresholds_db_hl={"left": {1000: 120}, "right": {1000: 120}})
    assert "threshold_ms" not in results["staircases"][0]
    assert "did not settle" in results["warnings"][0]
