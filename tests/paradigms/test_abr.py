"""Short sessions on the virtual rig. The listeners are quieter than a person, so that a level takes seconds."""

from datetime import date, timedelta

import numpy as np
import pytest
from ruamel.yaml import YAML

from assr_rig import api
from assr_rig.files.shipped import find
from assr_rig.hardware.events import Override, Pause, Resume, Stop
from assr_rig.session.operator import Operator
from assr_rig.session.request import Request
from assr_rig.session.runner import run_session
from tests.support.tools import cli, cli_json, run_virtual, write_virtual_rig, write_yaml

QUIET = {"noise_scale": 0.3, "artefacts": False}
DEAF = {500: 130, 8000: 130}


def click(ear="right", level="$level dB nHL", rate_hz=45.1, **keys):
    envelope = {"kind": "jittered", "rate_hz": rate_hz}
    return {"name": "click", "ear": ear, "level": level, "carrier": {"kind": "click"}, "envelope": envelope, **keys}


def protocol(folder, levels_db, ears=("right",), *, stimulus=None, clamped=False, rest=None, **abr):
    factors = {"ear": list(ears), "level": levels_db}
    conditions = [{"name": "$ear-$level", "vary": factors, "stimuli": [click("$ear") | (stimulus or {})]}]
    if clamped:
        conditions.append({"name": "clamped", "clamped": True, "stimuli": [click(level=f"{levels_db[0]} dB nHL")]})
    eeg = {"channels": ["Cz-M2", "Cz-M1"], "sample_rate_hz": 8000}
    content = {"name": "t", "paradigm": "abr", "eeg": eeg, "abr": {"count": 1500} | abr, "conditions": conditions}
    return write_yaml(folder / "abr.yaml", **content | (rest or {}))


def by_level(series):
    return {level["level_db"]: level for level in series["levels"] if not level.get("clamped")}


def latency_ms(level, name):
    return next(wave["latency_ms"] for wave in level["waves"] if wave["name"] == name)


def test_a_session_finds_a_conductive_threshold_and_replays(tmp_path):
    path = protocol(tmp_path, [80, 60, 40, 20], start_db=40, always_db=[80])
    loss = {"thresholds_db_hl": {"right": {1000: 30}}, "conductive_db": {"right": {1000: 25}}}
    results = run_virtual(tmp_path, path, **QUIET, **loss)
    (series,) = results["abr_series"]
    levels = by_level(series)
    assert (series["status"], series["lowest_present_db"], series["highest_absent_db"]) == ("measured", 40, 20)
    assert series["ear_specific"]
    assert levels[20]["noise_nv"] <= 40
    assert "waves" not in levels[20]
    # The published latencies at 55, 35 and 15 dB nHL, and a little more for the fast rate.
    assert [latency_ms(levels[db], "V") for db in (80, 60, 40)] == pytest.approx([6.2, 7.0, 8.1], abs=0.4)
    assert cli_json("analyze", results["session"]) == results

    session = api.open_session(results["session"])
    assert set(session.raw().annotations.description) >= {"right-80/upright", "right-80/inverted", "silence"}
    assert "right-80" not in session.raw().annotations.description
    epochs = session.epochs("right-80")
    traces = levels[80]["traces"]
    assert len(epochs["upright"]) == len(epochs["inverted"]) == levels[80]["n_sweeps"] / 2
    times_ms = traces["first_ms"] + traces["step_ms"] * np.arange(len(traces["a_nv"]))
    plain_nv = np.interp(times_ms, 1000 * epochs.times, 1e9 * epochs.average().get_data("Cz-M2")[0])
    assert np.corrcoef(plain_nv, np.add(traces["a_nv"], traces["b_nv"]))[0, 1] > 0.95


@pytest.mark.parametrize(("masking", "decision"), [("none", "present"), ("auto", "absent")])
def test_a_deaf_ears_shadow_is_masked_or_marked(tmp_path, masking, decision):
    path = protocol(tmp_path, [80], masking=masking, noise_nv=25)
    (series,) = run_virtual(tmp_path, path, **QUIET, thresholds_db_hl={"right": DEAF})["abr_series"]
    assert by_level(series)[80]["decision"] == decision
    if masking == "none":
        assert by_level(series)[80]["ear_specific"] is False
        assert "The other ear may have answered" in series["cautions"][0]


def test_neuropathy_has_a_microphonic_that_the_clamp_removes(tmp_path):
    results = run_virtual(tmp_path, protocol(tmp_path, [80], clamped=True), **QUIET, neuropathy=True)
    (series,) = results["abr_series"]
    opened, clamped = series["levels"]
    assert series["status"] == "no response"
    assert opened["microphonic_nv"] > 100
    assert clamped["clamped"]
    assert "microphonic_nv" not in clamped
    assert clamped["unlike_open"]


