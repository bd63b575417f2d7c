"""A protocol that names both mastoids, on a rig, a stream or a recording that has one."""

import json
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from unittest import mock

import mne
import numpy as np
import pytest

from assr_rig.acquisition.electrode_watch import ElectrodeWatch
from assr_rig.detection.montage import make_montage
from assr_rig.detection.quality import Flaw
from assr_rig.errors import InputError
from assr_rig.hardware import events
from assr_rig.hardware.rig import AmplifierSettings
from assr_rig.hardware.stream_scale import channel_scales
from assr_rig.paradigms.loader import load_protocol
from assr_rig.session.operator import Operator
from assr_rig.session.request import Request
from assr_rig.session.runner import run_session
from assr_rig.simulation import head
from assr_rig.workflows.readiness import readiness
from tests.support.faults import with_faults
from tests.support.pdf import pdf_text
from tests.support.studies import write_trials
from tests.support.tools import cli, cli_json, run_virtual, write_protocol

BOTH = {"channels": ["Cz-M2", "Cz-M1"], "least_channels": 1}
CLINICAL = ["audiogram-80hz", "audiogram-80hz-am", "audiogram-40hz", "screening-80hz"]
EITHER = pytest.mark.parametrize(("missing", "left"), [("M1", "Cz-M2"), ("M2", "Cz-M1")])


@contextmanager
def without(*names):
    with mock.patch.object(head, "SITES", {name: site for name, site in head.SITES.items() if name not in names}):
        yield


def both_mastoids(folder, eeg=BOTH):
    return write_protocol(folder, eeg=eeg, detection={"combine_channels": True, "max_s": 20})


def notes(warnings):
    return [warning for warning in warnings if "There is no electrode" in warning]


@pytest.mark.parametrize("name", CLINICAL)
@EITHER
def test_the_clinical_protocols_name_both_mastoids_and_pass_the_checks_with_one(name, missing, left):
    protocol = load_protocol(name).protocol
    assert protocol.eeg.channels == ("Cz-M2", "Cz-M1")
    assert protocol.detection.combine_channels
    with without(missing):
        checked, ready = cli_json("check", name, "--rig", "virtual"), readiness(name, "virtual")
    assert checked["errors"] == ready.errors == []
    (note,) = notes(checked["warnings"])
    assert f"'{missing}'" in note
    assert f"uses {left}." in note
    assert notes(ready.warnings) == [note]


@EITHER
def test_a_session_runs_replays_and_exports_with_one(tmp_path, missing, left):
    with without(missing):
        results = run_virtual(tmp_path, both_mastoids(tmp_path), response_scale=3)
    assert [(found["channel"], found["decision"]) for found in results["responses"]] == [(left, "present")] * 2
    assert len(notes(results["warnings"])) == 1
    assert cli_json("analyze", results["session"]) == results
    cli("export", results["session"], "--bids", tmp_path / "bids")
    (sidecar,) = (tmp_path / "bids").rglob("*_eeg.json")
    assert json.loads(sidecar.read_text())["AnalysedChannels"] == [left]


def test_the_report_counts_a_stimulus_once_with_both(tmp_path):
    results = run_virtual(tmp_path, both_mastoids(tmp_path), response_scale=3)
    assert len(results["responses"]) == 4
    cli("report", results["session"], "--out", tmp_path / "report.pdf")
    assert "2 present, 0 absent, 0 inconclusive" in pdf_text(tmp_path / "report.pdf")


def test_with_neither_or_without_the_key_it_is_an_error(tmp_path):
    with without("M1", "M2"):
        (error,) = run_virtual(tmp_path, both_mastoids(tmp_path), status=2)["errors"]
    assert "protocol.yaml:" in error
    assert "at least 1 of the channels Cz-M2, Cz-M1, and none can be recorded: there is no electrode 'M2'" in error
    with without("M1"):
        (error,) = run_virtual(tmp_path, both_mastoids(tmp_path, {"channels": BOTH["channels"]}), status=2)["errors"]
    assert "there is no electrode 'M1' for channel 'Cz-M1'" in error
    (error,) = cli_json("check", both_mastoids(tmp_path, BOTH | {"least_channels": 3}), status=2)["errors"]
    assert "least_channels 3 is more than the 2 in channels" in error


