"""Trials, and the sweeps of EEG that are cut for them on the sound's clock."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft, signal

from assr_rig.analysis.sweeps.heartbeat import without_heartbeat
from assr_rig.arrays import Array
from assr_rig.detection.hum import notch_gain
from assr_rig.detection.montage import make_montage
from assr_rig.detection.sweeps import band_gain
from assr_rig.protocol.model import Condition
from assr_rig.recordings.recording import Recording
from assr_rig.timing.resample import REACH, resample

_BLOCK_S, _BLOCK_VALUES = 60.0, 8e6
_PAD_S = 2.0
_FLAT_S = 0.05


@dataclass(frozen=True, slots=True)
class Trial:
    condition: str
    repeat: int
    polarity: int
    accepted: bool
    """By the limit that was in force while recording."""
    sample: float
    """When its sound reached the ear."""
    samples_per_s: float
    part: int = 0
    """Which recording it is in, where a session was continued."""
    error_s: float = 0.0
    """The standard error of its onset."""


@dataclass(frozen=True)
class Filter:
    band_hz: tuple[float, float]
    mains_hz: float | None = 0
    fir_s: float | None = None

    def gain(self, frequencies_hz: Any) -> Array:
        """It has no phase shift."""
        hz = np.asarray(frequencies_hz, float)
        if self.fir_s is None:
            return band_gain(hz, self.band_hz) * notch_gain(hz, self.mains_hz)
        rate_hz = max(20_000, 4 * self.band_hz[1])
        taps = signal.firwin(round(self.fir_s * rate_hz) | 1, self.band_hz, pass_zero=False, fs=rate_hz)
        sizes = np.abs(fft.rfft(taps, 32 * taps.size))
        return np.interp(np.abs(hz), fft.rfftfreq(32 * taps.size, 1 / rate_hz), sizes) * notch_gain(hz, self.mains_hz)


@dataclass(frozen=True)
class Sweeps:
    condition: Condition
    repeat: int | None
    channels: tuple[str, ...]
    times_s: Array
    samples_uv: Array
    """(n_sweeps, n_channels, n_samples)"""
    trials: Sequence[Trial]
    gain: Callable[[Any], Array]
    """Of the filters that they have been through."""

    @property
    def step_s(self) -> float:
        return float(self.times_s[1] - self.times_s[0])

    def about(self, channel: str | None = None) -> dict[str, Any]:
        """The columns that say which row this is."""
        own = {"repeat": self.repeat, "channel": channel}
        return about(self.condition) | {key: value for key, value in own.items() if value}


def about(condition: Condition) -> dict[str, Any]:
    def number(text: str) -> float | str:
        try:
            return value if np.isfinite(value := float(text)) else text
        except ValueError:
            return text

    return {"condition": condition.name} | {factor: number(text) for factor, text in condition.vary.items()}


@dataclass(frozen=True)
class Cut:
    """How sweeps are made. The EEG is brought down by `factor`, which the filter's band must allow."""

    channels: tuple[str, ...]
    filter: Filter
    factor: int = 1
    heartbeat: Sequence[str] = ()

    def sweeps(
        self, recordings: Sequence[Recording], trials: Sequence[Trial], times_s: dict[str, Array]
    ) -> Iterator[tuple[Trial, Array, Array]]:
        """Each trial's samples, and the seconds for which each channel was flat or missing in them."""
        longest_s = min(_BLOCK_S, _BLOCK_VALUES / len(self.channels) / recordings[0].sample_rate_hz)
        gains: dict[int, Array] = {}
        for block in _blocks(trials, longest_s):
            recording = recordings[block[0].part]
            # A stretch of the recording is filtered whole, so that no sweep has an edge.
            ends = [one.sample + one.samples_per_s * times_s[one.condition][[0, -1]] for one in block]
            pad = _PAD_S * recording.sample_rate_hz + (REACH + 2) * self.factor
            start, stop = int(np.min(ends) - pad), int(np.max(ends) + pad)
            n_fft = self.factor * 4096 * fft.next_fast_len(-((start - stop) // (self.factor * 4096)), real=True)
            if n_fft not in gains:
                hz = fft.rfftfreq(n_fft, 1 / recording.sample_rate_hz)[: n_fft // self.factor // 2 + 1]
                gains[n_fft] = (self.filter.gain(hz) / self.factor).astype(np.float32)
            samples, flat = _read(recording, self.channels, start, stop)
            if self.heartbeat:
                witness = _read(recording, self.heartbeat, start, stop)[0].mean(axis=0)
                samples = without_heartbeat(samples, witness, recording.sample_rate_hz)
            samples = fft.irfft(fft.rfft(samples, n_fft)[:, : gains[n_fft].size] * gains[n_fft])
            for trial, (first, last) in zip(block, ends, strict=True):
                at = (trial.sample - start + trial.samples_per_s * times_s[trial.condition]) / self.factor
                low, span = int(at[0]) - REACH, _flat_span(recording)
                flat_s = flat[:, int(first - start) // span : int(last - start) // span + 1].sum(axis=1) * _FLAT_S
                yield trial, resample(samples[:, low : int(at[-1]) + REACH + 2], at - low), flat_s


def _flat_span(recording: Recording) -> int:
    return max(round(_FLAT_S * recording.sample_rate_hz), 8)


def _read(recording: Recording, names: Sequence[str], start: int, stop: int) -> tuple[Array, Array]:
    montage, span = make_montage(names, recording.labels), _flat_span(recording)
    raw = recording.read_uv(montage.rows, max(start, 0), min(stop, recording.n_samples))
    padding = (0, 0), (max(-start, 0), max(stop - recording.n_samples, 0))
    known = np.isfinite(raw)
    if known.all():
        raw = (raw - raw.mean(axis=1, keepdims=True)).astype(np.float32)
    else:
        middle = np.where(known, raw, 0).sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
        raw = np.where(known, raw - middle, 0).astype(np.float32)
    raw, n = np.pad(raw, padding, "reflect"), (stop - start) // span * span
    flat = np.ptp(raw[:, :n].reshape(len(raw), -1, span), axis=2) == 0
    flat |= np.pad(~known, padding)[:, :n].reshape(len(raw), -1, span).any(axis=2)
    return montage.matrix.astype(np.float32) @ raw, (montage.matrix != 0) @ flat


def _blocks(trials: Sequence[Trial], longest_s: float) -> Iterator[list[Trial]]:
    block: list[Trial] = []
    for trial in trials:
        if block:
            span_s, gap_s = ((trial.sample - other.sample) / trial.samples_per_s for other in (block[0], block[-1]))
            if trial.part != block[0].part or span_s > longest_s or not 0 <= gap_s < 10 * _PAD_S:
                yield block
                block = []
        block.append(trial)
    yield from [block] * bool(block)
