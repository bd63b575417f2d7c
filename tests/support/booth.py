"""A booth made of real software: a PulseAudio null sink, a pty, and a process that listens and streams EEG."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.support.tools import SAMPLES, cli, start, wait_for, write_yaml

CHANNEL_MAP = ("front-left", "front-right", "rear-left", "rear-right")
FULL_SCALE_DB_SPL = {1000: 100.0, 2000: 102.1}
"""As the sample readings give it."""


@contextmanager
def pulse_server(n_channels=2):
    """What is played goes to the sink `rig`, and what is recorded comes from the sink `mic`."""
    if sys.platform != "linux" or not shutil.which("pulseaudio"):
        pytest.skip("needs PulseAudio, which 'python3 dev.py test' installs on Debian")
    with tempfile.TemporaryDirectory(prefix="pa-") as folder:
        variables = {"XDG_RUNTIME_DIR": folder, "PULSE_SERVER": f"unix:{folder}/pulse/native"}
        variables |= {"PULSE_SINK": "rig", "PULSE_SOURCE": "mic.monitor"}
        sink = "module-null-sink rate=48000 format=float32le norewinds=1"
        channels = ",".join(CHANNEL_MAP[:n_channels])
        command = ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--realtime=no"]
        command += ["-L", f"{sink} sink_name=rig channel_map={channels}", "-L", f"{sink} sink_name=mic channels=2"]
        command += ["-L", "module-native-protocol-unix auth-anonymous=1"]
        environment = os.environ | variables | {"HOME": folder}
        with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as server:
            try:
                wait_for(
                    lambda: (
                        b"rig"
                        in subprocess.run(
                            ["pactl", "list", "short", "sinks"], env=environment, capture_output=True
                        ).stdout
                    )
                )
                yield variables
            finally:
                server.kill()


class Booth(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.port, self._ear, self._wire = folder, str(folder / "box"), None, os.pipe()
        for end in self._wire:
            self.callback(os.close, end)
        self._n_counted = self._n_sounding = 0
        self.plug_in_box()
        self.callback(self.unplug_box)

    def plug_in_box(self):
        """A process of its own passes the pty's bytes on, so that the port can vanish while the amplifier stays."""
        master, slave = os.openpty()
        Path(self.port).symlink_to(os.ttyname(slave))
        self._box = subprocess.Popen(["cat"], stdin=master, stdout=self._wire[1], pass_fds=[slave])
        os.close(master)
        os.close(slave)

    def unplug_box(self):
        Path(self.port).unlink(missing_ok=True)
        self._box.kill()
        self._box.wait()

    def rig(self, sync="triggers", audio=None, eeg=None, triggers=None):
        path = write_yaml(
            self.folder / "booth.yaml",
            name="booth",
            audio={"device": "pulse", "host_api": "ALSA", "transducer": "er-3a", **(audio or {})},
            triggers={"port": self.port, **(triggers or {})},
            eeg={"stream": "BoothAmp", "trigger_channel": "TRIG", "mains_hz": 50, **(eeg or {})},
            sync=sync,
        )
        cli("calibrate", "--rig", path, "--readings", SAMPLES / "readings.csv", "--coupler", "ha-2")
        return path

    def listen(self, **options):
        self.plug_in("ear.py", **options, pty=self._wire[0], capture=str(self.folder / "heard.f32"))

    def plug_in(self, script, **options):
        command = [sys.executable, Path(__file__).with_name(script), json.dumps(options)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._ear = self.enter_context(subprocess.Popen(command, pass_fds=[self._wire[0]], **pipes))
        self.callback(self._ear.kill)
        assert self._ear.stdout.readline() == "ready\n"

    def tell(self, **order):
        print(json.dumps(order), file=self._ear.stdin, flush=True)
        assert self._ear.stdout.readline() == "done\n"

    def start(self, protocol, rig):
        process = self.enter_context(
            start("run", protocol, "--rig", rig, "--subject", "S01", "--out", self.folder / "out", "--json")
        )
        self.callback(process.kill)
        return process

    def heard(self, first_frame=0):
        """Everything that has reached the sink, as (n_frames, 2)."""
        samples = np.fromfile(self.folder / "heard.f32", np.float32, offset=8 * first_frame)
        return samples[: samples.size // 2 * 2].reshape(-1, 2)

    def wait_for_sound(self, duration_s=0.5):
        wait_for(lambda: self._sounded_s() > duration_s, 60)

    def _sounded_s(self):
        fresh = self.heard(self._n_counted)
        self._n_counted, self._n_sounding = self._n_counted + len(fresh), self._n_sounding + fresh.any(axis=1).sum()
        return self._n_sounding / 48_000

    def hear_more(self, duration_s):
        self.wait_for_sound(self._sounded_s() + duration_s)

    def wait_for_silence(self, duration_s=0.5):
        wait_for(
            lambda: not self.heard((self.folder / "heard.f32").stat().st_size // 8 - round(48_000 * duration_s)).any()
        )