def stopped_session(folder):
    def stop_soon(snapshot):
        if snapshot.results.test_time_s > 3:
            operator.send(events.Stop())

    operator = Operator(stop_soon, every_s=0)
    request = Request(protocol=both_mastoids(folder), rig="virtual", subject="S01", out=folder / "out", seed=1)
    return replace(request, continues=Path(run_session(request, operator).session))


def test_a_continued_session_keeps_the_channels_that_it_began_with(tmp_path):
    with without("M2"):
        request = stopped_session(tmp_path)
    results = run_session(request)
    assert results.status == "completed"
    assert {found.channel for found in results.responses} == {"Cz-M1"}
    assert len(notes(results.warnings)) == 1
    replayed = cli_json("analyze", results.session)
    assert replayed["warnings"] == list(results.warnings)
    assert [found["amplitude_nv"] for found in replayed["responses"]] == pytest.approx(
        [found.amplitude_nv for found in results.responses], rel=1e-3
    )


def test_a_session_begun_with_both_is_not_continued_with_one(tmp_path):
    request = stopped_session(tmp_path)
    with without("M1"), pytest.raises(InputError, match=r"needs the channels that it began with.*'M1'"):
        run_session(request)


def test_a_foreign_recording_is_analysed_with_the_one_that_it_has(tmp_path):
    rate_hz = 1000
    samples_v = np.random.default_rng(0).normal(0, 2e-6, (2, 30 * rate_hz))
    raw = mne.io.RawArray(samples_v, mne.create_info(["Cz", "M1"], rate_hz, "eeg"), verbose=False)
    raw.set_annotations(mne.Annotations(np.arange(2, 28), 0, "1"))
    raw.save(tmp_path / "other_raw.fif", verbose=False)
    protocol = write_trials(
        tmp_path, {"count": 26, "interval_s": 1, "window_s": [-0.1, 0.4]}, eeg=BOTH, analyses=[{"kind": "spectrum"}]
    )
    results = cli_json("analyze", tmp_path / "other_raw.fif", "--protocol", protocol, "--out", tmp_path / "out")
    assert len(notes(results["warnings"])) == 1
    assert "Cz-M1" in json.dumps(results["analyses"])
    assert "Cz-M2" not in json.dumps(results["analyses"])


def test_a_flat_mastoid_does_not_hide_that_the_other_has_come_off():
    montage, watch = make_montage(BOTH["channels"], ["Cz", "M1", "M2"]), ElectrodeWatch()
    flaws = np.array([0, Flaw.FLAT, 0])
    told = [watch.new_faults(montage, flaws, np.array(rms_uv)) for rms_uv in ([10, 10], [900, 900], [900, 900])]
    assert [[message[:20] for message in block] for block in told] == [
        ["The electrode M1 is "],
        [],
        ["The channel Cz-M2 is"],
    ]


def test_a_mastoid_that_is_off_does_not_hide_the_unit_of_a_stream_that_gives_none():
    samples = np.random.default_rng(0).normal(0, [[10], [30_000], [10]], (3, 500))
    settings = AmplifierSettings(stream="amp")
    scales, _ = channel_scales(settings, ["Cz", "M1", "M2"], [""] * 3, samples, [0, 1, 2], 1000, integers=False)
    assert scales == [1, 1, 1]


def spoilt(mastoid, state):
    random = np.random.default_rng(0)

    def edit(event):
        if not isinstance(event, events.EegChunk):
            return event
        samples = event.samples.copy()
        floating_uv = 3000 * np.sin(2 * np.pi * 50 * event.stamps_s) + random.normal(0, 400, event.stamps_s.size)
        values_uv = {"flat": 0, "railed": 187_500, "no numbers": np.nan, "off": floating_uv}
        samples[list(head.SITES).index(mastoid)] = values_uv[state]
        return replace(event, samples=samples)

    return edit


@pytest.mark.parametrize("state", ["flat", "railed", "no numbers", "off"])
@EITHER
def test_a_bad_mastoid_does_not_hold_up_the_good_one(tmp_path, missing, left, state):
    with with_faults(edit=spoilt(missing, state)):
        results = run_virtual(tmp_path, both_mastoids(tmp_path), response_scale=3)
    assert results["status"] == "completed"
    assert [found["decision"] for found in results["responses"] if found["channel"] == left] == ["present"] * 2
    assert {found["averaged_s"] for found in results["responses"] if found["channel"] != left} == {0}
    assert state == "off" or any(f"The electrode {missing}" in warning for warning in results["warnings"])
