"""What was done with the EEG, in words: the sweeps, each analysis, and the statistics across subjects."""

from collections.abc import Sequence

from assr_rig.analysis.pages.exclusions import sweep_counts
from assr_rig.analysis.pages.inputs import Study
from assr_rig.analysis.pages.prose import (
    by_condition,
    conditions_text,
    hertz,
    listed,
    number,
    percent,
    quoted,
    seconds,
    sentences,
    span,
)
from assr_rig.analysis.sweeps.design import TrialDesign
from assr_rig.protocol.analyses import AnalysisSettings, OnSweeps
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.protocol.statistics import Statistic
from assr_rig.results.table import Row, Table

_TABLE = "table"
_MEASURE = "measure"
"""The columns in which a statistic's row says what it is of."""
_STATE = "state"
_FITTED = "fitted"
"""A logistic model has a row even where it could not be fitted, whose state says why."""
_TABLES_BY_KIND = {"mixed-logistic": "likelihood-ratio"}
"""The other statistics have a table that is named for their kind."""
_MEANS_SUFFIX = "-means"
"""In a group, of the table that holds an analysis's means."""


def sweeps_text(design: TrialDesign | None) -> str:
    if design is None:
        return ""
    conditions = design.protocol.conditions
    window = by_condition(conditions, lambda condition: _own_window(design, condition))
    band = by_condition(conditions, lambda condition: _band(design.band_hz(condition)))
    return (
        f"A sweep was {window}. Unless an analysis says otherwise, the EEG was band-pass filtered {band} with zero "
        "phase and the magnitude of a fourth-order Butterworth filter, and sweeps were rejected if any of the channels "
        f"passed ±{number(design.reject_uv)} µV, or was flat or missing."
    )


def _own_window(design: TrialDesign, condition: Condition) -> str:
    window_s = design.window_s(condition)
    if condition.duration_s is None:
        return f"one {seconds(window_s[1] - window_s[0])} epoch of EEG during the continuous sound"
    if window_s == (0, condition.duration_s):
        return "the EEG from the onset of the stimulus to its end"
    return f"the EEG {_window(window_s)}"


def _window(window_s: tuple[float, float]) -> str:
    start_s, stop_s = window_s
    if abs(stop_s) < 1 and abs(start_s) < 1:
        return f"from {span(f'{number(1000 * start_s)} ms', f'{number(1000 * stop_s)} ms')} re onset"
    return f"from {number(start_s)} to {number(stop_s)} s re onset"


def _band(band_hz: tuple[float, float]) -> str:
    return f"from {span(*map(hertz, band_hz))}"


def analyses_text(study: Study, tables: Sequence[Table], exclusions: Sequence[Row], *, screened: bool) -> str:
    """`screened` is whether sweeps were accepted or rejected while recording."""
    protocol = study.protocol
    made = {table.name.removesuffix(_MEANS_SUFFIX) for table in tables if table.rows}
    texts = []
    first_to_clean: dict[str, str] = {}
    for settings in protocol.analyses:
        name = quoted([settings.table_name])
        if settings.table_name not in made:
            texts.append(f"The analysis {name} gave no result.")
            continue
        cleaning = _cleaning(settings, screened=screened)
        if cleaning in first_to_clean:
            cleaning = f"Its channels were cleaned and reduced in the same way as for {first_to_clean[cleaning]}."
        elif cleaning:
            first_to_clean[cleaning] = name
        texts += [_opening(settings, protocol, exclusions), cleaning, settings.method]
    return sentences(*texts)


def _opening(settings: AnalysisSettings, protocol: Protocol, exclusions: Sequence[Row]) -> str:
    name = f"The analysis {quoted([settings.table_name])}"
    if settings.table_name != settings.kind and not settings.method:
        name += f" (of the kind {quoted([settings.kind])})"
    facts = []
    counts = sweep_counts(exclusions, settings.table_name)
    if counts:
        facts.append(f"used {counts.n_used} of {counts.n_played} sweeps")
    if isinstance(settings, OnSweeps):
        if conditions := _chosen_conditions(settings, protocol):
            facts.insert(0, f"was confined to {conditions}")
        if own := _own_keys(settings):
            facts.append(f"had {listed(own)}")
    if not facts:
        return f"{name} was as follows." if settings.method else f"{name} was run."
    return f"{name} {'; it '.join(facts)}."


