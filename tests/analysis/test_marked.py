import numpy as np
import pytest

from tests.support.tools import cli_json, degrees_apart

RATE = 250


def marked_file(folder, amplitude_nv, locked, seed=0, n_trials=30):
    random = np.random.default_rng(seed)
    eeg, codes = random.normal(0, 3, (3 * n_trials + 3) * RATE), np.zeros((3 * n_trials + 3) * RATE)
    for trial in range(n_trials):
        start = (3 * trial + 1) * RATE + random.integers(100)
        phase = np.radians(70) if locked else random.uniform(0, 2 * np.pi)
        eeg[start : start + 2 * RATE] += (
            amplitude_nv / 1000 * np.cos(2 * np.pi * 40.3 * np.arange(2 * RATE) / RATE + phase)
        )
        codes[start] = 7
    np.savetxt(folder / "eeg.csv", np.column_stack([eeg, codes]), "%.3f,%d", header="Cz_uV,Marker", comments="")
    return folder / "eeg.csv"


def trials(path, *words, status=0):
    return cli_json(
        "detect", path, "--sample-rate-hz", RATE, "--mains-hz", 0, "--event", 7, "--window", 0, 2, *words, status=status
    )


def test_a_locked_response_is_found_with_its_phase(tmp_path):
    (found,) = trials(marked_file(tmp_path, 300, locked=True), "--rate", 40.3)["responses"]
    assert (found["decision"], found["phase_locked"], found["n_trials"]) == ("present", True, 30)
    assert found["amplitude_low_nv"] < 300 < found["amplitude_high_nv"]
    assert degrees_apart(found["phase_deg"], 70) < found["phase_error_deg"] < 20


def test_an_unlocked_response_is_found_by_its_power_and_has_no_phase(tmp_path):
    (found,) = trials(marked_file(tmp_path, 600, locked=False), "--rate", 40.3)["responses"]
    assert (found["decision"], found["phase_locked"]) == ("present", False)
    assert found["amplitude_nv"] == pytest.approx(600, rel=0.15)
    assert "phase_deg" not in found


@pytest.mark.parametrize("phase", ["either", "locked", "free"])
def test_false_alarms_on_trials_stay_at_alpha(tmp_path, phase):
    rates = [f"--rate={hz}" for hz in range(57, 108, 3)]
    decisions = [
        response["decision"]
        for seed in range(30)
        for response in trials(marked_file(tmp_path, 0, True, seed, 12), "--phase", phase, *rates)["responses"]
    ]
    assert 0.02 < decisions.count("present") / len(decisions) < 0.075


def test_absent_needs_enough_trials_to_have_shown_the_stated_size(tmp_path):
    path = marked_file(tmp_path, 0, locked=True)
    decisions = [
        trials(path, "--rate", 40.3, "--smallest-response-nv", nv)["responses"][0]["decision"] for nv in (30, 500)
    ]
    assert decisions == ["inconclusive", "absent"]


def test_an_unknown_code_lists_those_there(tmp_path):
    assert "Choose from: 7" in trials(marked_file(tmp_path, 0, True), "--rate", 40, "--event", 3, status=2)["errors"][0]


@pytest.mark.parametrize("run", [1, 2])
@pytest.mark.parametrize(("code", "rate_hz"), [(1, 45), (2, 40.054)])
def test_the_muse_responses_are_behind_the_ears(shared, run, code, rate_hz):
    path = shared / "data" / "assr-40hz" / f"muse-run-{run}.csv"
    responses = cli_json("detect", path, "--rate", rate_hz, "--event", code, "--window", 0, 3)["responses"]
    assert [one["channel"] for one in responses if one["decision"] == "present"] == ["TP9", "TP10"]
