"""Sessions as MNE objects, against the analyses' own sweeps, the detector, and MNE's reading of the same files."""

import json
import shutil

import mne
import numpy as np
import pytest

from assr_rig import api
from assr_rig.api.mne_raw import session_raw
from assr_rig.hardware.ports import EegInfo
from assr_rig.progress import ignore_progress
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.session.conclusion import analysis_input
from assr_rig.session.engine import Engine
from assr_rig.session.replay import replay
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.workflows.replayed import Replayed
from tests.support.faults import with_faults
from tests.support.studies import QUIET
from tests.support.tools import SAMPLES, degrees_apart, tone, write_protocol, write_virtual_rig, write_yaml

STORED = SAMPLES / "format-1"


def copy_of(name, folder):
    return shutil.copytree(STORED / f"{name}-session", folder / name)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def phasor_nv(epochs, rate_hz):
    return 2e9 * np.mean(epochs.average().data[0] * np.exp(-2j * np.pi * rate_hz * epochs.times))


@pytest.mark.parametrize("name", [path.name.removesuffix("-session") for path in sorted(STORED.glob("*-session"))])
def test_a_stored_session_of_each_paradigm_opens_and_is_not_changed(name, tmp_path):
    folder = copy_of(name, tmp_path)
    before = contents(folder)
    session = api.open_session(str(folder))
    stored = json.loads((folder / "results.json").read_text())
    assert (session.path, session.status) == (folder, stored["status"])
    for key in ("subject", "seed", "test_time_s", "warnings", "analyses"):
        assert session.results.get(key) == stored.get(key)
    assert session.tables.keys() >= stored.get("analyses", {}).keys()
    assert all(session.tables.values())
    if (folder / "eeg.vhdr").exists():
        assert any(text.startswith(session.conditions[0]) for text in session.raw().annotations.description)
    else:
        for call in (session.raw, lambda: session.epochs(session.conditions[0])):
            with pytest.raises(api.InputError, match="is a listening task"):
                call()
    assert contents(folder) == before


@pytest.mark.parametrize("settings", [{}, {"window_s": (-0.0503, 0.2), "band_hz": (2, 40), "channels": ["Cz", "M2"]}])
def test_epochs_are_the_sweeps_that_an_analysis_gets(settings):
    folder = SessionFolder.open(STORED / "trials-session")
    (sweeps,) = analysis_input(replay(folder), folder, ignore_progress).trials.each(OnSweeps(**settings))
    epochs = api.open_session(folder.path).epochs("both", **settings)
    assert epochs.get_data(units="uV") == pytest.approx(sweeps.samples_uv, rel=1e-12)
    assert epochs.times == pytest.approx(sweeps.times_s, abs=1e-9)
    assert list(epochs.metadata.polarity) == [trial.polarity for trial in sweeps.trials]
    assert len(epochs["upright"]) == len(epochs["both/inverted"]) == 8
    x_m, _, z_m = epochs.info["chs"][0]["loc"][:3]
    assert abs(x_m) < 0.005 < 0.1 < z_m  # the vertex


def test_raw_is_the_file_as_mne_reads_it_with_each_token_where_its_marker_is():
    session = api.open_session(STORED / "trials-session")
    raw = session.raw()
    theirs = mne.io.read_raw_brainvision(session.path / "eeg.vhdr", verbose="error")
    assert raw.ch_names == theirs.ch_names
    assert raw.get_channel_types() == ["eeg"] * (len(raw.ch_names) - 1) + ["stim"]
    np.testing.assert_allclose(raw.get_data(), theirs.get_data(), rtol=1e-6)
    events, names = mne.events_from_annotations(raw, regexp="both", verbose="error")
    marked, _ = mne.events_from_annotations(theirs, regexp="Stimulus", verbose="error")
    assert list(names) == ["both/inverted", "both/upright"]
    assert events[:, 0] == pytest.approx(marked[: len(events), 0], abs=1)
    assert set(session.epochs("both").events[:, 0]) <= set(events[:, 0])
    assert not [text for text in raw.annotations.description if text.startswith("BAD")]


