"""A protocol's sounds in a few sentences. Conditions share one only if they are every combination of its values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from assr_rig.analysis.pages.clauses import Clause, clauses
from assr_rig.analysis.pages.crossing import Crossing, crossings
from assr_rig.analysis.pages.inputs import Study
from assr_rig.analysis.pages.prose import listed, one_of, quoted, sentences
from assr_rig.protocol.model import Condition

_MOST_SENTENCES = 8
"""A judgement: more would not be read, so the table of conditions stands in for them."""
_STAGES = {
    -1: ", which came first",
    0: "",
    1: ", which came after the main conditions",
    2: ", which came at the very end with the earphones' tubes clamped",
}
"""By `Condition.stage`."""


@dataclass(frozen=True)
class _Described:
    condition: Condition
    sounds: tuple[tuple[Clause, ...], ...]
    """They play together."""

    @property
    def clauses(self) -> tuple[Clause, ...]:
        return tuple(clause for sound in self.sounds for clause in sound)

    @property
    def outline(self) -> tuple[int, tuple[tuple[str, ...], ...]]:
        """What conditions must have in common to share a sentence."""
        return self.condition.stage, tuple(tuple(clause.topic for clause in sound) for sound in self.sounds)


def stimuli_text(study: Study, *, played: bool = True) -> str:
    """Without `played`, nothing is known but that the protocol says so."""
    alike: dict[object, list[_Described]] = {}
    for condition in study.protocol.conditions:
        described = _described(study, condition)
        alike.setdefault(described.outline, []).append(described)
    families = [(own, crossing) for own in alike.values() for crossing in crossings(one.clauses for one in own)]
    n_conditions = len(study.protocol.conditions)
    if len(families) > _MOST_SENTENCES:
        return f"The protocol had {n_conditions} conditions, whose stimuli are listed in the table of conditions."
    texts = []
    for candidates, crossing in families:
        members = [one for one in candidates if _is_in(one, crossing)]
        texts.append(_sentence(members, crossing, n_conditions, played=played))
    return sentences(*texts)


def condition_text(study: Study, condition: Condition) -> str:
    return "; ".join(_joined(sound, [clause.text for clause in sound]) for sound in _described(study, condition).sounds)


def _described(study: Study, condition: Condition) -> _Described:
    """Sounds that differ only in their values, and go to one ear, are told as one."""
    alike: dict[object, list[tuple[Clause, ...]]] = {}
    has_tokens = any(stimulus.duration_s for stimulus in condition.stimuli)
    for stimulus in study.protocol.as_played(condition).stimuli:
        sound = clauses(stimulus, level_is_first=study.seeks_levels, among_tokens=has_tokens)
        templates = tuple(clause.template for clause in sound)
        alike.setdefault((templates, stimulus.ear, stimulus.conduction), []).append(sound)
    return _Described(condition, tuple(_as_one(sounds) for sounds in alike.values()))


def _as_one(sounds: Sequence[tuple[Clause, ...]]) -> tuple[Clause, ...]:
    if len(sounds) == 1:
        return sounds[0]
    merged = []
    for same_topic in zip(*sounds, strict=True):
        by_slot = zip(*(clause.values for clause in same_topic), strict=True)
        values = tuple(own[0] if len(set(own)) == 1 else f"{listed(own)} respectively" for own in by_slot)
        merged.append(replace(same_topic[0], values=values))
    first, *others = merged
    return (replace(first, topic="several", template=f"{len(sounds)} sounds, each {first.template}"), *others)


def _is_in(described: _Described, crossing: Crossing[Clause]) -> bool:
    return all(clause in alternatives for clause, alternatives in zip(described.clauses, crossing, strict=True))


def _sentence(members: Sequence[_Described], crossing: Crossing[Clause], n_conditions: int, *, played: bool) -> str:
    first = members[0]
    texts = iter(_alternatives(alternatives) for alternatives in crossing)
    sounds = [_joined(sound, [next(texts) for _ in sound]) for sound in first.sounds]
    verb = "was" if played else "was taken to be"
    if len(first.condition.stimuli) > 1:
        verb += " a mixture of"
    if n_conditions == 1:
        subject = "The stimulus"
    else:
        which = f"the condition {quoted([first.condition.name])}"
        if len(members) > 1:
            which = f"{'the ' if len(members) == n_conditions else ''}{len(members)} conditions"
        stage = _STAGES[first.condition.stage] if played else ""
        subject = f"In {which}{stage}, the stimulus"
    is_crossed = sum(len(alternatives) > 1 for alternatives in crossing) > 1
    return f"{subject} {verb} {'; and '.join(sounds)}{', in every combination' if is_crossed else ''}."


def _alternatives(alternatives: Sequence[Clause]) -> str:
    by_template: dict[str, list[tuple[str, ...]]] = {}
    for clause in alternatives:
        by_template.setdefault(clause.template, []).append(clause.values)
    return " or ".join(
        template.format(*map(one_of, crossing))
        for template, values in by_template.items()
        for crossing in crossings(values)
    )


def _joined(sound: Sequence[Clause], texts: Sequence[str]) -> str:
    """The level follows the ear with no comma."""
    joined = texts[0]
    for clause, text in zip(sound[1:], texts[1:], strict=True):
        joined += f" {text}" if clause.topic == "level" else f", {text}"
    return joined
