"""The results of statistics as tables: the last step, in which fields become columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, is_dataclass

from assr_rig.analysis.group.anova import NotedEffect
from assr_rig.analysis.group.bootstrap import BootstrapMean
from assr_rig.analysis.group.correlation import PearsonTest
from assr_rig.analysis.group.deviation import SubjectDeviation
from assr_rig.analysis.group.logistic import DetectionModel
from assr_rig.analysis.group.mixed_logistic import LevelPair, TermTest
from assr_rig.analysis.group.regression import RegressionTerm
from assr_rig.analysis.group.t_test import OneSampleTest
from assr_rig.analysis.statistics.assumptions import AssumptionTests
from assr_rig.analysis.statistics.pairs import PairedTest, SimplePair
from assr_rig.results.table import Row, Table

StatisticResult = (
    NotedEffect
    | PairedTest
    | SimplePair
    | AssumptionTests
    | OneSampleTest
    | BootstrapMean
    | SubjectDeviation
    | RegressionTerm
    | PearsonTest
    | DetectionModel
    | TermTest
    | LevelPair
)


@dataclass(frozen=True)
class Finding:
    table: str
    measure: str
    picked: Row
    """The columns of `where` and `by`, which say which rows the result is of."""
    units: Mapping[str, str]
    result: StatisticResult


@dataclass(frozen=True)
class _Heading:
    name: str
    title: str
    remark: str = ""


_PAIRS_REMARK = (
    "Each difference is the first less the second, in the measure's unit. Its 95 % interval and p are for that pair "
    "alone; bonferroni_p allows for n_comparisons. A difference of phases is a circular mean, within ±180°; "
    "if the differences scatter, its p is no less than Rayleigh's."
)

_HEADINGS: dict[type[StatisticResult], _Heading] = {
    NotedEffect: _Heading(
        "anova",
        "Repeated-measures ANOVA",
        "p is too small where sphericity fails, which Mauchly's test often misses with few subjects. Report gg_p.",
    ),
    PairedTest: _Heading("pairs", "Bonferroni pairs", _PAIRS_REMARK),
    SimplePair: _Heading("simple-effects", "Bonferroni pairs within each level of another factor", _PAIRS_REMARK),
    AssumptionTests: _Heading(
        "assumptions",
        "Shapiro-Wilk and Levene tests",
        "With few subjects levene_p is too small, and brown_forsythe_p is not. Both lose power as subjects differ.",
    ),
    OneSampleTest: _Heading("t-test", "One-sample t-tests", "Each difference is the measure less 'against'."),
    BootstrapMean: _Heading(
        "bootstrap",
        "Means with percentile bootstrap intervals",
        "With few subjects a 95 % bootstrap interval is too narrow: see expected_coverage. The tables of means have "
        "intervals that are not.",
    ),
    SubjectDeviation: _Heading(
        "deviation",
        "Each subject against the reference subjects' mean",
        "A difference of phases is within ±180°. z is no test: a subject who is in the reference draws the mean and "
        "the standard deviation along, and few subjects give a poor one.",
    ),
    RegressionTerm: _Heading(
        "regression",
        "Regression of the group's means",
        "The means come from the same subjects, so p and term_p can be far too small. subject_p tests the slopes that "
        "the subjects have when each is fitted alone.",
    ),
    PearsonTest: _Heading("correlation", "Pearson correlation across subjects"),
    DetectionModel: _Heading(
        "logistic",
        "Logistic models of detection",
        "p is too small where subjects differ in slope. subject_p tests each subject's own slope, and allows for that.",
    ),
    TermTest: _Heading(
        "likelihood-ratio",
        "Likelihood-ratio tests in the mixed logistic model",
        "p is too small where subjects differ in an effect. subject_p, from their shares, allows for that.",
    ),
    LevelPair: _Heading(
        "likelihood-ratio-pairs",
        "Bonferroni pairs in the mixed logistic model",
        "The odds are the first's over the second's, and are left out if either is always or never detected. Only "
        "subject_bonferroni_p allows for subjects who differ in an effect.",
    ),
}


def statistic_tables(findings: Sequence[Finding]) -> list[Table]:
    """One table for each type of result that there is."""
    tables = []
    for result_type, heading in _HEADINGS.items():
        own = [finding for finding in findings if isinstance(finding.result, result_type)]
        if own:
            units = {column: unit for finding in own for column, unit in finding.units.items()}
            rows = [_row(finding) for finding in own]
            tables.append(Table(heading.name, heading.title, rows, measures=(), remark=heading.remark, units=units))
    return tables


def _row(finding: Finding) -> Row:
    """A picked column that has the name of a result's, such as `model`, becomes `where_model`."""
    source = {"table": finding.table, "measure": finding.measure}
    result = _columns(finding.result)
    picked = {
        f"where_{column}" if column in source | result else column: value for column, value in finding.picked.items()
    }
    return source | picked | result


def _columns(result: object) -> Row:
    """The fields of a result, and of the results that it holds."""
    row: Row = {}
    for name, value in vars(result).items():
        row |= _columns(value) if is_dataclass(value) else {name: value}
    return row
