"""The `group:` list of a protocol."""

from typing import Annotated, Literal

from pydantic import Field

from assr_rig.schema import Model, Name


class Measure(Model):
    table: Name
    measure: Name
    where: dict[Name, str] = {}
    by: tuple[Name, ...] = ()
    """A separate result for each value of these columns."""


class Anova(Measure):
    kind: Literal["anova"] = "anova"
    factors: Annotated[tuple[Name, ...], Field(min_length=1, max_length=3)]


class Other(Model):
    protocol: Name
    table: Name
    measure: Name
    where: dict[Name, str] = {}


class Correlation(Measure):
    kind: Literal["correlation"] = "correlation"
    against: Other


class Logistic(Measure):
    kind: Literal["logistic"] = "logistic"
    against: Name


class Regression(Measure):
    """Of the group's mean at each value of `across`: on that value, or on other measures' means there."""

    kind: Literal["regression"] = "regression"
    across: Name
    against: Annotated[tuple[Other, ...], Field(max_length=6)] = ()


Statistic = Annotated[Anova | Correlation | Logistic | Regression, Field(discriminator="kind")]
