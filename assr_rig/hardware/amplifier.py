"""EEG in over Lab Streaming Layer, with none of its post-processing: the stamps are kept as sent."""

import re
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from typing import Any

import numpy as np

from assr_rig.errors import RigError
from assr_rig.hardware.events import EegChunk, Event, Fault, Marker, Notice
from assr_rig.hardware.lsl import CONNECT_S, Inlet, channel_descriptions, load_pylsl
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import AmplifierSettings
from assr_rig.hardware.stream_scale import channel_scales
from assr_rig.hardware.units import pt_per_unit

MAX_CHANNELS, MAX_RATE_HZ, MAX_VALUES_PER_S = 1024, 100_000, 10_000_000
_PULL_SAMPLES = 2048
_MERGED_S = 0.05
_DTYPES = {1: np.float32, 2: np.float64, 4: np.int32, 5: np.int16, 6: np.int8, 7: np.int64}


class LslAmplifier:
    def __init__(self, settings: AmplifierSettings, rows_of: Callable[[Sequence[str]], Sequence[int]]) -> None:
        """`rows_of` picks, from the stream's labels, the channels that will be analysed."""
        pylsl, self._inlets = load_pylsl(), list[Inlet]()
        with ExitStack() as stack:
            if settings.marker_stream:
                self._inlets.append(stack.enter_context(closing(Inlet(pylsl, settings.marker_stream, markers=True))))
                self._inlets[0].follow(_pull_markers, 0.01)
            eeg = stack.enter_context(closing(Inlet(pylsl, settings.stream, settings.source_id, markers=False)))
            self._inlets.insert(0, eeg)
            self._rate_hz, (labels, units) = _rate_hz(eeg.info, settings), _channels(eeg.info, settings)
            used, self._buffer = (
                rows_of(labels),
                np.zeros((_PULL_SAMPLES, len(labels)), _DTYPES[eeg.info.channel_format()]),
            )
            self._trigger = np.array([one.casefold() == (settings.trigger_channel or "").casefold() for one in labels])
            eeg.follow(self._pull, 0.01 if settings.trigger_channel else 0.002)  # arrival times may stand in for stamps
            self._held: list[Event] = []
            self._held, whole = self._first_events(settings.stream), self._buffer.dtype.kind == "i"
            samples = np.concatenate([one.samples for one in self._held if isinstance(one, EegChunk)], axis=1)
            scales, warnings = channel_scales(settings, labels, units, samples, used, self._rate_hz, integers=whole)
            magnetic = tuple(n for n, unit in enumerate(units) if scales[n] and pt_per_unit(settings.unit or unit))
            self.info = EegInfo(settings.stream, self._rate_hz, labels, tuple(scales), magnetic)
            self._held += map(Notice, warnings)
            self.close = stack.pop_all().close

    def poll(self) -> list[Event]:
        events, self._held = self._held, []
        for event in (event for inlet in self._inlets for event in inlet.take()):
            last = events[-1] if events else None
            if (
                isinstance(event, EegChunk)
                and isinstance(last, EegChunk)
                and last.stamps_s.size < _MERGED_S * self._rate_hz
            ):
                # Nothing arrives early, so the soonest of the parts tells best when the last sample was taken.
                arrived_s = min(event.arrived_s, last.arrived_s + event.stamps_s.size / self._rate_hz)
                samples, stamps_s = np.hstack([last.samples, event.samples]), np.append(last.stamps_s, event.stamps_s)
                events[-1] = EegChunk(samples, stamps_s, event.offset_s, arrived_s)
            else:
                events.append(event)
        return events

    def _pull(self, inlet: Inlet) -> list[Event]:
        chunks: list[Event] = []
        while n := len(stamps_s := inlet.stream.pull_chunk(0.0, _PULL_SAMPLES, self._buffer)[1]):
            samples = self._buffer[:n].T
            if samples.itemsize > 2 and samples.dtype != np.float32:  # single precision would round away a code's bits
                words = samples[self._trigger]
                samples[self._trigger] = np.where(np.abs(words) > 2**24, np.nan_to_num(words) % 2**24, words)
            with np.errstate(over="ignore"):
                chunks.append(
                    EegChunk(samples.astype(np.float32), np.array(stamps_s), inlet.offset_s(), time.perf_counter())
                )
            if n < _PULL_SAMPLES:
                break
        return chunks

    def _first_events(self, name: str) -> list[Event]:
        events, deadline_s = list[Event](), time.perf_counter() + CONNECT_S
        while time.perf_counter() < deadline_s and not any(isinstance(one, Fault) for one in events):
            events += self.poll()
            if sum(one.stamps_s.size for one in events if isinstance(one, EegChunk)) >= self._rate_hz / 2:
                return events
            time.sleep(0.02)
        raise RigError(
            f"The stream '{name}' is there, but sends few samples or none. Start the amplifier's acquisition, or "
            "correct eeg.stream in the rig."
        )


def _pull_markers(inlet: Inlet) -> list[Event]:
    try:
        values, stamps_s = inlet.stream.pull_chunk(0.0, 256)
    except UnicodeDecodeError:
        return [Notice("Some markers were not UTF-8 text, and were left out.")]
    markers: list[Event] = []
    for value, stamp_s in zip(values or (), stamps_s, strict=True):
        # "130", 130.0, "S130" and "mk7=S130" all mean 130.
        match = re.search(r"(?<![-\d])(\d{1,9})(?:\.0*)?\s*$", text := str(value[0])[:200])
        markers.append(Marker(int(match[1]) & 0xFF if match else 0, stamp_s + inlet.offset_s(), text))
    return markers


def _rate_hz(info: Any, settings: AmplifierSettings) -> float:
    name, rate_hz = f"The stream '{settings.stream}'", settings.true_rate_hz or float(info.nominal_srate())
    if rate_hz < 100 or info.channel_format() not in _DTYPES or info.type().casefold().startswith("marker"):
        raise RigError(
            f"{name} is not EEG, which is numbers at 100 Hz or more. Correct eeg.stream in the rig, or give "
            "eeg.true_rate_hz if it is EEG that declares no rate."
        )
    if info.channel_count() > MAX_CHANNELS or rate_hz > min(MAX_RATE_HZ, MAX_VALUES_PER_S / info.channel_count()):
        raise RigError(
            f"{name} has {info.channel_count()} channels at {rate_hz:g} Hz. The limits are {MAX_CHANNELS} channels, "
            f"{MAX_RATE_HZ} Hz and {MAX_VALUES_PER_S} values a second. Send fewer."
        )
    if settings.sample_rate_hz and abs(rate_hz / settings.sample_rate_hz - 1) > 0.005:
        raise RigError(
            f"{name} runs at {rate_hz:g} Hz, but the rig says {settings.sample_rate_hz:g} Hz. "
            "Change the amplifier's setting or eeg.sample_rate_hz."
        )
    return rate_hz


def _channels(info: Any, settings: AmplifierSettings) -> tuple[tuple[str, ...], list[str]]:
    labels, units = channel_descriptions(info)
    if settings.labels and len(settings.labels) != len(labels):
        raise RigError(
            f"The stream '{settings.stream}' has {len(labels)} channels, but eeg.labels in the rig names "
            f"{len(settings.labels)}. Name every channel, in order."
        )
    return settings.labels or tuple(labels), units
