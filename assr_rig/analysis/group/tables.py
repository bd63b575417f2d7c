"""The results of statistics as tables: the last step, in which fields become columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from assr_rig.analysis.group.correlation import PearsonTest
from assr_rig.analysis.group.logistic import DetectionModel
from assr_rig.analysis.statistics.anova import AnovaEffect
from assr_rig.analysis.statistics.assumptions import AssumptionTests
from assr_rig.analysis.statistics.pairs import PairedTest
from assr_rig.analysis.statistics.regression import LinearFit, Term
from assr_rig.results.table import Row, Table

StatisticResult = AnovaEffect | PairedTest | AssumptionTests | LinearFit | PearsonTest | DetectionModel


@dataclass(frozen=True)
class Finding:
    about: Row
    """The columns that say which table, measure and rows the result is of."""
    result: StatisticResult


@dataclass(frozen=True)
class _Heading:
    name: str
    title: str


_HEADINGS: dict[type[StatisticResult], _Heading] = {
    AnovaEffect: _Heading("anova", "Repeated-measures ANOVA"),
    PairedTest: _Heading("pairs", "Bonferroni pairs"),
    AssumptionTests: _Heading("assumptions", "Shapiro-Wilk and Levene tests"),
    LinearFit: _Heading("regression", "Regression of the group's means"),
    PearsonTest: _Heading("correlation", "Pearson correlation across subjects"),
    DetectionModel: _Heading("logistic", "Logistic models of detection"),
}


def statistic_tables(findings: Sequence[Finding]) -> list[Table]:
    """One table for each type of result that there is."""
    tables = []
    for result_type, heading in _HEADINGS.items():
        rows = []
        for finding in findings:
            if isinstance(finding.result, result_type):
                rows += [finding.about | row for row in _rows(finding.result)]
        if rows:
            tables.append(Table(heading.name, heading.title, rows, measures=()))
    return tables


def _rows(result: StatisticResult) -> list[Row]:
    if isinstance(result, LinearFit):
        return [_term_row(result, term) for term in result.terms]
    if isinstance(result, DetectionModel):
        return [{"against": result.against, "model": result.model, **vars(result.fit)}]
    return [{column: value for column, value in vars(result).items() if value is not None}]


def _term_row(fit: LinearFit, term: Term) -> Row:
    """Each term's row repeats the figures of the whole model."""
    return {
        "model": fit.model,
        "n_points": fit.n_points,
        "r2": fit.r2,
        "adjusted_r2": fit.adjusted_r2,
        "f": fit.f,
        "p": fit.p,
        "term": term.name,
        "coefficient": term.coefficient,
        "error": term.error,
        "term_p": term.p,
    }
