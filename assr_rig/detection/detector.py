"""Decides, epoch by epoch, whether each rate is in the EEG."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.average import RunningAverage, Spectrum
from assr_rig.detection.bands import plan_bands
from assr_rig.detection.hum import notch_gain
from assr_rig.detection.measures import EpochMeasures
from assr_rig.detection.quality import ADVICE, REJECTING, Flaw
from assr_rig.detection.response import Decision, Response, describe
from assr_rig.detection.settings import DetectionSettings
from assr_rig.detection.statistics import combined_evidence, f_evidence, p_value
from assr_rig.detection.stop_rules import FIRST_ABSENT_EPOCHS, Look, Parts, alpha_spent, make_stop_rule, rules_out

_DOUBTFUL_SHARE = 0.1
_EMERGING_P = 0.05
_FLAW_BITS = np.arange(len(Flaw))


def n_epochs_in(duration_s: float, epoch_s: float) -> int:
    return max(int(duration_s / epoch_s + 1e-6), 1)


@dataclass(frozen=True)
class Average:
    """One rate's average in the first channel, for each harmonic in use."""

    orders: Array
    signal_nv: Array
    noise_nv: Array
    averaged_s: float
    sound: bool
    """Whether the EEG was good enough to speak against a response."""


@dataclass(frozen=True)
class SavedTest:
    """One rate's test while it is put aside. Only the detector that made it can read it."""

    values: tuple[Array, ...]


