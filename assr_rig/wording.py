"""Phrases and symbols that the terminal, the window and the report share."""

from collections.abc import Collection, Mapping, Sequence

from assr_rig.results.abr import AbrLevel, AbrSeries
from assr_rig.results.marks import MarkCorrection
from assr_rig.results.patient import AgeApplied
from assr_rig.results.rig_state import ClockStatus, DosePercent
from assr_rig.results.session import OperatorNote
from assr_rig.results.thresholds import Threshold
from assr_rig.results.units import split_unit
from assr_rig.results.visit import Gap
from assr_rig.schema import EarName

DISCLAIMER = "Not a certified medical device. The software has not been tried on a person or a physical rig."
ASSR_AND_NEUROPATHY = "An ASSR cannot diagnose or exclude auditory neuropathy: that takes a click ABR and other tests."
ABR_AND_NEUROPATHY = "An ABR can raise the question of auditory neuropathy, but these tests alone cannot settle it."
EAR_COLOURS = {"right": "#d11f1f", "left": "#1560d4", "both": "#7b4fc9"}
EAR_SYMBOLS = {"right": "o", "left": "x", "both": "d"}
_PROPER_WORDS = {
    "snr": "SNR",
    "rms": "RMS",
    "rmse": "RMSE",
    "mtf": "MTF",
    "ffr": "FFR",
    "efr": "EFR",
    "plv": "PLV",
    "itpc": "ITPC",
    "ppc": "PPC",
    "sd": "SD",
    "p1": "P1",
    "tau": "τ",
}
_QUANTITY_NAMES = {
    "mtf_db": "MTF gain",
    "half_ms": "duration for 50 % detection",
    "step_relative": "relative step response",
    "estimated_db_hl": "estimated level",
}
"""Of the columns whose own words would not do on an axis."""
_MEASURE_ENDINGS = ("low", "high", "n", "fitted", "ambiguous")
"""Of the columns that go with a measure, as `latency_ms_low` does."""
_MOST_NAMES = 3
"""A judgement: enough to show which conditions are meant, in a warning of a line or two."""


def minutes_text(duration_s: float) -> str:
    minutes, seconds = divmod(round(duration_s), 60)
    return f"{minutes} min {seconds:02d} s" if minutes else f"{seconds} s"


def duration_text(shortest_s: float, longest_s: float) -> str:
    longest = minutes_text(longest_s).removesuffix(" 00 s")
    if shortest_s == longest_s:
        return f"It takes about {longest}."
    return f"It ends when all is decided, and within {longest}."


def clock_text(clock: ClockStatus) -> str:
    if not clock.has_eeg:
        return "No EEG"
    if clock.drift_ppm is None:
        return f"Sync by {clock.source}: not locked"
    return f"Sync by {clock.source}: drift {clock.drift_ppm:+.0f} ppm, jitter {clock.jitter_ms:.2f} ms"


def dose_text(dose: DosePercent) -> str:
    return f"left {dose.left:.0f} %, right {dose.right:.0f} %"


def note_text(note: OperatorNote) -> str:
    if note.note is not None:
        return f"Note at {minutes_text(note.at_s)}: {note.note}"
    text = f"Operator at {minutes_text(note.at_s)}: {note.action}"
    if note.level_db is None or text.endswith(" dB"):  # Set level's action has its level already
        return text
    return f"{text} at {note.level_db:g} dB"


def threshold_names(thresholds: Sequence[Threshold]) -> str:
    """Like `right 500, 1000 Hz; left 4000 Hz`. A broadband sound goes by its name."""
    names = []
    for ear in dict.fromkeys(threshold.ear for threshold in thresholds):
        own = [threshold for threshold in thresholds if threshold.ear == ear]
        if frequencies := [f"{threshold.frequency_hz:g}" for threshold in own if threshold.frequency_hz]:
            names.append(f"{ear} {', '.join(frequencies)} Hz")
        names += [threshold.stimulus for threshold in own if not threshold.frequency_hz]
    return "; ".join(names)


def joined(words: Sequence[str], conjunction: str = "and") -> str:
    """Like `a, b and c`."""
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def frequencies_text(frequencies_hz: Sequence[float]) -> str:
    return f"{', '.join(f'{frequency_hz:g}' for frequency_hz in frequencies_hz)} Hz"


def sound_names(thresholds: Sequence[Threshold]) -> str:
    """Like `500, 1000 Hz`, for thresholds of one ear."""
    frequencies_hz = sorted({threshold.frequency_hz for threshold in thresholds if threshold.frequency_hz})
    names = [frequencies_text(frequencies_hz)] if frequencies_hz else []
    names += [f"'{threshold.stimulus}'" for threshold in thresholds if not threshold.frequency_hz]
    return " and ".join(names)


