"""A recording with its trials, cut into sweeps on the sound's clock."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft

from assr_rig.analysis.heartbeat import without_heartbeat
from assr_rig.arrays import Array
from assr_rig.detection.hum import notch_gain
from assr_rig.detection.montage import make_montage
from assr_rig.detection.sweeps import band_gain
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.storage.recording import Recording
from assr_rig.timing.resample import REACH, resample

_BLOCK_S = 60.0
_PAD_S = 2.0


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


@dataclass(frozen=True)
class Sweeps:
    condition: Condition
    repeat: int | None
    channels: tuple[str, ...]
    times_s: Array
    samples_uv: Array
    """(n_sweeps, n_channels, n_samples)"""
    polarities: Array
    gain: Callable[[Any], Array]
    """Of the filters that they have been through."""

    @property
    def step_s(self) -> float:
        return float(self.times_s[1] - self.times_s[0])

    def about(self, channel: str | None = None) -> dict[str, Any]:
        """The columns that say which row this is."""
        return (
            about(self.condition)
            | ({"repeat": self.repeat} if self.repeat else {})
            | ({"channel": channel} if channel else {})
        )


def about(condition: Condition) -> dict[str, Any]:
    def number(text: str) -> float | str:
        try:
            return value if np.isfinite(value := float(text)) else text
        except ValueError:
            return text

    return {"condition": condition.name} | {factor: number(text) for factor, text in condition.vary.items()}


@dataclass(frozen=True)
class TrialSet:
    protocol: Protocol
    recordings: Sequence[Recording]
    trials: Sequence[Trial]
    mains_hz: float | None

    @property
    def conditions(self) -> list[Condition]:
        return [self.protocol.as_played(one) for one in self.protocol.conditions]

    def each(self, settings: OnSweeps, *, pooled: bool = True, **options: Any) -> Iterator[Sweeps]:
        """Conditions with fewer than two sweeps are passed over; `group` reports them as missing."""
        for condition in self.conditions:
            for repeat in [None] if pooled else range(1, self.protocol.repeats + 1):
                if sweeps := self.sweeps(condition, settings, repeat, **options):
                    yield sweeps

    def sweeps(
        self,
        condition: Condition,
        settings: OnSweeps,
        repeat: int | None = None,
        *,
        heartbeat: Sequence[str] = (),
        reject: bool = True,
    ) -> Sweeps | None:
        own_limit = bool(settings.reject_uv or settings.band_hz or settings.channels)
        trials = [
            one
            for one in self.trials
            if one.condition == condition.name and repeat in (None, one.repeat) and (one.accepted or own_limit)
        ]
        band_hz, channels = (
            settings.band_hz or self.protocol.band_hz(condition),
            settings.channels or self.protocol.eeg.channels,
        )
        start_s, stop_s = self.protocol.window_s(condition)
        n = max(round((stop_s - start_s) * self.recordings[0].sample_rate_hz), 2)
        times_s = start_s + np.arange(n) * (stop_s - start_s) / n

        def gain(frequencies_hz: Any) -> Array:
            return band_gain(frequencies_hz, band_hz) * notch_gain(np.asarray(frequencies_hz, float), self.mains_hz)

        if len(trials) < 2:
            return None
        samples_uv = np.concatenate([self._cut(block, times_s, channels, gain, heartbeat) for block in _blocks(trials)])
        kept = np.abs(samples_uv).max(axis=(1, 2)) <= (
            (settings.reject_uv or self.protocol.trials.reject_uv) if own_limit and reject else np.inf
        )
        polarities = np.array([one.polarity for one in trials])[kept]
        return (
            Sweeps(condition, repeat, channels, times_s, samples_uv[kept], polarities, gain) if kept.sum() > 1 else None
        )

    def _cut(
        self,
        block: list[Trial],
        times_s: Array,
        channels: Sequence[str],
        gain: Callable[[Any], Array],
        heartbeat: Sequence[str],
    ) -> Array:
        """A stretch of the recording is filtered whole, so that no sweep has an edge."""
        recording = self.recordings[block[0].part]
        rate_hz, positions = (
            recording.sample_rate_hz,
            np.array([one.sample + one.samples_per_s * times_s for one in block]),
        )
        start, stop = int(positions.min() - _PAD_S * rate_hz) - REACH, int(positions.max() + _PAD_S * rate_hz) + REACH

        def read(names: Sequence[str]) -> Array:
            montage = make_montage(names, recording.labels)
            inside = np.nan_to_num(
                recording.read_uv(montage.rows, max(start, 0), min(stop, recording.n_samples)), posinf=0, neginf=0
            )
            samples = montage.matrix @ (inside - inside.mean(axis=1, keepdims=True))
            return np.pad(samples, ((0, 0), (max(-start, 0), max(stop - recording.n_samples, 0))), "edge")

        samples = read(channels)
        if heartbeat:
            samples = without_heartbeat(samples, read(heartbeat).mean(axis=0), rate_hz)
        n_fft = fft.next_fast_len(stop - start, real=True)
        samples = fft.irfft(fft.rfft(samples, n_fft) * gain(fft.rfftfreq(n_fft, 1 / rate_hz)), n_fft)
        return np.array(
            [
                resample(
                    samples[:, (first := int(at[0]) - start - REACH) : int(at[-1]) - start + REACH + 2],
                    at - start - first,
                )
                for at in positions
            ],
            np.float32,
        )


def _blocks(trials: Sequence[Trial]) -> Iterator[list[Trial]]:
    block = [trials[0]]
    for trial in trials[1:]:
        span_s, gap_s = ((trial.sample - other.sample) / trial.samples_per_s for other in (block[0], block[-1]))
        if trial.part != block[0].part or span_s > _BLOCK_S or not 0 <= gap_s < 4 * _PAD_S:
            yield block
            block = []
        block.append(trial)
    yield block
