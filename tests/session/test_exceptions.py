"""An exception anywhere in a session silences the sound, and leaves results that say what happened."""

import json
import multiprocessing
import signal
import threading
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

from assr_rig.acquisition.sync import Sync
from assr_rig.acquisition.sync_sender import SyncSender
from assr_rig.calibration.gate import Gate
from assr_rig.cli import keyboard
from assr_rig.detection.detector import Detector
from assr_rig.hardware.amplifier import LslAmplifier
from assr_rig.hardware.playout import Playout
from assr_rig.hardware.trigger_box import TriggerBox
from assr_rig.paradigms.shared.condition_tests import ConditionTests
from assr_rig.session import conclusion, host, runner
from assr_rig.session.engine import Engine
from assr_rig.session.monitor import Monitor
from assr_rig.session.operator import Operator
from assr_rig.session.request import Request
from assr_rig.simulation.devices import VirtualAmplifier
from assr_rig.storage.journal import Journal
from tests.support.studies import write_trials
from tests.support.tools import by_stimulus, cli_json, run_virtual, tone, write_protocol, write_yaml

HEARD_AND_NOT = [tone(), tone("left-2k", "left", level="-10 dB SPL", carrier_hz=2001, rate_hz=91)]
FAILS_AT_S = 16
"""By then the heard tone is present, and the other is undecided."""


class PlantedError(Exception):
    pass


def plant(*_, **__):
    raise PlantedError("planted")


@pytest.fixture
def rig(monkeypatch):
    """The virtual sound card of the latest session, and the time on it."""
    seen = SimpleNamespace(card=None)
    seen.is_late = lambda: seen.card is not None and seen.card.frame > FAILS_AT_S * 48_000
    original = runner.virtual_devices

    def devices(*args, **options):
        made = original(*args, **options)
        seen.card = made.audio
        return made

    monkeypatch.setattr(runner, "virtual_devices", devices)
    return seen


@contextmanager
def failing(owner, name, when, fail=plant):
    original = getattr(owner, name)

    def method(*args, **options):
        if when(*args):
            fail(*args)
        return original(*args, **options)

    with mock.patch.object(owner, name, method):
        yield


def protocol(folder):
    return write_protocol(folder, HEARD_AND_NOT, detection={"max_s": 25, "smallest_response_nv": 5})


def run(folder):
    return run_virtual(folder, protocol(folder), status=1, response_scale=6)


def request(folder):
    listener = write_yaml(folder / "listener.yaml", response_scale=6)
    return Request(protocol(folder), "virtual", "S01", folder / "out", listener, seed=1)


def decisions(results):
    return {name: found["decision"] for name, found in by_stimulus(results).items()}


def ended_well(results, rig, *, at_once=True):
    assert results["status"] == "interrupted"
    assert "PlantedError: planted, at test_exceptions.py:" in results["warnings"][0]
    assert rig.card.muted
    assert not at_once or rig.card.frame < (FAILS_AT_S + 1.5) * 48_000
    assert decisions(results) == {"right-1k": "present", "left-2k": "inconclusive"}
    assert json.loads((Path(results["session"]) / "results.json").read_text()) == results
    assert decisions(cli_json("analyze", results["session"])) == decisions(results)
    return True


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (Engine, "handle"),
        (Sync, "handle"),
        (ConditionTests, "take_epoch"),
        (Detector, "add"),
        (Monitor, "handle"),
        (SyncSender, "top_up"),
        (VirtualAmplifier, "poll"),
        (Gate, "render"),
    ],
)
def test_a_part_that_fails_from_some_moment_on(tmp_path, rig, owner, name):
    with failing(owner, name, lambda *_: rig.is_late()):
        results = run(tmp_path)
    assert ended_well(results, rig)


def test_an_engine_that_wrecks_its_state_is_replayed_up_to_the_failure(tmp_path, rig):
    def wreck(detector, *_):
        vars(detector).clear()
        plant()

    with failing(Detector, "add", lambda detector, *_: detector.n_epochs == 9, wreck):
        results = run(tmp_path)
        assert cli_json("analyze", results["session"]) == results
    assert {found["averaged_s"] + found["rejected_s"] for found in results["responses"]} == {9}
    assert ended_well(results, rig, at_once=False)


@pytest.mark.parametrize("name", ["show", "show_trace"])
@pytest.mark.parametrize("error", [PlantedError("planted"), BrokenPipeError("planted")])
def test_a_watcher_that_fails(tmp_path, rig, name, error):
    def watch(_):
        if rig.is_late():
            raise error

    operator = Operator(lambda _: None, every_s=0)
    setattr(operator, name, watch)
    with mock.patch("assr_rig.session.loop._TRACE_EVERY_S", 0):
        results = runner.run_session(request(tmp_path), operator).to_json()
    assert f"{type(error).__name__}: planted" in results["warnings"][0]
    assert (results["status"], decisions(results)["right-1k"], rig.card.muted) == ("interrupted", "present", True)
    assert cli_json("analyze", results["session"]) == results