def ears_text(ears: Collection[str]) -> str:
    return "both ears" if len(ears) > 1 else f"the {''.join(ears)} ear"


def threshold_text(threshold: Threshold) -> str:
    """Like `45 dB HL (raised)`, for use in a sentence."""
    if threshold.no_response_at_db_hl is not None:
        return f"no response at {threshold.no_response_at_db_hl:g} {threshold.unit}"
    if not threshold.has_number:
        absent_db = threshold.highest_absent_db_hl
        return "no response so far" if absent_db is None else f"no response so far at {absent_db:g} {threshold.unit}"
    words = [threshold.finding] if threshold.finding in ("normal", "raised") else []
    remarks = [*words, *([] if threshold.finished else ["unfinished"])]
    if threshold.ear_specific is False:
        remarks.append("not ear-specific")
    text = f"{threshold.estimated_db_hl:g} {threshold.unit}"
    return f"{text} ({', '.join(remarks)})" if remarks else text


def gap_size_text(gap: Gap) -> str:
    """For a narrow column. The question mark is that of a threshold which is not ear-specific."""
    size = f"{gap.gap_db:.0f} dB" if gap.ear_specific else f"{gap.gap_db:.0f} dB?"
    if gap.at_least:
        size = f"≥ {size}"
    return size if gap.significant else f"({size})"


GAP_KEY = "Air-bone gap: ≥ it may be larger, ( ) no gap is shown by the evidence, ? the other ear may have answered."


def gap_text(gap: Gap) -> str:
    size = f"{gap.gap_db:.0f} dB"
    if gap.at_least and not gap.significant:
        return f"{size}, no gap shown, but it may be larger"
    if not gap.significant:
        return f"{size}, no gap shown" if gap.ear_specific else f"{size}, no gap shown: not ear-specific"
    if gap.at_least:
        return f"about {size} or more"
    return size if gap.ear_specific else f"{size}, in at least one ear"


def gestation_text(weeks: float | None) -> str:
    """As it is written in a baby's notes: `34`, or `34+3`."""
    if weeks is None:
        return ""
    whole_weeks, days = divmod(round(7 * weeks), 7)
    return f"{whole_weeks}+{days}" if days else str(whole_weeks)


def outcome_text(outcome: Mapping[EarName, str]) -> str:
    """Like `Right ear: pass. Left ear: refer.`"""
    right_first = sorted(outcome, reverse=True)
    return " ".join(f"{ear.capitalize()} ear: {outcome[ear]}." for ear in right_first)


def age_applied_text(age: AgeApplied) -> str:
    text = f"Age group: {age.group}."
    if age.limit_db_hl is None:
        return text
    whose = "to which the operator consented" if age.consented else "this patient's limit"
    return f"{text} No sound was above {age.limit_db_hl:g} dB HL, {whose}."


def status_text(status: str, thresholds: Sequence[Threshold], abr_series: Sequence[AbrSeries] = ()) -> str:
    """A search that ran to its end is not called completed while it has thresholds unfinished."""
    n_unfinished = sum(not threshold.finished for threshold in thresholds)
    n_unfinished += sum(not series.finished for series in abr_series)
    if not n_unfinished:
        return status
    ending = "ended" if status == "completed" else status
    return f"{ending} with {n_unfinished} of {len(thresholds) + len(abr_series)} thresholds unfinished"


def threshold_caveats(thresholds: Sequence[Threshold]) -> list[str]:
    """What a reader must not miss, whatever else they skip."""
    caveats = []
    if unfinished := [threshold for threshold in thresholds if not threshold.finished]:
        caveats.append(f"Unfinished: {threshold_names(unfinished)}.")
    if doubtful := [threshold for threshold in thresholds if threshold.ear_specific is False]:
        caveats.append(f"Not ear-specific: {threshold_names(doubtful)}.")
    return caveats


def reason_text(threshold: Threshold) -> str:
    """Why it is what it is. Empty for one that the first release stored."""
    sentences = [text for text in (threshold.reason, threshold.masking_note) if text]
    return " ".join(f"{text[0].upper()}{text[1:].removesuffix('.')}." for text in sentences)


