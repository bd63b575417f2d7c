"""The protocol file."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from assr_rig.detection.settings import MAX_COMBINED_CHANNELS, DetectionSettings
from assr_rig.detection.stop_rules import fewest_epochs
from assr_rig.protocol.analyses import Analysis, Statistic
from assr_rig.protocol.paradigm_rules import check_paradigm
from assr_rig.protocol.threshold import ThresholdSettings
from assr_rig.protocol.trials import Band, Count, RatingSettings, StaircaseSettings, TrialSettings, Window
from assr_rig.schema import AnyCase, Format, Model, Name, problem
from assr_rig.stimuli.stimulus import Stimulus

MAX_CONDITIONS, MAX_STIMULI, MAX_PRESENTATIONS = 2000, 5000, 20_000
_INVERTED = 64
Code = Annotated[int, Field(ge=1, le=127)]


class EegSettings(Model):
    channels: Annotated[
        tuple[Name, ...],
        BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
        Field(min_length=1, max_length=256),
    ]
    epoch_s: Annotated[float, Field(ge=0.25, le=8)] = 1.0
    sample_rate_hz: Annotated[float, Field(ge=100, le=100_000)] | None = None
    """What the protocol was made for. The virtual amplifier takes it, and a slower real one is named."""


class Condition(Model):
    name: Name
    stimuli: Annotated[tuple[Stimulus, ...], Field(min_length=1, max_length=32)]
    vary: dict[str, str] = {}
    """The value that each factor has here. In the file, each factor lists all of its values."""
    first: bool = False
    last: bool = False
    """Played before or after the others, whatever the order."""
    clamped: bool = False
    """Played at the very end, once the operator has clamped the earphones' tubes."""
    code: Code | None = None
    inverted_code: Code | None = None
    count: Count | None = None
    band_hz: Band | None = None
    window_s: Window | None = None

    @model_validator(mode="after")
    def _can_be_told_apart(self) -> Self:
        _refuse_repeated_names([stimulus.name for stimulus in self.stimuli], "stimuli", "Rename one.")
        if len({one.duration_s is None for one in self.stimuli}) > 1:
            raise problem("tokens and steady sounds cannot play together. Give all a duration_s, or none.", "stimuli")
        return self

    @property
    def duration_s(self) -> float | None:
        """Of one token, or `None` for a steady sound."""
        return max(one.duration_s or 0.0 for one in self.stimuli) or None

    @property
    def silent(self) -> bool:
        return all(one.carrier.kind == "silence" for one in self.stimuli)

    @property
    def stage(self) -> int:
        return 2 if self.clamped else self.last - self.first

    @property
    def tested(self) -> list[Stimulus]:
        return [stimulus for stimulus in self.stimuli if stimulus.rate_hz]

    @property
    def rates_hz(self) -> list[float]:
        return [stimulus.rate_hz for stimulus in self.stimuli if stimulus.rate_hz]

    def at_levels(self, levels_db: list[float | None]) -> list[Stimulus]:
        """What sounds when the tested stimuli have these levels. `None` turns one off."""
        given_db = dict(zip(self.tested, levels_db, strict=True))
        return [one.at(db) for one in self.stimuli if (db := given_db.get(one, one.level.db)) is not None]


@dataclass(frozen=True)
class Presentation:
    """One playing of a condition, with its rates as played."""

    condition: Condition
    repeat: int
    noise_seed: int


