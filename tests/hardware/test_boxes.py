import os
import select
import time
from contextlib import closing
from types import SimpleNamespace

import pytest
import serial

from assr_rig.files.document import Document
from assr_rig.files.shipped import shipped
from assr_rig.hardware.box import Box
from assr_rig.hardware.rig import TriggerSettings
from assr_rig.hardware.rig_file import load_rig
from assr_rig.hardware.trigger_box import TriggerBox
from tests.support.tools import wait_for

pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
CODES = range(1, 256)
CLEARED = b"\0" + b"".join(bytes([code, 0]) for code in CODES)
EXPECTED = {
    "generic": (115_200, CLEARED),
    "triggerbox": (115_200, CLEARED),
    "triggerbox-plus": (2_000_000, CLEARED),
    "biosemi": (115_200, bytes(CODES)),
    "mmbt-s": (9600, bytes(CODES)),
    "mmbt-s-simple": (9600, CLEARED),
    "cedrus": (115_200, b"mp\2\0\0\0" + b"".join(b"mh" + bytes([code, 0]) for code in CODES) + b"mz"),
    "bbtk": (115_200, b"RR" + b"".join(b"%02X00" % code for code in CODES) + b"RR"),
    "arduino": (115_200, CLEARED),
}
ALWAYS_DUE = SimpleNamespace(ready=True, time_of=lambda frame: time.perf_counter(), frame_at=lambda time_s: 0.0)


@pytest.mark.parametrize("name", shipped("box"))
def test_every_code_gives_the_exact_bytes(name):  # psychopy#7163
    (baud, expected), (master, slave) = EXPECTED[name], pty.openpty()
    profile, sent, received = Document.read(shipped("box")[name]).validate(Box), [], b""
    with closing(
        TriggerBox(TriggerSettings(port=os.ttyname(slave), pulse_ms=2), profile, ALWAYS_DUE, eeg_rate_hz=1000)
    ) as box:
        assert termios.tcgetattr(slave)[5] == getattr(termios, f"B{baud}")
        for code in CODES:
            box.send_at(0, code)
        while len(sent) < len(CODES) and select.select([master], [], [], 10)[0]:
            received += os.read(master, 4096)
            sent += [event.code for event in box.poll()]
    while len(received) < len(expected) and select.select([master], [], [], 10)[0]:
        received += os.read(master, 4096)
    os.close(master)
    os.close(slave)
    assert received == expected
    assert sent == list(CODES)


@pytest.mark.parametrize("name", shipped("rig"))
def test_sample_rigs_load(name):
    assert load_rig(name).rig.name == name


def test_a_board_that_restarts_is_opened_once_and_gets_the_first_code_in_one_write(monkeypatch):  # pyserial#156
    (master, slave), opened_s, writes = pty.openpty(), [], []

    class Restarting(serial.Serial):
        def open(self):
            opened_s.append(time.monotonic())
            super().open()

        def write(self, content):
            writes.extend([content] * (time.monotonic() - opened_s[0] > 2))

    monkeypatch.setattr(serial, "Serial", Restarting)
    profile = Document.read(shipped("box")["arduino"]).validate(Box)
    with closing(TriggerBox(TriggerSettings(port=os.ttyname(slave)), profile, ALWAYS_DUE, eeg_rate_hz=1000)) as box:
        box.send_at(0, 200)
        wait_for(box.poll)
    os.close(master)
    os.close(slave)
    assert (len(opened_s), writes) == (1, [b"\0", b"\xc8", b"\0"])