def test_one_polaritys_artefact_gives_a_deaf_ear_no_threshold(tmp_path):
    rig = write_virtual_rig(tmp_path, artefact_uv=4)
    keys = {"search": "all", "polarity": "rarefaction", "masking": "none", "count": 500}
    path = protocol(tmp_path, [80, 70], rest={"analyses": [{"kind": "abr"}]}, **keys)
    results = run_virtual(tmp_path, path, rig, **QUIET, thresholds_db_hl={"right": DEAF, "left": DEAF})
    (series,) = results["abr_series"]
    assert by_level(series)[80]["decision"] == "present"
    assert (series["status"], series["artefact_possible"]) == ("provisional", True)
    assert [row["status"] for row in results["analyses"]["abr-thresholds"]] == ["may be artefact"]
    assert {row["latency_ms_ambiguous"] for row in results["analyses"]["abr-waves"]} == {True}


def test_a_true_response_to_one_polarity_is_told_from_artefact(tmp_path):
    (series,) = run_virtual(tmp_path, protocol(tmp_path, [50, 30], polarity="rarefaction"), **QUIET)["abr_series"]
    assert (series["status"], series["lowest_present_db"]) == ("at most", 30)


def test_an_adults_results_say_which_levels_were_left_out(tmp_path):
    listener = write_yaml(tmp_path / "listener.yaml", **QUIET)
    run = ("run", protocol(tmp_path, [70, 50]), "--rig", "virtual", "--subject", "A", "--seed", 1, "--out", tmp_path)
    results = cli_json(*run, "--listener", listener, "--max-level-db", 50)
    assert list(by_level(results["abr_series"][0])) == [50]
    assert any("stops at 50 dB nHL" in warning for warning in results["warnings"])


def test_loud_clicks_stop_after_a_minute_of_which_no_sweep_could_be_used(tmp_path):
    rig = write_virtual_rig(tmp_path, artefact_uv=4)
    path = protocol(tmp_path, [80], stimulus=click("$ear", rate_hz=90), count=8000, masking="none")
    (level,) = run_virtual(tmp_path, path, rig, **QUIET)["abr_series"][0]["levels"]
    assert level["n_rejected"] == pytest.approx(60 * 90, rel=0.1)
    assert "its artefact may be the cause" in level["reason"]


def test_a_newborn_is_tested_up_to_what_its_ear_canal_allows(tmp_path):
    content = YAML(typ="safe").load(find("protocol", "click-abr"))
    content["eeg"]["sample_rate_hz"] = 8000
    content["by_age"]["infant"]["abr"] = {"start_db": 60, "count": 500}
    content["conditions"][0]["vary"]["level"] = [60]
    listener = write_yaml(tmp_path / "baby.yaml", age="infant", **QUIET)
    born = date.today() - timedelta(days=10)
    results = cli_json(
        *("run", write_yaml(tmp_path / "short.yaml", **content), "--rig", "virtual", "--subject", "B", "--seed", 1),
        *("--out", tmp_path / "out", "--listener", listener, "--born", born, "--ear", "right"),
    )
    (series,) = results["abr_series"]
    assert list(by_level(series)) == [70, 60]
    assert [warning for warning in results["warnings"] if "stops at" in warning] == [
        "The search of 'right-click' stops at 70 dB nHL: in this child's ear canal, a louder one would pass the "
        "rig's ceiling."
    ]
    assert cli_json("analyze", results["session"])["abr_series"] == [series]


@pytest.mark.parametrize(("search", "status"), [("bracket", 0), ("all", 2)])
def test_a_level_that_the_rig_cannot_give_only_shortens_a_search(tmp_path, search, status):
    rig = write_virtual_rig(tmp_path, audio={"peak_ceiling_db_spl": 135, "ceiling_db_spl": 120})
    output = cli("check", protocol(tmp_path, [95, 60], search=search), "--rig", rig, status=status).output
    assert ("stops at 60 dB nHL" in " ".join(output.split())) == (search == "bracket")


def test_a_large_artefact_at_90_a_second_is_no_response(tmp_path):
    rig = write_virtual_rig(tmp_path, artefact_uv=0.2)
    path = protocol(tmp_path, [80], stimulus=click("$ear", rate_hz=90), masking="none")
    results = run_virtual(tmp_path, path, rig, **QUIET, thresholds_db_hl={"right": DEAF, "left": DEAF})
    (level,) = results["abr_series"][0]["levels"]
    assert np.abs(level["traces"]["condensation_nv"]).max() > 3000
    assert level["decision"] != "present"


