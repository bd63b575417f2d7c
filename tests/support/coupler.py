"""An earphone, a coupler and cables that share no code with the product: from the sink `rig` to the sink `mic`.

Input 1 is a microphone, on which stands `place`; the sound reaches it `delay_frames` late. Input 2 is output 4.
"""

import json
import os
import subprocess
import sys
import threading

import numpy as np
from scipy import signal

EARPHONE = signal.butter(1, 3000, fs=48_000)
FULL_SCALE_DB_SPL = {"left": 104.0, "right": 101.5}
MICROPHONE_DB_SPL = 115.0
BLOCK = 480


def main(delay_frames):
    state = {"place": "calibrator"}

    def read_orders():
        for line in sys.stdin:
            state.update(json.loads(line))
            print("done", flush=True)
        os._exit(0)

    threading.Thread(target=read_orders, daemon=True).start()
    raw, quiet = ["--format=float32le", "--rate=48000"], {"stderr": subprocess.DEVNULL}
    outputs = "--channel-map=front-left,front-right,rear-left,rear-right"
    source = subprocess.Popen(
        ["parec", "-drig.monitor", *raw, "--channels=4", outputs, "--latency-msec=10"], stdout=subprocess.PIPE, **quiet
    )
    sink = subprocess.Popen(
        ["pacat", "-dmic", *raw, "--channels=2", "--latency-msec=150"], stdin=subprocess.PIPE, bufsize=0, **quiet
    )
    random, held, memory, n = np.random.default_rng(0), np.zeros(delay_frames), np.zeros(1), 0
    while block := source.stdout.read(16 * BLOCK):
        played, place = np.frombuffer(block, np.float32).reshape(-1, 4), state["place"]
        if place == "calibrator":
            heard = 10 ** ((94 - MICROPHONE_DB_SPL) / 20) * np.sin(2 * np.pi * (n + np.arange(BLOCK)) / 48)
        elif place == "cable":
            held = np.concatenate([held[-delay_frames:], played[:, 0]])
            heard = -held[:BLOCK]
        else:
            own = int(place == "right")
            heard, memory = signal.lfilter(*EARPHONE, played[:, own] + 1e-3 * played[:, 1 - own], zi=memory)
            heard = (heard + 0.1 * heard**2) * 10 ** ((FULL_SCALE_DB_SPL[place] - MICROPHONE_DB_SPL) / 20)
        sink.stdin.write(
            (np.column_stack([heard, played[:, 3]]) + random.normal(0, 1e-5, (BLOCK, 2))).astype(np.float32).tobytes()
        )
        n += BLOCK
        if n == 48_000:
            print("ready", flush=True)


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
