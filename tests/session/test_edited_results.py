"""A results.json that someone has edited, or that is no longer whole."""

import json
import shutil
from datetime import datetime

import pytest

from assr_rig.errors import InputError
from assr_rig.session.dose import dose_today
from assr_rig.session.request import Request
from tests.support.studies import read_csv
from tests.support.tools import SAMPLES, cli, cli_json


def edited_copy(folder, sample, edit):
    """Its path, as if it had been recorded today under `folder`, and its results."""
    source = SAMPLES / "format-1" / f"{sample}-session"
    header = json.loads((source / "session.json").read_bytes())
    copy = shutil.copytree(source, folder / header["subject"] / "today")
    (copy / "session.json").write_text(json.dumps(header | {"started_at": datetime.now().astimezone().isoformat()}))
    results = json.loads((copy / "results.json").read_bytes())
    edit(results)
    (copy / "results.json").write_text(json.dumps(results))
    return copy, results


def test_a_corrected_threshold_and_added_keys_are_exported_and_never_lost(tmp_path):
    def annotate(results):
        results["thresholds"][0].update(estimated_db_hl=42.5, comment="by eye")
        results["responses"][0].update(seen=1)

    session, stored = edited_copy(tmp_path, "descending-threshold", annotate)
    cli("export", session, "--csv", tmp_path / "r.csv")
    rows = read_csv(tmp_path / "r.csv")
    assert (rows[0]["estimated_db_hl"], rows[0]["comment"]) == (42.5, "by eye")
    assert [row["row"] for row in rows if "seen" in row] == ["response"]
    assert json.loads((session / "results.json").read_bytes()) == stored
    cli("analyze", session)
    assert json.loads((session / "results.earlier-1.json").read_bytes()) == stored


def test_results_that_are_not_whole_are_kept_and_not_said_to_differ(tmp_path):
    session, stored = edited_copy(tmp_path, "steady", lambda results: results.pop("rig"))
    warnings = cli_json("analyze", session)["warnings"]
    assert warnings[-1] == "The results stored before were not whole. They are kept as results.earlier-1.json."
    assert json.loads((session / "results.earlier-1.json").read_bytes()) == stored


def test_results_that_are_not_whole_still_tell_that_the_session_is_complete(tmp_path):
    session, stored = edited_copy(tmp_path, "steady", lambda results: results.pop("rig"))
    words = ["--rig", "virtual", "--subject", stored["subject"], "--out", tmp_path, "--continue", session]
    assert "this session is complete" in cli("run", "-", *words, status=2).output


def test_results_that_are_not_whole_still_tell_the_dose(tmp_path):
    changes = {"simulated": False, "status": "odd", "dose_percent": {"right": 100}}
    _, stored = edited_copy(tmp_path, "steady", lambda results: results.update(changes))
    with pytest.raises(InputError, match="a whole daily noise dose"):
        dose_today(Request("-", "-", stored["subject"], tmp_path))
