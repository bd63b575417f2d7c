"""What the tests at each level come to, for the grids of the terminal, the window and the report."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from assr_rig.results.responses import StimulusResponse
from assr_rig.results.thresholds import Threshold

Outcome = Literal["present", "unconfirmed", "not counted", "absent", "undecided", "brief"]

_BRIEF_S = 30.0
"""A judgement: a search that leaves a level sooner, undecided, was on its way to another."""


@dataclass(frozen=True)
class LevelMark:
    """One stimulus at one level, which may have had several tests: unmasked, and with different maskers."""

    outcome: Outcome
    response: StimulusResponse
    """Of the test that speaks for the level."""
    tests: tuple[StimulusResponse, ...]
    """One channel of each test."""
    bounds_threshold: bool
    """It is the lowest present or the highest absent."""

    @property
    def playing(self) -> StimulusResponse | None:
        return next((test for test in self.tests if test.display.live), None)


def level_marks(responses: Iterable[StimulusResponse], thresholds: Sequence[Threshold]) -> list[LevelMark]:
    """Takes the responses that still count."""
    by_level: dict[tuple[object, ...], list[StimulusResponse]] = {}
    for response in responses:
        key = (response.condition, response.repeat, response.stimulus, response.level_db)
        by_level.setdefault(key, []).append(response)
    by_stimulus = {threshold.stimulus: threshold for threshold in thresholds}
    return [_mark(_tests(own), by_stimulus.get(own[0].stimulus)) for own in by_level.values()]


def _tests(responses: Sequence[StimulusResponse]) -> tuple[StimulusResponse, ...]:
    """One channel can show a response, but it takes all of them to rule one out."""
    by_masker: dict[tuple[bool, float], list[StimulusResponse]] = {}
    for response in responses:
        by_masker.setdefault(_masking(response), []).append(response)
    return tuple(max(channels, key=_channel_rank) for channels in by_masker.values())


def _masking(response: StimulusResponse) -> tuple[bool, float]:
    return response.masked, response.masker_db_hl or 0.0


def _channel_rank(response: StimulusResponse) -> tuple[bool, bool, bool, float]:
    present = response.decision == "present"
    return present, not response.unconfirmed, response.decision != "absent", response.f_ratio or 0.0


def _mark(tests: tuple[StimulusResponse, ...], threshold: Threshold | None) -> LevelMark:
    cited = _cited_decision(tests[0].level_db, threshold)

    def rank(test: StimulusResponse) -> tuple[object, ...]:
        """The test that the threshold cites; or else, of those decided, the best masked; or else the longest."""
        if test.decision not in ("present", "absent"):
            return False, False, test.averaged_s
        return test.decision == cited, True, _masking(test)

    response = max(tests, key=rank)
    return LevelMark(_outcome(response, threshold, cited), response, tests, bounds_threshold=cited is not None)


def _cited_decision(level_db: float, threshold: Threshold | None) -> str | None:
    if threshold is None:
        return None
    cited = (
        ("present", threshold.lowest_present_db_hl),
        ("absent", threshold.highest_absent_db_hl),
        ("absent", threshold.no_response_at_db_hl),
    )
    return next((decision for decision, at_db in cited if at_db is not None and round(at_db) == round(level_db)), None)


def _outcome(response: StimulusResponse, threshold: Threshold | None, cited: str | None) -> Outcome:
    if response.decision == "absent":
        return "absent"
    if response.decision != "present":
        spent_s = response.averaged_s + response.rejected_s
        on_the_way = threshold is not None and not cited and spent_s < _BRIEF_S
        return "brief" if on_the_way or not spent_s else "undecided"
    if response.unconfirmed:
        return "unconfirmed"
    if threshold is None or cited == "present":
        return "present"
    lowest_db = threshold.lowest_present_db_hl
    return "not counted" if lowest_db is None or response.level_db < lowest_db else "present"
