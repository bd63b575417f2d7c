"""Decides, epoch by epoch, whether each rate is in the EEG."""

from collections.abc import Mapping, Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.absence import Absence
from assr_rig.detection.allowance import Allowance, n_epochs_in
from assr_rig.detection.average import RunningAverage, Spectrum
from assr_rig.detection.bands import plan_bands
from assr_rig.detection.channels import Channels
from assr_rig.detection.decisions import Decisions, Verdicts
from assr_rig.detection.epoch_counts import EpochCounts
from assr_rig.detection.informed import MATCHED, Expectations
from assr_rig.detection.layout import Layout
from assr_rig.detection.measures import EpochMeasures
from assr_rig.detection.quality import REJECTING, Flaw
from assr_rig.detection.readout import Readout
from assr_rig.detection.response import Response
from assr_rig.detection.saved import SavedTest, StatePart
from assr_rig.detection.settings import DetectionSettings
from assr_rig.detection.statistics import combined_evidence, f_evidence
from assr_rig.detection.stop_rules import Look, Sequential, fewest_absent_epochs, make_stop_rule
from assr_rig.detection.template import Average
from assr_rig.schema import Decision

__all__ = ["Average", "Detector", "SavedTest", "n_epochs_in"]

_LEAST_VARIANCE = 1e-200
"""Stands in for the zero of an empty average, so that growth from it is huge but finite."""


class Detector:
    """One test for each rate and channel, or for each rate if the channels are combined.

    A decided rate goes on being averaged for as long as epochs come, so its amplitude rests on more than the lucky
    stretch that decided it. `absent` is withdrawn once the evidence no longer supports it; `present` is final.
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
        self._expectations = Expectations(settings, layout)
        self._absence = Absence(settings, layout, self._expectations)
        # Channels tested apart share alpha, so that it stays the error rate for the stimulus.
        self._rule = make_stop_rule(settings, settings.alpha / layout.n_rows, self._expectations.n_components.ravel())
        self._readout = Readout(
            settings,
            layout,
            self._average,
            self._measures,
            self._counts,
            self._allowance,
            self._decisions,
            self._expectations,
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

    def inform(self, rate: int, level_db: float, louder: Mapping[float, Average]) -> None:
        """Has the test at `level_db` expect a response like those in `louder`, which is by level.

        They must come from other epochs than the test's own, or its false alarms are no longer those of alpha.
        """
        column = self._layout.columns.get(rate)
        if column is None or not louder or not self._expectations.in_use:
            return
        if self._expectations.inform(rate, level_db, louder):
            assert isinstance(self._rule, Sequential)
            self._rule.restart(self._statistics_in(column, MATCHED))

    def rule_out(self, rate: int, response_nv: float) -> None:
        """From now on, `absent` at this rate rules out a response of this size."""
        self._absence.smallest_uv[self._layout.bands_of(rate)] = response_nv / 1000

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
            *self._expectations.parts(rate),
            *self._rule.parts(self._statistics_in(column)),
        ]

    def _statistics_in(self, column: int, kind: int | slice = slice(None)) -> Array:
        """A mask over the statistics of all tests, flattened as the stop rule has them."""
        mask = np.zeros(self._expectations.shares.shape, bool)
        mask[kind, :, column] = True
        return mask.ravel()

    def _has_time_left(self) -> Array:
        return self._counts.n_seen < self._allowance.max_epochs

    def _all_flaws(self, epoch_uv: Array | None, flaws: Array) -> Array:
        """Adds the rejection limit."""
        if epoch_uv is not None:
            too_large = np.abs(epoch_uv).max(axis=1) > self._settings.reject_uv
            flaws = flaws | np.where(too_large, int(Flaw.LARGE), 0)
        return flaws

    def _look(self, spectrum: Spectrum, used: Array, active: Array, variance_before: Array) -> None:
        layout = self._layout
        channels = Channels.of(spectrum, self._average.doubtful_share, layout)
        evidence = self._expectations.evidence(self._evidence(spectrum), channels)
        last = active & ~self._has_time_left()

        def by_statistic(values: Array) -> Array:
            spread = np.empty(evidence.shape, values.dtype)
            spread[:] = values
            return spread.ravel()

        look = Look(
            n_accepted=by_statistic(layout.best_in_row(self._counts.n_accepted)),
            accepted=by_statistic(layout.best_in_row(used)),
            log_growth=by_statistic(self._log_growth(variance_before)),
            evidence=evidence.ravel(),
            progress=by_statistic(self._counts.n_seen / self._allowance.planned_epochs),
            last=by_statistic(last),
            share=self._expectations.shares.ravel(),
        )
        crossed = np.logical_or.reduce(self._rule.present(look).reshape(evidence.shape))
        standing = self._expectations.standing(evidence, self._rule.critical.reshape(evidence.shape))
        ruled_out, supported = self._absence.judge(channels, standing.p, last)
        verdicts = Verdicts(ruled_out & active & self._long_enough_for_absent(channels), supported)
        self._decisions.record(standing, crossed, verdicts, self._counts.n_seen)

    def _evidence(self, spectrum: Spectrum) -> Array:
        if self._layout.combined:
            by_band = combined_evidence(spectrum)
        else:
            by_band = f_evidence(spectrum.ratio, spectrum.n_noise_dimensions)
        return self._layout.sum_of_harmonics(by_band)

    def _log_growth(self, variance_before: Array) -> Array:
        """How much information the latest epoch added to each test."""
        growth = np.maximum(self._average.variance, _LEAST_VARIANCE) / np.maximum(variance_before, _LEAST_VARIANCE)
        # Counting too much makes the boundary err on the safe side, so a row goes by the channel that gained most.
        return self._layout.mean_of_harmonics(self._layout.best_in_row(np.log(growth)))

    def _long_enough_for_absent(self, channels: Channels) -> Array:
        n_sound = self._layout.by_row(self._counts.n_accepted) * channels.sound[:, self._layout.fundamentals]
        return n_sound.max(axis=2) >= fewest_absent_epochs(self._allowance.planned_epochs)
