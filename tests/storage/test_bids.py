"""A session of each paradigm, each with a break, in one dataset that the validator and MNE-BIDS then read."""

import csv
import json
import os
import re
import subprocess
import sys
from datetime import date
from pathlib import Path
from typing import NamedTuple

import mne
import mne_bids
import numpy as np
import pytest

from assr_rig.hardware.events import Note, Pause, Resume, Stop
from assr_rig.paradigms.loader import load_protocol
from tests.support.faults import with_faults
from tests.support.scripted import run_scripted
from tests.support.studies import burst, write_trials
from tests.support.tools import SAMPLES, cli, tone, write_protocol, write_virtual_rig, write_yaml

NOTE = "mother Greta, present; Cz=5k\n\\1"
AMPLIFIER = {
    "manufacturer": "BioSemi",
    "model": "ActiveTwo",
    "reference": "CMS",
    "ground": "DRL",
    "high_pass_hz": 0.16,
    "low_pass_hz": 208,
    "channel_types": {"Fpz": "EOG", "oz": "ecg"},
}


def steady(folder):
    return write_protocol(folder, name="steady")


def threshold(folder):
    return write_protocol(folder, [tone(level="40 dB HL", carrier_hz=1000)], name="threshold", paradigm="threshold")


def trials(folder):
    codes = {"silence": 5, "fault": 5, "n/a": 9, "boundary": 10}
    conditions = [{"name": name, "code": code, "stimuli": [burst()]} for name, code in codes.items()]
    settings = {"count": 40, "interval_s": 0.2, "polarity": "alternating", "interleave": True}
    return write_trials(folder, settings, conditions=conditions, name="trials")


def oddball(folder):
    conditions = [{"name": name, "count": count, "stimuli": [burst()]} for name, count in (("s", 100), ("d/1", 15))]
    settings = {"interval_s": 0.2, "oddball": {"deviants": "d*"}}
    return write_trials(folder, settings, conditions=conditions, name="oddball")


def abr(folder):
    click = {"name": "click", "ear": "right", "level": "60 dB nHL", "carrier": {"kind": "click"}}
    conditions = [{"name": "right-60", "stimuli": [click | {"envelope": {"kind": "jittered", "rate_hz": 45.1}}]}]
    eeg = {"channels": ["Cz-M2"], "sample_rate_hz": 8000}
    return write_yaml(folder / "abr.yaml", name="abr", paradigm="abr", eeg=eeg, conditions=conditions)


FAULTS = {
    steady: ("restarted stream", 0.5, "stream-restart"),
    threshold: ("flagged dropout", 0.06, "sound-dropout"),
    trials: ("lost samples", 0.5, "lost-samples"),
    oddball: ("silent dropout", 0.4, "slip"),
    abr: ("lost samples", 0.05, "lost-samples"),
}
FAULT_S = 14.628
"""A fault begins with a chunk of the virtual amplifier, and one of those begins here."""
STOP_S = 21


class Case(NamedTuple):
    session: object
    protocol: object
    printed: str
    cause: str
    path: mne_bids.BIDSPath

    @property
    def rows(self):
        with self.path.copy().update(suffix="events", extension=".tsv").fpath.open(encoding="utf-8") as file:
            return list(csv.DictReader(file, delimiter="\t"))

    def read(self):
        return mne_bids.read_raw_bids(self.path, verbose="warning")


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("dataset")


@pytest.fixture(scope="module")
def cases(root, tmp_path_factory):
    found = {}
    for write, (kind, size_s, cause) in FAULTS.items():
        folder = tmp_path_factory.mktemp(write.__name__)
        protocol = write(folder)
        rig = write_virtual_rig(folder, eeg=AMPLIFIER if write is steady else None, trigger_jitter_ms=0)
        people = {"subject": "Zoë Lindqvist" if write is steady else "S01", "operator": "Okafor"}
        with with_faults((FAULT_S, kind, size_s)):
            session = run_scripted(folder, protocol, [(5, Note(NOTE)), (STOP_S, Stop())], rig=str(rig), **people)
        printed = cli("export", session.path, "--bids", root).output
        (path,) = mne_bids.find_matching_paths(root, tasks=write.__name__, extensions=".vhdr")
        found[write.__name__] = Case(session, load_protocol(protocol).protocol, printed, cause, path)
    return found


each_paradigm = pytest.mark.parametrize("name", [write.__name__ for write in FAULTS])


def edges_of(raw):
    """Each code in the trigger channel, and where it began."""
    codes = raw.get_data("TRIG")[0].astype(int)
    samples = np.flatnonzero((np.diff(codes) != 0) & (codes[1:] > 0)) + 1
    return samples - 0.5, codes[samples]


