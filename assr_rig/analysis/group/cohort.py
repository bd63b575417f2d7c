"""Statistics across subjects, from each subject's tables."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import stats

from assr_rig.analysis.statistics.anova import bonferroni_pairs, repeated_measures
from assr_rig.analysis.statistics.intervals import bca, bootstrap, centre
from assr_rig.analysis.statistics.logistic import fit_logistic
from assr_rig.analysis.statistics.regression import assumptions, least_squares
from assr_rig.errors import InputError, suggest
from assr_rig.protocol.analyses import Anova, Correlation, Logistic, Measure, Other, Regression, Statistic
from assr_rig.results.table import Row, Table, grouped, in_order


@dataclass
class Group:
    tables: dict[tuple[str, str], Table]
    """By protocol and name; every row has a `subject`."""
    subjects: dict[str, list[str]]
    """Those who ran each protocol."""
    missing: list[Row] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def means(self, protocol: str, table: Table) -> Table:
        keys, rows = [key for key in table.keys if key not in ("subject", "repeat")], []
        numeric = [name for name in table.measures if any(isinstance(row.get(name), int | float) for row in table.rows)]
        numeric = [name for name in numeric if not name.endswith(("_low", "_high"))]
        for values, members in grouped(table.rows, keys).items():
            row: Row = dict(zip(keys, values, strict=True))
            for measure in numeric:
                by_subject = _by_subject(members, measure)
                if measure in table.drawn and not table.curve:
                    lacking = [one for one in self.subjects[protocol] if one not in by_subject]
                    cell = dict(zip(keys, values, strict=True))
                    self.missing += [
                        {"protocol": protocol, "table": table.name, "subject": one, "measure": measure, **cell}
                        for one in lacking
                    ]
                each = np.array(list(by_subject.values()))
                if each.size and table.style in ("image", "stack", "map"):  # these are drawn with no interval
                    row[measure] = each.mean()
                elif each.size:
                    mean, low, high = (
                        (each.mean(), *map(float, bca(each))) if table.style == "bca" else bootstrap(each, measure)
                    )
                    row |= {
                        measure: mean,
                        f"{measure}_low": low,
                        f"{measure}_high": high,
                        f"{measure}_n": len(by_subject),
                    }
            rows.append(row)
        measures = [f"{name}{end}" for name in numeric for end in ("", "_low", "_high", "_n")]
        title = f"{table.title.split(', with')[0]}: mean of {len(self.subjects[protocol])} subject(s)"
        title += {"lines": ", with 95 % bootstrap interval", "bca": ", with 95 % BCa interval"}.get(table.style, "")
        x = None if table.x == "repeat" else table.x
        return replace(table, name=f"{table.name}-means", title=title, rows=rows, measures=measures, x=x, keys=[])

    def statistics(self, protocol: str, wanted: Sequence[Statistic]) -> list[Table]:
        rows: dict[str, list[Row]] = {kind: [] for kind in _TITLES}
        for one in wanted:
            try:
                chosen = self._rows(protocol, one, [*one.by, *_columns(one)])
                for values, members in grouped(chosen, one.by).items():
                    about = {
                        "table": one.table,
                        "measure": one.measure,
                        **one.where,
                        **dict(zip(one.by, values, strict=True)),
                    }
                    for kind, row in self._statistic(protocol, one, members, ", ".join(map(str, about.values()))):
                        rows[kind].append(about | row)
            except InputError as error:
                self.warnings.append(f"{protocol}: the {one.kind} of {one.measure} was not done: {error}")
        return [Table(kind, _TITLES[kind], found, ()) for kind, found in rows.items() if found]

    def _rows(self, protocol: str, source: Measure | Other, columns: Sequence[str] = ()) -> list[Row]:
        if (table := self.tables.get((protocol, source.table))) is None:
            names = [name for own, name in self.tables if own == protocol]
            raise InputError(
                f"there is no table '{source.table}'. {suggest(source.table, names)}"
                if names
                else f"no session of '{protocol}' was given."
            )
        for name, choices in (
            (source.measure, table.measures),
            *((key, table.keys) for key in [*columns, *source.where]),
        ):
            if name not in choices:
                raise InputError(f"the table '{source.table}' has no column '{name}'. {suggest(name, choices)}")
        rows = [
            row for row in table.rows if all(_text(row.get(key)) == _text(value) for key, value in source.where.items())
        ]
        if not rows:
            raise InputError(f"no row of '{source.table}' has {source.where}.")
        return rows

    def _statistic(self, protocol: str, one: Statistic, rows: list[Row], what: str) -> Iterator[tuple[str, Row]]:
        if isinstance(one, Anova):
            yield from self._anova(protocol, one, rows, what)
        elif isinstance(one, Regression):
            yield from (("regression", row) for row in self._regression(one, rows, what))
        elif isinstance(one, Correlation):
            own, other = (
                _by_subject(rows, one.measure),
                _by_subject(self._rows(one.against.protocol, one.against), one.against.measure),
            )
            both = [subject for subject in own if subject in other]
            self._left_out(f"correlation of {what}", (own | other).keys() - both, len(both), 3)
            pairs = np.array([[own[subject], other[subject]] for subject in both]).T
            if len(both) >= 3 and np.ptp(pairs, axis=1).all():
                test = stats.pearsonr(*pairs)
                low, high = test.confidence_interval()
                against = f"{one.against.protocol} {one.against.measure}"
                yield (
                    "correlation",
                    {
                        "against": against,
                        "n_subjects": len(both),
                        "r": test.statistic,
                        "r_low": low,
                        "r_high": high,
                        "p": test.pvalue,
                    },
                )
        elif known := [
            row
            for row in rows
            if isinstance(row.get(one.measure), bool) and isinstance(row.get(one.against), int | float)
        ]:
            x, hits, subjects = (np.array([row[key] for row in known]) for key in (one.against, one.measure, "subject"))
            for model, random in (("pooled", None), ("random intercept", subjects))[
                : 1 + (np.unique(subjects).size > 1)
            ]:
                yield (
                    "logistic",
                    {
                        "against": one.against,
                        "model": model,
                        **vars(fit_logistic(x.astype(float), hits.astype(float), random)),
                    },
                )
        else:
            raise InputError(f"it must be true or false, and '{one.against}' a number.")

    def _anova(self, protocol: str, one: Anova, rows: list[Row], what: str) -> Iterator[tuple[str, Row]]:
        levels = [in_order(row[factor] for row in rows if factor in row) for factor in one.factors]
        if single := [factor for factor, names in zip(one.factors, levels, strict=True) if len(names) < 2]:
            raise InputError(f"'{single[0]}' has only one value.")
        found = {cell: _by_subject(members, one.measure) for cell, members in grouped(rows, one.factors).items()}
        cells = [found.get(cell, {}) for cell in itertools.product(*levels)]
        whole = [subject for subject in self.subjects[protocol] if all(subject in cell for cell in cells)]
        self._left_out(f"ANOVA of {what}", set(self.subjects[protocol]) - set(whole), len(whole), 2)
        if len(whole) >= 2:
            values = np.reshape(
                [[cell[subject] for cell in cells] for subject in whole], (len(whole), *map(len, levels))
            )
            yield from (("anova", row) for row in repeated_measures(values, one.factors))
            if checks := assumptions(values.reshape(len(whole), -1)):
                yield "assumptions", checks
            yield from (("pairs", row) for row in bonferroni_pairs(values, one.factors, levels))

    def _regression(self, one: Regression, rows: list[Row], what: str) -> Iterator[Row]:
        sources = [(rows, one.measure), *((self._rows(x.protocol, x, [one.across]), x.measure) for x in one.against)]
        cells = [
            {level: _by_subject(members, measure) for (level,), members in grouped(own, [one.across]).items()}
            for own, measure in sources
        ]
        subjects = [{subject for cell in own.values() for subject in cell} for own in cells]
        common = set.intersection(*subjects)
        self._left_out(f"regression of {what}", set.union(*subjects) - common, len(common), 1)
        levels = [x for x in cells[0] if x is not None and all(own.get(x, {}).keys() & common for own in cells)]
        values, *others = (
            np.array([np.mean([own[x][subject] for subject in own[x].keys() & common]) for x in levels])
            for own in cells
        )
        if len(levels) < max(len(others), 1) + 2 or not np.ptp(values):
            raise InputError(f"it needs {max(len(others), 1) + 2} values of '{one.across}' that differ in the measure.")
        if not others and any(isinstance(x, str) for x in levels):
            raise InputError(f"'{one.across}' is not a number.")
        names = [f"{x.table} {x.measure}" for x in one.against]
        return least_squares(values, dict(zip(names, others, strict=True)) or {one.across: np.array(levels)})

    def _left_out(self, what: str, subjects: set[str], n_left: int, n_needed: int) -> None:
        if subjects:
            self.warnings.append(
                f"The {what} leaves out {', '.join(sorted(subjects))}, for want of a value in some cell."
            )
        if n_left < n_needed:
            self.warnings.append(f"The {what} was not done: it needs {n_needed} subjects, and has {n_left}.")


_TITLES: Mapping[str, str] = {
    "anova": "Repeated-measures ANOVA",
    "pairs": "Bonferroni pairs",
    "assumptions": "Shapiro-Wilk and Levene tests",
    "regression": "Regression of the group's means",
    "correlation": "Pearson correlation across subjects",
    "logistic": "Logistic models of detection",
}


def _columns(one: Statistic) -> Sequence[str]:
    if isinstance(one, Anova):
        return one.factors
    return [one.across] if isinstance(one, Regression) else [one.against] if isinstance(one, Logistic) else []


def _by_subject(rows: Sequence[Row], measure: str) -> dict[str, float]:
    known = grouped((row for row in rows if isinstance(row.get(measure), int | float)), ["subject"])
    return {subject: float(centre([row[measure] for row in members], measure)) for (subject,), members in known.items()}


def _text(value: Any) -> str:
    try:
        return f"{float(value):g}"
    except (TypeError, ValueError):
        return str(value).casefold()