def test_noisy_eeg_is_no_deafness_and_no_reason_to_go_louder(tmp_path):
    results = run_virtual(tmp_path, protocol(tmp_path, [70, 50], count=100), noise_scale=20)
    (series,) = results["abr_series"]
    assert series["status"] == "untested"
    assert [(level["level_db"], level["decision"]) for level in series["levels"]] == [(50, "inconclusive")]
    assert any("rejection limit" in warning for warning in results["warnings"])


def run_with(folder, path, act):
    """`act` takes the live series, and gives what the operator does."""
    operator = Operator(show=lambda snapshot: [operator.send(one) for one in act(snapshot)], every_s=0)
    listener = write_yaml(folder / "listener.yaml", **QUIET)
    return run_session(Request(path, "virtual", "S01", folder / "out", listener, seed=1), operator)


def test_the_operator_can_pause_skip_and_stop(tmp_path):
    script = [(100, Pause()), (0, Resume()), (200, Override("right-click", "skip")), (None, None), (100, Stop())]

    def act(snapshot):
        live = [level for level in snapshot.results.findings.abr_series[0].levels if level.decision is None]
        if not script or not live:
            return []
        n_sweeps, event = script[0]
        is_due = live[0].level_db == 30 if n_sweeps is None else live[0].n_sweeps >= n_sweeps
        return [script.pop(0)[1]] * (event is not None) if is_due else []

    results = run_with(tmp_path, protocol(tmp_path, [70, 50, 30]), act)
    (series,) = results.findings.abr_series
    assert results.status == "stopped"
    assert series.status == "untested"
    assert [(level.level_db, level.decision, level.reason) for level in series.levels] == [
        (50, "inconclusive", "the operator skipped it"),
        (30, "inconclusive", "it was ended before it could be decided"),
    ]
    assert cli_json("analyze", results.session, status=None)["abr_series"] == results.to_json()["abr_series"]


@pytest.mark.parametrize(
    ("rig", "words"),
    [
        ({"eeg": {"sample_rate_hz": 2048}}, "an amplifier at 2048 Hz is too slow for an ABR"),
        ({"sync": "timestamps"}, "rests on time stamps"),
        ({"delay_ms": 12}, "Run the timing check"),
    ],
)
def test_a_poor_rig_is_refused_with_the_reason(tmp_path, rig, words):
    result = cli("check", "click-abr", "--rig", write_virtual_rig(tmp_path, **rig), status=2)
    assert words in " ".join(result.output.split())


@pytest.mark.slow
def test_triggers_that_prove_loose_end_the_session_before_any_sound(tmp_path):
    rig = write_virtual_rig(tmp_path, trigger_jitter_ms=3)
    results = run_virtual(tmp_path, protocol(tmp_path, [60]), rig, status=1)
    assert "too loose for an ABR" in results["warnings"][0]
    assert results["dose_percent"]["right"] == 0


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stimulus": {"level": "$level dB SPL"}}, "Give it in dB nHL or dB peSPL"),
        ({"stimulus": {"envelope": {"kind": "repeat", "rate_hz": 20}}}, "kind: jittered"),
        ({"stimulus": click("$ear", rate_hz=90), "polarity": "rarefaction"}, "pass for a response"),
        ({"test_window_s": [0, 0.01]}, "artefact could pass for a response"),
        ({"window_s": [-2, 15]}, "Give it in seconds"),
        ({"window_s": [0, 0.01]}, "does not hold"),
        ({"band_hz": [100, 500]}, "is no band for an ABR"),
        ({"always_db": [90]}, "no condition has the level 90"),
        ({"rest": {"eeg": {"channels": ["M2-Cz"]}}}, "upside down"),
        ({"rest": {"detection": {"alpha": 0.05}}}, "detection has no effect"),
    ],
)
def test_a_protocol_that_would_mislead_is_refused(tmp_path, keys, words):
    assert words in " ".join(cli("check", protocol(tmp_path, [60], **keys), status=2).output.split())


def test_other_paradigms_refuse_jittered_pulses(tmp_path):
    text = find("protocol", "audiogram-80hz").read_text(encoding="utf-8").replace("kind: repeat", "kind: jittered")
    (tmp_path / "p.yaml").write_text(text, encoding="utf-8")
    assert "plays no jittered envelope" in " ".join(cli("check", tmp_path / "p.yaml", status=2).output.split())