class Protocol(Model):
    format: Format
    name: Name
    title: str = ""
    description: str = ""
    paradigm: Annotated[Literal["steady", "threshold", "trials", "staircase", "rating"], AnyCase]
    eeg: EegSettings = Field(default_factory=lambda: EegSettings.model_construct(channels=()))
    detection: DetectionSettings = DetectionSettings()
    threshold: ThresholdSettings = ThresholdSettings()
    trials: TrialSettings = TrialSettings()
    staircase: StaircaseSettings = StaircaseSettings()
    rating: RatingSettings = RatingSettings()
    analyses: Annotated[tuple[Analysis, ...], Field(max_length=50)] = ()
    group: Annotated[tuple[Statistic, ...], Field(max_length=200)] = ()
    conditions: Annotated[tuple[Condition, ...], Field(min_length=1, max_length=MAX_CONDITIONS)]
    repeats: Annotated[int, Field(ge=1, le=1000)] = 1
    order: Annotated[Literal["listed", "shuffled", "shuffled-blocks"], AnyCase] = "listed"
    ramp_s: Annotated[float, Field(ge=0.005, le=5)] = 0.05
    pause_s: Annotated[float, Field(ge=0, le=600)] = 0.0

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        names = [condition.name for condition in self.conditions]
        _refuse_repeated_names(names, "conditions", "Rename one, or put every factor in the name.")
        if (n := len(names) * self.repeats) > MAX_PRESENTATIONS:
            raise problem(f"that makes {n} presentations; the limit is {MAX_PRESENTATIONS}. Repeat less.", "repeats")
        if (n := sum(len(one.stimuli) for one in self.conditions)) > MAX_STIMULI:
            raise problem(
                f"there are {n} stimuli in all; the limit is {MAX_STIMULI}. Split the protocol.", "conditions"
            )
        if self.detection.max_s < (least_s := fewest_epochs(self.detection) * self.eeg.epoch_s):
            raise problem(
                f"max_s {self.detection.max_s:g} is too short for any decision by the {self.detection.stop} rule. "
                f"Give at least {least_s:g}.",
                "detection",
                "max_s",
            )
        if self.detection.combine_channels and len(self.eeg.channels) > MAX_COMBINED_CHANNELS:
            raise problem(
                f"{len(self.eeg.channels)} channels are more than the {MAX_COMBINED_CHANNELS} that one test can "
                "combine. Name fewer, or turn combine_channels off.",
                "eeg",
                "channels",
            )
        check_paradigm(self)
        return self

    @cached_property
    def _codes(self) -> dict[str, tuple[int, int]]:
        upright = {one.name: one.code or n % 127 + 1 for n, one in enumerate(self.conditions)}
        room = _INVERTED * (max(upright.values()) < _INVERTED)
        return {one.name: (upright[one.name], one.inverted_code or upright[one.name] + room) for one in self.conditions}

    def code(self, condition: Condition, polarity: int = 1) -> int:
        return self._codes[condition.name][polarity < 0]

    def count(self, condition: Condition) -> int:
        return condition.count or self.trials.count

    @property
    def multichannel(self) -> bool:
        return any(getattr(one, "channels", None) == "all" for one in self.analyses)

    def band_hz(self, condition: Condition) -> tuple[float, float]:
        return condition.band_hz or self.trials.band_hz

    def window_s(self, condition: Condition) -> tuple[float, float]:
        if condition.duration_s is None:
            return 0.0, self.eeg.epoch_s
        return condition.window_s or self.trials.window_s or (0.0, condition.duration_s)

    def spacing_s(self, condition: Condition) -> float:
        """From one sweep to the next, on average."""
        if condition.duration_s is None:
            return self.eeg.epoch_s
        return sum(self.trials.interval_s or ()) / 2 or condition.duration_s + sum(self.trials.silence_s or ()) / 2

    @property
    def averaging_s(self) -> float:
        """Of the trials paradigm, if no sweep is rejected."""
        return self.repeats * sum(self.count(one) * self.spacing_s(one) for one in self.conditions)

    def sounding_s(self, condition: Condition) -> float:
        """How long its sound is on in one presentation, at most or as a rule."""
        if self.paradigm == "staircase":
            return (condition.duration_s or 0) * self.staircase.choices * 5 * self.staircase.reversals
        if self.paradigm == "trials":
            return (condition.duration_s or self.eeg.epoch_s) * self.count(condition)
        if self.paradigm == "rating":
            return (condition.duration_s or 0) * (1 + self.rating.practice_blocks / self.repeats)
        return self.detection.max_s

    def as_played(self, condition: Condition) -> Condition:
        """The condition with each steady sound's rate moved to a whole number of cycles per epoch."""
        stimuli = []
        for stimulus in condition.stimuli:
            if (envelope := stimulus.envelope) and stimulus.duration_s is None:
                rate_hz = max(round(envelope.rate_hz * self.eeg.epoch_s), 1) / self.eeg.epoch_s
                stimulus = stimulus.model_copy(update={"envelope": envelope.model_copy(update={"rate_hz": rate_hz})})
            stimuli.append(stimulus)
        return condition.model_copy(update={"stimuli": tuple(stimuli)})

    def presentations(self, seed: int) -> list[Presentation]:
        """Everything that a session plays, in order."""
        # NumPy keeps this generator's stream fixed, so a stored seed gives the same order in every version.
        random = np.random.RandomState(seed)
        n = len(self.conditions)
        order = np.tile(np.arange(n), self.repeats)
        if self.order == "shuffled":
            order = random.permutation(order)
        elif self.order == "shuffled-blocks":
            order = np.concatenate([random.permutation(n) for _ in range(self.repeats)])
        played, counts, presentations = [self.as_played(one) for one in self.conditions], [0] * n, []
        for index in sorted(order, key=lambda index: self.conditions[index].stage):
            counts[index] += 1
            presentations.append(Presentation(played[index], counts[index], int(random.randint(2**31 - 1))))
        return presentations


def _refuse_repeated_names(names: list[str], key: str, remedy: str) -> None:
    seen = set()
    for n, name in enumerate(names):
        if name.casefold() in seen:
            raise problem(f"two {key} are named '{name}'. {remedy}", key, n, "name")
        seen.add(name.casefold())
