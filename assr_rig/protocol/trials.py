"""The `trials:`, `staircase:` and `rating:` sections of a protocol."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from assr_rig.schema import AnyCase, Model, Name, Positive, problem

LONGEST_WINDOW_S = 20.0


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[1] < pair[0]:
        raise problem(f"[{pair[0]:g}, {pair[1]:g}] runs backwards. Give the lower value first.")
    return pair


def _open(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[1] <= pair[0]:
        raise problem(f"[{pair[0]:g}, {pair[1]:g}] is empty. Give the lower value first.")
    return pair


def _paired(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value, value)


Seconds = Annotated[float, Field(ge=0, le=600)]
Offset = Annotated[float, Field(ge=-LONGEST_WINDOW_S / 4, le=LONGEST_WINDOW_S * 3 / 4)]
Range = Annotated[tuple[Seconds, Seconds], BeforeValidator(_paired), AfterValidator(_rising)]
Band = Annotated[tuple[Annotated[float, Field(ge=0.5)], Positive], AfterValidator(_open)]
Window = Annotated[tuple[Offset, Offset], AfterValidator(_open)]
Count = Annotated[int, Field(ge=1, le=100_000)]


class TrialSettings(Model):
    count: Count = 100
    """Accepted sweeps of each condition, in each repeat."""
    most: Count | None = None
    stop: Annotated[Literal["count", "until-significant"], AnyCase] = "count"
    interval_s: Range | None = None
    """From onset to onset; a pair is the range of an even jitter."""
    silence_s: Range | None = None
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


class StaircaseSettings(Model):
    """A forced choice among several sounds, of which one has a gap in its middle."""

    choices: Annotated[int, Field(ge=2, le=4)] = 3
    silence_s: Annotated[float, Field(ge=0.15, le=5)] = 0.5
    start_ms: Annotated[float, Field(gt=0, le=100)] = 7.0
    down: Annotated[int, Field(ge=1, le=5)] = 2
    steps_ms: tuple[Positive, Positive] = (1.0, 0.5)
    coarse_reversals: Annotated[int, Field(ge=0, le=50)] = 4
    reversals: Annotated[int, Field(ge=2, le=100)] = 12
    averaged: Annotated[int, Field(ge=1, le=100)] = 8
    most_trials: Annotated[int, Field(ge=10, le=2000)] = 200
    feedback: bool = False

    @model_validator(mode="after")
    def _has_enough(self) -> Self:
        if self.averaged > self.reversals:
            raise problem(
                f"averaged {self.averaged} is more than the {self.reversals} reversals. Lower it.", "averaged"
            )
        return self


class RatingSettings(Model):
    """The participant draws a line as long as each sound is loud. Each repeat is one block."""

    practice_blocks: Annotated[int, Field(ge=0, le=20)] = 1
    wait_s: Annotated[float, Field(ge=1.2, le=60)] = 2.0
    prompt: Name = "Make the line as long as the sound was loud."