def threshold_reasons(thresholds: Sequence[Threshold]) -> list[tuple[str, str]]:
    """Each reason once, after the names of the thresholds that share it."""
    sharing: dict[str, list[Threshold]] = {}
    for threshold in thresholds:
        if reason := reason_text(threshold):
            sharing.setdefault(reason, []).append(threshold)
    return [(threshold_names(own), reason) for reason, own in sharing.items()]


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves `ABR` and `dB` as they are."""
    return text[:1].upper() + text[1:]


def abr_sound(series: AbrSeries) -> str:
    """Like `click`, or `1000 Hz tone burst by bone`."""
    carrier = (series.carrier or "").replace("_", " ").replace("-", " ")
    frequency = f"{series.frequency_hz:g} Hz" if series.frequency_hz else ""
    return " ".join(filter(None, [frequency, carrier, "by bone" if series.conduction == "bone" else ""]))


def abr_name(series: AbrSeries, *, with_ear: bool = False) -> str:
    """Like `click ABR`, or `right ear's click ABR`."""
    sound = abr_sound(series)
    name = f"{sound.removesuffix('by bone')}ABR by bone" if series.conduction == "bone" else f"{sound} ABR".strip()
    if not with_ear:
        return name
    return f"{series.ear} ear's {name}" if series.ear in ("right", "left") else f"{name} '{series.name}'"


def abr_threshold_text(series: AbrSeries) -> str:
    """Like `threshold 30 dB nHL`, for use in a sentence. Only a finished series has a threshold."""
    present_db = series.lowest_present_db
    absent_db = series.highest_absent_db
    if present_db is None and absent_db is None:
        return "not tested" if series.status == "untested" else "unfinished, with no sure result"
    if present_db is None:
        text = f"no response at {absent_db:g} {series.unit}"
        return text if series.status == "no response" else f"unfinished, with {text}"
    level = f"{present_db:g} {series.unit}"
    texts = {"measured": f"threshold {level}", "at most": f"threshold {level} or better"}
    text = texts.get(series.status, f"unfinished, with a response at {level}")
    if series.artefact_possible:
        text += ", but it may be artefact"
    return f"{text}, not ear-specific" if series.ear_specific is False else text


def abr_result_text(series: AbrSeries) -> str:
    """In whole sentences, with what it rests on."""
    reason = f" {capitalised(series.reason).removesuffix('.')}." if series.reason else ""
    return f"{capitalised(abr_name(series, with_ear=True))}: {abr_threshold_text(series)}.{reason}"


def latency_doubts(series: AbrSeries) -> str:
    """Like `Late: V, I-V at 80 dB nHL`, of the loudest level that has any outside its norm. Empty if none has."""
    for level in series.levels:
        parts = []
        for finding in ("late", "early"):
            if names := [latency.name for latency in level.latencies if latency.finding == finding]:
                parts.append(f"{finding}: {', '.join(names)}")
        if parts and not level.clamped:
            return capitalised(f"{'; '.join(parts)} at {level.level_db:g} {series.unit}")
    return ""


def abr_level_text(series: AbrSeries, level: AbrLevel) -> str:
    return f"{level.level_db:g} {series.unit}{', clamped' if level.clamped else ''}"


def abr_level_name(series: AbrSeries, level: AbrLevel) -> str:
    return f"{series.name} at {abr_level_text(series, level)}"


def correction_text(correction: MarkCorrection) -> str:
    place = f"{correction.series} at {correction.level_db:g} dB, wave {correction.wave}"
    done = "removed" if correction.latency_ms is None else f"marked at {correction.latency_ms:.2f} ms"
    software = "none" if correction.software_ms is None else f"{correction.software_ms:.2f} ms"
    return f"{place}: {done} by the operator. The software had {software}."


def quantity_name(column: str) -> str:
    """Like `SNR` for `snr_db`."""
    if column in _QUANTITY_NAMES:
        return _QUANTITY_NAMES[column]
    name, _ = split_unit(column)
    return " ".join(_PROPER_WORDS.get(word, word) for word in name.split("_"))


def column_title(key: str, units: Mapping[str, str] | None = None) -> str:
    """Like `SNR (dB)`. `units` are a table's own, and come before what the name says."""
    units = units or {}
    measure, _, ending = key.rpartition("_")
    if ending in _MEASURE_ENDINGS and key not in units and (measure in units or split_unit(measure)[1]):
        return f"{column_title(measure, units)}, {ending}"
    name = quantity_name(key)
    unit = units.get(key) or split_unit(key)[1]
    return f"{name} ({unit})" if unit and unit != name else name


def literal(text: str) -> str:
    """For matplotlib, which takes what stands between dollar signs for a formula."""
    return text.replace("$", r"\$")


def first_names(names: Sequence[str]) -> str:
    """Like `a, b, c and 4 more`."""
    shown = ", ".join(names[:_MOST_NAMES])
    if len(names) > _MOST_NAMES:
        return f"{shown} and {len(names) - _MOST_NAMES} more"
    return shown
