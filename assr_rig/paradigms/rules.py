"""Whether a protocol suits its paradigm, going by what each paradigm declares."""

import fnmatch
from typing import Any

from assr_rig.errors import suggest
from assr_rig.paradigms.paradigm import PARADIGMS, Paradigm, paradigm_of
from assr_rig.protocol.analyses import AnalysisSettings, OnSweeps
from assr_rig.protocol.model import Protocol
from assr_rig.schema import problem


def validate_protocol(protocol: Protocol) -> None:
    """Raises the first problem that it finds."""
    paradigm = paradigm_of(protocol)
    _validate_sections(paradigm)
    _validate_analyses(paradigm)
    _validate_conditions(paradigm)
    paradigm.validate()
    _validate_fit_of_analyses(paradigm)


def _validate_sections(paradigm: Paradigm[Any]) -> None:
    given = paradigm.protocol.model_fields_set
    for other in PARADIGMS.parts():
        if other is not type(paradigm) and other.settings_type and other.name in given:
            raise problem(
                f"a {other.name} section has no effect in the {paradigm.name} paradigm. Remove it.", other.name
            )
    if paradigm.protocol.screening and not paradigm.screens:
        raise problem(f"a screening section has no effect in the {paradigm.name} paradigm. Remove it.", "screening")
    if "eeg" in given and not paradigm.records_eeg:
        raise problem(f"a {paradigm.name} records no EEG. Remove this section.", "eeg")
    if "eeg" not in given and paradigm.records_eeg:
        raise problem("the file lacks 'eeg'. Add it, as in eeg: {channels: [Cz-M2]}.")


def _validate_analyses(paradigm: Paradigm[Any]) -> None:
    conditions = [condition.name for condition in paradigm.protocol.conditions]
    names = set()
    for number, analysis in enumerate(paradigm.protocol.analyses):
        at = ("analyses", number)
        if not isinstance(analysis, paradigm.analysis_types):
            raise problem(f"the analysis '{analysis.kind}' needs {_paradigms_for(analysis)}. Change one.", *at)
        if analysis.table_name in names:
            raise problem(f"two analyses are named '{analysis.table_name}'. Give one a name of its own.", *at)
        names.add(analysis.table_name)
        for pattern in analysis.condition_patterns:
            if not fnmatch.filter(conditions, pattern):
                raise problem(f"no condition is '{pattern}'. {suggest(pattern, conditions)}", *at, "conditions")


def _validate_fit_of_analyses(paradigm: Paradigm[Any]) -> None:
    design = paradigm.trial_design
    for number, analysis in enumerate(paradigm.protocol.analyses):
        if design is None or not isinstance(analysis, OnSweeps):
            continue
        conditions = [
            paradigm.protocol.as_played(condition)
            for condition in paradigm.protocol.conditions
            if analysis.covers(condition.name)
        ]
        windows_s = [analysis.window_s or design.window_s(condition) for condition in conditions]
        if misfit := analysis.misfit(conditions, windows_s):
            raise problem(misfit, "analyses", number)


def _paradigms_for(analysis: AnalysisSettings) -> str:
    names = [paradigm.name for paradigm in PARADIGMS.parts() if isinstance(analysis, paradigm.analysis_types)]
    return f"the {' or '.join(names)} paradigm" if names else "a paradigm that is not installed"


def _validate_conditions(paradigm: Paradigm[Any]) -> None:
    keys_of_others = {key for other in PARADIGMS.parts() for key in other.condition_keys} - paradigm.condition_keys
    for number, condition in enumerate(paradigm.protocol.conditions):
        at = ("conditions", number)
        if paradigm.records_eeg and not (condition.tested or condition.duration_s):
            raise problem(f"condition '{condition.name}' has nothing to detect. Give a stimulus an envelope.", *at)
        for index, stimulus in enumerate(condition.stimuli):
            if stimulus.envelope and not stimulus.envelope.is_periodic and not paradigm.runs_abr:
                raise problem(
                    f"the {paradigm.name} paradigm plays no {stimulus.envelope.kind} envelope. Use 'kind: repeat'.",
                    *at,
                    "stimuli",
                    index,
                    "envelope",
                )
        if condition.maskers and not paradigm.plays_maskers:
            raise problem(
                f"tokens and steady sounds cannot play together in the {paradigm.name} paradigm. Give all a "
                "duration_s, or none.",
                *at,
                "stimuli",
            )
        paradigm.validate_condition(condition, at)
        unused = sorted(keys_of_others & condition.model_fields_set)
        if unused:
            raise problem(f"{unused[0]} has no effect in the {paradigm.name} paradigm. Remove it.", *at, unused[0])
