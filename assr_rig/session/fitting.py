"""Fits a protocol to one patient: their age, the clinician's choices, and what their visit has shown so far."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from assr_rig.audiometry.age import ForAge, for_age, unsuitable_rates
from assr_rig.audiometry.choosing import left_out, searched_levels
from assr_rig.audiometry.jumps import jump_warning
from assr_rig.audiometry.known_ears import known_ears
from assr_rig.audiometry.settings import SearchSettings
from assr_rig.calibration.ages import AgeGroup
from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.files.yaml_tree import to_yaml
from assr_rig.hardware.rig_file import RigFile
from assr_rig.paradigms.loader import with_fitting
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.fitting import AS_WRITTEN, Fitting
from assr_rig.protocol.model import Protocol
from assr_rig.results.choices import Choices
from assr_rig.results.patient import DAYS_PER_MONTH, AgeApplied
from assr_rig.results.thresholds import Threshold

_CONSENT_RANGE_DB_HL = (0, 120)


class UnsuitableError(InputError):
    """The test must not be run at this age."""

    def __init__(self, place: str, reason: str) -> None:
        super().__init__(f"{place}: {reason} Use a test at 80 Hz.")
        self.reason = reason


@dataclass(frozen=True)
class Case:
    """All that is known before a test, beside its protocol and its rig."""

    age_days: int | None = None
    """Corrected."""
    choices: Choices = field(default_factory=Choices)
    max_level_db: float | None = None
    thresholds: Sequence[Threshold] = ()
    """Those of the visit so far."""


def fitted(file: ProtocolFile, rig_file: RigFile, case: Case) -> ProtocolFile:
    _check_consent(case.max_level_db)
    ages = rig_file.age_table()
    age_months = None if case.age_days is None else case.age_days / DAYS_PER_MONTH
    group = AgeGroup(name="adult") if age_months is None else ages.group_at(age_months)
    variant = group.name if group.name in file.protocol.by_age else None
    if variant:
        file = with_fitting(file, Fitting(variant=variant))
    protocol = file.protocol
    paradigm = paradigm_of(protocol)
    if paradigm.runs_abr:  # those entries are of steady-state responses
        group = group.model_copy(update={"rates": None, "responses": None})
    notes = _notes_on_rates(file, group)

    conduction = rig_file.equipped_for(protocol.stimuli).routing.tested_transducer(protocol.stimuli).conduction
    aged = for_age(group, conduction, protocol.detection, paradigm.search_settings)
    own_limit_db = group.limit.db if group.limit else None
    limit_db = own_limit_db if case.max_level_db is None else case.max_level_db
    search, levels_db = _search_changes(protocol, aged, case, limit_db)
    own_keys = search | paradigm.fitted_keys(group.name, age_months, case.choices)
    changes = {"detection": aged.detection if paradigm.records_eeg else {}, paradigm.name: own_keys}
    if protocol.screening and (norms := group.norms(conduction)):
        changes["screening"] = {"shift_db": norms.correction.db}
    if group.limit and is_clinical(protocol):
        notes += _notes_on_first_sound(protocol, levels_db)
    notes += _notes_on_consent(paradigm.search_settings, case)

    ear_canal = None if age_months is None else ages.ear_canal_at(age_months)
    age = None
    if age_months is not None:
        age = AgeApplied(
            group=group.name,
            limit_db_hl=limit_db,
            consented=bool(own_limit_db and limit_db and limit_db > own_limit_db),
            selected=aged.selected_with(ages.ear_canal, ear_canal),
        )
    fitting = Fitting(
        age=age,
        ear_canal=ear_canal,
        limit_db_hl=limit_db,
        variant=variant,
        changes={section: keys for section, keys in changes.items() if keys},
        left_out=_left_out(protocol, case.choices),
        levels={
            stimulus.name: str(stimulus.at(levels_db[stimulus.name]).level)
            for stimulus in protocol.stimuli
            if stimulus.name in levels_db
        },
        notes=(*notes, *aged.notes),
    )
    if fitting == AS_WRITTEN:
        return file
    if aged.correction is None:
        return with_fitting(file, fitting)
    correction = Document.parse(Path("correction.yaml"), to_yaml(aged.correction.model_dump()))
    return with_fitting(file, fitting, correction)


def _check_consent(max_level_db: float | None) -> None:
    lowest_db, highest_db = _CONSENT_RANGE_DB_HL
    if max_level_db is not None and not lowest_db <= max_level_db <= highest_db:
        raise InputError(f"--max-level-db {max_level_db:g} is out of range. Give {lowest_db} to {highest_db} dB HL.")


def is_clinical(protocol: Protocol) -> bool:
    """Whether its result is taken for a statement on the patient's hearing."""
    return paradigm_of(protocol).tests_hearing or protocol.screening is not None


