"""A session under another protocol's analyses: its own trials and clock, and the sounds that were really played."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from assr_rig.analysis.registry import AnalysisInput
from assr_rig.analysis.sweeps.design import TrialDesign
from assr_rig.analysis.sweeps.from_markers import Codes
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.errors import InputError, suggest
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.progress import Progress, ignore_progress
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.protocol.recorded_channels import on_electrodes
from assr_rig.recordings.markers import plain_code
from assr_rig.results.base import Status
from assr_rig.session.conclusion import analysis_input
from assr_rig.session.plan import stored_plan
from assr_rig.session.replay import replay
from assr_rig.storage.session_folder import SessionFolder

_NOTHING_PLAYED = "The session ended before any sweep of these conditions was recorded."


@dataclass(frozen=True)
class Reanalysis:
    source: AnalysisInput
    warnings: list[str]
    """Of where the protocol differs from what was played."""
    status: Status


def shares_paradigm(played: Protocol, protocol: Protocol) -> bool:
    return type(paradigm_of(played)) is type(paradigm_of(protocol))


def played_its_sounds(played: Protocol, protocol: Protocol) -> bool:
    """Whether some condition of the protocol was played in the session, under whatever name."""
    if not shares_paradigm(played, protocol):
        return False
    return any(_sound(own) == _sound(other) for own in played.conditions for other in protocol.conditions)


def reanalysis(
    folder: SessionFolder, protocol: Protocol, codes: Codes, on_progress: Progress = ignore_progress
) -> Reanalysis:
    """Nothing is written. `codes` may say which of the session's conditions each of the protocol's is."""
    played = stored_plan(folder).protocol
    if not shares_paradigm(played, protocol):
        raise InputError(
            f"{folder.path}: was recorded in the {paradigm_of(played).name} paradigm, and '{protocol.name}' is for "
            f"{paradigm_of(protocol).name}. Start from the session's protocol.yaml."
        )
    if not protocol.analyses:
        raise InputError(f"'{protocol.name}' has no analyses. Add an analyses: list to it.")
    pairs = _paired_conditions(played, protocol, codes, folder)
    engine = replay(folder, on_progress)
    status = engine.status or "interrupted"
    own = analysis_input(engine, folder, on_progress)
    if own.trials is None:  # answers are told by the names that the conditions had
        chosen = played.model_copy(update={"name": protocol.name, "analyses": protocol.analyses})
        return Reanalysis(replace(own, protocol=chosen), _differences(played, protocol, pairs), status)
    pairs = {name: condition for name, condition in pairs.items() if own.trials.n_played.get(condition.name)}
    if not pairs:
        return Reanalysis(replace(own, protocol=played.model_copy(update={"analyses": ()})), [_NOTHING_PLAYED], status)
    try:
        recorded = on_electrodes(_as_played(protocol, played, pairs), own.trials.recordings[0].labels)
    except InputError as error:
        raise InputError(f"{folder.path}: {error}") from None
    trials = _trials_for(recorded.protocol, own.trials, pairs)
    warnings = [*recorded.notes, *_differences(played, protocol, pairs)]
    return Reanalysis(replace(own, protocol=recorded.protocol, trials=trials), warnings, status)


def with_epochs_of(played: Protocol, protocol: Protocol) -> Protocol:
    """A steady sound's rate was moved to fit the epochs that it was played with, so no others will do."""
    eeg = protocol.eeg.model_copy(update={"epoch_s": played.eeg.epoch_s})
    return protocol.model_copy(update={"eeg": eeg})


def _sound(condition: Condition) -> list[object]:
    return [condition.clamped, *(stimulus.model_copy(update={"name": ""}) for stimulus in condition.stimuli)]


def _paired_conditions(
    played: Protocol, protocol: Protocol, codes: Codes, folder: SessionFolder
) -> dict[str, Condition]:
    """For the name of each of the protocol's conditions that was played, the session's condition."""
    names = [condition.name for condition in protocol.conditions]
    for name in codes:
        if name not in names:
            raise InputError(f"--marker {name}: '{protocol.name}' has no such condition. {suggest(name, names)}")
    pairs = _paired_by_code(played, codes) if codes else _paired_by_name_or_sound(played, protocol)
    if not (pairs or codes):
        pairs = _paired_by_code(played, {wanted.name: [protocol.code(wanted)] for wanted in protocol.conditions})
    if not pairs:
        raise InputError(
            f"{folder.path}: no condition of '{protocol.name}' has the name, the sound or the code of one that "
            f"was played. Start from the session's protocol.yaml, which has '{played.conditions[0].name}'."
        )
    return pairs


