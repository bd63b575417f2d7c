"""Sessions run from Python: the command's results and checks, progress, and every way to end one."""

import json
import signal
import subprocess
import sys
import threading
import time
from datetime import date, timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from assr_rig import api
from assr_rig.api.watcher import Watcher
from assr_rig.hardware.events import Answer, Fault
from assr_rig.session import conclusion
from tests.support.tools import SAMPLES, cli_json, tone, write_protocol, write_yaml

ENDLESS = {"max_s": 3000, "stop": "fixed"}

UNGUARDED_SCRIPT = """
import sys, threading, time
from assr_rig import api

stop = threading.Event()

def dawdle(progress):
    if progress.test_time_s and not stop.is_set():
        threading.Timer(1, stop.set).start()
        print(progress.test_time_s)
        time.sleep(2.5)

session = api.run(sys.argv[1], rig="virtual", subject="S01", out="out", speed=4, on_progress=dawdle, stop=stop)
print(session.results["test_time_s"], session.status)
"""


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    """They take longer than these sessions."""
    monkeypatch.setattr(conclusion, "write_page", lambda *_: None)


def run(folder, detection, **options):
    protocol = write_protocol(folder, detection=detection)
    return api.run(protocol, **{"rig": "virtual", "subject": "S01", "out": folder / "out", "seed": 1} | options)


def stored_results(folder):
    (path,) = folder.glob("out/S01/*/results.json")
    return json.loads(path.read_text())


def test_the_results_are_the_commands_and_progress_runs_to_the_end(tmp_path):
    seen = []
    born = date.today() - timedelta(days=400)
    session = run(tmp_path, {"max_s": 12, "stop": "fixed"}, on_progress=seen.append, born=born, seed=np.int64(1))
    words = ["--rig", "virtual", "--subject", "S02", "--out", tmp_path / "out", "--seed", 1, "--born", born]
    printed = cli_json("run", tmp_path / "protocol.yaml", *words)
    assert session.results == printed | {"session": str(session.path), "subject": "S01"}
    assert session.results == api.open_session(session.path).results
    assert "age" in printed

    shares = [progress.share_done for progress in seen]
    assert shares == sorted(shares)
    assert shares[0] < 1 == shares[-1]
    assert {progress.results["status"] for progress in seen[:-1]} == {"running"}
    assert (seen[-1].remaining_s, seen[-1].results["responses"]) == (0, printed["responses"])


def test_a_session_is_stopped_by_its_callback_and_continued(tmp_path):
    stop = threading.Event()
    first = run(tmp_path, ENDLESS, on_progress=lambda progress: progress.test_time_s > 2 and stop.set(), stop=stop)
    assert first.status == "stopped"
    stop.clear()
    until_s = first.results["test_time_s"] + 1
    second = run(
        tmp_path, ENDLESS, continues=first, on_progress=lambda now: now.test_time_s > until_s and stop.set(), stop=stop
    )
    assert second.results["test_time_s"] > until_s
    assert second.raw().n_times > first.raw().n_times
    assert not any("was not played" in warning for warning in second.results["warnings"])
    third = run(tmp_path, {"max_s": 12}, continues=second, stop=stop)
    assert any("was not played: it differs" in warning for warning in third.results["warnings"])


def test_another_thread_stops_it_and_it_runs_in_any_thread(tmp_path):
    stop = threading.Event()
    sessions = []
    thread = threading.Thread(target=lambda: sessions.append(run(tmp_path, ENDLESS, stop=stop)))
    thread.start()
    time.sleep(0.3)
    stop.set()
    thread.join()
    assert sessions[0].status == "stopped"


def test_a_stop_before_the_start_plays_nothing(tmp_path):
    stop = threading.Event()
    stop.set()
    session = run(tmp_path, ENDLESS, stop=stop)
    assert (session.status, session.results["dose_percent"]) == ("stopped", {"left": 0, "right": 0})
    with pytest.raises(api.InputError, match="ended before any was recorded"):
        session.epochs("both")


@pytest.mark.parametrize(
    ("act", "error", "cause"),
    [
        (lambda: 1 / 0, ZeroDivisionError, "an error in the script that ran it (ZeroDivisionError)"),
        (sys.exit, SystemExit, "an error in the script that ran it (SystemExit)"),
        (lambda: signal.raise_signal(signal.SIGINT), KeyboardInterrupt, "Ctrl-C"),
    ],
)
def test_an_exception_or_ctrl_c_is_raised_once_the_session_is_stored(tmp_path, act, error, cause):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(error) as raised:
            run(tmp_path, ENDLESS, on_progress=lambda progress: act())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, usual)
    results = stored_results(tmp_path)
    assert (results["status"], results["warnings"][0]) == ("interrupted", f"The session was ended by {cause}.")
    assert results["session"] in raised.value.__notes__[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"born": ""}, "born: '' is not a date"),
        ({"born": 0}, "born: 0 is not a date"),
        ({"born": date.today() + timedelta(days=2)}, "future"),
        ({"born": "2020-01-01", "gestation_weeks": 4}, "gestation of 4 weeks"),
        ({"allow_loud": "no"}, "allow_loud"),
        ({"max_level_db": float("nan")}, "max_level_db"),
        ({"seed": -1}, "seed -1 is out of range"),
        ({"subject": 1}, "subject"),
        ({"speed": 0}, "speed"),
        ({"ear": "both"}, "ear"),
        ({"listener": "nobody"}, "no listener of that name"),
        ({"rig": "virtaul"}, "Did you mean 'virtual'"),
        ({"on_progress": True}, "cannot be called"),
        ({"stop": True}, "threading.Event"),
        ({"rig": SAMPLES / "format-1" / "booth.yaml", "speed": 5}, "is for a virtual rig"),
    ],
)
def test_bad_input_is_refused_before_anything_is_recorded(tmp_path, options, message):
    with pytest.raises(api.InputError, match=message):
        run(tmp_path, {}, **options)
    assert not list(tmp_path.glob("out/*/*"))