def _notes_on_rates(file: ProtocolFile, group: AgeGroup) -> list[str]:
    """A study may ask what these rates give at this age, but a test of hearing may not rest on them."""
    reason = unsuitable_rates(group, file.protocol.played_rates_hz)
    if reason is None:
        return []
    if is_clinical(file.protocol):
        raise UnsuitableError(file.document.place("conditions"), reason)
    return [reason]


def _notes_on_first_sound(protocol: Protocol, levels_db: Mapping[str, float]) -> list[str]:
    """The window asks about this, but `run` has no prompts."""
    tested = protocol.conditions[0].tested
    loudest_db = max(levels_db.get(stimulus.name, stimulus.level.db) for stimulus in tested)
    warning = jump_warning(loudest_db, None)
    return [warning] if warning else []


def _notes_on_consent(search: SearchSettings | None, case: Case) -> list[str]:
    if search is None or case.max_level_db is None or case.choices.highest_db is not None:
        return []
    if case.max_level_db <= search.highest_db:
        return []
    return [
        f"Levels up to {case.max_level_db:g} dB HL are allowed, but the search goes no higher than the protocol's "
        f"highest_db, {search.highest_db:g}."
    ]


def _left_out(protocol: Protocol, choices: Choices) -> tuple[str, ...]:
    if not (choices.ears or choices.frequencies_hz):
        return ()
    if paradigm_of(protocol).runs_abr and not choices.frequencies_hz:  # its own section names the ears
        return ()
    if not is_clinical(protocol):
        raise InputError(f"'{protocol.name}' is no hearing test, so its ears and frequencies are in its file. Edit it.")
    if protocol.screening and choices.frequencies_hz:
        raise InputError(f"'{protocol.name}' is a screening, whose rule needs every frequency. Choose only the ears.")
    return left_out(protocol.conditions[0].tested, choices)


def _search_changes(
    protocol: Protocol, aged: ForAge, case: Case, limit_db: float | None
) -> tuple[dict[str, Any], dict[str, float]]:
    """The keys of the search's section, and the first level of each stimulus whose level changes."""
    settings = paradigm_of(protocol).search_settings
    choices = case.choices
    if settings is None:
        if choices.start_db is not None or choices.highest_db is not None:
            raise InputError(f"'{protocol.name}' does not search for thresholds, so its levels are in its file.")
        return {}, {}
    tested = protocol.conditions[0].tested
    highest_db, first_db = searched_levels(tested, settings, choices, limit_db=limit_db, usual_db=aged.first_levels_db)
    changes = dict(aged.search)
    if highest_db != settings.highest_db:
        changes["highest_db"] = highest_db
    if known := known_ears(case.thresholds):
        changes["known"] = [ear.model_dump(exclude_none=True) for ear in (*settings.known, *known)]
    levels_db = {
        stimulus.name: level_db
        for stimulus, level_db in zip(tested, first_db, strict=True)
        if level_db != stimulus.level.db
    }
    return changes, levels_db
