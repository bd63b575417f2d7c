"""Exports into a dataset that has a history: edits, visits, other computers and failures."""

import json
import shutil
from pathlib import Path
from unittest import mock

import mne_bids
import pytest

from assr_rig.storage.bids import keys
from assr_rig.storage.session_folder import SessionFolder
from tests.support.tools import SAMPLES, cli

CONTINUED = SAMPLES / "format-1" / "continued-session"


@pytest.fixture
def root(tmp_path):
    return tmp_path / "bids"


@pytest.fixture
def session(tmp_path):
    """Makes copies of a short stored session, as if recorded of someone at some time."""

    def copy(subject="S01", at="2026-03-02T12:00:00", out="out", labels=None):
        path = shutil.copytree(CONTINUED / "earlier", tmp_path / out / subject / at.replace(":", ""))
        header = json.loads((path / "session.json").read_text())
        header |= {"subject": subject, "started_at": at}
        header["eeg"]["labels"] = labels or header["eeg"]["labels"]
        (path / "session.json").write_text(json.dumps(header))
        return path

    return copy


def export(session, root, *flags, status=0):
    return cli("export", session, "--bids", root, *flags, status=status).output


def runs_in(root):
    return sorted(path.name.removesuffix("_eeg.vhdr").replace("_task-continued", "") for path in root.rglob("*.vhdr"))


def contents(root):
    return {path: path.is_file() and path.read_bytes() for path in root.rglob("*")}


def test_each_day_is_a_visit_in_the_order_of_the_days(session, root):
    first, later = session(), session(at="2026-04-07T12:00:00")
    elsewhere = session(at="2026-03-02T13:00:00", out="other")
    for path in (later, first, elsewhere):
        export(path, root)
    export(session(at="2026-05-01T12:00:00", out="third"), root)
    export(session(at="2026-06-01T12:00:00"), root, "--visit", "post")
    visits = ["01_run-1", "01_run-2", "02_run-1", "03_run-1", "post_run-1"]
    assert runs_in(root) == [f"sub-S01_ses-{visit}" for visit in visits]
    assert "differs from that only in case" in export(session("S02"), root, "--visit", "Post", status=2)


def test_another_computer_adds_no_second_run_subject_or_visit(session, root, home):
    first, second = session("Lindqvist"), session("Lindqvist", "2026-03-02T13:00:00")
    export(first, root)
    (run,) = runs_in(root)
    (home / "pseudonym.key").unlink()
    before = contents(root)
    assert "holds this recording already" in export(first, root)
    assert contents(root) == before
    export(second, root)
    assert runs_in(root) == [run, run.replace("run-1", "run-2")]
    assert "under another subject" in export(first, root, "--label", "P7")


