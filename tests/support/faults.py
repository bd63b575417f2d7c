"""Faults put between the virtual devices and the session, as changes to the events that they give."""

import re
from contextlib import contextmanager
from dataclasses import replace
from unittest import mock

import numpy as np

from assr_rig.hardware import events
from assr_rig.session import runner

TRIG, CZ = -1, 2
KINDS = {
    "lost samples": (0.003, 0.05, 0.5, 5),
    "stalled stream": (1, 3, 12, 28),
    "restarted stream": (0.5, 4),
    "stamp step": (-2, -0.03, 0.04, 15),
    "flagged dropout": (0.004, 0.06, 0.4),
    "silent dropout": (0.004, 0.01, 0.4),
    "no triggers": (1, 4, 60),
    "wrong triggers": (0.3, 4),
    "flat electrode": (3, 200),
    "loose electrode": (3, 200),
    "missing numbers": (0.01, 2),
    "vanished port": (3, 60),
    "vanished card": (0,),
}
"""Each with some lengths in seconds."""


class Faulty:
    """`faults` are (at_s, kind, size_s). With `markers_late_s`, the codes also come in a marker stream."""

    def __init__(self, devices, faults=(), *, markers_late_s=None, eeg_late_s=0.0, edit=lambda event: event):
        self._devices, self._faults, self._edit = devices, sorted(faults), edit
        self._markers_late_s, self._eeg_late_s = markers_late_s, eeg_late_s
        self._rate_hz, self._random = devices.eeg.info.sample_rate_hz, np.random.default_rng(0)
        self._begun, self._waiting, self._gone_s, self._stamps_s, self._code = [], [], 0.0, 0.0, 0
        self._port_failed = self._restarting = False
        self._n_samples = 0

    def __getattr__(self, name):
        return getattr(self._devices, name)

    def poll(self):
        now_s, given = self._devices.audio.frame / 48_000, []
        for event in filter(None, map(self._edit, self._devices.poll())):
            if isinstance(event, events.EegChunk):
                for part in self._chunks(event, given):
                    stalls_s = [at + size for at, kind, size in self._begun if kind == "stalled stream"]
                    due_s = max([now_s + self._eeg_late_s, *stalls_s])
                    if isinstance(part, events.EegChunk) and due_s > now_s + self._eeg_late_s:
                        part = replace(part, arrived_s=part.arrived_s + due_s - now_s)
                    late_s = self._markers_late_s if isinstance(part, events.Marker) else due_s - now_s
                    self._waiting.append((now_s + late_s, part))
            elif isinstance(event, events.AudioTime):
                given.append(replace(event, time_s=event.time_s + self._gone_s))
            else:
                given.append(event)
        ready = [event for due_s, event in self._waiting if due_s <= now_s]
        self._waiting = [one for one in self._waiting if one[0] > now_s]
        return given + ready

    def _during(self, times_s, *kinds):
        spans = [(times_s >= at) & (times_s < at + size) for at, kind, size in self._begun if kind in kinds]
        return np.any([np.zeros(times_s.size, bool), *spans], axis=0)

    def _chunks(self, chunk, given):
        n, samples = chunk.stamps_s.size, chunk.samples.copy()
        times_s, self._n_samples = (self._n_samples + np.arange(n)) / self._rate_hz, self._n_samples + n
        while self._faults and self._faults[0][0] <= times_s[-1]:
            _, kind, size_s = self._faults.pop(0)
            self._begun.append((times_s[0], kind, size_s))
            self._stamps_s += size_s * (kind == "stamp step")
            if kind == "vanished card":
                given.append(events.Fault("The sound card 'virtual' has stopped."))
            if kind.endswith("dropout"):  # the amplifier goes on while the sound card's count stands still
                given += [events.AudioDropout(round(48_000 * times_s[0]))] * (kind == "flagged dropout")
                extra = (
                    samples[:, np.arange(round(size_s * self._rate_hz)) % n]
                    * (np.arange(len(samples)) < len(samples) - 1)[:, None]
                )
                stamps_s = chunk.stamps_s[0] + np.arange(extra.shape[1]) / self._rate_hz
                yield self._moved(extra, stamps_s, stamps_s[-1] - chunk.stamps_s[-1] + chunk.arrived_s)
                self._gone_s += extra.shape[1] / self._rate_hz
        samples[TRIG, self._during(times_s, "no triggers", "vanished port")] = 0
        wrong = self._during(times_s, "wrong triggers") & (samples[TRIG] > 0)
        samples[TRIG, wrong] = samples[TRIG, wrong].astype(int) ^ 0x44
        samples[CZ, self._during(times_s, "flat electrode")] = 187_500
        samples[CZ, self._during(times_s, "missing numbers")] = np.nan
        loose = self._during(times_s, "loose electrode")
        samples[CZ, loose] = (400 * np.sin(2 * np.pi * 50 * times_s) + self._random.normal(0, 2, n))[loose]
        samples[CZ, loose] += samples[-2, loose]  # it no longer sees the head, only what the reference does
        if (failed := self._during(times_s, "vanished port")[-1]) != self._port_failed:
            self._port_failed = failed
            given.append(events.Trouble("port", "The trigger port has failed." if failed else None))
        if (restarting := self._during(times_s, "restarted stream").any()) != self._restarting:
            self._restarting = restarting
            yield from (
                [events.Trouble("stream", "The LSL stream ended.")]
                if restarting
                else [events.EegBreak(), events.Trouble("stream")]
            )
        if self._markers_late_s is not None:
            for at in np.flatnonzero((np.diff(samples[TRIG], prepend=self._code) != 0) & (samples[TRIG] > 0)):
                yield events.Marker(int(samples[TRIG, at]), chunk.stamps_s[at] - 0.5 / self._rate_hz + self._gone_s)
            self._code = samples[TRIG, -1]
        if (kept := ~self._during(times_s, "lost samples") & (not restarting)).any():
            stamps_s = chunk.stamps_s[kept]
            yield self._moved(samples[:, kept], stamps_s, chunk.arrived_s + stamps_s[-1] - chunk.stamps_s[-1])

    def _moved(self, samples, stamps_s, arrived_s):
        return events.EegChunk(samples, stamps_s + self._gone_s + self._stamps_s, 0.0, arrived_s + self._gone_s)


@contextmanager
def with_faults(*faults, **options):
    """For virtual sessions in this process."""
    original = runner.virtual_devices
    with mock.patch.object(runner, "virtual_devices", lambda *a, **k: Faulty(original(*a, **k), faults, **options)):
        yield


def random_faults(random, duration_s):
    kinds = random.choice(list(KINDS), random.integers(1, 5), p=np.append(np.full(12, 0.08), 0.04))
    return [(round(random.uniform(6, duration_s), 1), str(kind), random.choice(KINDS[kind]).item()) for kind in kinds]


def faults_like(results, pattern):
    return [one["at_s"] for one in results.get("faults", []) if re.search(pattern, one["message"])]
