"""Sound in through PortAudio, for a coupler microphone or a loopback cable."""

import time
from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import RigError
from assr_rig.hardware.portaudio import Card, find_device, in_use, list_devices, load_sounddevice

_STALL_S = 3.0


class AudioInput:
    def __init__(self, card: Card, channels: tuple[int, ...], sample_rate_hz: int) -> None:
        self._name, self._columns = card.device, [channel - 1 for channel in channels]
        self.sample_rate_hz = sample_rate_hz
        self._blocks: list[Array] | None = None
        self.overflowed = False
        sounddevice = load_sounddevice(card.host_api)
        n_channels = max(channels)
        index = find_device(
            list_devices(sounddevice), card.device, card.host_api, direction="input", n_channels=n_channels
        )
        # A sound server mixes a stereo input down if only one channel is asked for.
        n_channels = max(n_channels, min(sounddevice.query_devices(index)["max_input_channels"], 2))
        try:
            self._stream = sounddevice.InputStream(
                device=index,
                samplerate=sample_rate_hz,
                channels=n_channels,
                dtype="float32",
                latency=0.1,
                callback=self._callback,
            )
            in_use(self._stream)
            self._stream.start()
        except sounddevice.PortAudioError as error:
            raise RigError(
                f"'{card.device}' cannot record at {sample_rate_hz} Hz ({error}). Choose another input."
            ) from None

    def begin(self) -> None:
        self._blocks, self.overflowed = [], False

    def end(self) -> Array:
        """What has come since `begin`, as (n_frames, n_channels)."""
        blocks, self._blocks = self._blocks or [], None
        return np.concatenate([np.zeros((0, len(self._columns))), *blocks])

    def record(self, duration_s: float) -> Array:
        self.begin()
        n_frames, deadline_s = round(duration_s * self.sample_rate_hz), time.monotonic() + duration_s + _STALL_S
        while sum(map(len, self._blocks or [])) < n_frames:
            if time.monotonic() > deadline_s:
                raise RigError(
                    f"The input '{self._name}' delivers nothing. Check its cable and the system's permissions."
                )
            time.sleep(0.01)
        return self.end()[:n_frames]

    def close(self) -> None:
        self._stream.close()

    def _callback(self, samples: Array, n_frames: int, times: Any, status: Any) -> None:
        if (blocks := self._blocks) is not None:
            self.overflowed |= bool(status.input_overflow)
            blocks.append(samples[:, self._columns])
