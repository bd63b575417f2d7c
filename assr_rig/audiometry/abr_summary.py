"""What a visit's ABRs add to each ear's suggested wording, and to the cautions."""

from collections.abc import Sequence
from dataclasses import replace

from assr_rig.audiometry.abr_check import RULE, is_click_by_air
from assr_rig.audiometry.degree import NORMAL
from assr_rig.audiometry.shown import RIGHT_FIRST
from assr_rig.results.abr import AbrSeries, Latency
from assr_rig.results.thresholds import Threshold
from assr_rig.results.visit import EarSummary, Microphonic, VisitAbr
from assr_rig.wording import abr_name, abr_threshold_text, capitalised, joined, latency_doubts

_MICROPHONIC: dict[Microphonic | None, str] = {
    "established": "there is a cochlear microphonic (gone with the tube clamped)",
    "unconfirmed": (
        "there may be a cochlear microphonic (no clamped control has shown that it is not the earphone's artefact)"
    ),
    "artefact": "What looks like a microphonic stays with the tube clamped, so it may be artefact and may hide one.",
    None: "No cochlear microphonic was seen.",
}
_AGREEMENT = {
    "agrees": "That agrees with the ASSR at 2-4 kHz.",
    "ABR worse": "That is worse than the ASSR at 2-4 kHz.",
    "ABR better": "That is better than the ASSR at 2-4 kHz.",
}


def with_abrs(
    summaries: Sequence[EarSummary], abrs: Sequence[VisitAbr], thresholds: Sequence[Threshold]
) -> tuple[EarSummary, ...]:
    """An ABR can take a degree away, and never gives one."""
    if not abrs:
        return tuple(summaries)
    untested = "Not tested by itself." if any(abr.series.ear not in RIGHT_FIRST for abr in abrs) else "Not tested."
    by_ear = {summary.ear: summary for summary in summaries}
    found = []
    for ear in RIGHT_FIRST:
        own = [abr for abr in abrs if abr.series.ear == ear and abr.series.status != "untested"]
        has_audiogram = any(
            (threshold.ear, threshold.conduction) == (ear, "air") and threshold.status != "untested"
            for threshold in thresholds
        )
        summary = by_ear.get(ear) or EarSummary(ear, None, None, None, "" if own else untested)
        found.append(_with_own(summary, own, has_audiogram=has_audiogram) if own else summary)
    return tuple(found)


def _with_own(summary: EarSummary, abrs: Sequence[VisitAbr], *, has_audiogram: bool) -> EarSummary:
    of_abrs = [sentence for abr in abrs for sentence in _sentences(abr)]
    if questioned := next((abr for abr in abrs if abr.neuropathy_signs), None):
        sentences = [
            f"Auditory neuropathy is in question: {_signs_text(questioned)}.",
            "No degree is suggested, since in neuropathy neither test estimates hearing.",
            *(sentence for abr in abrs if abr is not questioned for sentence in _sentences(abr)),
        ]
        return EarSummary(summary.ear, None, None, None, " ".join(sentences))
    if not has_audiogram:
        alone = "An ABR alone is no audiogram, and gives no degree."
        if all(abr.series.frequency_hz is None for abr in abrs):
            alone = "A click ABR alone says nothing about single frequencies: a loss at some is not excluded."
        opening = summary.text.removeprefix("Not tested by air.")
        return replace(summary, text=" ".join([opening, *of_abrs, alone]).strip())
    if not any(abr.agreement in ("ABR worse", "ABR better") or abr.disputed_by or abr.failure for abr in abrs):
        return replace(summary, text=" ".join([summary.text, *of_abrs]))
    if summary.degree == NORMAL:
        opening = "Normal hearing has not been shown: the ASSR found no loss, but the ABR does not bear that out."
        return replace(summary, degree=None, text=" ".join([opening, *of_abrs]))
    if all(abr.agreement == "agrees" and not abr.disputed_by for abr in abrs):
        return replace(summary, text=" ".join([summary.text, *of_abrs]))
    return replace(summary, text=" ".join([f"By the ASSR alone: {summary.text}", *of_abrs]))


