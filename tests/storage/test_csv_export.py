import json

from tests.support.studies import read_csv
from tests.support.tools import SAMPLES, cli


def exported(name, folder):
    session = SAMPLES / "format-1" / name
    cli("export", session, "--csv", folder / "results.csv")
    return json.loads((session / "results.json").read_text()), read_csv(folder / "results.csv")


def test_every_single_rating_has_a_row(tmp_path):
    stored, rows = exported("rating-session", tmp_path)
    ratings = [{key: row[key] for key in stored["ratings"][0]} for row in rows if row["row"] == "ratings"]
    assert ratings == stored["ratings"]


def test_every_trial_and_reversal_of_a_staircase_has_a_row(tmp_path):
    stored, rows = exported("staircase-session", tmp_path)
    runs = stored["staircases"]
    trials = [(row["repeat"], row["gaps_ms"], row["right"]) for row in rows if row["row"] == "staircases_trial"]
    assert trials == [
        (run["repeat"], gap_ms, str(right))
        for run in runs
        for gap_ms, right in zip(run["gaps_ms"], run["right"], strict=True)
    ]
    reversals_ms = [row["reversals_ms"] for row in rows if row["row"] == "staircases_reversal"]
    assert reversals_ms == [gap_ms for run in runs for gap_ms in run["reversals_ms"]]
