"""EEG in over Lab Streaming Layer, with none of its post-processing: the stamps are kept as sent."""

import contextlib
import re
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from assr_rig.errors import RigError
from assr_rig.hardware.events import EegChunk, Event, Fault, Marker, Notice
from assr_rig.hardware.lsl import channel_descriptions, find_stream, load_pylsl
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import AmplifierSettings
from assr_rig.hardware.stream_scale import channel_scales
from assr_rig.hardware.units import pt_per_unit

_CONNECT_S = 5.0
_STALL_S = 2.0
_PULL_SAMPLES = 2048
_DTYPES = {1: np.float32, 2: np.float64, 4: np.int32, 5: np.int16, 6: np.int8, 7: np.int64}


class _Inlet:
    """One subscribed stream. Without recovery, since that would join a restarted stream to the old in silence."""

    def __init__(self, pylsl: Any, name: str, source_id: str | None = None) -> None:
        self._pylsl = pylsl
        self.inlet = pylsl.StreamInlet(find_stream(pylsl, name, source_id), max_buflen=60, recover=False)
        try:
            self.info = self.inlet.info(_CONNECT_S)
            self._correction_s = self.inlet.time_correction(_CONNECT_S)
            self.inlet.open_stream(_CONNECT_S)
        except RuntimeError as error:
            raise RigError(
                f"The stream '{name}' was found but does not answer ({error}). Check the firewall."
            ) from None
        readings = [(time.perf_counter(), pylsl.local_clock(), time.perf_counter()) for _ in range(20)]
        before_s, lsl_s, after_s = min(readings, key=lambda reading: reading[2] - reading[0])
        self._lsl_to_host_s = (before_s + after_s) / 2 - lsl_s

    def offset_s(self) -> float:
        with contextlib.suppress(self._pylsl.util.TimeoutError):
            self._correction_s = self.inlet.time_correction(0.0)
        return self._correction_s + self._lsl_to_host_s


class LslAmplifier:
    def __init__(self, settings: AmplifierSettings, rows_of: Callable[[Sequence[str]], Sequence[int]]) -> None:
        """`rows_of` picks, from the stream's labels, the channels that will be analysed."""
        self._name = settings.stream
        pylsl = load_pylsl()
        self._lost = pylsl.util.LostError
        self._markers = _Inlet(pylsl, settings.marker_stream) if settings.marker_stream else None
        self._eeg = _Inlet(pylsl, settings.stream, settings.source_id)
        info = self._eeg.info
        rate_hz = float(info.nominal_srate())
        if rate_hz < 100 or info.channel_format() not in _DTYPES:
            raise RigError(
                f"The stream '{self._name}' is not EEG: it needs numbers at 100 Hz or more. Check eeg.stream."
            )
        if settings.sample_rate_hz and abs(rate_hz / settings.sample_rate_hz - 1) > 0.005:
            raise RigError(
                f"The stream '{self._name}' runs at {rate_hz:g} Hz, but the rig says {settings.sample_rate_hz:g} Hz. "
                "Change the amplifier's setting or eeg.sample_rate_hz."
            )
        labels, units = _channels(info, settings)
        used = rows_of(labels)
        self._buffer = np.zeros((_PULL_SAMPLES, len(labels)), _DTYPES[info.channel_format()])
        first = self._first_chunks(round(rate_hz / 2))
        samples = np.concatenate([chunk.samples for chunk in first], axis=1)
        scales, warnings = channel_scales(settings, units, samples, used, integers=self._buffer.dtype.kind == "i")
        trigger = (settings.trigger_channel or "").casefold()
        scales = [None if label.casefold() == trigger else scale for label, scale in zip(labels, scales, strict=True)]
        magnetic = tuple(n for n, unit in enumerate(units) if scales[n] and pt_per_unit(settings.unit or unit))
        self.info = EegInfo(self._name, rate_hz, labels, tuple(scales), magnetic)
        self._held: list[Event] = [*map(Notice, warnings), *first]
        self._heard_s = time.perf_counter()

    def poll(self) -> list[Event]:
        events, self._held = self._held, []
        try:
            chunks = self._pull()
            events += [*chunks, *self._pull_markers()]
        except self._lost:
            return [*events, Fault(f"The LSL stream '{self._name}' or its markers ended. Restart the connector.")]
        if chunks:
            self._heard_s = time.perf_counter()
        elif time.perf_counter() - self._heard_s > _STALL_S:
            events.append(Fault(f"No EEG has come from '{self._name}' for {_STALL_S:g} s. Check the amplifier."))
        return events

    def close(self) -> None:
        for stream in filter(None, (self._eeg, self._markers)):
            stream.inlet.close_stream()

    def _pull(self) -> list[EegChunk]:
        chunks = []
        while True:
            _, stamps_s = self._eeg.inlet.pull_chunk(0.0, _PULL_SAMPLES, self._buffer)
            if n := len(stamps_s):
                samples = self._buffer[:n].T.astype(np.float32)
                chunks.append(EegChunk(samples, np.array(stamps_s), self._eeg.offset_s(), time.perf_counter()))
            if n < _PULL_SAMPLES:
                return chunks

    def _pull_markers(self) -> list[Marker]:
        if self._markers is None:
            return []
        values, stamps_s = self._markers.inlet.pull_chunk(0.0, 256)
        markers = []
        for value, stamp_s in zip(values, stamps_s, strict=True):
            # "130", 130.0, "S130" and "mk7=S130" all mean 130.
            if (match := re.search(r"(\d{1,9})(?:\.0*)?\s*$", str(value[0]))) and (code := int(match[1]) & 0xFF):
                markers.append(Marker(code, stamp_s + self._markers.offset_s()))
        return markers

    def _first_chunks(self, n_samples: int) -> list[EegChunk]:
        chunks: list[EegChunk] = []
        deadline_s = time.perf_counter() + _CONNECT_S
        with contextlib.suppress(self._lost):
            while time.perf_counter() < deadline_s:
                chunks += self._pull()
                if sum(chunk.stamps_s.size for chunk in chunks) >= n_samples:
                    return chunks
                time.sleep(0.02)
        raise RigError(f"The stream '{self._name}' is there but sends no samples. Start the amplifier's acquisition.")


def _channels(info: Any, settings: AmplifierSettings) -> tuple[tuple[str, ...], list[str]]:
    labels, units = channel_descriptions(info)
    if settings.labels and len(settings.labels) != len(labels):
        raise RigError(
            f"The stream '{settings.stream}' has {len(labels)} channels, but eeg.labels in the rig names "
            f"{len(settings.labels)}. Name every channel, in order."
        )
    return settings.labels or tuple(labels), units
