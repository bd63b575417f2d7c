"""A listener and an amplifier that share no code with the product.

It hears the null sink, reads trigger bytes from a pty, and streams EEG over LSL on a clock that runs fast. Only the
right ear hears: a fully modulated tone there gives `response_nv`, `LATENCY_S` after the sound.
"""

import json
import os
import queue
import subprocess
import sys
import threading
from collections import deque

import numpy as np
import pylsl
from scipy import signal

FRAME_RATE_HZ = 48_000
BLOCK = 480
LATENCY_S = 0.015
HELD_S = 0.15


class Ear:
    """These can be set at the start, or by an order."""

    drift_ppm, response_nv, noise_uv, rate_hz, n_spare = 400, 1000, 1.5, 1000, 0
    markers = counter = False
    chunk, stamp_jitter_s, stamp_shift_s, counted_from_s, markers_late_s = None, 0, 0, None, 0
    n_lost, flipped_bits, restart_hz = 0, 0, None

    def __init__(self, **options):
        vars(self).update(options)
        self.true_rate_hz = self.rate_hz * (1 + self.drift_ppm * 1e-6)
        self.labels = ["Cz", "M2", "TRIG", *["SampleCounter"] * self.counter, *(f"E{n}" for n in range(self.n_spare))]
        self.publish(self.rate_hz)
        self.late = deque()
        self.markers = self.markers and pylsl.StreamOutlet(
            pylsl.StreamInfo("BoothMarkers", "Markers", 1, 0, "string", "m")
        )
        self.random = np.random.default_rng(1)
        self.bytes, self.orders = deque(), queue.SimpleQueue()
        self.origins_s = deque(maxlen=200)
        self.power = np.zeros(FRAME_RATE_HZ)
        self.smoothing = signal.firwin(241, 400, fs=FRAME_RATE_HZ)
        self.n_frames = self.n_samples = self.code = 0

    def publish(self, rate_hz):
        self.outlet = self.restart_hz = None
        info = pylsl.StreamInfo("BoothAmp", "EEG", len(self.labels), rate_hz, "float32", "booth")
        info.set_channel_labels(self.labels)
        info.set_channel_units(["microvolts"] * len(self.labels))
        self.outlet = pylsl.StreamOutlet(info)

    def read_triggers(self):
        while True:
            for code in os.read(self.pty, 64):
                self.bytes.append((pylsl.local_clock(), code))

    def read_orders(self):
        for line in sys.stdin:
            self.orders.put(json.loads(line))
        os._exit(0)

    def run(self):
        for target in (self.read_triggers, self.read_orders):
            threading.Thread(target=target, daemon=True).start()
        command = "parec -d rig.monitor --format=float32le --rate=48000 --channels=2 --latency-msec=10"
        recorder = subprocess.Popen(command.split(), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        with open(self.capture, "wb", buffering=0) as capture:  # noqa: PTH123
            for block in self.blocks(recorder.stdout.fileno()):
                self.n_frames += BLOCK
                capture.write(block)
                right = np.frombuffer(block, np.float32)[1::2]
                self.power = np.concatenate([self.power[BLOCK:], right.astype(float) ** 2])
                if self.n_frames == FRAME_RATE_HZ // 2:
                    print("ready", flush=True)
                while not self.orders.empty():
                    vars(self).update(self.orders.get())
                    print("done", flush=True)
                if self.restart_hz:
                    self.publish(self.restart_hz)
                if self.n_frames % (2 * BLOCK) == 0:
                    self.stream()

    def blocks(self, source):
        held, n_bytes = b"", 0
        while more := os.read(source, 1 << 16):
            n_bytes += len(more)
            self.origins_s.append(pylsl.local_clock() - n_bytes / 8 / FRAME_RATE_HZ)
            held += more
            while len(held) >= 8 * BLOCK:
                yield held[: 8 * BLOCK]
                held = held[8 * BLOCK :]

    def stream(self):
        stop = int((self.n_frames / FRAME_RATE_HZ - HELD_S) * self.true_rate_hz)
        stop -= stop % (self.chunk or 1)
        if stop <= self.n_samples:
            return
        times_s = (numbers := np.arange(self.n_samples, stop)) / self.true_rate_hz
        self.n_samples = stop
        at = np.rint((times_s - LATENCY_S) * FRAME_RATE_HZ).astype(int) - self.n_frames + self.power.size
        envelope = self.power[at[:, None] + np.arange(-120, 121)] @ self.smoothing
        mean = self.power.mean()
        # The power of a fully modulated tone swings by 4/3 of its mean at the rate.
        swing = np.clip(0.75 * (envelope / mean - 1), -3, 3) if mean > 1e-14 else 0 * envelope
        eeg = self.random.normal(0, self.noise_uv, (times_s.size, len(self.labels)))
        eeg[:, :2] += [800, -300]
        eeg[:, 3 : 3 + self.counter] = numbers[:, None] % 1_000_000
        eeg[:, 0] += self.response_nv / 1000 * swing + 20 * np.sin(2 * np.pi * 50.02 * times_s)
        stamps_s = min(self.origins_s) + times_s
        eeg[:, 2] = self.code
        while self.bytes and self.bytes[0][0] <= stamps_s[-1]:
            at_s, code = self.bytes.popleft()
            eeg[stamps_s >= at_s, 2] = self.code = code and code ^ self.flipped_bits
            self.late.extend([(at_s, self.code)] * bool(self.markers and code))
        while self.late and self.late[0][0] + self.markers_late_s <= stamps_s[-1]:
            at_s, code = self.late.popleft()
            self.markers.push_sample([f"S{code:3d}"], at_s)
        stamps_s = (
            self.counted_from_s + numbers / self.rate_hz if self.counted_from_s else stamps_s + self.stamp_shift_s
        )
        first, self.n_lost = min(self.n_lost, numbers.size), max(self.n_lost - numbers.size, 0)
        for at in range(first, numbers.size, size := self.chunk or numbers.size):
            stamp_s = stamps_s[at : at + size][-1] + self.random.normal(0, self.stamp_jitter_s)
            self.outlet.push_chunk(eeg[at : at + size].astype(np.float32), stamp_s)


if __name__ == "__main__":
    assert os.path.isfile(os.environ["LSLAPICFG"])  # noqa: PTH113
    Ear(**json.loads(sys.argv[1])).run()
