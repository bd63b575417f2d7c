"""The `trials:` section of a protocol."""

import fnmatch
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from assr_rig.protocol.fields import Band, Count, Window
from assr_rig.schema import AnyCase, Model, Name, Positive, problem


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[1] < pair[0]:
        raise problem(f"[{pair[0]:g}, {pair[1]:g}] runs backwards. Give the lower value first.")
    return pair


def _paired(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value, value)


Seconds = Annotated[float, Field(ge=0, le=600)]
Range = Annotated[tuple[Seconds, Seconds], BeforeValidator(_paired), AfterValidator(_rising)]


def _or_one_number(schema: dict[str, Any]) -> None:
    schema["anyOf"].append({"type": "number"})


Spacing = Annotated[Range | None, Field(json_schema_extra=_or_one_number)]


class Oddball(Model):
    deviants: Annotated[
        tuple[Name, ...],
        BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
        Field(min_length=1),
    ]
    """Names of conditions, in which `*` stands for anything. The others that play with them are standards."""
    least_standards: Annotated[int, Field(ge=0, le=1000)] = 2
    """Between any two deviants."""
    first_standards: Annotated[int, Field(ge=0, le=1000)] = 10
    """At the start of a block, and after any break in it."""

    def is_deviant(self, condition_name: str) -> bool:
        return any(fnmatch.fnmatchcase(condition_name, pattern) for pattern in self.deviants)

    @property
    def opening(self) -> int:
        """A break may follow a deviant, so the least number holds across it too."""
        return max(self.first_standards, self.least_standards)


class TrialSettings(Model):
    count: Count = 100
    """Accepted sweeps of each condition, in each repeat."""
    most: Count | None = None
    stop: Annotated[Literal["count", "until-significant"], AnyCase] = "count"
    interval_s: Spacing = None
    """From onset to onset; a pair is the range of an even jitter."""
    silence_s: Spacing = None
    window_s: Window | None = None
    band_hz: Band = (30.0, 300.0)
    reject_uv: Positive = 100.0
    noise_bins: Annotated[int, Field(ge=2, le=200)] = 10
    interleave: bool = False
    oddball: Oddball | None = None
    polarity: Annotated[Literal["fixed", "alternating"], AnyCase] = "fixed"
    rest_every: Count | None = None
    rest_s: Seconds = 30.0

    @model_validator(mode="before")
    @classmethod
    def _an_oddball_is_interleaved(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("oddball"):
            return {"interleave": True, **data}
        return data

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.interval_s and self.silence_s:
            raise problem("interval_s and silence_s both set the spacing. Keep one.", "silence_s")
        if self.most and self.most < self.count:
            raise problem(f"most {self.most} is under count {self.count}. Raise it.", "most")
        if self.oddball and not self.interleave:
            raise problem("an oddball's conditions are interleaved. Remove this key, or oddball.", "interleave")
        if self.oddball and self.stop != "count":
            raise problem("an oddball keeps its shares to the end, so no condition can stop early. Remove it.", "stop")
        return self
