"""The protocol file."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from assr_rig.calibration.ages import GroupName
from assr_rig.detection.settings import MAX_COMBINED_CHANNELS, DetectionSettings
from assr_rig.detection.stop_rules import fewest_epochs
from assr_rig.protocol.analyses import AnalysisSettings
from assr_rig.protocol.fields import Band, Count, Window
from assr_rig.protocol.screening import ScreeningRule
from assr_rig.protocol.statistics import Statistic
from assr_rig.schema import AnyCase, Conduction, Format, Model, Name, problem
from assr_rig.stimuli.stimulus import Stimulus

MAX_CONDITIONS = 2000
MAX_STIMULI = 5000
MAX_PRESENTATIONS = 20_000
"""These three keep a mistyped protocol from taking minutes to check."""
HIGHEST_CODE = 127
"""The trigger codes above it carry the sync."""
_N_SYNC_CODES = 128
_INVERTED_OFFSET = 64
"""Added to the code of an inverted token, if all codes leave room for that."""
Code = Annotated[int, Field(ge=1, le=HIGHEST_CODE)]


class EegSettings(Model):
    channels: Annotated[
        tuple[Name, ...],
        BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
        Field(min_length=1, max_length=256),
    ]
    least_channels: Annotated[int, Field(ge=1)] | None = None
    """With this, a channel whose electrode is missing is left out, so long as this many remain."""
    epoch_s: Annotated[float, Field(ge=0.25, le=8)] = 1.0
    sample_rate_hz: Annotated[float, Field(ge=100, le=100_000)] | None = None
    """What the protocol was made for. The virtual amplifier takes it, and a slower real one is named."""

    @model_validator(mode="after")
    def _has_enough_channels(self) -> Self:
        if self.least_channels and self.least_channels > len(self.channels):
            raise problem(
                f"least_channels {self.least_channels} is more than the {len(self.channels)} in channels. Lower it.",
                "least_channels",
            )
        return self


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
        return self

    @model_validator(mode="after")
    def _has_only_maskers_under_tokens(self) -> Self:
        for stimulus in self.maskers:
            if stimulus.envelope:
                raise problem(
                    f"tokens and steady sounds cannot play together, but for a masker with no envelope. Give "
                    f"'{stimulus.name}' a duration_s, or remove its envelope.",
                    "stimuli",
                )
        return self

    @property
    def signals(self) -> tuple[Stimulus, ...]:
        """What a sweep is locked to: its tokens, or all of its stimuli if it has none."""
        return tuple(stimulus for stimulus in self.stimuli if stimulus.duration_s) or self.stimuli

    @property
    def maskers(self) -> tuple[Stimulus, ...]:
        """What sounds without a break under its tokens."""
        if self.duration_s is None:
            return ()
        return tuple(stimulus for stimulus in self.stimuli if stimulus.duration_s is None)

    @property
    def duration_s(self) -> float | None:
        """Of one token, or `None` for a steady sound."""
        return max(stimulus.duration_s or 0.0 for stimulus in self.stimuli) or None

    @property
    def silent(self) -> bool:
        """Whether it is a control, with no sound that is locked to its sweeps."""
        return all(stimulus.carrier.kind == "silence" for stimulus in self.signals)

    @property
    def stage(self) -> int:
        """Conditions play in the order of their stages."""
        if self.clamped:
            return 2
        if self.first == self.last:
            return 0
        return -1 if self.first else 1

    @property
    def tested(self) -> list[Stimulus]:
        return [stimulus for stimulus in self.stimuli if stimulus.rate_hz]

    @property
    def rates_hz(self) -> list[float]:
        return [stimulus.rate_hz for stimulus in self.stimuli if stimulus.rate_hz]

    def at_levels(self, levels_db: list[float | None]) -> list[Stimulus]:
        """What sounds when the tested stimuli have these levels. `None` turns one off."""
        given_db = dict(zip(self.tested, levels_db, strict=True))
        sounding = []
        for stimulus in self.stimuli:
            level_db = given_db.get(stimulus, stimulus.level.db)
            if level_db is not None:
                sounding.append(stimulus.at(level_db))
        return sounding


@dataclass(frozen=True)
class Presentation:
    """One playing of a condition, with its rates as played."""

    condition: Condition
    repeat: int
    noise_seed: int


def masker_seed(noise_seed: int) -> int:
    """With the tokens' own seed, a token of noise could be the very noise that masks it."""
    return noise_seed + 1


