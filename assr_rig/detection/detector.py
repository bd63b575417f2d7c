"""Decides, epoch by epoch, whether each rate is in the EEG."""

from collections.abc import Mapping, Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.allowance import Allowance, n_epochs_in
from assr_rig.detection.average import DOUBTFUL_SHARE, RunningAverage, Spectrum
from assr_rig.detection.bands import plan_bands
from assr_rig.detection.decisions import EMERGING_P, Decisions
from assr_rig.detection.epoch_counts import EpochCounts
from assr_rig.detection.layout import Layout
from assr_rig.detection.measures import EpochMeasures
from assr_rig.detection.quality import REJECTING, Flaw
from assr_rig.detection.readout import Average, Readout
from assr_rig.detection.response import Response
from assr_rig.detection.saved import SavedTest, StatePart
from assr_rig.detection.settings import DetectionSettings
from assr_rig.detection.statistics import combined_evidence, f_evidence, p_value
from assr_rig.detection.stop_rules import Look, fewest_absent_epochs, make_stop_rule, rules_out
from assr_rig.schema import Decision

__all__ = ["Average", "Detector", "SavedTest", "n_epochs_in"]

_LEAST_VARIANCE = 1e-200
"""Stands in for the zero of an empty average, so that growth from it is huge but finite."""


