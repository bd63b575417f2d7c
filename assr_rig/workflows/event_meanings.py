"""What each name and cause among a session's events means, for those who have only the export."""

from assr_rig.acquisition.segments import Cause
from assr_rig.protocol.model import Protocol
from assr_rig.schema import Model
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.storage.bids.events import BOUNDARY
from assr_rig.workflows.event_names import SOUND_GAP, UNMATCHED, EventNames

_CAUSES = {
    Cause.LOST_SAMPLES: "Samples are missing before this one.",
    Cause.RESTART: "The EEG stream started again.",
    Cause.STAMP_JUMP: "The EEG's time stamps jumped, so samples may be missing.",
    Cause.SOUND_DROPOUT: "The sound card ran dry. No sample is missing, but the sound's phase does not follow on.",
    Cause.SLIP: "Sound and EEG slipped against each other. Only the sync marks showed it, so the sample is rough.",
}


def cause_meanings() -> dict[str, str]:
    return {cause.value: meaning for cause, meaning in _CAUSES.items()}


def name_meanings(protocol: Protocol) -> dict[str, str]:
    names = EventNames(protocol)
    meanings = {
        names.silence: "The sound was turned off.",
        names.fault: "A fault was noticed; the session's results name it.",
        names.masker_onset: "The continuous masker under the tokens reached its full level. This is not a trial.",
        BOUNDARY: "The first sample after a break. Nothing may be averaged across it as one stretch.",
        UNMATCHED: "Sound and EEG were not matched here, and the session left this stretch out.",
        SOUND_GAP: "The sound faded out because the computer was too busy, and the session left this stretch out.",
    }
    for condition in protocol.conditions:
        meanings[names.of(condition)] = "; ".join(map(_described, protocol.as_played(condition).stimuli))
    return meanings


def _described(stimulus: Stimulus) -> str:
    parts = [f"{stimulus.ear} ear", str(stimulus.level), _part_text(stimulus.carrier.kind, stimulus.carrier)]
    if stimulus.envelope:
        parts.append(_part_text(stimulus.envelope.kind, stimulus.envelope))
    if stimulus.duration_s:
        parts.append(f"{stimulus.duration_s:g} s with ramps of {stimulus.ramp_s:g} s")
    return f"{stimulus.name}: {', '.join(parts)}"


def _part_text(kind: str, part: Model) -> str:
    """A sound file's path is left out, since it may name a person."""
    values = part.model_dump(mode="json", exclude_none=True, exclude={"kind", "sound", "file"})
    listed = ", ".join(f"{key} {value}" for key, value in values.items())
    return f"{kind} ({listed})" if listed else kind
