"""A live amplifier whose clock is off is corrected, or else never gives `absent`."""

from dataclasses import replace

import numpy as np
import pytest

from assr_rig.hardware import events
from assr_rig.timing.stamp_drift import StampDrift
from tests.support.faults import with_faults
from tests.support.tools import by_stimulus, cli_json, run_virtual, tone, write_protocol, write_virtual_rig
from tests.support.trial_by_fault import SYNCS

STIMULI = [tone(), tone("left-2k", "left", "40 dB SPL", 2001, 91)]
LISTENER = {"thresholds_db_hl": {"left": {1000: 130}}, "noise_scale": 0.15, "artefacts": False}


def stamps_that_hide(drift_ppm, *, arrivals_too=False):
    """As from a connector that counts samples at the declared rate, and adds some jitter."""

    def edit(event):
        if not isinstance(event, events.EegChunk):
            return event
        origin_s = first_s.setdefault("stamp", event.stamps_s[0])
        gained_s = (event.stamps_s - origin_s) * drift_ppm / 1e6
        arrived_s = event.arrived_s + arrivals_too * gained_s[-1]
        return replace(event, stamps_s=event.stamps_s + gained_s, arrived_s=arrived_s)

    first_s = {}
    return edit


def run(folder, sync, drift_ppm, edit=lambda event: event, protocol=None, **virtual):
    source, eeg, wiring = SYNCS[sync]
    rig = write_virtual_rig(folder, source, eeg=eeg, drift_ppm=drift_ppm, **virtual)
    with with_faults(edit=edit, **wiring):
        return run_virtual(
            folder, protocol or write_protocol(folder, STIMULI, detection={"max_s": 40}), rig, **LISTENER
        )


@pytest.mark.parametrize("sync", SYNCS)
@pytest.mark.parametrize("drift_ppm", [3000, -3000])
def test_honest_stamps_or_triggers_correct_it(tmp_path, sync, drift_ppm):
    results = run(tmp_path, sync, drift_ppm)
    assert [found["decision"] for found in results["responses"]] == ["present", "absent"]
    assert results["warnings"] == []


def test_a_trigger_channel_needs_no_honest_stamps(tmp_path):
    results = run(tmp_path, "channel", 3000, stamps_that_hide(3000))
    assert [found["decision"] for found in results["responses"]] == ["present", "absent"]


@pytest.mark.parametrize("drift_ppm", [3000, -3000, 500])
def test_stamps_that_hide_it_are_found_out_by_the_arrivals(tmp_path, drift_ppm):
    results = run(tmp_path, "stamps", drift_ppm, stamps_that_hide(drift_ppm), hum_uv=0)
    assert "absent" not in [found["decision"] for found in results["responses"]]
    assert "the clock of the EEG's time stamps was off" in by_stimulus(results)["left-2k"]["reason"]
    assert "run fast or slow" in results["warnings"][0]
    assert cli_json("analyze", results["session"]) == results


@pytest.mark.parametrize("drift_ppm", [3000, -3000])
def test_or_else_by_the_mains_line(tmp_path, drift_ppm):
    results = run(tmp_path, "stamps", drift_ppm, stamps_that_hide(drift_ppm, arrivals_too=True))
    assert "absent" not in [found["decision"] for found in results["responses"]]
    assert "The mains line is not where" in results["warnings"][0]


def test_a_threshold_search_then_finds_nothing_absent(tmp_path):
    search = {"paradigm": "threshold", "threshold": {"max_s": 120}, "detection": {"max_s": 30}}
    protocol = write_protocol(tmp_path, [tone(level="40 dB HL")], **search)
    results = run(tmp_path, "stamps", 3000, stamps_that_hide(3000), protocol)
    assert "absent" not in [found["decision"] for found in results["responses"]]
    assert results["thresholds"][0]["status"] not in ("measured", "no response")


def errors_found(delays_s):
    drift, errors = StampDrift(), []
    for number, delay_s in enumerate(delays_s):
        drift.take(number / 30, delay_s)
        errors.append(drift.error)
    return np.array(errors)


@pytest.mark.parametrize("jitter_s", [0.001, 0.005, 0.02])
def test_jitter_and_steps_in_the_delay_are_no_drift(jitter_s):
    random = np.random.default_rng(0)
    for _ in range(15):
        delays_s = random.normal(0, jitter_s, 1200) + random.exponential(0.005, 1200)
        delays_s[random.integers(1200) :] += random.choice([0, 0.008])
        assert not errors_found(delays_s).any()


@pytest.mark.parametrize("error", [1e-4, -3e-3])
def test_a_steady_drift_is_measured(error):
    delays_s = np.random.default_rng(0).normal(0, 0.001, 3000) - error * np.arange(3000) / 30
    assert errors_found(delays_s)[-1] == pytest.approx(error, rel=0.1)
