import numpy as np
import pytest

from tests.stimuli.rendering import lines_pa
from tests.support.planted_efr import token
from tests.support.studies import QUIET, edited, rendered, row_of, rows_of
from tests.support.tools import cli, cli_json, dbfs, run_virtual, write_protocol, write_virtual_rig

SHAPES = ("sinusoidal", "transposed", "rectangular")


def test_the_rendered_tokens_have_one_level_and_the_maskers_differ_only_in_the_notch(tmp_path):
    sounds = rendered(tmp_path, "envelope-following", "--seconds", 3)
    whole_cycles = slice(480, 480 + round(41 / 109 * 48_000))
    for shape in SHAPES:
        left, right = sounds[shape].T
        assert (left.any(), right.size) == (False, 19_200)
        assert dbfs(right[whole_cycles]) + 120 == pytest.approx(70, abs=0.02)
    plain, notched = (sounds[f"in-{kind}-noise"][4800:52_800, 1] for kind in ("plain", "notched"))
    assert [dbfs(plain) + 120, dbfs(notched) + 120] == pytest.approx([60, 60], abs=0.2)
    plain_power, notched_power = (
        np.sum(np.abs(lines_pa(masker * np.hanning(48_000))[3655:4415]) ** 2) for masker in (plain, notched)
    )
    assert notched_power < 1e-6 * plain_power


def test_sharper_envelopes_give_more_and_noise_takes_some_away(tmp_path):
    short = edited(tmp_path, "envelope-following", trials={"count": 12})
    results = run_virtual(tmp_path, short, **QUIET)
    added = {row["condition"]: row for row in rows_of(results, "efr", polarity="added")}
    assert [row["harmonics"] for row in added.values()] == ["1+2+3+4+5"] * 5
    assert all(row["response"] for row in added.values())
    assert added["sinusoidal"]["sum_nv"] < added["transposed"]["sum_nv"] < added["rectangular"]["sum_nv"]
    assert added["in-plain-noise"]["sum_nv"] < added["rectangular"]["sum_nv"]
    subtracted = row_of(results, "efr", condition="rectangular", polarity="subtracted")
    assert subtracted["sum_nv"] < 0.1 * added["rectangular"]["sum_nv"]


def protocol_of(folder, stimulus, **analysis):
    trials = {"silence_s": 0.1, "band_hz": [60, 1200], "polarity": "alternating"}
    return write_protocol(folder, [stimulus], paradigm="trials", trials=trials, analyses=[{"kind": "efr", **analysis}])


@pytest.mark.parametrize(("mains_hz", "n_warnings"), [(50, 0), (60, 1)])
def test_check_names_a_harmonic_that_the_rigs_mains_will_take(tmp_path, mains_hz, n_warnings):
    rig = write_virtual_rig(tmp_path, eeg={"mains_hz": mains_hz})
    warnings = cli_json("check", protocol_of(tmp_path, token(80)), "--rig", rig)["warnings"]
    assert sum("will leave out harmonic(s) 3 (240 Hz)," in warning for warning in warnings) == n_warnings


@pytest.mark.parametrize(
    ("stimulus", "analysis", "words"),
    [
        (token() | {"envelope": None}, {}, "give the rate as rate_hz"),
        (token(duration_s=0.04), {}, "under 3 cycles of 109 Hz"),
        (token(), {"from_s": 0.2, "to_s": 0.1}, "to_s 0.1 is not after from_s 0.2"),
        (token(), {"noise_bins": 5}, "noise_bins"),
    ],
)
def test_check_refuses_an_analysis_that_could_measure_nothing(tmp_path, stimulus, analysis, words):
    assert words in cli("check", protocol_of(tmp_path, stimulus, **analysis), status=None).output
