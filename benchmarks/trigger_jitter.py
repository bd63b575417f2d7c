"""When codes reach the far end of a pty, against when their frames were due, during real audio output."""

import multiprocessing
import os
import time
from contextlib import closing
from multiprocessing.connection import Connection

import numpy as np

from assr_rig.hardware.events import TriggerSent
from assr_rig.hardware.rig import TriggerSettings
from assr_rig.hardware.rig_file import load_rig
from assr_rig.hardware.sound_card import SoundCard
from assr_rig.hardware.trigger_box import TriggerBox
from assr_rig.paradigms.loader import load_protocol
from benchmarks.common import heading, row, sound_server

N_TRIGGERS = 500
FRAMES = 48_000 + 2999 * np.arange(N_TRIGGERS)


def _receive(master: int, out: Connection) -> None:
    times_s: list[float] = []
    while len(times_s) < N_TRIGGERS:
        times_s += [time.perf_counter() for code in os.read(master, 64) if code]
    out.send(times_s)


def run() -> None:
    import pty

    master, slave = pty.openpty()
    arrivals, out = multiprocessing.Pipe(duplex=False)
    multiprocessing.Process(target=_receive, args=(master, out), daemon=True).start()
    rig_file, sent, due_s = load_rig("virtual"), [], []
    gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.05)
    gate.play(load_protocol("screening-80hz").protocol.conditions[0].stimuli)
    audio = rig_file.rig.audio.model_copy(update={"device": "pulse", "host_api": "ALSA"})
    with (
        sound_server(),
        closing(SoundCard(audio, gate)) as card,
        closing(TriggerBox(TriggerSettings(port=os.ttyname(slave)), rig_file.box, card.clock, eeg_rate_hz=1000)) as box,
    ):
        for frame in FRAMES:
            box.send_at(int(frame), 1)
        card.start()
        while card.frame < FRAMES[-1] + 48_000:
            time.sleep(0.03)
            card.poll()
            sent += [event.frame for event in box.poll() if isinstance(event, TriggerSent)]
            due_s += [card.clock.time_of(frame) for frame in FRAMES[len(due_s) : len(sent)]]
    if not arrivals.poll(2):
        row(f"{N_TRIGGERS - len(sent)} triggers were too late to send; the computer is too busy")
        return
    late_ms = 1000 * (np.array(arrivals.recv()) - due_s)
    heading(f"{N_TRIGGERS} triggers", "Mean, ms", "SD, ms", "Worst, ms")
    for name, values in (
        ("Arrival after the due frame", late_ms),
        ("Arrival after the logged frame", late_ms - (sent - FRAMES) / 48),
    ):
        row(name, values.mean(), values.std(), np.abs(values).max())