def test_responses_that_can_no_longer_be_read_are_those_last_shown(tmp_path, rig):
    with failing(Detector, "responses", lambda *_: rig.is_late()):
        results = runner.run_session(request(tmp_path), Operator(lambda _: None, every_s=0)).to_json()
    assert "'responses' in these results is as it was last shown, before the error." in results["warnings"]
    assert ended_well(results, rig)


def test_with_nothing_to_fall_back_on_the_results_say_what_they_lack(tmp_path):
    with mock.patch.object(ConditionTests, "responses", plant):
        results = runner.run_session(request(tmp_path)).to_json()
    assert (results["status"], results["responses"]) == ("interrupted", [])
    assert results["test_time_s"] > 20
    assert "'responses' in these results could not be read" in results["warnings"][1]
    assert decisions(cli_json("analyze", results["session"]))["right-1k"] == "present"


def test_a_thread_that_dies_silences_the_sound_before_the_loop_hears_of_it(tmp_path, rig):
    def in_a_thread(*_):
        thread = threading.Thread(target=plant)
        thread.start()
        thread.join()
        muted.append(rig.card.muted)

    muted, usual_hook = [], threading.excepthook
    with failing(VirtualAmplifier, "poll", lambda *_: rig.is_late(), in_a_thread):
        results = run(tmp_path)
    assert muted[0]
    assert threading.excepthook is usual_hook
    assert ended_well(results, rig)


def test_the_keyboards_thread(tmp_path, rig):
    def read_keys(*_):
        reader = keyboard.Keyboard(lambda _: None, lambda _: None)._reader
        reader.start()
        reader.join()

    stdin = SimpleNamespace(stdin=SimpleNamespace(fileno=plant))
    late = failing(VirtualAmplifier, "poll", lambda *_: rig.is_late(), read_keys)
    with mock.patch.object(keyboard, "sys", stdin), late:
        results = run(tmp_path)
    assert ended_well(results, rig)


def test_closing_the_record_or_the_devices(tmp_path, rig):
    def close(journal):
        original(journal)
        plant()

    original = Journal.close
    with mock.patch.object(Journal, "close", close):
        results = run(tmp_path)
    assert ended_well(results, rig, at_once=False)


def test_the_analyses(tmp_path):
    trials = write_trials(tmp_path, {"count": 20, "interval_s": 0.2}, analyses=[{"kind": "spectrum"}])
    with mock.patch.object(conclusion, "run_and_save", plant):
        results = run_virtual(tmp_path, trials, status=1)
    assert (results["status"], len(results["responses"])) == ("interrupted", 2)
    assert "PlantedError" in results["warnings"][0]
    assert json.loads((Path(results["session"]) / "results.json").read_text()) == results


def test_a_session_that_failed_can_be_continued(tmp_path, rig):
    with failing(Detector, "add", lambda *_: rig.is_late()):
        failed = run(tmp_path)
    words = ["--rig", "virtual", "--subject", "S01", "--out", tmp_path / "out", "--continue", failed["session"]]
    results = cli_json("run", protocol(tmp_path), *words)
    assert (results["status"], decisions(results)["right-1k"]) == ("completed", "present")
    assert results["warnings"][0].startswith("Earlier: The session was ended by an error")


def served(session_request, *, recv, send=lambda message: None):
    """The last message of the host's own function, run in this process."""
    sent = []
    outbox = SimpleNamespace(send=lambda message: (send(message), sent.append(message)))
    with mock.patch.object(signal, "signal"):
        host._serve(session_request, SimpleNamespace(recv=recv), outbox)
    return sent[-1]


@pytest.fixture
def quiet_window():
    inbox, outbox = multiprocessing.Pipe(duplex=False)
    with outbox:
        yield inbox.recv


def test_the_hosts_threads(tmp_path, quiet_window):
    def send(message):
        if not isinstance(message, host.Finished):
            plant()

    slow = Request(protocol(tmp_path), "virtual", "S01", tmp_path / "out", speed=1)
    for last in (served(slow, recv=plant), served(slow, recv=quiet_window, send=send)):
        assert last.results.status == "interrupted"
        assert "PlantedError" in last.results.warnings[0]
        assert (Path(last.results.session) / "results.json").exists()


def test_the_host_tells_of_a_failure_before_the_record(tmp_path, quiet_window):
    with mock.patch.object(runner, "load_setup", plant):
        assert "PlantedError" in served(request(tmp_path), recv=quiet_window).message


@pytest.mark.realtime
@pytest.mark.parametrize(("owner", "name"), [(TriggerBox, "_pulse"), (Playout, "fill"), (LslAmplifier, "_pull")])
def test_the_threads_of_real_devices(booth, owner, name):
    booth.listen()
    sounding = threading.Event()
    operator = Operator(lambda _: booth.heard().any() and sounding.set())
    long = write_protocol(booth.folder, detection={"stop": "fixed", "max_s": 99})
    with failing(owner, name, lambda *_: sounding.is_set()):
        results = runner.run_session(Request(long, booth.rig(), "S01", booth.folder / "out"), operator)
    booth.wait_for_silence()
    assert results.status == "interrupted"
    assert "PlantedError" in results.warnings[0]
    assert cli_json("analyze", results.session)["warnings"][0] == results.warnings[0]
