"""The keys of the `difference` analysis, and what it needs of the trials."""

import fnmatch
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from assr_rig.analysis.measures.difference.mean_amplitude import FEWEST_SWEEPS, SHUFFLES
from assr_rig.protocol.analyses import OnSweeps, PlannedSweeps
from assr_rig.protocol.fields import Window
from assr_rig.protocol.model import Condition
from assr_rig.schema import AnyCase, Model, Name, problem
from assr_rig.wording import joined


class Pair(Model):
    of: Name
    """`*` stands for anything, and each condition that matches makes a pair."""
    minus: Name


class Difference(OnSweeps):
    kind: Literal["difference"] = "difference"
    pairs: Annotated[tuple[Pair, ...], Field(min_length=1, max_length=200)]
    not_after: Annotated[
        tuple[Name, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
    ] = ()
    """Sweeps that directly follow a token of these conditions, or a break, are left out."""
    measure_s: Window = (0.1, 0.25)
    """Where the mean amplitude is taken and the peak is sought. The default is usual for the mismatch negativity."""
    sign: Annotated[Literal["positive", "negative"], AnyCase] = "negative"
    """Of the peak. The test is two-sided."""
    alpha: Annotated[float, Field(ge=0.001, le=0.2)] = 0.05

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.conditions:
            raise problem("a difference takes its conditions from pairs. Remove this key.", "conditions")
        for number, pair in enumerate(self.pairs):
            if pair.of == pair.minus:
                raise problem(f"'{pair.of}' minus itself is nothing. Name another condition.", "pairs", number)
        return self

    @property
    def condition_patterns(self) -> tuple[str, ...]:
        return (*(name for pair in self.pairs for name in (pair.of, pair.minus)), *self.not_after)

    def paired(self, conditions: Sequence[Condition]) -> list[tuple[Condition, Condition]]:
        """Each pair once, of those whose conditions are both there."""
        found = {}
        for pair in self.pairs:
            for minus in (condition for condition in conditions if condition.name == pair.minus):
                for condition in conditions:
                    if condition is not minus and fnmatch.fnmatch(condition.name, pair.of):
                        found[condition.name, minus.name] = (condition, minus)
        return list(found.values())

    def misfit(self, conditions: Sequence[Condition], windows_s: Sequence[tuple[float, float]]) -> str | None:
        window_of = {condition.name: window_s for condition, window_s in zip(conditions, windows_s, strict=True)}
        for pair in self.pairs:
            if pair.minus not in window_of:
                return f"minus '{pair.minus}' is not the name of one condition. Write the name out."
        pairs = self.paired(conditions)
        if not pairs:
            return "no pair has two conditions. Change of, or minus."
        misfits = (self.pair_misfit(condition, minus, window_of) for condition, minus in pairs)
        return next(filter(None, misfits), None)

    def pair_misfit(
        self, condition: Condition, minus: Condition, window_of: Mapping[str, tuple[float, float]]
    ) -> str | None:
        unlike = f"'{condition.name}' and '{minus.name}' cannot be subtracted, since they differ in"
        if not self.band_hz and condition.band_hz != minus.band_hz:
            return f"{unlike} their band_hz. Give the analysis one."
        if window_of[condition.name] != window_of[minus.name]:
            return f"{unlike} their window. Give the analysis a window_s."
        start_s, stop_s = window_of[condition.name]
        first_s, last_s = self.measure_s
        if first_s < start_s or last_s > stop_s:
            return (
                f"measure_s [{first_s:g}, {last_s:g}] is not within the window of '{condition.name}', "
                f"[{start_s:g}, {stop_s:g}]. Give a longer window_s, or move measure_s."
            )
        return None

    def losses(self, planned: Sequence[PlannedSweeps]) -> Iterator[tuple[str, str]]:
        paired = {condition.name for pair in self.paired([own.condition for own in planned]) for condition in pair}
        for own in planned:
            if own.condition.name in paired:
                yield from ((own.condition.name, loss) for loss in self._losses_of(own))

    def _losses_of(self, planned: PlannedSweeps) -> Iterator[str]:
        if planned.n_sweeps < FEWEST_SWEEPS:
            yield f"a difference needs {FEWEST_SWEEPS} sweeps, and there will be {planned.n_sweeps}. Raise count."
        if all(any(fnmatch.fnmatch(name, pattern) for pattern in self.not_after) for name in planned.follows):
            yield "not_after leaves out every sweep, since it names all that can come before one. Change it."
        first_s, last_s = self.measure_s
        highest_hz = 1 / (last_s - first_s)  # from here up, whole cycles fit in the window and cancel in its mean
        if planned.band_hz[0] > highest_hz:
            yield (
                f"the band begins at {planned.band_hz[0]:g} Hz, and so filters out the waves under {highest_hz:.2g} Hz "
                "that the mean over measure_s is of. Lower band_hz: [1, 30] is usual for the mismatch negativity."
            )

    @property
    def method(self) -> str:
        first_s, last_s = self.measure_s
        pairs = joined([f"“{pair.of}” minus “{pair.minus}”" for pair in self.pairs])
        left_out = ""
        if self.not_after:
            before = joined([*(f"“{name}”" for name in self.not_after), "a break"], "or")
            left_out = f"Sweeps that directly followed {before} were left out. "
        return (
            f"Difference waves ({pairs}) were taken between averages, each against its mean before the onset. "
            f"{left_out}"
            f"Their mean amplitude from {1000 * first_s:g} to {1000 * last_s:g} ms was tested by Welch's t against "
            f"{SHUFFLES} shuffles of the sweeps between the two conditions, which kept their least spacing "
            f"(two-sided, alpha = {self.alpha:g} for each "
            "pair, over all channels by the largest t). "
            f"The latency of the {self.sign} peak in that window was measured only where the mean amplitude was "
            f"significantly {self.sign}."
        )