@pytest.mark.parametrize("subject", ["S01", "Lindqvist"])
def test_a_dataset_of_the_first_release_keeps_its_layout_and_gets_no_duplicate(session, root, home, subject):
    first = session(subject)
    label = subject if subject == "S01" else keys.local_key(subject)
    stem = root / f"sub-{label}" / "eeg" / f"sub-{label}_task-continued_run-1_eeg"
    stem.parent.mkdir(parents=True)
    for suffix in (".vhdr", ".eeg", ".vmrk"):
        shutil.copy(first / f"eeg{suffix}", stem.with_suffix(suffix))
    stem.with_suffix(".json").write_text(
        json.dumps({"RecordingKey": keys.first_release_key(SessionFolder.open(first))})
    )
    (root / "dataset_description.json").write_text("{}")
    (home / "pseudonym.key").unlink()
    assert "holds this recording already" in export(first, root)

    later = session(subject, "2026-04-07T12:00:00")
    with (later / "eeg.eeg").open("r+b") as samples:
        samples.write(bytes(4))
    assert "allows no mixture" in export(later, root, "--visit", "2", status=2)
    assert "every visit is added as runs" in export(later, root)
    export(session("S02"), root)
    assert runs_in(root) == sorted([f"sub-{label}_run-1", f"sub-{label}_run-2", "sub-S02_run-1"])
    assert (root / "participants.tsv").read_text().split() == ["participant_id", f"sub-{label}", "sub-S02"]


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\n")])
def test_what_a_user_has_filled_in_is_kept_byte_for_byte(session, root, encoding, end):
    export(session(), root)
    run = "eeg/sub-S01_ses-01_task-continued_run-{}_eeg.vhdr"
    tables = {
        "participants.tsv": (["participant_id\tage\tgroup", "sub-S01\t31\tcontrôle"], "sub-S02\tn/a\tn/a"),
        "sub-S01/ses-01/sub-S01_ses-01_scans.tsv": (
            ["note\tfilename", f"ok\t{run.format(1)}"],
            f"n/a\t{run.format(2)}",
        ),
        "sub-S01/sub-S01_sessions.tsv": (["session_id\tmood", "ses-01\tcalm"], "ses-02\tn/a"),
    }
    for name, (lines, _) in tables.items():
        (root / name).write_bytes(end.join(lines).encode(encoding))
    own = dict.fromkeys(("README", "dataset_description.json", "participants.json"), b"{}\r\n")
    for name, content in own.items():
        (root / name).write_bytes(content)
    for path in (session(at="2026-03-02T13:00:00"), session(at="2026-04-07T12:00:00"), session("S02")):
        export(path, root)
    for name, (lines, added) in tables.items():
        assert (root / name).read_bytes() == end.join([*lines, added, ""]).encode(encoding)
    assert {name: (root / name).read_bytes() for name in own} == own


def test_a_refused_or_failed_export_leaves_the_dataset_as_it_was(session, root):
    replace = Path.replace

    def fails_at_the_last_file(path, target):
        if str(target).endswith("run-2_eeg.json"):
            raise OSError(28, "No space left on device")
        return replace(path, target)

    def fail():
        with mock.patch.object(Path, "replace", fails_at_the_last_file):
            assert "(No space left on device), so nothing was exported" in export(CONTINUED, root, status=2)

    fail()
    assert not root.exists()
    export(session(), root)
    before = contents(root)
    fail()
    assert "Give --label S01 if they are one person" in export(session("s01", out="other"), root, status=2)
    assert contents(root) == before
    (root / "participants.tsv").write_text("participant_id,age\nsub-S01,3\n")
    before = contents(root)
    assert "participants.tsv:1: has no column 'participant_id'" in export(session("S02"), root, status=2)
    assert contents(root) == before


def test_only_a_folder_that_looks_empty_becomes_a_dataset(session, root, tmp_path):
    path = session()
    assert "is no BIDS dataset" in export(path, tmp_path, status=2)
    assert "not a BIDS label" in export(path, root, "--label", "../x", status=2)
    root.mkdir()
    (root / ".DS_Store").touch()
    export(path, root)
    assert not next(root.rglob("*.eeg")).samefile(path / "eeg.eeg")


def test_odd_labels_become_names_of_their_own_with_their_types(session, root):
    labels = ["EXG", "EXG", "Cz", "", "a=b, 1,5\n", "LEOG", "EKG", "M2", "TRIG"]
    printed = export(session(labels=labels), root)
    (path,) = mne_bids.find_matching_paths(root, extensions=".vhdr")
    raw = mne_bids.read_raw_bids(path, verbose="warning")
    assert raw.ch_names[:5] == ["EXG_1", "EXG_2", "Cz", "Ch_4", "a\N{FULLWIDTH EQUALS SIGN}b, 1.5"]
    assert raw.get_channel_types()[5:] == ["eog", "ecg", "eeg", "stim"]
    assert "Channel 2, labelled 'EXG', is exported as 'EXG_2'" in printed


def test_only_what_was_written_is_said_to_be(session, root):
    path = session()
    assert "Wrote" in export(path, root)
    assert "Wrote" not in export(path, root)
    next(root.rglob("*.vhdr")).unlink()
    assert "is missing, though its run's other files are there" in export(path, root, status=2)


def test_one_patient_under_two_labels_is_warned_of(session, root):
    export(session(), root, "--label", "P7")
    assert "has other runs as sub-P7" in export(session(at="2026-04-07T12:00:00"), root)