class Protocol(Model):
    """What every paradigm's protocol has. `paradigms.loader` adds the paradigms' own sections and rules."""

    format: Format
    name: Name
    title: str = ""
    description: str = ""
    paradigm: str
    conduction: Conduction | None = None
    """Of every stimulus that does not give its own."""
    eeg: EegSettings = Field(default_factory=lambda: EegSettings.model_construct(channels=()))
    detection: DetectionSettings = DetectionSettings()
    screening: ScreeningRule | None = None
    analyses: tuple[AnalysisSettings, ...] = ()
    group: Annotated[tuple[Statistic, ...], Field(max_length=200)] = ()
    conditions: Annotated[tuple[Condition, ...], Field(min_length=1, max_length=MAX_CONDITIONS)]
    repeats: Annotated[int, Field(ge=1, le=1000)] = 1
    order: Annotated[Literal["listed", "shuffled", "shuffled-blocks"], AnyCase] = "listed"
    ramp_s: Annotated[float, Field(ge=0.005, le=5)] = 0.05
    pause_s: Annotated[float, Field(ge=0, le=600)] = 0.0
    by_age: dict[Annotated[GroupName, AnyCase], dict[str, Any]] = {}
    """For an age group, keys that replace those above. The loader applies and checks them."""

    @field_validator("conditions")
    @classmethod
    def _hand_down_conduction(cls, conditions: tuple[Condition, ...], info: ValidationInfo) -> tuple[Condition, ...]:
        conduction = info.data.get("conduction")
        if conduction is None:
            return conditions
        completed = []
        for condition in conditions:
            stimuli = tuple(
                stimulus.model_copy(update={"conduction": stimulus.conduction or conduction})
                for stimulus in condition.stimuli
            )
            completed.append(condition.model_copy(update={"stimuli": stimuli}))
        return tuple(completed)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        names = [condition.name for condition in self.conditions]
        _refuse_repeated_names(names, "conditions", "Rename one, or put every factor in the name.")
        if self.n_presentations > MAX_PRESENTATIONS:
            raise problem(
                f"that makes {self.n_presentations} presentations; the limit is {MAX_PRESENTATIONS}. Repeat less.",
                "repeats",
            )
        n_stimuli = sum(len(condition.stimuli) for condition in self.conditions)
        if n_stimuli > MAX_STIMULI:
            raise problem(
                f"there are {n_stimuli} stimuli in all; the limit is {MAX_STIMULI}. Split the protocol.", "conditions"
            )
        least_s = fewest_epochs(self.detection) * self.eeg.epoch_s
        if self.detection.max_s < least_s:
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
        return self

    @cached_property
    def _codes(self) -> dict[str, tuple[int, int]]:
        """Of each condition's upright and inverted tokens. Stored sessions were marked by this rule, so it stays."""
        upright = {
            condition.name: condition.code or number % HIGHEST_CODE + 1
            for number, condition in enumerate(self.conditions)
        }
        offset = _INVERTED_OFFSET if max(upright.values()) < _INVERTED_OFFSET else 0
        return {
            condition.name: (upright[condition.name], condition.inverted_code or upright[condition.name] + offset)
            for condition in self.conditions
        }

    def code(self, condition: Condition, polarity: int = 1) -> int:
        upright, inverted = self._codes[condition.name]
        return inverted if polarity < 0 else upright

    def serial_number(self, condition: Condition) -> int:
        """Stands for its code in a paradigm that has none. It never comes round, and skips the codes of the sync."""
        number = self._numbers[condition.name]
        return number if number <= HIGHEST_CODE else number + _N_SYNC_CODES

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {condition.name: number for number, condition in enumerate(self.conditions, 1)}

    @property
    def stimuli(self) -> list[Stimulus]:
        return [stimulus for condition in self.conditions for stimulus in condition.stimuli]

    @property
    def multichannel(self) -> bool:
        return any(analysis.uses_all_channels for analysis in self.analyses)

    @property
    def n_presentations(self) -> int:
        return len(self.conditions) * self.repeats

    @property
    def played_rates_hz(self) -> list[float]:
        return [rate_hz for condition in self.conditions for rate_hz in self.as_played(condition).rates_hz]

    def reported_repeat(self, presentation: Presentation) -> int | None:
        """Results number the repeats only where there are several."""
        return presentation.repeat if self.repeats > 1 else None

    def as_played(self, condition: Condition) -> Condition:
        """The condition with each steady sound's rate moved to a whole number of cycles per epoch."""
        stimuli = []
        for stimulus in condition.stimuli:
            if (envelope := stimulus.envelope) and envelope.is_periodic and stimulus.duration_s is None:
                rate_hz = max(round(envelope.rate_hz * self.eeg.epoch_s), 1) / self.eeg.epoch_s
                stimulus = stimulus.model_copy(update={"envelope": envelope.model_copy(update={"rate_hz": rate_hz})})
            stimuli.append(stimulus)
        return condition.model_copy(update={"stimuli": tuple(stimuli)})

    def presentations(self, seed: int) -> list[Presentation]:
        """Everything that a session plays, in order."""
        # NumPy keeps this generator's stream fixed, so a stored seed gives the same order in every version.
        random = np.random.RandomState(seed)
        n_conditions = len(self.conditions)
        order = np.tile(np.arange(n_conditions), self.repeats)
        if self.order == "shuffled":
            order = random.permutation(order)
        elif self.order == "shuffled-blocks":
            order = np.concatenate([random.permutation(n_conditions) for _ in range(self.repeats)])
        played = [self.as_played(condition) for condition in self.conditions]
        n_times_played: Counter[int] = Counter()
        presentations = []
        for index in sorted(order, key=lambda index: self.conditions[index].stage):
            n_times_played[index] += 1
            noise_seed = int(random.randint(2**31 - 1))
            presentations.append(Presentation(played[index], n_times_played[index], noise_seed))
        return presentations


def _refuse_repeated_names(names: list[str], key: str, remedy: str) -> None:
    seen = set()
    for n, name in enumerate(names):
        if name.casefold() in seen:
            raise problem(f"two {key} are named '{name}'. {remedy}", key, n, "name")
        seen.add(name.casefold())