def _sentences(abr: VisitAbr) -> list[str]:
    series = abr.series
    sentences = [f"{capitalised(abr_name(series))}: {abr_threshold_text(series)}."]
    if abr.agreement:
        sentences.append(_AGREEMENT[abr.agreement])
    if abr.disputed_by:
        sentences.append("Two ABRs disagree.")
    if doubts := latency_doubts(series):
        sentences.append(f"{doubts}.")
    if abr.failure and abr.failure.kind == "no wave V":
        sentences.append("It has no wave V.")
    if abr.failure and abr.failure.is_loud:
        sentences += [_microphonic_sentence(abr), "Auditory neuropathy is not excluded."]
    return sentences


def _microphonic_sentence(abr: VisitAbr) -> str:
    if abr.microphonic is None and abr.series.polarity in ("rarefaction", "condensation"):
        return "With one polarity, no cochlear microphonic could be sought."
    return _MICROPHONIC[abr.microphonic]


def _signs_text(abr: VisitAbr) -> str:
    series = abr.series
    failure = abr.failure
    if failure and failure.kind == "no wave V":
        opening = f"has no wave V up to {failure.level_db:g} {series.unit}"
    else:
        opening = f"is absent at {series.highest_absent_db:g} {series.unit}"
    signs = {
        "microphonic": _MICROPHONIC[abr.microphonic],
        "thresholds": "the ASSR thresholds at 2-4 kHz are far better",
        "screening": "the ear passed the ASSR screening",
    }
    return f"the {abr_name(series)} {opening}, yet {joined([signs[sign] for sign in abr.neuropathy_signs])}"


def neuropathy_cautions(abrs: Sequence[VisitAbr]) -> list[str]:
    """One for each ear. They are printed even under a clinician's own wording."""
    by_ear = {abr.series.ear: abr for abr in reversed(abrs) if abr.neuropathy_signs}
    return [
        f"{ear.capitalize()} ear: auditory neuropathy is in question, since {_signs_text(by_ear[ear])}. This is no "
        "diagnosis. Record otoacoustic emissions, and do not take the ASSR or the ABR for this ear's hearing."
        for ear in RIGHT_FIRST
        if ear in by_ear
    ]


def abr_cautions(abrs: Sequence[VisitAbr]) -> list[str]:
    found = []
    for abr in abrs:
        series = abr.series
        name = abr_name(series, with_ear=True)
        for other in abr.disputed_by:
            found.append(
                f"Two tests disagree on the {name}: {abr_threshold_text(series)} is shown, and the other gave "
                f"{abr_threshold_text(other)}."
            )
        if abr.agreement == "ABR worse" and not abr.neuropathy_signs:
            found.append(
                f"The {name} ({abr_threshold_text(series)}) is worse than the ASSR at 2-4 kHz. Check the earphone "
                "and the electrodes, and whether the ASSR's responses were artefact."
            )
        if abr.agreement == "ABR better":
            found.append(
                f"The {name} ({abr_threshold_text(series)}) is better than the ASSR at 2-4 kHz. The click may have "
                "been heard at other frequencies or by the other ear, or the ASSR may overstate the loss."
            )
        if any(latency.name == "I-V" and latency.finding == "late" for latency in _latencies(series)):
            found.append(
                f"The {name} has a long I-V interval, which a loss in the ear does not explain. Check the marks, and "
                "consider a cause beyond the cochlea."
            )
        own = " ".join(series.cautions)
        if series.ear_specific is False and not series.artefact_possible:
            found.append(f"The {name} is not ear-specific, so this ear may be worse than it shows. {own}".strip())
        elif own:
            found.append(f"{capitalised(name)}: {own}")
    return found


def _latencies(series: AbrSeries) -> list[Latency]:
    return [latency for level in series.levels for latency in level.latencies]


def comparison_rule(abrs: Sequence[VisitAbr], thresholds: Sequence[Threshold]) -> str | None:
    """For a visit that has both tests."""
    return RULE if thresholds and any(is_click_by_air(abr.series) for abr in abrs) else None