class Detector:
    """One test for each rate and channel, or for each rate if the channels are combined.

    A decided rate goes on being averaged for as long as epochs come, so its amplitude rests on more than the lucky
    stretch that decided it. `absent` gives way if the evidence later crosses the boundary; `present` is final.
    A rate's test can be put aside and taken up again, which is how one stimulus changes level among the others.

    For speed, each part keeps all rates side by side in its arrays, as `Layout` describes.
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
        bands = plan_bands(rates_hz, settings, epoch_s=epoch_s, top_hz=top_hz, mains_hz=mains_hz, refused=refused or {})
        layout = Layout(rates_hz, channels, bands, combine_channels=settings.combine_channels, mains_hz=mains_hz)
        self.n_epochs = 0
        self._settings = settings
        self._layout = layout
        self._average = RunningAverage(bands, settings, len(channels), n_epoch_samples, epoch_s)
        self._measures = EpochMeasures(layout.channel_shape)
        self._counts = EpochCounts(len(channels), layout.n_columns)
        self._allowance = Allowance(settings, epoch_s, layout.n_columns)
        self._decisions = Decisions(layout.test_shape)
        # Channels tested apart share alpha, so that it stays the error rate for the stimulus.
        self._rule = make_stop_rule(settings, settings.alpha / layout.n_rows, layout.n_components.ravel())
        self._readout = Readout(
            settings, layout, self._average, self._measures, self._counts, self._allowance, self._decisions, self._rule
        )
        self._new_tests = {rate: self.put_aside(rate) for rate in range(len(rates_hz))}

    def add(self, epoch_uv: Array | None, flaws: Array, playing: Array | None = None) -> Array:
        """Take the next epoch, with its margins, or `None` for one that is lost. Returns which channels used it.

        `flaws` is by channel. `playing` is a mask of the rates that sounded throughout; by default all did.
        """
        flaws = self._all_flaws(epoch_uv, flaws)
        accepted = ((flaws & int(REJECTING)) == 0) & (epoch_uv is not None)
        active = self._has_time_left()
        if playing is not None:
            active = active & playing[self._layout.tested_rates]
        used = accepted[:, None] & active
        self._counts.add(flaws, used, active)

        variance_before = self._average.variance
        if epoch_uv is not None and used.any():
            doubtful = flaws != 0
            coefficients = self._average.add(self.n_epochs, epoch_uv, accepted, doubtful, self._layout.bands_in(active))
            self._measures.add(coefficients[:, self._layout.fundamentals], used)
        self.n_epochs += 1

        if self._average.spectrum is not None and active.any():
            self._look(self._average.spectrum, used, active, variance_before)
        return accepted

    def decision(self, rate: int) -> Decision | None:
        """Over all channels; `None` while this rate's test has more to say."""
        column = self._layout.columns.get(rate)
        if column is None:
            return "inconclusive"
        if self._decisions.all_decided(column) or self.exhausted(rate):
            return self._decisions.over_channels(column)
        return None

    def is_present(self, rate: int) -> bool:
        column = self._layout.columns.get(rate)
        return column is not None and self._decisions.any_present(column)

    def exhausted(self, rate: int) -> bool:
        column = self._layout.columns.get(rate)
        return column is None or bool(self._counts.n_seen[column] >= self._allowance.max_epochs[column])

    def extend(self, rate: int, duration_s: float) -> None:
        """Make room for this much more. Looks past `max_s` add to the error rate, and the response says by how much."""
        column = self._layout.columns.get(rate)
        if column is not None:
            self._allowance.extend(column, self._counts.n_seen[column], duration_s)

    def put_aside(self, rate: int) -> SavedTest:
        return SavedTest.copy_of(self._parts(rate))

    def take_up(self, rate: int, state: SavedTest | None) -> None:
        """Go on with a test that was put aside, or with `None` begin a new one."""
        if state is None:
            state = self._new_tests[rate]
        state.write_to(self._parts(rate))
        if self._average.spectrum is not None:
            self._average.summarise()

    def responses(self, *, final: bool, rates: Sequence[int] | None = None) -> list[Response]:
        """By rate, then by channel. With `final`, what is undecided becomes inconclusive."""
        if rates is None:
            rates = range(len(self._layout.rates_hz))
        return [
            self._readout.response(channel, rate, final=final or self.exhausted(rate))
            for rate in rates
            for channel in range(len(self._layout.channels))
        ]

    def average(self, rate: int) -> Average | None:
        return self._readout.average(rate)

    def p_now(self, rate: int) -> float:
        return self._readout.p_now(rate)

    def spectrum_nv(self) -> tuple[Array, Array]:
        """Frequencies, and each channel's amplitudes, of the bins that the noise is taken from."""
        return self._readout.spectrum_nv()

    def _parts(self, rate: int) -> list[StatePart]:
        column = self._layout.columns.get(rate)
        if column is None:
            return []
        return [
            *self._average.parts(self._layout.bands_of(rate)),
            *self._measures.parts(column),
            *self._counts.parts(column),
            *self._allowance.parts(column),
            *self._decisions.parts(column),
            *self._rule.parts(self._layout.tests_in(column)),
        ]

    def _has_time_left(self) -> Array:
        return self._counts.n_seen < self._allowance.max_epochs

    def _all_flaws(self, epoch_uv: Array | None, flaws: Array) -> Array:
        """Adds the rejection limit. Combined channels stand or fall together."""
        if epoch_uv is not None:
            too_large = np.abs(epoch_uv).max(axis=1) > self._settings.reject_uv
            flaws = flaws | np.where(too_large, int(Flaw.LARGE), 0)
        if self._layout.combined:
            flaws = np.full_like(flaws, np.bitwise_or.reduce(flaws))
        return flaws

    def _look(self, spectrum: Spectrum, used: Array, active: Array, variance_before: Array) -> None:
        layout = self._layout
        evidence = self._evidence(spectrum)
        last = active & ~self._has_time_left()
        look = Look(
            n_accepted=self._counts.n_accepted[: layout.n_rows].ravel(),
            accepted=used[: layout.n_rows].ravel(),
            log_growth=self._log_growth(variance_before).ravel(),
            evidence=evidence.ravel(),
            progress=np.tile(self._counts.n_seen / self._allowance.planned_epochs, layout.n_rows),
            last=np.tile(last, layout.n_rows),
        )
        crossed = self._rule.present(look)
        self._decisions.record(
            evidence=evidence,
            boundary=self._rule.critical.reshape(evidence.shape),
            crossed=crossed.reshape(evidence.shape),
            ruled_out=self._ruled_out(spectrum, evidence, last) & active,
            n_seen=self._counts.n_seen,
        )

    def _evidence(self, spectrum: Spectrum) -> Array:
        if self._layout.combined:
            by_band = combined_evidence(spectrum)
        else:
            by_band = f_evidence(spectrum.ratio, spectrum.n_noise_dimensions)
        return self._layout.sum_of_harmonics(by_band)

    def _log_growth(self, variance_before: Array) -> Array:
        """How much information the latest epoch added to each test."""
        growth = np.maximum(self._average.variance, _LEAST_VARIANCE) / np.maximum(variance_before, _LEAST_VARIANCE)
        by_band = np.log(growth)
        if self._layout.combined:
            by_band = by_band.mean(axis=0, keepdims=True)
        return self._layout.mean_of_harmonics(by_band)

    def _ruled_out(self, spectrum: Spectrum, evidence: Array, last: Array) -> Array:
        """The tests that may be called absent at this look. `last` marks the columns whose time is up."""
        if self._settings.stop == "sequential":
            # Something smaller than the stated size may be emerging; while there is time, wait for it.
            nothing_emerging = p_value(evidence, self._layout.n_components) > EMERGING_P
            return self._excludes_smallest_response(spectrum, only_look=False) & (last | nothing_emerging)
        if last.any():
            return self._excludes_smallest_response(spectrum, only_look=True) & last
        return np.zeros(evidence.shape, bool)

    def _excludes_smallest_response(self, spectrum: Spectrum, *, only_look: bool) -> Array:
        bands = self._layout.fundamentals
        smallest_uv = self._settings.smallest_response_nv / 1000 * self._layout.gains[bands]
        expected_ratio = smallest_uv**2 / spectrum.noise_power[:, bands]
        excluded = rules_out(spectrum.ratio[:, bands], expected_ratio, only_look=only_look)
        excluded &= self._average.doubtful_share[:, bands] < DOUBTFUL_SHARE
        excluded &= self._counts.n_accepted >= fewest_absent_epochs(self._allowance.planned_epochs)
        if self._layout.combined:
            return np.atleast_2d(excluded.all(axis=0))
        return excluded
