"""What the sounds in a session's log were."""

from assr_rig.hardware.events import SoundOn, TokenOn
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.stimuli.stimulus import Stimulus

MASKER_ONSET = "masker-onset"
"""Stands where a condition's name would, so that other programs do not count it as a trial."""


class SoundIndex:
    def __init__(self, protocol: Protocol, seed: int) -> None:
        self._presentations = protocol.presentations(seed)
        paradigm = paradigm_of(protocol)
        self._levels_are_logged = paradigm.logs_levels
        self._plays_trains = paradigm.runs_abr

    def condition_of(self, event: SoundOn | TokenOn) -> Condition | None:
        """`None` for silence."""
        if isinstance(event, SoundOn) and all(level_db is None for level_db in event.levels_db):
            return None
        condition = self._presentations[event.presentation].condition
        if isinstance(event, SoundOn) and self._plays_trains and not (event.masked_ear or self._maskers(condition)):
            return None  # its pulses are yet to come
        return condition

    def _maskers(self, condition: Condition) -> list[Stimulus]:
        if self._plays_trains:
            return [stimulus for stimulus in condition.stimuli if not stimulus.envelope]
        return list(condition.maskers)

    def starts_masker(self, event: SoundOn | TokenOn) -> bool:
        """Whether it is the onset of what sounds under a condition's tokens, which is no trial."""
        condition = self.condition_of(event)
        return isinstance(event, SoundOn) and condition is not None and (self._plays_trains or bool(condition.maskers))

    def describe(self, event: SoundOn | TokenOn) -> str:
        """What plays from here, for other programs."""
        condition = self.condition_of(event)
        if condition is None:
            return "silence"
        stimuli = self._maskers(condition) if self.starts_masker(event) else list(condition.stimuli)
        if isinstance(event, SoundOn) and self._levels_are_logged and not condition.maskers:
            stimuli = condition.at_levels(event.levels_db)
        parts = [f"{stimulus.name} {stimulus.level}" for stimulus in stimuli]
        if isinstance(event, SoundOn) and event.masked_ear:
            levels = "".join(f", {masker_db:g} dB HL" for masker_db in event.maskers_db or () if masker_db is not None)
            parts.append(f"masking noise in the {event.masked_ear} ear{levels}")
        if isinstance(event, SoundOn) and event.flanks_db:
            flanks = zip(condition.tested, event.flanks_db, strict=True)
            parts += [f"noise in the band of {one.name}, {db:g} dB HL" for one, db in flanks if db is not None]
        return "; ".join(parts)

    def announcement(self, event: SoundOn | TokenOn) -> str:
        """The description, after the condition's name."""
        condition = self.condition_of(event)
        if condition is None:
            return self.describe(event)
        if self.starts_masker(event):
            return f"{MASKER_ONSET}: {self.describe(event)}"
        inverted = isinstance(event, TokenOn) and event.polarity < 0
        name = f"{condition.name} inverted" if inverted else condition.name
        return f"{name}: {self.describe(event)}"