def _paired_by_code(played: Protocol, codes: Codes) -> dict[str, Condition]:
    by_code = {str(played.code(condition)): condition for condition in played.conditions}
    pairs: dict[str, Condition] = {}
    for name, own_codes in codes.items():
        condition = by_code.get(plain_code(str(own_codes[0])))
        if condition in pairs.values():
            raise InputError(
                f"the code {own_codes[0]} stands for two conditions, one of them '{name}'. Give each its own."
            )
        if condition:
            pairs[name] = condition
    return pairs


def _paired_by_name_or_sound(played: Protocol, protocol: Protocol) -> dict[str, Condition]:
    """The sound decides before the name alone does, so that conditions whose names were swapped keep their trials."""
    unpaired = list(played.conditions)
    pairs = {}
    for same_name, same_sound in ((True, True), (False, True), (True, False)):
        for wanted in protocol.conditions:
            if wanted.name in pairs:
                continue
            for own in unpaired:
                if (own.name == wanted.name) == same_name and (_sound(own) == _sound(wanted)) == same_sound:
                    pairs[wanted.name] = own
                    unpaired.remove(own)
                    break
    return pairs


def _as_played(protocol: Protocol, played: Protocol, pairs: Mapping[str, Condition]) -> Protocol:
    """The protocol's names, bands and windows, with the session's sounds and epochs."""
    conditions = []
    for condition in protocol.conditions:
        if own := pairs.get(condition.name):
            vary = condition.vary if _sound(own) == _sound(condition) else own.vary
            conditions.append(
                condition.model_copy(update={"stimuli": own.stimuli, "clamped": own.clamped, "vary": vary})
            )
    return with_epochs_of(played, protocol).model_copy(update={"conditions": tuple(conditions)})


def _trials_for(protocol: Protocol, own: TrialSet, pairs: Mapping[str, Condition]) -> TrialSet:
    design = paradigm_of(protocol).trial_design
    assert design, "the protocol has the session's paradigm"
    new_names = {condition.name: name for name, condition in pairs.items()}
    screened = all(
        _screening(design, condition) == _screening(own.design, pairs[condition.name])
        for condition in protocol.conditions
    )
    return replace(
        own,
        design=design,
        trials=[
            replace(trial, condition=new_names[trial.condition], previous=new_names.get(trial.previous or ""))
            for trial in own.trials
            if trial.condition in new_names
        ],
        screened=screened,
        n_played={name: own.n_played.get(condition.name, 0) for name, condition in pairs.items()},
        periods_s={name: own.design.period_s(condition) for name, condition in pairs.items()},
    )


def _screening(design: TrialDesign, condition: Condition) -> tuple[object, ...]:
    """All that decides whether a sweep is accepted."""
    return design.reject_uv, design.band_hz(condition), design.window_s(condition), design.protocol.eeg.channels


def _differences(played: Protocol, protocol: Protocol, pairs: Mapping[str, Condition]) -> list[str]:
    warnings = []
    for condition in protocol.conditions:
        own = pairs.get(condition.name)
        if own is None:
            warnings.append(f"'{condition.name}' of '{protocol.name}' was not played in this session.")
        elif _sound(own) != _sound(condition):
            warnings.append(
                f"'{condition.name}' has other stimuli in '{protocol.name}' than were played. It is analysed as it "
                "was played."
            )
    has_steady_sounds = any(condition.duration_s is None for condition in pairs.values())
    if has_steady_sounds and played.eeg.epoch_s != protocol.eeg.epoch_s:
        warnings.append(
            f"eeg.epoch_s is {protocol.eeg.epoch_s:g} in '{protocol.name}', but the rates were played to fit sweeps of "
            f"{played.eeg.epoch_s:g} s, so those are used."
        )
    return warnings