def true_samples(case, raw, frames):
    """At the ear, by a line through the sync codes on each side of the fault. NaN where the EEG was lost."""
    rate_hz = raw.info["sfreq"]
    sent = {event["code"]: event["frame"] for event in case.session.logged("TriggerSent") if event["code"] > 127}
    anchors = np.array([(sent[code], sample) for sample, code in zip(*edges_of(raw), strict=True) if code in sent])
    sides = (anchors[:, 1] < (FAULT_S - 0.2) * rate_hz, anchors[:, 1] > (FAULT_S + 0.5) * rate_hz)
    early, late = (np.polyval(np.polyfit(*anchors[side].T, 1), frames) + 0.0009 * rate_hz for side in sides)
    at = FAULT_S * rate_hz
    return np.where(early < at, early, np.where(late >= at, late, np.nan))


def test_the_dataset_is_valid_and_names_nobody_and_no_day(cases, root):
    validator = Path(sys.executable).with_name("bids-validator-deno")
    checked = subprocess.run(
        [validator, root, "--json"], capture_output=True, env=os.environ | {"DENO_NO_UPDATE_CHECK": "1"}
    )
    issues = json.loads(checked.stdout)["issues"]["issues"]
    assert [issue for issue in issues if issue["severity"] == "error"] == []
    unknown = {"JSON_KEY_RECOMMENDED", "SIDECAR_KEY_RECOMMENDED", "NO_AUTHORS", "TOO_FEW_AUTHORS"}
    assert {issue["code"] for issue in issues} <= unknown
    secrets = ("Lindq", "Okafor", "Greta", str(date.today()), f"{date.today():%Y%m%d}", str(root.parent))
    for path in root.rglob("*"):
        text = str(path.relative_to(root)) + (path.read_text() if path.is_file() and path.suffix != ".eeg" else "")
        assert not [word for word in secrets if word in text]


@each_paradigm
def test_the_break_is_at_one_sample_in_the_session_and_in_the_export(cases, name):
    case = cases[name]
    raw = case.read()
    (boundary,) = [one for one in raw.annotations if one["description"] == "BAD boundary"]
    sample = round(boundary["onset"] * raw.info["sfreq"])
    assert boundary["extras"]["cause"] == case.cause
    for header in (case.session.path / "eeg.vhdr", case.path.fpath):
        markers = header.with_suffix(".vmrk").read_text()
        assert "Mk1=New Segment,,1,1,0\n" in markers
        assert re.findall(r"=New Segment,,(\d+),", markers) == ["1", str(sample + 1)]
        assert np.array_equal(mne.io.read_raw_brainvision(header, verbose="error").get_data(), raw.get_data())
    if case.cause in ("lost-samples", "stream-restart"):
        assert sample == np.argmax(np.diff(np.fromfile(case.session.path / "stamps.f64", offset=16))) + 1
    (unmatched,) = [one for one in raw.annotations if one["description"] == "BAD_break"]
    assert unmatched["onset"] < min(boundary["onset"], FAULT_S) < unmatched["onset"] + unmatched["duration"]
    assert boundary["onset"] == pytest.approx(FAULT_S, abs=0.4 if case.cause == "slip" else 0.002)


@pytest.mark.parametrize("name", ["trials", "oddball", "abr"])
def test_each_token_has_its_condition_polarity_and_onset(cases, name):
    case = cases[name]
    raw = case.read()
    played = []
    for event in case.session.logged("TokenOn", "SoundOn"):
        played = [token for token in played if token["frame"] < event["frame"]]  # the later ones were called off
        played += [event] * ("polarity" in event)
    samples = true_samples(case, raw, [token["frame"] for token in played])
    recorded = samples < raw.n_times - 1
    presentations = case.protocol.presentations(1)
    expected = [
        (presentations[token["presentation"]].condition.name, str(token["polarity"]))
        for token, is_recorded in zip(played, recorded, strict=True)
        if is_recorded
    ]
    tokens = [one for one in raw.annotations if one["extras"]["polarity"] != "n/a"]
    # MNE-BIDS adds the value to a name that has two.
    names = [re.sub(r"^condition-|/\d+$" if name != "oddball" else "^$", "", one["description"]) for one in tokens]
    assert list(zip(names, (one["extras"]["polarity"] for one in tokens), strict=True)) == expected
    assert len(expected) > 50
    onsets = np.array([one["onset"] for one in tokens]) * raw.info["sfreq"]
    assert onsets == pytest.approx(samples[recorded], abs=0.3)
    assert np.std(onsets % 1) > 0.1
    if n_lost := np.isnan(samples).sum():
        assert f"{n_lost} token(s) fell in a break" in case.printed


