"""The statistics that share a test's alpha: the plain one, and one that looks where the response is expected."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from assr_rig.arrays import Array
from assr_rig.detection.boundary import ONE_SIDED
from assr_rig.detection.channels import Channels
from assr_rig.detection.decisions import Standing
from assr_rig.detection.layout import Layout
from assr_rig.detection.saved import StatePart
from assr_rig.detection.settings import DetectionSettings
from assr_rig.detection.statistics import f_evidence, p_value
from assr_rig.detection.template import Average, make_template

PLAIN, FUNDAMENTAL, MATCHED = range(3)
"""Every harmonic and channel in any phase; the fundamental, alike in all channels; and the template."""
_MATCHED_SHARE = 0.8
"""Of alpha. A judgement: the rest finds a response of unexpected phase in about a fifth more time than all would."""
_TINY = 1e-300


class Expectations:
    """What each test expects. Arrays by statistic are (n_statistics, n_rows, n_columns)."""

    def __init__(self, settings: DetectionSettings, layout: Layout) -> None:
        self._layout = layout
        self.in_use = settings.informed and settings.stop == "sequential"
        plain = layout.n_components
        kinds = [plain, np.ones_like(plain), np.full_like(plain, ONE_SIDED)]
        self.n_components = np.array(kinds if self.in_use else kinds[:1])
        self.shares = np.zeros(self.n_components.shape)
        """Of the alpha that is spent from now on."""
        self.shares[PLAIN] = 1
        if self.in_use:
            self.shares[FUNDAMENTAL] = settings.fundamental_share * (plain > 1)
            self.shares[PLAIN] -= self.shares[FUNDAMENTAL]
        self.pattern = layout.by_row(np.zeros((len(layout.channels), layout.gains.size), complex))
        """Each test's `Template.pattern` behind the hum filter, as in `Channels`. Zero where there is none."""
        self.phase_variance = np.ones(self.pattern.shape[:2])
        self.informed_by_db = np.full(layout.n_columns, np.nan)
        """The nearest level that went into the template."""

    @property
    def has_template(self) -> Array:
        """By column."""
        return ~np.isnan(self.informed_by_db)

    def inform(self, rate: int, level_db: float, louder: Mapping[float, Average]) -> bool:
        """Returns whether the template changed."""
        layout = self._layout
        column = layout.columns[rate]
        bands = layout.bands_of(rate)
        before = self.pattern[:, bands]
        by_distance = {louder_db - level_db: average for louder_db, average in louder.items()}
        for row in range(layout.n_rows):
            channels = slice(None) if layout.combined else slice(row, row + 1)
            template = make_template(by_distance, layout.rates_hz[rate], channels)
            if not template.pattern.any():  # its channel was dead
                continue
            self.pattern[row, bands] = template.pattern * layout.gains[bands, None]
            self.phase_variance[row, bands] = template.phase_variance
            self.shares[:, row, column] = [1 - _MATCHED_SHARE, 0, _MATCHED_SHARE]
            self.informed_by_db[column] = min(louder)
        return not np.array_equal(before, self.pattern[:, bands])

    def parts(self, rate: int) -> list[StatePart]:
        column = self._layout.columns[rate]
        bands = np.s_[:, self._layout.bands_of(rate)]
        return [
            StatePart(self.shares, np.s_[..., column]),
            StatePart(self.pattern, bands),
            StatePart(self.phase_variance, bands),
            StatePart(self.informed_by_db, column),
        ]

    def evidence(self, plain: Array, channels: Channels) -> Array:
        """By statistic."""
        evidence = np.zeros(self.shares.shape)
        evidence[PLAIN] = plain
        if self.in_use and self.shares[FUNDAMENTAL].any():
            evidence[FUNDAMENTAL] = self._in_fundamental(channels)
        if self.has_template.any():
            evidence[MATCHED] = self._matched(channels)
        return evidence

    def standing(self, evidence: Array, critical: Array) -> Standing:
        """Where statistics share alpha, evidence is -ln p, and what is needed is that of the one nearest to it."""
        alone = self.shares[PLAIN] == 1
        if alone.all():
            return Standing(p_value(evidence[PLAIN], self.n_components[PLAIN]), evidence[PLAIN], critical[PLAIN])
        p = self._shared_p(evidence)
        critical_p = self._shared_p(critical)
        nearest = np.argmax(np.where(self.shares > 0, critical_p / np.maximum(p, _TINY), -1), axis=0)[None]
        with np.errstate(divide="ignore"):
            needed = -np.log(np.take_along_axis(critical_p, nearest, axis=0)[0])
        shown = np.log(1 / np.clip(np.take_along_axis(p, nearest, axis=0)[0], _TINY, 1))
        return Standing(
            p=np.minimum(p.min(axis=0), 1),
            evidence=np.where(alone, evidence[PLAIN], shown),
            needed=np.where(alone, critical[PLAIN], needed),
        )

    def _shared_p(self, evidence: Array) -> Array:
        """Each statistic's p, divided by its share of alpha."""
        p = np.empty(evidence.shape)
        p[:MATCHED] = p_value(evidence[:MATCHED], self.n_components[:MATCHED])
        p[MATCHED] = special.erfc(np.sign(evidence[MATCHED]) * np.sqrt(np.abs(evidence[MATCHED]))) / 2
        return np.divide(p, self.shares, out=np.ones_like(p), where=self.shares > 0)

    def _in_fundamental(self, channels: Channels) -> Array:
        overlap, power = channels.match(np.ones(channels.signal_uv.shape))
        ratio = np.abs(overlap) ** 2 / np.maximum(power, _TINY)
        return self._calibrated(ratio[:, self._layout.fundamentals], channels)

    def _matched(self, channels: Channels) -> Array:
        # The mean of a harmonic whose phase is unsure is shorter than the harmonic.
        overlap, power = channels.match(self.pattern * np.exp(-self.phase_variance / 2)[..., None])
        overlap = self._layout.sum_of_harmonics(overlap.real)
        ratio = overlap**2 / np.maximum(self._layout.sum_of_harmonics(power), _TINY)
        return np.sign(overlap) * self._calibrated(ratio, channels)

    def _calibrated(self, ratio: Array, channels: Channels) -> Array:
        """Allows for the noise being estimated, and for the channels' weights being fitted to that estimate."""
        bands = self._layout.fundamentals
        n_free = channels.n_free[:, bands]
        return f_evidence(ratio * (n_free / channels.n_noise_dimensions[:, bands]) ** 2, n_free)
