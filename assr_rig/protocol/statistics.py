"""The `group:` list of a protocol."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from assr_rig.results.angles import is_angle
from assr_rig.results.units import split_unit
from assr_rig.schema import Model, Name, problem
from assr_rig.wording import joined, quantity_name


def _value_or_list(wanted: Any) -> Any:
    """One message, where pydantic would give one for each form."""
    values = wanted if isinstance(wanted, list | tuple) else [wanted]
    if not values or not all(isinstance(value, str) for value in values):
        raise problem("each key of where needs a value, or a list of values. Write {gap: 5} or {gap: [5, 10]}.")
    return wanted


_VALUE = {"type": ["string", "number", "boolean"]}
"""The loader reads each as text, but an editor's check of the YAML sees its type."""
_VALUE_OR_LIST = WithJsonSchema({"anyOf": [_VALUE, {"type": "array", "items": _VALUE, "minItems": 1}]})

Where = dict[Name, Annotated[str | tuple[str, ...], BeforeValidator(_value_or_list), _VALUE_OR_LIST]]
"""A row must have, in each of these columns, the value or any of the values."""
Factors = Annotated[tuple[Name, ...], Field(min_length=1, max_length=3)]


def listed(wanted: str | tuple[str, ...]) -> tuple[str, ...]:
    return (wanted,) if isinstance(wanted, str) else wanted


def _measure_in_words(measure: str) -> str:
    """A column with no unit, such as `detected`, may be no noun."""
    return quantity_name(measure) if split_unit(measure)[1] else f"“{measure}”"


class Source(Model):
    """A measure in some rows of a table."""

    table: Name
    measure: Name
    where: Where = {}

    @property
    def where_in_words(self) -> str:
        """As in ` (from onset; gap 5 or 10)`, or nothing."""
        picks = [f"{column} {joined(listed(wanted), 'or')}" for column, wanted in self.where.items()]
        return f" ({'; '.join(picks)})" if picks else ""

    @property
    def in_words(self) -> str:
        return f"{_measure_in_words(self.measure)} in “{self.table}”{self.where_in_words}"


class Other(Source):
    protocol: Name


class Measure(Source):
    by: tuple[Name, ...] = ()
    """A separate result for each value of these columns."""

    def named_columns(self) -> dict[str, Sequence[str]]:
        """The columns whose values it keeps apart, under the key that names them."""
        return {"by": self.by}

    @property
    def _separately(self) -> str:
        return f", separately for each value of {joined([f'“{column}”' for column in self.by])}" if self.by else ""


class Anova(Measure):
    kind: Literal["anova"] = "anova"
    factors: Factors

    def named_columns(self) -> dict[str, Sequence[str]]:
        return super().named_columns() | {"factors": self.factors}

    @property
    def method(self) -> str:
        factors = " × ".join(map(quantity_name, self.factors))
        within = ", overall and within each level of each other factor" if len(self.factors) > 1 else ""
        angles = " Each subject's phases were unwrapped about their circular mean, and their differences wrapped."
        return (
            f"A repeated-measures ANOVA over {factors}, with the Greenhouse–Geisser correction, "
            f"tested {self.in_words}{self._separately}. Levels were compared by paired t-tests with Bonferroni's "
            f"correction{within}.{angles if is_angle(self.measure) else ''}"
        )


class TTest(Measure):
    kind: Literal["t-test"] = "t-test"
    against: float = 0.0

    @property
    def method(self) -> str:
        corrected = ", with Bonferroni's correction" if self.by else ""
        angles = " Differences of phase were wrapped." if is_angle(self.measure) else ""
        return (
            f"A two-sided one-sample t-test compared {self.in_words} with {self.against:g}"
            f"{self._separately}{corrected}.{angles}"
        )


class Bootstrap(Measure):
    kind: Literal["bootstrap"] = "bootstrap"

    @property
    def method(self) -> str:
        mean = "circular mean" if is_angle(self.measure) else "mean"
        return (
            f"The {mean} of {self.in_words} was given a nominal 95 % percentile bootstrap interval by resampling "
            f"subjects{self._separately}."
        )


class Deviation(Measure):
    """Each subject against the mean of the group, or of its controls."""

    kind: Literal["deviation"] = "deviation"
    reference: Annotated[tuple[Name, ...], Field(min_length=1)] = ("*",)
    """The subjects who give the mean, in whose names `*` stands for anything."""

    @property
    def method(self) -> str:
        mean = "circular mean" if is_angle(self.measure) else "mean"
        whose = "all subjects" if self.reference == ("*",) else f"the subjects named {joined(self.reference, 'or')}"
        return (
            f"Each subject's {self.in_words} was expressed as its difference from the {mean} of {whose}, and in their "
            f"standard deviations{self._separately}."
        )


class Correlation(Measure):
    kind: Literal["correlation"] = "correlation"
    against: Other

    @property
    def method(self) -> str:
        has_angles = is_angle(self.measure) or is_angle(self.against.measure)
        angles = " Phases were unwrapped about their circular mean." if has_angles else ""
        return (
            f"Pearson's r across subjects related {self.in_words} to {self.against.in_words} of "
            f"{self.against.protocol}{self._separately}.{angles}"
        )


class Logistic(Measure):
    kind: Literal["logistic"] = "logistic"
    against: Name

    def named_columns(self) -> dict[str, Sequence[str]]:
        return super().named_columns() | {"against": [self.against]}

    @property
    def method(self) -> str:
        return (
            f"Logistic models of {self.in_words} against {quantity_name(self.against)} were fitted by maximum "
            f"likelihood, pooled and with a random intercept for subject{self._separately}. The slope was tested by "
            "likelihood ratio, and by a t-test of the subjects' own linear slopes."
        )


class MixedLogistic(Measure):
    """The main effects of `factors` on a true-or-false measure, with a random intercept for each subject."""

    kind: Literal["mixed-logistic"] = "mixed-logistic"
    factors: Factors

    def named_columns(self) -> dict[str, Sequence[str]]:
        return super().named_columns() | {"factors": self.factors}

    @property
    def method(self) -> str:
        factors = joined([quantity_name(factor) for factor in self.factors])
        return (
            f"A logistic model of {self.in_words}, with {factors} as categorical main effects and a "
            f"random intercept for subject, was fitted by maximum likelihood{self._separately}. Each factor, and each "
            "pair of its levels with Bonferroni's correction, was tested by likelihood ratio and on the subjects' own "
            "shares."
        )


class Regression(Measure):
    """Of the group's mean at each value of `across`: on that value, or on other measures' means there."""

    kind: Literal["regression"] = "regression"
    across: Name
    against: Annotated[tuple[Other, ...], Field(max_length=6)] = ()

    def named_columns(self) -> dict[str, Sequence[str]]:
        return super().named_columns() | {"across": [self.across]}

    @property
    def method(self) -> str:
        predictors = [f"mean {other.in_words}" for other in self.against] or [self.across]
        has_angles = any(is_angle(source.measure) for source in (self, *self.against))
        angles = " Phases were unwrapped from level to level." if has_angles else ""
        return (
            f"The group's mean {self.in_words} at each {self.across} was regressed on {joined(predictors)} by least "
            f"squares{self._separately}. Each subject was also fitted alone, and those slopes were compared with zero "
            f"by a t-test.{angles}"
        )


Statistic = Annotated[
    Anova | TTest | Bootstrap | Deviation | Correlation | Logistic | MixedLogistic | Regression,
    Field(discriminator="kind"),
]