def test_channels_have_their_true_kinds_and_units():
    replayed = Replayed(SessionFolder.open(STORED / "trials-session"))
    header = replayed.parts[0].folder.header
    n_others = len(header.eeg.labels) - 6
    labels = ("MEG 001", "MEG REF 1", "VEOG", "Resp", "Counter", *(f"E{n}" for n in range(n_others)), "TRIG")
    stored = session_raw(replayed).get_data()
    scales = (2.0, 1.0, 1000.0, 1.0, None, *[1.0] * n_others, None)
    vars(header).update(eeg=EegInfo("mixed", header.eeg.sample_rate_hz, labels, scales, magnetic=(0, 1)))
    raw = session_raw(replayed)
    assert raw.get_channel_types()[:5] == ["mag", "ref_meg", "eog", "misc", "misc"]
    units = mne.io.constants.FIFF
    assert [channel["unit"] for channel in raw.info["chs"][3:5]] == [units.FIFF_UNIT_V, units.FIFF_UNIT_NONE]
    np.testing.assert_allclose(raw.get_data()[:5], stored[:5] * np.array([[2e-6], [1e-6], [1000], [1], [1e6]]))


def test_a_continued_session_is_joined_and_replayed_once(monkeypatch):
    folder = SessionFolder.open(STORED / "continued-session")
    n_events = sum(len(list(part.events())) for part in folder.parts())
    handled = []
    handle = Engine.handle
    monkeypatch.setattr(Engine, "handle", lambda engine, event: handled.append(event) or handle(engine, event))
    session = api.open_session(folder.path)
    raw = session.raw()
    epochs = session.epochs("both")
    session.raw()
    assert len(handled) == n_events

    n_earlier = folder.earlier().n_samples
    assert raw.n_times == n_earlier + folder.n_samples
    (join,) = [mark for mark in raw.annotations if mark["description"] == "EDGE boundary"]
    assert join["onset"] == pytest.approx(n_earlier / raw.info["sfreq"])
    assert epochs.events[0, 0] < n_earlier < epochs.events[-1, 0]


def test_a_session_that_crashed_gives_its_results_and_none_are_stored(tmp_path):
    folder = copy_of("trials", tmp_path)
    (folder / "results.json").unlink()
    shutil.rmtree(folder / "analyses")
    log = (folder / "events.jsonl").read_bytes()
    (folder / "events.jsonl").write_bytes(log[: len(log) * 4 // 5])
    before = contents(folder)
    session = api.open_session(folder)
    assert session.status == "interrupted"
    assert 2 <= len(session.epochs("both")) < 16
    assert session.results["analyses"]["peak"] == session.tables["peak"]
    assert contents(folder) == before


def test_steady_epochs_hold_the_detectors_response_across_drift_and_lost_samples(tmp_path):
    protocol = write_protocol(tmp_path, [tone(rate_hz=41)], detection={"max_s": 24, "stop": "fixed"})
    rig = write_virtual_rig(tmp_path, drift_ppm=800)
    listener = write_yaml(tmp_path / "listener.yaml", **QUIET)
    with with_faults((14, "lost samples", 0.31)):
        session = api.run(protocol, rig=rig, subject="S01", out=tmp_path, seed=1, listener=listener)
    (response,) = session.results["responses"]
    epochs = session.epochs("both")
    found_nv = phasor_nv(epochs, response["rate_hz"])
    assert abs(found_nv) == pytest.approx(response["amplitude_nv"], rel=0.03)
    assert degrees_apart(np.angle(found_nv, deg=True), response["phase_deg"]) < 3
    assert list(epochs.event_id) == ["both/right-1k 60 dB SPL"]

    (lost,) = [mark for mark in session.raw().annotations if mark["description"] == "BAD_break"]
    assert 11 < lost["onset"] < 13.9 < lost["onset"] + lost["duration"] < 17
    onsets_s = epochs.events[:, 0] / session.raw().info["sfreq"]
    assert not ((onsets_s < 14) & (onsets_s + epochs.tmax > 14)).any()


def test_bad_input_is_named(tmp_path):
    session = api.open_session(STORED / "trials-session")
    for call, message in [
        (lambda: api.open_session(tmp_path), "is not a session folder"),
        (lambda: api.open_session(None), "is not a path"),
        (lambda: session.epochs("bot"), "Did you mean 'both'"),
        (lambda: session.epochs("both", window=(0, 1)), "Did you mean 'window_s'"),
        (lambda: session.epochs("both", channels=["Oz9"]), "Oz9"),
        (lambda: session.epochs("both", reject_uv=0.001), "no accepted sweeps"),
    ]:
        with pytest.raises(api.InputError, match=message):
            call()