@pytest.mark.parametrize("name", ["steady", "threshold"])
def test_each_steady_sound_has_its_condition_and_onset(cases, name):
    case = cases[name]
    raw = case.read()
    sounds = [event for event in case.session.logged("SoundOn") if any(db is not None for db in event["levels_db"])]
    samples = true_samples(case, raw, [sound["frame"] for sound in sounds])
    found = [one for one in raw.annotations if one["description"] == "both"]
    assert [one["onset"] * raw.info["sfreq"] for one in found] == pytest.approx(samples, abs=0.3)
    for one, sound in zip(found, sounds, strict=True):
        assert f"right-1k {sound['levels_db'][0]:g} dB" in one["extras"]["sounds"]


def test_a_value_is_the_code_in_the_trigger_channel_and_a_shared_one_keeps_both_names(cases):
    case = cases["trials"]
    rows = [row for row in case.rows if row["polarity"] != "n/a"]
    samples, codes = edges_of(case.read())
    assert [int(row["value"]) for row in rows] == [codes[np.abs(samples - int(row["sample"])).argmin()] for row in rows]
    assert {(row["trial_type"], row["value"]) for row in rows if row["polarity"] == "-1"} == {
        ("silence", "69"),
        ("fault", "69"),
        ("condition-n/a", "73"),
        ("condition-boundary", "74"),
    }
    assert "rig-fault" in {row["trial_type"] for row in case.rows}
    assert "'silence' and 'fault' share the code 5" in case.printed
    assert "'n/a' is exported as 'condition-n/a'" in case.printed
    levels = json.loads(case.path.copy().update(suffix="events", extension=".json").fpath.read_text())["trial_type"]
    assert "right ear, 70 dB SPL, tone (frequency_hz 1001.0), am (rate_hz 40.0" in levels["Levels"]["silence"]


def test_the_amplifier_is_as_the_rig_says_or_not_available(cases):
    def described(case):
        sidecar = json.loads(case.path.fpath.with_suffix(".json").read_text())
        channels = case.path.copy().update(suffix="channels", extension=".tsv").fpath.read_text().splitlines()
        keys = ("Manufacturer", "ManufacturersModelName", "EEGReference", "EEGGround", "EOGChannelCount")
        return [sidecar[key] for key in keys], channels[1].split("\t")[:5], channels[-1].split("\t")[:5]

    trigger = ["TRIG", "TRIG", "n/a", "n/a", "n/a"]
    told = ["BioSemi", "ActiveTwo", "CMS", "DRL", 1], ["Fpz", "EOG", "µV", "0.16", "208.0"], trigger
    assert described(cases["steady"]) == told
    assert described(cases["trials"]) == (["n/a"] * 4 + [0], ["Fpz", "EEG", "µV", "n/a", "n/a"], trigger)
    raw = cases["steady"].read()
    assert (raw.get_channel_types(["Fpz", "Cz", "Oz"]), raw.info["line_freq"]) == (["eog", "eeg", "ecg"], 50)


def test_a_note_leaves_one_equals_sign_and_five_fields_in_its_line(cases):
    header = cases["steady"].session.path / "eeg.vhdr"
    lines = [line for line in header.with_suffix(".vmrk").read_text().splitlines() if line.startswith("Mk")]
    assert {(line.count("="), line.count(",")) for line in lines} == {(1, 4)}
    notes = mne.io.read_raw_brainvision(header, verbose="error").annotations.description
    assert "Comment/mother Greta, present; Cz\N{FULLWIDTH EQUALS SIGN}5k /1" in notes


def test_a_session_stored_without_break_markers_is_exported_with_them(cases, tmp_path):
    case = cases["steady"]
    markers = case.session.path / "eeg.vmrk"
    whole = markers.read_text()
    markers.write_text(re.sub(".*New Segment.*\n", "", whole))
    cli("export", case.session.path, "--bids", tmp_path / "bids")
    markers.write_text(whole)
    assert next((tmp_path / "bids").rglob("*.vmrk")).read_text().count("New Segment") == 2


def test_a_listening_task_is_refused_for_having_no_eeg(tmp_path):
    refused = cli("export", SAMPLES / "format-1" / "rating-session", "--bids", tmp_path / "bids", status=2)
    assert "holds no EEG" in refused.output
    assert not (tmp_path / "bids").exists()


def test_a_token_that_a_pause_called_off_has_no_event(tmp_path):
    protocol = write_trials(
        tmp_path, {"count": 30, "interval_s": 0.5}, conditions=[{"name": "a", "stimuli": [burst()]}]
    )
    session = run_scripted(tmp_path, protocol, [(10, Pause()), (12, Resume()), (18, Stop())])
    cli("export", session.path, "--bids", tmp_path / "bids")
    with next(tmp_path.rglob("*_events.tsv")).open(encoding="utf-8") as file:
        onsets_s = [float(row["onset"]) for row in csv.DictReader(file, delimiter="\t") if row["trial_type"] == "a"]
    assert len(onsets_s) > 10
    assert all(session.sound[round(48_000 * onset_s) :][:2400].any() for onset_s in onsets_s)
