"""Every subject's tables together, and what is computed across them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from assr_rig.analysis.group.anova import group_anova
from assr_rig.analysis.group.bootstrap import group_bootstrap
from assr_rig.analysis.group.correlation import group_correlation
from assr_rig.analysis.group.deviation import group_deviation
from assr_rig.analysis.group.logistic import group_logistic
from assr_rig.analysis.group.means import mean_table
from assr_rig.analysis.group.missing import missing_cells
from assr_rig.analysis.group.mixed_logistic import group_mixed_logistic
from assr_rig.analysis.group.regression import group_regression
from assr_rig.analysis.group.sample import Sample
from assr_rig.analysis.group.scatter import Scatter, scatter_table
from assr_rig.analysis.group.selection import cell_text, select
from assr_rig.analysis.group.shared_channels import with_shared_places
from assr_rig.analysis.group.t_test import group_t_test
from assr_rig.analysis.group.tables import Finding, StatisticResult, statistic_tables
from assr_rig.errors import InputError
from assr_rig.protocol.statistics import (
    Anova,
    Bootstrap,
    Correlation,
    Deviation,
    Logistic,
    MixedLogistic,
    Regression,
    Statistic,
    TTest,
    listed,
)
from assr_rig.results.table import SAMPLE_RATE, SUBJECT, Row, Table, grouped
from assr_rig.wording import first_names

_MOST_RATE_RATIO = 1.05
"""A judgement: 1000 and 1024 Hz may be pooled, since their powers differ by 0.1 dB."""


@dataclass
class Group:
    tables: dict[tuple[str, str], Table]
    """By protocol and name; every row has a `subject`."""
    subjects: dict[str, list[str]]
    """Those who ran each protocol."""
    missing: list[Row] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def means(self, protocol: str, table: Table) -> Table:
        """Cells in which a subject has no usable value are added to `missing`."""
        self.missing += missing_cells(protocol, table, self.subjects[protocol])
        rates_hz = [row[SAMPLE_RATE] for row in table.rows if SAMPLE_RATE in row and SAMPLE_RATE in table.measures]
        if rates_hz and max(rates_hz) > _MOST_RATE_RATIO * min(rates_hz):
            self.warnings.append(
                f"{protocol}: '{table.name}' pools sweeps at {min(rates_hz):.0f} and {max(rates_hz):.0f} samples a "
                "second, and power in µV² grows with that rate. Use power against its baseline, or amplitude_nv."
            )
        if table.style == "map":
            table, unshared = with_shared_places(table)
            if unshared:
                self.warnings.append(
                    f"{protocol}: the map of '{table.name}' leaves out {first_names(unshared)}, which some subjects "
                    "lack. Each subject's values still rest on all their own channels, so use one montage throughout."
                )
        return mean_table(table)

    def statistics(self, protocol: str, wanted: Sequence[Statistic]) -> list[Table]:
        """The tables of results, then the scatter plots.

        A statistic that cannot be done adds to `warnings`, and does not stop the others.
        """
        findings = []
        plots = []
        n_of_kind: Counter[str] = Counter()
        for number, settings in enumerate(wanted, 1):
            n_of_kind[settings.kind] += 1
            where = {column: ", ".join(listed(values)) for column, values in settings.where.items()}
            scatters = []
            for cell, sample in self._samples(protocol, number, settings):
                for result in _results(settings, sample):
                    if isinstance(result, Scatter):
                        scatters.append((cell, result))
                    else:
                        findings.append(Finding(settings.table, settings.measure, where | cell, sample.units, result))
            if scatters:
                plots.append(scatter_table(f"{settings.kind}-{n_of_kind[settings.kind]}", settings.by, scatters))
        self.warnings[:] = dict.fromkeys(self.warnings)
        return statistic_tables(findings) + plots

    def _samples(self, protocol: str, number: int, settings: Statistic) -> Iterator[tuple[Row, Sample]]:
        """One for each combination of `by`, with those values."""
        label = f"{protocol}: the {settings.kind} of {settings.measure} (entry {number} of group)"
        try:
            selection = select(self.tables, protocol, settings, settings.named_columns())
        except InputError as error:
            self.warnings.append(f"{label} was not done: {error}")
            return
        for column in selection.mixed_columns:
            self.warnings.append(
                f"{label} mixes the values of '{column}' as if they were repeats. Pick one with where, or add "
                f"'{column}' to by. If that is meant, list them in where."
            )
        rows_by_cell = grouped(selection.rows, settings.by)
        for values, rows in rows_by_cell.items():
            cell = dict(zip(settings.by, values, strict=True))
            own_label = f"{label} at {cell_text(cell)}" if cell_text(cell) else label
            subjects = self.subjects[protocol]
            if SUBJECT in settings.where or SUBJECT in settings.by:  # the others are left out on purpose
                chosen = {row[SUBJECT] for row in (rows if SUBJECT in settings.by else selection.rows)}
                subjects = [subject for subject in subjects if subject in chosen]
            yield (
                cell,
                Sample(rows, own_label, len(rows_by_cell), subjects, selection.units, self.tables, self.warnings),
            )


def _results(settings: Statistic, sample: Sample) -> Sequence[StatisticResult | Scatter]:
    try:
        return _compute(settings, sample)
    except InputError as error:
        sample.warn(f"was not done: {error}")
        return []


def _compute(settings: Statistic, sample: Sample) -> Sequence[StatisticResult | Scatter]:
    match settings:
        case Anova():
            return group_anova(settings, sample)
        case TTest():
            return group_t_test(settings, sample)
        case Bootstrap():
            return group_bootstrap(settings, sample)
        case Deviation():
            return group_deviation(settings, sample)
        case Regression():
            return group_regression(settings, sample)
        case Correlation():
            return group_correlation(settings, sample)
        case Logistic():
            return group_logistic(settings, sample)
        case MixedLogistic():
            return group_mixed_logistic(settings, sample)
