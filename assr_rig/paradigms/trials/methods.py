"""The procedure of the `trials` paradigm, as sentences for a paper's methods."""

from assr_rig.analysis.pages.prose import by_condition, counted, number, quoted, seconds, sentences, span
from assr_rig.detection.sweeps import FIRST_LOOK
from assr_rig.paradigms.shared.methods import apart_text, order_text
from assr_rig.paradigms.trials.design import MASKER_SETTLE_S, Design
from assr_rig.paradigms.trials.oddball import Shares


def procedure_text(design: Design) -> str:
    return sentences(
        _order(design), _spacing(design), _polarity(design), _maskers(design), _count(design), _pauses(design)
    )


def _is_mixed(design: Design) -> bool:
    return design.settings.interleave and len(design.protocol.conditions) > 1


def _has_tokens(design: Design) -> bool:
    return any(condition.duration_s for condition in design.protocol.conditions)


def _order(design: Design) -> str:
    protocol = design.protocol
    if not _is_mixed(design):
        return order_text(protocol)
    mixing = f"The stimuli of the conditions were interleaved at random{apart_text(protocol)}."
    runs = "" if protocol.repeats == 1 else f"There were {protocol.repeats} such runs."
    return sentences(mixing, *map(_oddball, design.oddball_blocks), runs)


def _oddball(shares: Shares) -> str:
    oddball = shares.oddball
    percent = number(round(100 * shares.n_deviants / (shares.n_deviants + shares.n_standards), 1))
    apart = opening = ""
    if oddball.least_standards:
        apart = f", with at least {counted(oddball.least_standards, 'standard')} between any two"
    if oddball.opening:
        opening = (
            f"The sequence began, and went on after any break, with at least {counted(oddball.opening, 'standard')}."
        )
    return sentences(
        f"Deviants ({quoted(shares.deviants)}) made up {percent} % of an oddball sequence{apart}.",
        opening,
        "Rejected sweeps were made up for at its end, in the same proportions.",
    )


def _spacing(design: Design) -> str:
    settings = design.settings
    if not _has_tokens(design):
        return ""
    if settings.interval_s:
        return f"The time from the onset of one stimulus to the next was {_range(settings.interval_s)}."
    if settings.silence_s:
        return f"The silence between stimuli was {_range(settings.silence_s)}."
    return ""


def _range(range_s: tuple[float, float]) -> str:
    shortest_s, longest_s = range_s
    if shortest_s == longest_s:
        return seconds(shortest_s)
    return f"drawn uniformly from {span(seconds(shortest_s), seconds(longest_s))}"


def _polarity(design: Design) -> str:
    if not _has_tokens(design):
        return ""
    if not design.alternating:
        return "Polarity did not change from one trial to the next."
    which = "" if all(condition.duration_s for condition in design.protocol.conditions) else " with separate trials"
    return f"Within each condition{which}, polarity alternated so as to balance the accepted sweeps."


def _maskers(design: Design) -> str:
    conditions = design.protocol.conditions
    if not any(condition.maskers for condition in conditions):
        return ""
    where = "The" if all(condition.maskers for condition in conditions) else "Where there was one, the"
    return (
        f"{where} masker sounded without a break, from at least {seconds(MASKER_SETTLE_S)} before the first sweep of "
        "a run until after the last, and was not locked to the trials."
    )


def _count(design: Design) -> str:
    settings = design.settings
    conditions = design.protocol.conditions
    counts = by_condition(conditions, lambda condition: str(design.count(condition)))
    text = f"The target was {counts} accepted sweeps of each condition"
    if design.protocol.repeats > 1:
        text += " in each run"
    if settings.most and all(design.count(condition) == settings.count for condition in conditions):
        text += f", out of at most {settings.most} played"
    if settings.stop == "count":
        return f"{text}."
    return (
        f"{text}. An average ended sooner once the response in {design.protocol.eeg.channels[0]} was significant "
        f"(p ≤ {number(design.protocol.detection.alpha)}); this was tested after each accepted sweep, once there were "
        f"{FIRST_LOOK}, with no correction for repeated testing."
    )


def _pauses(design: Design) -> str:
    protocol = design.protocol
    settings = design.settings
    unit = "run"
    n_blocks = protocol.n_presentations
    if _is_mixed(design):
        unit = "interleaved block"
        n_blocks = protocol.repeats * len({condition.stage for condition in protocol.conditions})
    rests = ""
    if settings.rest_every and settings.rest_every < n_blocks:
        every = unit if settings.rest_every == 1 else counted(settings.rest_every, unit)
        rests = f"There was a rest of at least {seconds(settings.rest_s)} after every {every}."
    pauses = ""
    if protocol.pause_s and n_blocks > 1:
        other = "other " if rests else ""
        pauses = f"The {other}pauses between {unit}s lasted at least {seconds(protocol.pause_s)}."
    return sentences(rests, pauses)