def test_a_loud_sound_needs_consent(tmp_path):
    protocol = write_protocol(tmp_path, [tone(level="102 dB HL")])
    with pytest.raises(api.InputError, match="allow-loud"):
        api.run(protocol, rig="virtual", subject="S01", out=tmp_path)


def test_a_listening_task_on_a_real_rig_needs_someone_to_answer(tmp_path):
    with pytest.raises(api.InputError, match="Give on_question"):
        api.run("gap-detection", rig=SAMPLES / "format-1" / "booth.yaml", subject="S01", out=tmp_path)


@pytest.mark.parametrize(
    ("kind", "answer", "expected"),
    [
        ("clamp", None, Answer(0)),
        ("choice", None, Fault),
        ("clamp", True, Answer(1)),
        ("choice", np.int64(3), Answer(3)),
        ("line", 12.5, Answer(12.5)),
        ("clamp", "no", Fault),
        ("choice", 4, Fault),
        ("line", float("nan"), Fault),
    ],
)
def test_an_open_question_is_answered_once_or_ends_the_session(kind, answer, expected):
    sent = []
    watcher = Watcher(sent.append, None, None if answer is None else lambda question: answer, None)
    for is_open in (False, True, True):
        question = api.Question(kind, "Which?", number=1, open=is_open, choices=3)
        watcher.show(SimpleNamespace(question=question, results=SimpleNamespace(simulated=False)))
    (event,) = sent
    assert expected in (event, type(event))
    assert isinstance(watcher.failure, api.InputError) == (expected is Fault and answer is not None)


def test_a_paced_session_waits_for_no_callback_and_needs_no_main_guard(tmp_path, monkeypatch):
    (tmp_path / "script.py").write_text(UNGUARDED_SCRIPT)
    protocol = write_protocol(tmp_path, detection=ENDLESS)
    monkeypatch.setenv("PYTHONPATH", str(SAMPLES.parents[1]))
    done = subprocess.run([sys.executable, "script.py", protocol], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    dawdled_at_s, ended_at_s, status = done.stdout.split()
    assert status == stored_results(tmp_path)["status"] == "stopped"
    assert 0.5 < float(ended_at_s) - float(dawdled_at_s) < 8  # the callback held the script for 10 s of the session


@pytest.mark.realtime
@pytest.mark.slow
def test_a_real_listening_task_is_answered_by_the_callback(booth):
    booth.listen()
    stop = threading.Event()
    asked = []

    def answer(question):
        asked.append(question)
        if len(asked) == 2:
            stop.set()
        return 37.5

    options = {"subject": "S01", "out": booth.folder / "out", "on_question": answer, "stop": stop}
    conditions = [{"name": "tone", "stimuli": [tone() | {"duration_s": 0.2}]}]
    protocol = write_yaml(booth.folder / "rate.yaml", name="rate", paradigm="rating", repeats=5, conditions=conditions)
    session = api.run(protocol, rig=booth.rig(), **options)
    assert session.status == "stopped"
    assert [(question.kind, question.number) for question in asked] == [("line", 1), ("line", 2)]
    assert session.results["ratings"][0]["length_percent"] == 37.5


@pytest.mark.realtime
@pytest.mark.slow
def test_a_real_rigs_sound_is_unbroken_while_a_callback_holds_the_interpreter_and_then_fades(booth):
    booth.listen()
    stop = threading.Event()

    def hog(progress):
        if progress.test_time_s > 1 and not stop.is_set():
            usual_s = sys.getswitchinterval()
            sys.setswitchinterval(10)
            until_s = time.monotonic() + 2  # four times the sound that is queued
            while time.monotonic() < until_s:
                pass
            sys.setswitchinterval(usual_s)
            stop.set()

    protocol = write_protocol(booth.folder, [tone(depth=0.5)], detection=ENDLESS)
    session = api.run(protocol, rig=booth.rig(), subject="S01", out=booth.folder / "out", on_progress=hog, stop=stop)
    assert (session.status, session.results["simulated"]) == ("stopped", False)
    booth.wait_for_silence()
    right = booth.heard()[:, 1]
    first, last = np.flatnonzero(right)[[0, -1]]
    peaks = np.abs(right[first : first + (last - first) // 600 * 600]).reshape(-1, 600).max(axis=1)
    assert len(peaks) > 3 * 80
    assert peaks[8:-4].min() > 0.9 * peaks.max()
    assert np.abs(right[last - 48 : last]).max() < 0.05 * peaks.max()
    assert session.raw().get_data("Cz").mean() == pytest.approx(800e-6, rel=0.02)
