"""Decides, epoch by epoch, whether each rate is in the EEG."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.average import RunningAverage, Spectrum, margin
from assr_rig.detection.bands import plan_bands
from assr_rig.detection.hum import notch_gain
from assr_rig.detection.measures import EpochMeasures
from assr_rig.detection.quality import ADVICE, REJECTING, Flaw
from assr_rig.detection.response import Decision, Response, describe
from assr_rig.detection.settings import DetectionSettings
from assr_rig.detection.statistics import combined_evidence, f_evidence, p_value
from assr_rig.detection.stop_rules import FIRST_ABSENT_EPOCHS, Look, make_stop_rule, rules_out

_DOUBTFUL_SHARE = 0.1
_EMERGING_P = 0.05


def n_epochs_in(duration_s: float, epoch_s: float) -> int:
    return max(int(duration_s / epoch_s + 1e-6), 1)


class Detector:
    """One test for each rate and channel, or for each rate if the channels are combined.

    A decided rate goes on being averaged for as long as epochs come, so its amplitude rests on more than the lucky
    stretch that decided it. `absent` gives way if the evidence later crosses the boundary; `present` is final.
    """

    def __init__(
        self,
        rates_hz: Sequence[float],
        channels: Sequence[str],
        settings: DetectionSettings,
        *,
        epoch_s: float,
        n_epoch_samples: int,
        top_hz: float,
        mains_hz: float | None,
        refused: Mapping[int, str] | None = None,
    ) -> None:
        """Phases refer to the start of the first epoch. Rates in `refused` stay untested, for the reason given."""
        self._rates_hz, self._channels, self._settings = tuple(rates_hz), tuple(channels), settings
        self._epoch_s = epoch_s
        self._combined = settings.combine_channels and len(channels) > 1
        self.margin = margin(n_epoch_samples)
        self.n_epochs = 0
        self.max_epochs = n_epochs_in(settings.max_s, epoch_s)
        bands = self._bands = plan_bands(
            rates_hz, settings, epoch_s=epoch_s, top_hz=top_hz, mains_hz=mains_hz, refused=refused or {}
        )
        self._gain = notch_gain(bands.frequencies_hz, mains_hz)
        self._average = RunningAverage(bands, settings, len(channels), n_epoch_samples, epoch_s)
        self._fundamentals = bands.fundamentals[bands.fundamentals >= 0]
        self._members = (bands.owners[:, None] == np.flatnonzero(bands.fundamentals >= 0)).astype(float)
        self._measures = EpochMeasures((len(channels), self._fundamentals.size))

        shape = (1 if self._combined else len(channels), self._fundamentals.size)
        self._n_components = np.broadcast_to(self._members.sum(axis=0) * (len(channels) // shape[0]), shape)
        # Channels tested apart share alpha, so that it stays the error rate for the stimulus.
        self._rule = make_stop_rule(settings, settings.alpha / shape[0], self._n_components.ravel())
        self._present, self._absent = np.zeros(shape, bool), np.zeros(shape, bool)
        self._decided_at, self._overturned_from = np.zeros(shape, int), np.zeros(shape, int)
        self._evidence, self._deciding_evidence = np.zeros(shape), np.zeros(shape)
        self._crossed = np.zeros(shape)
        self._n_accepted = np.zeros(len(channels), int)
        self._flaw_counts = np.zeros((len(channels), len(Flaw)), int)

    @property
    def finished(self) -> bool:
        return self.n_epochs >= self.max_epochs or bool((self._present | self._absent).all())

    @property
    def elapsed_s(self) -> float:
        return self.n_epochs * self._epoch_s

    def add(self, epoch_uv: Array | None, flaws: Array) -> Array:
        """Take the next epoch, with its margins, or `None` for one that is lost. Returns which channels used it."""
        if epoch_uv is not None:
            flaws = flaws | np.where(np.abs(epoch_uv).max(axis=1) > self._settings.reject_uv, Flaw.LARGE, 0)
        if self._combined:
            flaws = np.full_like(flaws, np.bitwise_or.reduce(flaws))
        accepted = ((flaws & REJECTING) == 0) & (epoch_uv is not None)
        self._flaw_counts += (flaws[:, None] >> np.arange(len(Flaw))) & 1
        self._n_accepted += accepted
        before = self._average.variance
        if epoch_uv is not None and accepted.any() and self._fundamentals.size:
            plain = self._average.add(self.n_epochs, epoch_uv, accepted, flaws != 0)
            self._measures.add(plain[:, self._fundamentals], accepted[:, None])
        self.n_epochs += 1
        if self._average.spectrum is not None:
            growth = np.log(np.maximum(self._average.variance, 1e-200) / np.maximum(before, 1e-200))
            self._look(self._average.spectrum, accepted, growth)
        return accepted

    def _look(self, spectrum: Spectrum, accepted: Array, log_growth: Array) -> None:
        if self._combined:
            evidence, log_growth = combined_evidence(spectrum), log_growth.mean(axis=0, keepdims=True)
        else:
            evidence = f_evidence(spectrum.ratio, spectrum.n_noise_dimensions)
        self._evidence = evidence @ self._members
        n_rows, n_rates = self._evidence.shape
        look = Look(
            n_accepted=np.repeat(self._n_accepted[:n_rows], n_rates),
            accepted=np.repeat(accepted[:n_rows], n_rates),
            log_growth=(log_growth @ self._members / self._members.sum(axis=0)).ravel(),
            evidence=self._evidence.ravel(),
            progress=self.n_epochs / self.max_epochs,
        )
        present = self._rule.present(look).reshape(n_rows, n_rates) & ~self._present
        absent = self._ruled_out(spectrum) & ~(self._present | self._absent | present)
        self._overturned_from[present] = self._decided_at[present]
        self._decided_at[present | absent] = self.n_epochs
        self._deciding_evidence[present | absent] = self._evidence[present | absent]
        self._crossed[present] = self._rule.critical.reshape(present.shape)[present]
        self._present |= present
        self._absent = (self._absent | absent) & ~present

    def _ruled_out(self, spectrum: Spectrum) -> Array:
        sequential, last = self._settings.stop == "sequential", self.n_epochs >= self.max_epochs
        if not (sequential or last):
            return np.zeros_like(self._absent)
        at = self._fundamentals
        expected = (self._settings.smallest_response_nv / 1000 * self._gain[at]) ** 2 / spectrum.noise_power[:, at]
        out = rules_out(spectrum.ratio[:, at], expected, only_look=not sequential)
        out &= self._average.doubtful_share[:, at] < _DOUBTFUL_SHARE
        out &= self._n_accepted[:, None] >= min(FIRST_ABSENT_EPOCHS, max(self.max_epochs // 2, 8))
        if self._combined:
            out = np.atleast_2d(out.all(axis=0))
        # Something smaller than the stated size may be emerging; while there is time, wait for it.
        return out if last else out & (p_value(self._evidence, self._n_components) > _EMERGING_P)

    def spectrum_nv(self) -> tuple[Array, Array]:
        """Frequencies, and each channel's amplitudes, of the bins that the noise is taken from."""
        if (spectrum := self._average.spectrum) is None:
            return np.zeros(0), np.zeros((len(self._channels), 0))
        mask = self._bands.noise_mask[self._fundamentals]
        bins, first = np.unique(self._bands.noise_bins[self._fundamentals][mask], return_index=True)
        amplitudes_nv = 1000 * np.abs(spectrum.neighbours[:, self._fundamentals][:, mask][:, first])
        return bins / (self._epoch_s * self._settings.sweep_epochs), amplitudes_nv

    def responses(self, *, final: bool) -> list[Response]:
        """By rate, then by channel. With `final`, what is undecided becomes inconclusive."""
        columns = np.cumsum(self._bands.fundamentals >= 0) - 1
        return [
            Response(name, rate_hz, "inconclusive", self.elapsed_s, reason=self._bands.refusals[n])
            if n in self._bands.refusals
            else self._response(channel, rate_hz, int(columns[n]), final)
            for n, rate_hz in enumerate(self._rates_hz)
            for channel, name in enumerate(self._channels)
        ]

    def _response(self, channel: int, rate_hz: float, column: int, final: bool) -> Response:
        test = (0 if self._combined else channel, column)
        decision: Decision | None = "present" if self._present[test] else "absent" if self._absent[test] else None
        n_accepted = int(self._n_accepted[channel])
        response = Response(
            channel=self._channels[channel],
            rate_hz=rate_hz,
            decision=decision,
            decided_at_s=int(self._decided_at[test]) * self._epoch_s if decision else None,
            absent_at_s=int(self._overturned_from[test]) * self._epoch_s or None,
            averaged_s=n_accepted * self._epoch_s,
            rejected_s=(self.n_epochs - n_accepted) * self._epoch_s,
        )
        if (spectrum := self._average.spectrum) is not None and n_accepted:
            at = (channel, int(self._fundamentals[column]))
            gain = float(self._gain[at[1]])
            signal_uv, noise_uv = complex(spectrum.signal[at]) / gain, float(spectrum.noise_power[at]) ** 0.5
            evidence = self._deciding_evidence[test] if decision else self._evidence[test]
            needed = float(self._rule.critical.reshape(self._evidence.shape)[test])
            response = replace(
                response,
                **describe(signal_uv, noise_uv, float(spectrum.n_noise_dimensions[at])),
                p=float(p_value(evidence, self._n_components[test])),
                evidence=float(self._evidence[test]),
                evidence_needed=needed if np.isfinite(needed) else None,
                # Near the boundary, only estimates that noise pushed upwards get across it.
                amplitude_inflated=bool(self._evidence[test] < 2 * self._crossed[test])
                if decision == "present"
                else None,
                unconfirmed=True if decision == "present" and self._faded(test) else None,
                measures=self._measures.summary((channel, column)) if final else {},
            )
        if final and decision is None:
            return replace(response, decision="inconclusive", decided_at_s=self.elapsed_s, reason=self._why(response))
        return response

    def _faded(self, test: tuple[int, int]) -> bool:
        return bool(p_value(self._evidence[test], self._n_components[test]) > _EMERGING_P)

    def _why(self, response: Response) -> str:
        counts = self._flaw_counts[self._channels.index(response.channel)]
        worst = int(np.argmax(counts))
        if counts[worst] > _DOUBTFUL_SHARE * self.n_epochs or (
            counts[worst] and self._average.doubtful_share.max() > _DOUBTFUL_SHARE
        ):
            return f"in {counts[worst]} of {self.n_epochs} epochs {ADVICE[Flaw(1 << worst)]}"
        if self.n_epochs < self.max_epochs or response.noise_nv is None:
            return "the recording ended before a decision"
        return (
            f"with {response.noise_nv:.3g} nV of noise, a response of {self._settings.smallest_response_nv:g} nV "
            "can be neither shown nor ruled out. Record for longer, or in deeper rest"
        )
