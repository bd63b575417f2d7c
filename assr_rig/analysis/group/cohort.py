"""Every subject's tables together, and what is computed across them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from assr_rig.analysis.group.anova import group_anova
from assr_rig.analysis.group.correlation import group_correlation
from assr_rig.analysis.group.logistic import group_logistic
from assr_rig.analysis.group.means import mean_table, missing_cells
from assr_rig.analysis.group.regression import group_regression
from assr_rig.analysis.group.sample import Sample
from assr_rig.analysis.group.selection import select_rows
from assr_rig.analysis.group.tables import Finding, StatisticResult, statistic_tables
from assr_rig.errors import InputError
from assr_rig.protocol.statistics import Anova, Correlation, Logistic, Regression, Statistic
from assr_rig.results.table import Row, Table, grouped


@dataclass
class Group:
    tables: dict[tuple[str, str], Table]
    """By protocol and name; every row has a `subject`."""
    subjects: dict[str, list[str]]
    """Those who ran each protocol."""
    missing: list[Row] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def means(self, protocol: str, table: Table) -> Table:
        """Cells in which a subject has no value are added to `missing`."""
        subjects = self.subjects[protocol]
        self.missing += missing_cells(protocol, table, subjects)
        return mean_table(table, len(subjects))

    def statistics(self, protocol: str, wanted: Sequence[Statistic]) -> list[Table]:
        """A statistic that cannot be done adds to `warnings`, and does not stop the others."""
        findings = []
        for settings in wanted:
            try:
                for finding in self._findings(protocol, settings):
                    findings.append(finding)  # singly, so that those before a refusal are kept
            except InputError as error:
                self.warnings.append(f"{protocol}: the {settings.kind} of {settings.measure} was not done: {error}")
        return statistic_tables(findings)

    def _findings(self, protocol: str, settings: Statistic) -> Iterator[Finding]:
        selected = select_rows(self.tables, protocol, settings, [*settings.by, *_columns_needed(settings)])
        for by_values, rows in grouped(selected, settings.by).items():
            about: Row = {"table": settings.table, "measure": settings.measure, **settings.where}
            about.update(zip(settings.by, by_values, strict=True))
            label = ", ".join(str(value) for value in about.values())
            sample = Sample(rows, label, self.subjects[protocol], self.tables, self.warnings)
            for result in _compute(settings, sample):
                yield Finding(about, result)


def _columns_needed(settings: Statistic) -> Sequence[str]:
    match settings:
        case Anova():
            return settings.factors
        case Regression():
            return [settings.across]
        case Correlation():
            return []
        case Logistic():
            return [settings.against]


def _compute(settings: Statistic, sample: Sample) -> Sequence[StatisticResult]:
    match settings:
        case Anova():
            return group_anova(settings, sample)
        case Regression():
            return group_regression(settings, sample)
        case Correlation():
            return group_correlation(settings, sample)
        case Logistic():
            return group_logistic(settings, sample)
