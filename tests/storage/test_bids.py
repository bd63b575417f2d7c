import json
import os
import subprocess
import sys
from datetime import date
from pathlib import Path

import mne
import mne_bids
import numpy as np
import pytest

from assr_rig.hardware import events
from assr_rig.session.operator import Operator
from assr_rig.session.request import Request
from assr_rig.session.runner import run_session
from tests.support.faults import with_faults
from tests.support.studies import write_trials
from tests.support.tools import cli, run_virtual, write_protocol, write_virtual_rig


def test_an_export_is_valid_reads_back_and_names_nobody(tmp_path):
    root, operator = tmp_path / "bids", Operator()
    operator.send(events.Note("mother Greta was present"))
    with with_faults((12, "no triggers", 3)):
        request = Request(
            write_protocol(tmp_path), "virtual", "Zoë Lindqvist", tmp_path / "out", seed=1, operator="Okafor"
        )
        steady = run_session(request, operator).session
    protocol = write_trials(tmp_path, {"count": 8, "interval_s": 0.3, "polarity": "alternating"}, name="bursts-1")
    tokens = run_virtual(tmp_path, protocol, write_virtual_rig(tmp_path, trigger_jitter_ms=0), artefacts=False)[
        "session"
    ]
    for session in (steady, tokens, tokens):
        cli("export", session, "--bids", root)

    validator = Path(sys.executable).with_name("bids-validator-deno")
    checked = subprocess.run(
        [validator, root, "--json"], capture_output=True, env=os.environ | {"DENO_NO_UPDATE_CHECK": "1"}
    )
    assert [one for one in json.loads(checked.stdout)["issues"]["issues"] if one["severity"] == "error"] == []
    for path in root.rglob("*"):
        text = str(path.relative_to(root)) + (path.read_text() if path.is_file() and path.suffix != ".eeg" else "")
        assert not [
            word
            for word in ("Lindq", "Okafor", "Greta", str(date.today()), f"{date.today():%Y%m%d}", str(tmp_path))
            if word in text
        ]

    paths = {one.task: one for one in mne_bids.find_matching_paths(root, extensions=".vhdr")}
    assert len(list(root.rglob("*.vhdr"))) == 2
    raw = mne_bids.read_raw_bids(paths["bursts1"], verbose="error")
    original = mne.io.read_raw_brainvision(f"{tokens}/eeg.vhdr", verbose="error")
    assert np.array_equal(raw.get_data(), original.get_data())
    assert (paths["bursts1"].subject, raw.info["line_freq"], raw.get_channel_types()[-2:]) == (
        "S01",
        50,
        ["eeg", "stim"],
    )
    edges = np.flatnonzero(np.diff(np.isin(original.get_data("TRIG")[0], (9, 73)).astype(int)) == 1) + 0.5 + 0.9
    assert 1000 * raw.annotations.onset[raw.annotations.description == "loud"] == pytest.approx(
        edges, abs=0.7
    )  # pyxdf#80
    levels = json.loads(next(root.rglob("*bursts1*events.json")).read_text())["trial_type"]["Levels"]
    assert "right ear, 70 dB SPL, tone (frequency_hz 1001.0), am (rate_hz 40.0" in levels["loud"]
    kinds = mne_bids.read_raw_bids(paths["test"], verbose="error").annotations.description.tolist()
    assert kinds == ["both", "fault", "silence", "both"]


def test_a_folder_of_other_things_is_left_alone(tmp_path):
    session = run_virtual(tmp_path, write_protocol(tmp_path, detection={"max_s": 5}))["session"]
    assert "is no BIDS dataset" in cli("export", session, "--bids", tmp_path, status=2).output
    assert "not a BIDS label" in cli("export", session, "--bids", tmp_path / "b", "--label", "../x", status=2).output
