"""The `trials:` section of a protocol."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from assr_rig.protocol.fields import Band, Count, Window
from assr_rig.schema import AnyCase, Model, Positive, problem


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
    polarity: Annotated[Literal["fixed", "alternating"], AnyCase] = "fixed"
    rest_every: Count | None = None
    rest_s: Seconds = 30.0

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.interval_s and self.silence_s:
            raise problem("interval_s and silence_s both set the spacing. Keep one.", "silence_s")
        if self.most and self.most < self.count:
            raise problem(f"most {self.most} is under count {self.count}. Raise it.", "most")
        return self
