"""What each paradigm asks of the rest of its protocol."""

import fnmatch
from typing import TYPE_CHECKING

from assr_rig.errors import suggest
from assr_rig.schema import problem

if TYPE_CHECKING:
    from assr_rig.protocol.model import Protocol

_OF_TRIALS = {"code", "inverted_code", "count", "band_hz", "window_s", "clamped"}


def check_paradigm(protocol: "Protocol") -> None:
    paradigm, given = protocol.paradigm, protocol.model_fields_set
    for section in {"threshold", "trials", "staircase", "rating"} & given - {paradigm}:
        raise problem(f"a {section} section has no effect in the {paradigm} paradigm. Remove it.", section)
    if (listening := paradigm in ("staircase", "rating")) and "eeg" in given:
        raise problem(f"a {paradigm} records no EEG. Remove this section.", "eeg")
    if paradigm == "rating" and protocol.order == "shuffled":
        raise problem("ratings are scaled within blocks. Write 'order: shuffled-blocks'.", "order")
    if not listening and "eeg" not in given:
        raise problem("the file lacks 'eeg'. Add it, as in eeg: {channels: [Cz-M2]}.")
    names = [one.name or one.kind for one in protocol.analyses]
    for n, analysis in enumerate(protocol.analyses):
        if paradigm != (needed := analysis.kind if analysis.kind in ("staircase", "rating") else "trials"):
            raise problem(f"the analysis '{analysis.kind}' needs the {needed} paradigm. Change one.", "analyses", n)
        if names.index(names[n]) != n:
            raise problem(f"two analyses are named '{names[n]}'. Give one a name of its own.", "analyses", n)
        for pattern in getattr(analysis, "conditions", ()):
            if not fnmatch.filter(known := [one.name for one in protocol.conditions], pattern):
                raise problem(f"no condition is '{pattern}'. {suggest(pattern, known)}", "analyses", n, "conditions")
    for n, condition in enumerate(protocol.conditions):
        at = ("conditions", n)
        if paradigm == "rating" and not condition.duration_s:
            raise problem("a rating is of a token. Give each stimulus a duration_s.", *at, "stimuli")
        if not (condition.tested or condition.duration_s or listening):
            raise problem(f"condition '{condition.name}' has nothing to detect. Give a stimulus an envelope.", *at)
        if paradigm == "staircase" and not (condition.duration_s and condition.stimuli[0].carrier.kind == "noise"):
            raise problem("a staircase puts its gap in a token of noise. Give the first stimulus both.", *at)
        if paradigm == "staircase" and condition.stimuli[0].envelope:
            raise problem("a staircase makes the envelope itself. Remove this one.", *at, "stimuli", 0, "envelope")
        if paradigm in ("steady", "threshold") and condition.duration_s:
            raise problem(f"the {paradigm} paradigm has no tokens. Remove duration_s, or use trials.", *at, "stimuli")
        for key in _OF_TRIALS & condition.model_fields_set if paradigm != "trials" else ():
            raise problem(f"{key} has no effect in the {paradigm} paradigm. Remove it.", *at, key)
    if paradigm == "threshold":
        _check_search(protocol)
    elif paradigm == "trials":
        _check_trials(protocol)


def _check_search(protocol: "Protocol") -> None:
    settings = protocol.threshold
    if len(protocol.conditions) > 1 or protocol.repeats > 1:
        raise problem("a threshold search has one condition, played once. List every stimulus in it.", "conditions")
    if settings.search == "adaptive" and protocol.detection.stop != "sequential":
        raise problem("the adaptive search needs 'stop: sequential'. Change one or the other.", "detection", "stop")
    for n, one in enumerate(protocol.conditions[0].stimuli):
        at = ("conditions", 0, "stimuli", n)
        if one.envelope and one.ear == "both":
            raise problem("a threshold belongs to one ear. Write left or right.", *at, "ear")
        if one.envelope and one.level.unit not in ("dB HL", "dB nHL"):
            raise problem(f"level {one.level} is not a hearing level. Give it in dB HL or dB nHL.", *at, "level")
        if one.envelope and not settings.lowest_db <= one.level.db <= settings.highest_db:
            raise problem(f"level {one.level} is outside lowest_db and highest_db. Move it, or them.", *at, "level")


def _check_trials(protocol: "Protocol") -> None:
    settings = protocol.trials
    for n, condition in enumerate(protocol.conditions):
        duration_s, (low_hz, high_hz) = condition.duration_s, protocol.band_hz(condition)
        if duration_s is None and condition.window_s:
            raise problem("a steady sound's window is eeg.epoch_s. Remove this one.", "conditions", n, "window_s")
        if duration_s is None and settings.interleave:
            raise problem("only tokens can be interleaved. Give each stimulus a duration_s.", "conditions", n)
        if duration_s and not (settings.interval_s or settings.silence_s):
            raise problem("tokens need trials.interval_s or trials.silence_s. Add one.", "trials")
        if duration_s and settings.interval_s and settings.interval_s[0] < max(duration_s + 1e-4, 0.05):
            raise problem(
                f"interval_s {settings.interval_s[0]:g} is not over 0.05 s and the {duration_s:g} s of "
                f"'{condition.name}'. Lengthen it.",
                "trials",
                "interval_s",
            )
        if duration_s and settings.silence_s and settings.silence_s[0] < max(0.05 - duration_s, 1e-4):
            raise problem(
                "tokens need a silence between them, and onsets 0.05 s apart. Lengthen it.", "trials", "silence_s"
            )
        for rate_hz in condition.rates_hz:
            if not low_hz <= rate_hz <= high_hz:
                raise problem(
                    f"{rate_hz:g} Hz is outside the band of {low_hz:g} to {high_hz:g} Hz. Widen band_hz.",
                    "conditions",
                    n,
                )
    for key in {
        "stop",
        "harmonics",
        "combine_channels",
        "weighting",
        "reject_uv",
        "noise_bins",
    } & protocol.detection.model_fields_set:
        raise problem(f"detection.{key} has no effect on trials. See the trials section instead.", "detection", key)
