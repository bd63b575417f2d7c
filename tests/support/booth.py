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
        import pty

        self.folder = folder
        self._master, slave = pty.openpty()
        self.port = os.ttyname(slave)
        self.callback(os.close, slave)
        self.callback(os.close, self._master)
        self._ear = None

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
        self.plug_in("ear.py", **options, pty=self._master, capture=str(self.folder / "heard.f32"))

    def plug_in(self, script, **options):
        command = [sys.executable, Path(__file__).with_name(script), json.dumps(options)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._ear = self.enter_context(subprocess.Popen(command, pass_fds=[self._master], **pipes))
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

    def heard(self):
        """Everything that has reached the sink, as (n_frames, 2)."""
        samples = np.fromfile(self.folder / "heard.f32", np.float32)
        return samples[: samples.size // 2 * 2].reshape(-1, 2)

    def wait_for_sound(self, duration_s=0.5):
        wait_for(lambda: np.count_nonzero(self.heard().any(axis=1)) > duration_s * 48_000, 60)