class Detector:
    """One test for each rate and channel, or for each rate if the channels are combined.

    A decided rate goes on being averaged for as long as epochs come, so its amplitude rests on more than the lucky
    stretch that decided it. `absent` gives way if the evidence later crosses the boundary; `present` is final.
    A rate's test can be put aside and taken up again, which is how one stimulus changes level among the others.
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
        self._epoch_s, self._planned_epochs = epoch_s, n_epochs_in(settings.max_s, epoch_s)
        self._combined = settings.combine_channels and len(channels) > 1
        self.n_epochs = 0
        bands = plan_bands(rates_hz, settings, epoch_s=epoch_s, top_hz=top_hz, mains_hz=mains_hz, refused=refused or {})
        self._bands, self._gain = bands, notch_gain(bands.frequencies_hz, mains_hz)
        self._average = RunningAverage(bands, settings, len(channels), n_epoch_samples, epoch_s)
        self._tested = np.flatnonzero(bands.fundamentals >= 0)
        self._columns = {int(rate): column for column, rate in enumerate(self._tested)}
        self._fundamentals = bands.fundamentals[self._tested]
        self._members = (bands.owners[:, None] == self._tested).astype(float)
        by_channel = (len(channels), self._tested.size)
        self._measures = EpochMeasures(by_channel)

        shape = (1 if self._combined else len(channels), self._tested.size)
        self._n_components = np.broadcast_to(self._members.sum(axis=0) * (len(channels) // shape[0]), shape)
        # Channels tested apart share alpha, so that it stays the error rate for the stimulus.
        self._rule = make_stop_rule(settings, settings.alpha / shape[0], self._n_components.ravel())
        self._present, self._absent = np.zeros(shape, bool), np.zeros(shape, bool)
        self._decided_at, self._overturned_from = np.zeros(shape, int), np.zeros(shape, int)
        self._evidence, self._deciding_evidence, self._crossed = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self._n_seen, self._max_epochs = np.zeros(shape[1], int), np.full(shape[1], self._planned_epochs)
        self._alphas = np.full(shape[1], settings.alpha)
        self._n_accepted = np.zeros(by_channel, int)
        self._flaw_counts = np.zeros((*by_channel, len(Flaw)), int)
        self._blank = {rate: self.put_aside(rate) for rate in range(len(rates_hz))}

    def decision(self, rate: int) -> Decision | None:
        """Over all channels; `None` while this rate's test has more to say."""
        if (column := self._columns.get(rate)) is None:
            return "inconclusive"
        present, absent = self._present[:, column], self._absent[:, column]
        if not ((present | absent).all() or self.exhausted(rate)):
            return None
        return "present" if present.any() else "absent" if absent.all() else "inconclusive"

    def is_present(self, rate: int) -> bool:
        return rate in self._columns and bool(self._present[:, self._columns[rate]].any())

    def exhausted(self, rate: int) -> bool:
        column = self._columns.get(rate)
        return column is None or bool(self._n_seen[column] >= self._max_epochs[column])

    def extend(self, rate: int, duration_s: float) -> None:
        """Make room for this much more. Looks past `max_s` add to the error rate, and the response says by how much."""
        if (column := self._columns.get(rate)) is None:
            return
        if (wanted := self._n_seen[column] + n_epochs_in(duration_s, self._epoch_s)) > self._max_epochs[column]:
            self._max_epochs[column] = wanted
            if self._settings.stop == "sequential":
                self._alphas[column] = self._settings.alpha * alpha_spent(wanted / self._planned_epochs)
            else:
                self._alphas[column] += self._settings.alpha

    def put_aside(self, rate: int) -> SavedTest:
        return SavedTest(tuple(np.copy(array[index]) for array, index in self._parts(rate)))

    def take_up(self, rate: int, state: SavedTest | None) -> None:
        """Go on with a test that was put aside, or with `None` begin a new one."""
        for (array, index), values in zip(self._parts(rate), (state or self._blank[rate]).values, strict=True):
            array[index] = values
        if self._average.spectrum is not None:
            self._average.summarise()

    def _parts(self, rate: int) -> Parts:
        if (column := self._columns.get(rate)) is None:
            return []
        tests = np.zeros_like(self._present)
        tests[:, column] = True
        by_rate = [self._present, self._absent, self._decided_at, self._overturned_from, self._evidence, self._crossed]
        by_rate += [self._deciding_evidence, self._n_accepted, self._flaw_counts, *self._measures.state]
        return [
            *((array, np.s_[:, self._bands.owners == rate]) for array in self._average.state),
            *((array, np.s_[:, column]) for array in by_rate),
            *((array, column) for array in (self._n_seen, self._max_epochs, self._alphas)),
            *self._rule.parts(tests.ravel()),
        ]

    def add(self, epoch_uv: Array | None, flaws: Array, playing: Array | None = None) -> Array:
        """Take the next epoch, with its margins, or `None` for one that is lost. Returns which channels used it."""
        if epoch_uv is not None:
            flaws = flaws | (np.abs(epoch_uv).max(axis=1) > self._settings.reject_uv) * int(Flaw.LARGE)
        if self._combined:
            flaws = np.full_like(flaws, np.bitwise_or.reduce(flaws))
        accepted = ((flaws & int(REJECTING)) == 0) & (epoch_uv is not None)
        active = (self._n_seen < self._max_epochs) & (True if playing is None else playing[self._tested])
        used = accepted[:, None] & active
        self._flaw_counts[:, active] += (flaws[:, None, None] >> _FLAW_BITS) & 1
        self._n_accepted += used
        self._n_seen += active
        before = self._average.variance
        if epoch_uv is not None and used.any():
            plain = self._average.add(self.n_epochs, epoch_uv, accepted, flaws != 0, self._members @ active > 0)
            self._measures.add(plain[:, self._fundamentals], used)
        self.n_epochs += 1
        if self._average.spectrum is not None and active.any():
            growth = np.log(np.maximum(self._average.variance, 1e-200) / np.maximum(before, 1e-200))
            self._look(self._average.spectrum, used, active, growth)
        return accepted

    def _look(self, spectrum: Spectrum, used: Array, active: Array, log_growth: Array) -> None:
        if self._combined:
            evidence, log_growth = combined_evidence(spectrum), log_growth.mean(axis=0, keepdims=True)
        else:
            evidence = f_evidence(spectrum.ratio, spectrum.n_noise_dimensions)
        self._evidence = evidence @ self._members
        n_rows, last = len(self._evidence), active & (self._n_seen >= self._max_epochs)
        look = Look(
            n_accepted=self._n_accepted[:n_rows].ravel(),
            accepted=used[:n_rows].ravel(),
            log_growth=(log_growth @ self._members / self._members.sum(axis=0)).ravel(),
            evidence=self._evidence.ravel(),
            progress=np.tile(self._n_seen / self._planned_epochs, n_rows),
            last=np.tile(last, n_rows),
        )
        present = self._rule.present(look).reshape(n_rows, -1) & ~self._present
        absent = self._ruled_out(spectrum, last) & active & ~(self._present | self._absent | present)
        if (decided := present | absent).any():
            self._overturned_from[present] = self._decided_at[present]
            self._decided_at = np.where(decided, self._n_seen, self._decided_at)
            self._deciding_evidence[decided] = self._evidence[decided]
            self._crossed[present] = self._rule.critical.reshape(present.shape)[present]
            self._present |= present
            self._absent = (self._absent | absent) & ~present

    def _ruled_out(self, spectrum: Spectrum, last: Array) -> Array:
        sequential = self._settings.stop == "sequential"
        if not (sequential or last.any()):
            return np.zeros_like(self._absent)
        at = self._fundamentals
        expected = (self._settings.smallest_response_nv / 1000 * self._gain[at]) ** 2 / spectrum.noise_power[:, at]
        out = rules_out(spectrum.ratio[:, at], expected, only_look=not sequential)
        out &= self._average.doubtful_share[:, at] < _DOUBTFUL_SHARE
        out &= self._n_accepted >= min(FIRST_ABSENT_EPOCHS, max(self._planned_epochs // 2, 8))
        if self._combined:
            out = np.atleast_2d(out.all(axis=0))
        # Something smaller than the stated size may be emerging; while there is time, wait for it.
        return out & (last | sequential & (p_value(self._evidence, self._n_components) > _EMERGING_P))

    def spectrum_nv(self) -> tuple[Array, Array]:
        """Frequencies, and each channel's amplitudes, of the bins that the noise is taken from."""
        if (spectrum := self._average.spectrum) is None:
            return np.zeros(0), np.zeros((len(self._channels), 0))
        counts = self._n_accepted[0]
        order = np.argsort(-counts, kind="stable")
        longest_first = self._fundamentals[
            order[4 * counts[order] >= counts.max()]
        ]  # a young average would dwarf the rest
        mask = self._bands.noise_mask[longest_first]
        bins, first = np.unique(self._bands.noise_bins[longest_first][mask], return_index=True)
        amplitudes_nv = 1000 * np.abs(spectrum.neighbours[:, longest_first][:, mask][:, first])
        return bins / (self._epoch_s * self._settings.sweep_epochs), amplitudes_nv

    def average(self, rate: int) -> Average | None:
        column, spectrum = self._columns.get(rate), self._average.spectrum
        if column is None or spectrum is None or not self._n_accepted[0, column]:
            return None
        bands = np.flatnonzero(self._bands.owners == rate)
        return Average(
            orders=np.rint(self._bands.frequencies_hz[bands] / self._rates_hz[rate]).astype(int),
            signal_nv=1000 * spectrum.signal[0, bands] / self._gain[bands],
            noise_nv=1000 * np.sqrt(spectrum.noise_power[0, bands]) / self._gain[bands],
            averaged_s=int(self._n_accepted[0, column]) * self._epoch_s,
            sound=bool(self._average.doubtful_share[0, bands[0]] < _DOUBTFUL_SHARE),
        )

    def responses(self, *, final: bool, rates: Sequence[int] | None = None) -> list[Response]:
        """By rate, then by channel. With `final`, what is undecided becomes inconclusive."""
        return [
            Response(name, self._rates_hz[n], "inconclusive", 0.0, reason=self._bands.refusals[n])
            if n in self._bands.refusals
            else self._response(channel, n, final or self.exhausted(n))
            for n in (range(len(self._rates_hz)) if rates is None else rates)
            for channel, name in enumerate(self._channels)
        ]

    def _response(self, channel: int, rate: int, final: bool) -> Response:
        column = self._columns[rate]
        test = (0 if self._combined else channel, column)
        decision: Decision | None = "present" if self._present[test] else "absent" if self._absent[test] else None
        n_accepted, n_seen = int(self._n_accepted[channel, column]), int(self._n_seen[column])
        response = Response(
            channel=self._channels[channel],
            rate_hz=self._rates_hz[rate],
            decision=decision,
            decided_at_s=int(self._decided_at[test]) * self._epoch_s if decision else None,
            absent_at_s=int(self._overturned_from[test]) * self._epoch_s or None,
            alpha=float(self._alphas[column]),
            averaged_s=n_accepted * self._epoch_s,
            rejected_s=(n_seen - n_accepted) * self._epoch_s,
        )
        if (spectrum := self._average.spectrum) is not None and n_accepted:
            at = (channel, int(self._fundamentals[column]))
            gain, present = float(self._gain[at[1]]), decision == "present"
            signal_uv, noise_uv = complex(spectrum.signal[at]) / gain, float(spectrum.noise_power[at]) ** 0.5
            evidence, n_components = float(self._evidence[test]), self._n_components[test]
            needed = float(self._rule.critical.reshape(self._evidence.shape)[test])
            response = replace(
                response,
                **describe(signal_uv, noise_uv, float(spectrum.n_noise_dimensions[at])),
                p=float(p_value(self._deciding_evidence[test] if decision else self._evidence[test], n_components)),
                evidence=evidence,
                evidence_needed=needed if np.isfinite(needed) else None,
                # Near the boundary, only estimates that noise pushed upwards get across it.
                amplitude_inflated=bool(evidence < 2 * self._crossed[test]) if present else None,
                unconfirmed=True if present and p_value(self._evidence[test], n_components) > _EMERGING_P else None,
                measures=self._measures.summary((channel, column)) if final else {},
            )
        if final and decision is None:
            reason = self._why(channel, column, response.noise_nv)
            return replace(response, decision="inconclusive", decided_at_s=n_seen * self._epoch_s, reason=reason)
        return response

    def _why(self, channel: int, column: int, noise_nv: float | None) -> str:
        counts, n_seen = self._flaw_counts[channel, column], self._n_seen[column]
        worst, doubtful = int(np.argmax(counts)), self._average.doubtful_share[channel, self._fundamentals[column]]
        if counts[worst] > _DOUBTFUL_SHARE * n_seen or (counts[worst] and doubtful > _DOUBTFUL_SHARE):
            return f"in {counts[worst]} of {n_seen} epochs {ADVICE[Flaw(1 << worst)]}"
        if n_seen < self._max_epochs[column] or noise_nv is None:
            return "the recording ended before a decision"
        return (
            f"with {noise_nv:.3g} nV of noise, a response of {self._settings.smallest_response_nv:g} nV "
            "can be neither shown nor ruled out. Record for longer, or in deeper rest"
        )
