"""A session as EEG-BIDS: what was played, when it reached the ear, and where the recording breaks."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from assr_rig import __version__
from assr_rig.acquisition.segments import Cause
from assr_rig.errors import InputError
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.progress import Progress
from assr_rig.protocol.codes import shared_codes, shared_codes_text
from assr_rig.protocol.model import Protocol
from assr_rig.storage.bids.events import BOUNDARY, Meanings, RecordedEvent
from assr_rig.storage.bids.placing import Labels
from assr_rig.storage.bids.run_files import Run
from assr_rig.storage.bids.writing import Exported, add_runs
from assr_rig.storage.brainvision import channel_names
from assr_rig.storage.channel_kinds import unused_types
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.workflows.event_meanings import cause_meanings, name_meanings
from assr_rig.workflows.event_names import SOUND_GAP, UNMATCHED, EventNames
from assr_rig.workflows.replayed import Replayed, ReplayedPart

_SKIPPED_BY_MNE = ("bad", "edge")
"""MNE makes no event of an annotation that begins so, in any case."""


def export_bids(
    folder: SessionFolder, root: Path, label: str | None, on_progress: Progress, *, visit: str | None = None
) -> Exported:
    """Each part of a continued session is a run."""
    labels = Labels(label, visit)
    if not any(part.n_samples for part in folder.parts()):
        raise InputError(f"{folder.path}: holds no EEG, so it is no EEG-BIDS run. Use --csv.")
    replayed = Replayed(folder, on_progress)
    parts = [part for part in replayed.parts if part.folder.n_samples]
    exported = add_runs(root, folder, [_run(part) for part in parts], labels)
    notices = [*exported.notices, *_protocol_notices(replayed.plan.protocol)]
    for part in parts:
        notices += _part_notices(part)
    return replace(exported, notices=list(dict.fromkeys(notices)))


def _run(part: ReplayedPart) -> Run:
    plan = part.plan
    protocol = plan.protocol
    return Run(
        folder=part.folder,
        rig=plan.rig,
        protocol_name=protocol.name,
        mains_hz=part.mains_hz,
        is_continuous=all(start.cause is Cause.SOUND_DROPOUT for start in part.segment_starts),
        events=sorted([*_break_events(part), *part.events], key=lambda event: event.sample),
        meanings=Meanings(name_meanings(protocol), cause_meanings()),
        about={
            "TaskDescription": protocol.title or protocol.name,
            "SoftwareVersions": f"assr-rig {__version__}",
            "Transducer": plan.transducer.name,
            "AnalysedChannels": list(protocol.eeg.channels),
            "AmplifierDriftPPM": part.drift_ppm,
            "UnrecordedTokens": part.n_unrecorded_tokens or None,
            "Simulated": plan.rig.virtual is not None,
        },
    )


def _break_events(part: ReplayedPart) -> Iterator[RecordedEvent]:
    for start in part.segment_starts:
        yield RecordedEvent(start.sample, 0, BOUNDARY, cause=start.cause.value)
    for name, stretches in ((UNMATCHED, part.breaks), (SOUND_GAP, part.sound_gaps)):
        for first, last in stretches:
            if 0 <= first < part.folder.n_samples - 1:
                yield RecordedEvent(first, (last - first) / part.plan.eeg.sample_rate_hz, name)


def _protocol_notices(protocol: Protocol) -> Iterator[str]:
    paradigm = paradigm_of(protocol)
    if paradigm.has_codes and (shared := shared_codes(protocol, paradigm.polarities)):
        yield f"{shared_codes_text(shared)}. Select their events by trial_type in events.tsv, and not by value."
    names = EventNames(protocol)
    for condition in protocol.conditions:
        name = names.of(condition)
        if name != condition.name:
            yield f"The condition '{condition.name}' is exported as '{name}', since other programs would misread it."
        elif name.lower().startswith(_SKIPPED_BY_MNE):
            yield f"MNE will pass over the condition '{name}' for how its name begins. Rename its annotations there."


def _part_notices(part: ReplayedPart) -> Iterator[str]:
    eeg = part.plan.eeg
    for number, (label, name) in enumerate(zip(eeg.labels, channel_names(eeg.labels), strict=True), 1):
        if name != label:
            yield (
                f"Channel {number}, labelled {label!r}, is exported as '{name}', since each needs a plain name of its "
                "own. Name the channels in the rig's eeg.labels."
            )
    for name in unused_types(eeg, part.plan.rig):
        yield f"The rig's eeg.channel_types names '{name}', and no channel has that label. Correct the rig."
    if part.n_unrecorded_tokens:
        yield f"{part.folder.path}: {part.n_unrecorded_tokens} token(s) fell in a break, so they have no event."
