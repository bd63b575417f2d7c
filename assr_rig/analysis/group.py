"""Statistics across subjects, from each subject's tables."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import stats

from assr_rig.analysis.anova import bonferroni_pairs, repeated_measures
from assr_rig.analysis.logistic import fit_logistic
from assr_rig.analysis.table import Row, Table, grouped, in_order
from assr_rig.arrays import Array
from assr_rig.errors import InputError, suggest
from assr_rig.protocol.analyses import Anova, Correlation, Logistic, Measure, Other, Statistic

_DRAWS = 2000


def centre(values: Any, measure: str) -> Array:
    """Along the last axis. Angles have a circular mean."""
    if not measure.endswith("_deg"):
        return np.mean(values, axis=-1)
    turns = np.degrees(np.angle(np.exp(1j * np.radians(values)).mean(axis=-1)))
    return turns if "shift" in measure else turns % 360


def bootstrap(values: Array, measure: str) -> tuple[float, float | None, float | None]:
    """The mean over subjects, with a 95 % percentile interval."""
    mean = float(centre(values, measure))
    if values.size < 3:
        return mean, None, None
    away = centre(values[np.random.default_rng(0).integers(values.size, size=(_DRAWS, values.size))], measure) - mean
    low, high = mean + np.quantile((away + 180) % 360 - 180 if measure.endswith("_deg") else away, [0.025, 0.975])
    return mean, low, high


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
                if by_subject:
                    mean, low, high = bootstrap(np.array(list(by_subject.values())), measure)
                    row |= {
                        measure: mean,
                        f"{measure}_low": low,
                        f"{measure}_high": high,
                        f"{measure}_n": len(by_subject),
                    }
            rows.append(row)
        measures = [f"{name}{end}" for name in numeric for end in ("", "_low", "_high", "_n")]
        title = f"{table.title}: mean of {len(self.subjects[protocol])} subject(s), with 95 % bootstrap interval"
        return Table(
            f"{table.name}-means",
            title,
            rows,
            measures,
            table.drawn,
            None if table.x == "repeat" else table.x,
            table.curve,
        )

    def statistics(self, protocol: str, wanted: Sequence[Statistic]) -> list[Table]:
        rows: dict[str, list[Row]] = {"anova": [], "pairs": [], "correlation": [], "logistic": []}
        for one in wanted:
            try:
                chosen = self._rows(
                    protocol,
                    one,
                    [
                        *one.by,
                        *(
                            one.factors
                            if isinstance(one, Anova)
                            else [one.against]
                            if isinstance(one, Logistic)
                            else []
                        ),
                    ],
                )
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
            yield from (("pairs", row) for row in bonferroni_pairs(values, one.factors, levels))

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
    "correlation": "Pearson correlation across subjects",
    "logistic": "Logistic models of detection",
}


def _by_subject(rows: Sequence[Row], measure: str) -> dict[str, float]:
    known = grouped((row for row in rows if isinstance(row.get(measure), int | float)), ["subject"])
    return {subject: float(centre([row[measure] for row in members], measure)) for (subject,), members in known.items()}


def _text(value: Any) -> str:
    try:
        return f"{float(value):g}"
    except (TypeError, ValueError):
        return str(value).casefold()
