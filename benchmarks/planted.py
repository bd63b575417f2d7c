"""Clean epochs, with responses planted in them, given straight to the detector."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.average import margin
from assr_rig.detection.detector import Average, Detector
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.montage import make_montage
from assr_rig.detection.response import Response
from assr_rig.detection.settings import DetectionSettings

CLINICAL: dict[str, Any] = {
    "alpha": 0.01,
    "max_s": 300,
    "harmonics": 3,
    "combine_channels": True,
    "smallest_response_nv": 25,
    "typical_share": 0.3,
    "fundamental_share": 0.5,
}
"""The test of audiogram-80hz, for records of about 300 s, and with a stricter `absent` than its 35 nV."""
CHIRP = (1.0, 0.45, 0.15)
"""The sizes of the harmonics, as the virtual listener has them for an octave chirp at 1 kHz."""
_GAUSSIAN_RATE_HZ = 800


@dataclass(frozen=True)
class Eeg:
    """Clean samples, which begin one margin before the first epoch of a second."""

    samples_uv: Array
    rate_hz: int
    flaws: Array
    """(n_epochs, n_channels)"""
    mains_hz: float = 0.0

    @classmethod
    def gaussian(cls, seed: int, n_epochs: int, noise_nv: float, n_channels: int = 2, shared: float = 0.5) -> "Eeg":
        """White noise that leaves `noise_nv` after 240 s. The channels have the share `shared` of it in common."""
        n_samples = n_epochs * _GAUSSIAN_RATE_HZ + 2 * margin(_GAUSSIAN_RATE_HZ)
        sources = np.random.default_rng(seed).normal(size=(n_channels + 1, n_samples))
        mixed = shared**0.5 * sources[0] + (1 - shared) ** 0.5 * sources[1:]
        size_uv = noise_nv / 2000 * (240 * _GAUSSIAN_RATE_HZ) ** 0.5
        return cls(size_uv * mixed, _GAUSSIAN_RATE_HZ, np.zeros((n_epochs, n_channels), int))

    @classmethod
    def cleaned(cls, raw_uv: Array, sample_rate_hz: float, mains_hz: float) -> "Eeg":
        """A recording, through the front end."""
        labels = [str(number) for number in range(len(raw_uv))]
        front_end = FrontEnd(make_montage(labels, labels), sample_rate_hz, frequencies_hz=[25, 290], mains_hz=mains_hz)
        rate_hz = round(front_end.sample_rate_hz)
        reach = margin(rate_hz)
        parts = []
        flaws: list[Array] = []
        n_read = -reach
        for start in range(0, raw_uv.shape[1], rate_hz):
            front_end.push(raw_uv[:, start : start + rate_hz])
            if start + rate_hz >= raw_uv.shape[1]:
                front_end.flush()
            while (stop := (len(flaws) + 1) * rate_hz + reach) <= front_end.clean.stop:
                parts.append(front_end.clean.read(n_read, stop).copy())
                flaws.append(front_end.flaws(stop - rate_hz - 2 * reach, stop))
                n_read = stop
        return cls(np.hstack(parts), rate_hz, np.array(flaws), mains_hz)

    @property
    def n_epochs(self) -> int:
        return len(self.flaws)

    def part(self, first: int, stop: int) -> "Eeg":
        samples_uv = self.samples_uv[:, first * self.rate_hz : stop * self.rate_hz + 2 * margin(self.rate_hz)]
        return replace(self, samples_uv=samples_uv, flaws=self.flaws[first:stop])

    def channel(self, number: int) -> "Eeg":
        return replace(self, samples_uv=self.samples_uv[[number]], flaws=self.flaws[:, [number]])

    def with_responses(self, rates_hz: Sequence[int], responses_nv: Array) -> "Eeg":
        """`responses_nv` is complex, (n_rates, n_channels, n_harmonics)."""
        spectrum = np.zeros((len(self.samples_uv), self.rate_hz // 2 + 1), complex)
        for rate_hz, response_nv in zip(rates_hz, responses_nv, strict=True):
            spectrum[:, rate_hz * np.arange(1, response_nv.shape[1] + 1)] += response_nv
        second_uv = np.fft.irfft(spectrum) * self.rate_hz / 2000
        at = (np.arange(self.samples_uv.shape[1]) - margin(self.rate_hz)) % self.rate_hz
        return replace(self, samples_uv=self.samples_uv + second_uv[:, at])

    def detector(self, rates_hz: Sequence[float], **settings: Any) -> Detector:
        return Detector(
            rates_hz,
            [str(number) for number in range(len(self.samples_uv))],
            DetectionSettings(**settings),
            epoch_s=1.0,
            n_epoch_samples=self.rate_hz,
            top_hz=0.45 * self.rate_hz,
            mains_hz=self.mains_hz,
        )

    def feed(self, detector: Detector) -> Detector:
        for index, flaws in enumerate(self.flaws):
            detector.add(self.part(index, index + 1).samples_uv, flaws)
        return detector

    def averages(self, rates_hz: Sequence[float], **settings: Any) -> list[Average | None]:
        detector = self.feed(self.detector(rates_hz, **settings))
        return [detector.average(rate) for rate in range(len(rates_hz))]

    def first_decisions(
        self,
        rates_hz: Sequence[float],
        louder: Sequence[Average | None] = (),
        above_db: float = 0.0,
        **settings: Any,
    ) -> list[Response]:
        """Each rate's first channel when its test first decides, which is where a search would move on."""
        detector = self.detector(rates_hz, **settings)
        inform(detector, louder, above_db)
        found: dict[int, Response] = {}
        for index in range(self.n_epochs):
            self.part(index, index + 1).feed(detector)
            for rate in range(len(rates_hz)):
                if rate not in found and (detector.decision(rate) or index == self.n_epochs - 1):
                    found[rate] = detector.responses(final=True, rates=[rate])[0]
            if len(found) == len(rates_hz):
                break
        return [found[rate] for rate in range(len(rates_hz))]

    def seconds_to_present(
        self,
        rates_hz: Sequence[float],
        louder: Sequence[Average | None] = (),
        above_db: float = 0.0,
        **settings: Any,
    ) -> Array:
        """For each rate, in any channel. Infinite for one that is never found."""
        detector = self.detector(rates_hz, **settings)
        inform(detector, louder, above_db)
        times_s = np.full(len(rates_hz), np.inf)
        for index in range(self.n_epochs):
            self.part(index, index + 1).feed(detector)
            present = [detector.is_present(rate) for rate in range(len(rates_hz))]
            times_s[present] = np.minimum(times_s[present], index + 1)
            if all(present):
                break
        return times_s


def inform(detector: Detector, louder: Sequence[Average | None], above_db: float) -> None:
    for rate, average in enumerate(louder):
        if average:
            detector.inform(rate, 0.0, {above_db: average})


def responses_nv(
    seed: int, n_rates: int, size_nv: float, channels: Sequence[float] = (1, 1), harmonics: Sequence[float] = CHIRP
) -> Array:
    """For `Eeg.with_responses`, with a random phase for each rate and harmonic."""
    phases = np.random.default_rng([seed, 1]).uniform(0, 2 * np.pi, (n_rates, 1, len(harmonics)))
    return size_nv * np.outer(channels, harmonics) * np.exp(1j * phases)


def delayed(responses: Array, rates_hz: Sequence[int], delay_s: Array | float) -> Array:
    cycles = np.outer(np.multiply(rates_hz, delay_s), np.arange(1, responses.shape[2] + 1))
    return responses * np.exp(-2j * np.pi * cycles)[:, None]
