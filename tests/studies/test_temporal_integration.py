import numpy as np
import pytest
from scipy import stats

from tests.support.studies import QUIET, edited, rendered, row_of, rows_of
from tests.support.tools import dbfs, run_virtual

ONE_CARRIER = {", {kind: tone, frequency_hz: 4000}, {kind: noise}]": "]"}
DURATIONS = "[0.05, 0.1, 0.2, 0.3, 0.4, 0.8]"


def test_the_sounds_are_the_dissertations(tmp_path):
    sounds = rendered(tmp_path, "temporal-integration")
    assert len(sounds) == 37
    assert not sounds.pop("control").any()
    for name, sound in sounds.items():
        _, rate_hz, *carrier, duration_s = name.split("-")
        times_s = np.arange(round(48_000 * float(duration_s))) / 48_000
        assert len(sound) == times_s.size
        assert not sound[:, 0].any()
        assert dbfs(sound[:, 1]) + 120 == pytest.approx(80, abs=0.01 if carrier[0] == "tone" else 0.7)
        if carrier[0] == "tone":
            expected = np.sin(2 * np.pi * float(carrier[1]) * times_s) * (
                1 - np.cos(2 * np.pi * int(rate_hz) * times_s)
            )
            assert np.corrcoef(expected, sound[:, 1])[0, 1] > 0.99999


@pytest.mark.parametrize(("slow_ms", "fast_ms"), [(157, 50), (80, 120), (250, 200)])
def test_a_planted_time_constant_is_recovered_through_the_filter(tmp_path, slow_ms, fast_ms):
    protocol = edited(
        tmp_path, "temporal-integration", ONE_CARRIER | {DURATIONS: "[0.8]"}, trials={"count": 25}, repeats=1
    )
    listener = {"noise_scale": 0.005, "artefacts": False, "slow_build_up_ms": slow_ms, "fast_build_up_ms": fast_ms}
    results = run_virtual(tmp_path, protocol, **listener)
    for rate_hz, planted_ms in ((40, slow_ms), (80, fast_ms)):
        fit = row_of(results, "integration", rate=rate_hz, method="through filter", model="exponential")
        print(planted_ms, fit["tau_s"])
        assert fit["tau_s"] == pytest.approx(planted_ms / 1000, rel=0.15)
    assert len(rows_of(results, "integration")) == 2 * 2 * 3
    assert row_of(results, "contours", rate=40, time_ms=0)["step_relative"] == pytest.approx(0.5, abs=0.06)


def test_short_bursts_are_significant_though_the_published_rule_cannot_fire(tmp_path):
    changes = ONE_CARRIER | {DURATIONS: "[0.05, 0.8]", "[40, 80]": "[40]"}
    results = run_virtual(
        tmp_path, edited(tmp_path, "temporal-integration", changes, trials={"count": 20}, repeats=1), **QUIET
    )
    short, long = rows_of(results, "duration")
    assert (short["detected"], short["significant"], long["detected"], long["significant"]) == (False, True, True, True)
    assert long["amplitude_nv"] > 2 * short["amplitude_nv"]
    assert long["amplitude_re_control_db"] > 20
    assert results["responses"][-1]["condition"] == "control"


def test_silent_controls_are_detected_no_more_often_than_alpha(tmp_path):
    silent = {"name": "none", "carrier": {"kind": "silence"}, "envelope": {"kind": "am", "rate_hz": "$rate"}}
    conditions = [{"name": "c", "vary": {"rate": [40, 80]}, "stimuli": [silent | {"duration_s": 0.1}]}]
    trials = {"count": 6, "interval_s": 0.11, "interleave": True, "rest_every": 1000}
    protocol = edited(tmp_path, "temporal-integration", conditions=conditions, trials=trials, repeats=50, analyses=[])
    decisions = [one["decision"] for one in run_virtual(tmp_path, protocol)["responses"]]
    assert len(decisions) == 100
    assert decisions.count("present") <= stats.binom.isf(0.005, 100, 0.05)