def _chosen_conditions(settings: OnSweeps, protocol: Protocol) -> str:
    """Empty where it is given all of them."""
    chosen = [condition for condition in protocol.conditions if settings.covers(condition.name)]
    if len(chosen) in (0, len(protocol.conditions)):
        return ""
    return conditions_text(chosen, protocol.conditions)


def _own_keys(settings: OnSweeps) -> list[str]:
    own = []
    if settings.channels == "all":
        own.append("every EEG channel as its input")
    elif settings.channels:
        own.append(f"{listed(settings.channels)} as its input")
    if settings.window_s:
        own.append(f"sweeps {_window(settings.window_s)}")
    if settings.band_hz:
        own.append(f"a band-pass {_band(settings.band_hz)}")
    if settings.fir_ms:
        own.append(f"a zero-phase Hamming-windowed FIR filter {number(settings.fir_ms)} ms long as its band-pass")
    if not settings.remove_hum:
        own.append("no mains notch")
    if settings.reject_uv and not settings.clean:
        own.append(f"a rejection limit of ±{number(settings.reject_uv)} µV")
    return own


def _cleaning(settings: AnalysisSettings, *, screened: bool) -> str:
    if not (isinstance(settings, OnSweeps) and settings.clean):
        return ""
    cleaning = settings.clean
    # What was rejected while recording stays out, unless the analysis cuts sweeps of its own.
    replaces_limit = settings.channels or settings.band_hz or settings.window_s or settings.reject_uv or not screened
    screening = (
        f"{'In place of' if replaces_limit else 'Beside'} the rejection limit, channels that were flat or beyond "
        f"±{number(cleaning.limit_uv)} µV for over {percent(cleaning.bad_channel_share)} of the time were dropped, "
        f"and so were sweeps in which a remaining channel was so for {seconds(cleaning.bad_trial_s)} or a quarter of "
        "the sweep."
    )
    references = ""
    if cleaning.references:
        which = "Any reference sensors" if cleaning.references == "auto" else listed(cleaning.references)
        were = "was" if len(cleaning.references) == 1 else "were"
        references = f"{which} {were} regressed out by time-shift PCA (shifts up to ±{number(cleaning.shift_ms)} ms)."
    component = (
        "The channels were reduced to the first component of denoising source separation biased to the trial "
        f"average, cross-validated in up to {cleaning.folds} folds."
    )
    return sentences(screening, references, component)


def statistics_text(statistics: Sequence[Statistic], tables: Sequence[Table]) -> str:
    """Only of those that have a result. Those that differ only in their measure are told once."""
    measures_by_method: dict[tuple[str, str], list[str]] = {}
    for settings in statistics:
        if _has_result(settings, tables):
            before, measure, after = settings.method.partition(settings.in_words)
            measures_by_method.setdefault((before, after), []).append(measure)
    texts = []
    for (before, after), measures in measures_by_method.items():
        distinct = list(dict.fromkeys(measures))
        texts.append(f"{before}{listed(distinct)}{' (each in turn)' if len(distinct) > 1 else ''}{after}")
    return sentences(*texts)


def _has_result(settings: Statistic, tables: Sequence[Table]) -> bool:
    name = _TABLES_BY_KIND.get(settings.kind, settings.kind)
    picked = {*settings.where, *settings.by}
    return any(
        row.get(_TABLE) == settings.table and row.get(_MEASURE) == settings.measure and picked <= row.keys()
        for table in tables
        if table.name == name
        for row in table.rows
        if row.get(_STATE, _FITTED) == _FITTED
    )
