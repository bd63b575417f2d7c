"""All that the engine knows before the first event."""

from dataclasses import dataclass, field
from pathlib import Path

from assr_rig.analysis.pages.inputs import Setup
from assr_rig.calibration.correction import Correction
from assr_rig.calibration.record import Calibration
from assr_rig.calibration.routing import Routing
from assr_rig.calibration.transducer import Transducer
from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.files.shipped import shipped
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.paradigms.loader import stored_protocol
from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.model import Protocol
from assr_rig.protocol.recorded_channels import on_electrodes
from assr_rig.results.patient import AgeApplied
from assr_rig.schema import EARS, FORMAT
from assr_rig.session.conduction import for_the_vibrators_ear, misplayed_by_air
from assr_rig.session.plugins import needed_for_replay, uninstalled_analyses
from assr_rig.storage.session_folder import SessionFolder


@dataclass(frozen=True)
class Plan:
    protocol: Protocol
    rig: Rig
    transducer: Transducer
    """The one that plays the tested stimuli."""
    eeg: EegInfo
    seed: int
    delay_s: float = 0.0
    correction: Correction | None = None
    channel_notes: tuple[str, ...] = ()
    """Of the channels that the protocol's file names and `protocol` does without."""
    masking_transducer: Transducer | None = None
    misplayed_by_air: dict[str, str] = field(default_factory=dict)
    """The tested stimuli that went to the masking earphone and not to `transducer`, each with that earphone's name."""
    age: AgeApplied | None = None


def stored_plan(folder: SessionFolder) -> Plan:
    """From the copies alone: nothing that they name outside the folder is needed."""
    routing = stored_routing(folder.path)
    protocol_file = for_the_vibrators_ear(_stored_protocol(folder), routing)
    stimuli = protocol_file.protocol.stimuli
    first_part = folder
    while earlier := first_part.earlier():  # a continued session keeps the channels that it began with
        first_part = earlier
    recorded = on_electrodes(protocol_file.protocol, first_part.header.eeg.labels)
    return Plan(
        protocol=recorded.protocol,
        rig=Document.read(folder.path / "rig.yaml").validate(Rig),
        transducer=routing.tested_transducer(stimuli),
        eeg=folder.header.eeg,
        seed=folder.header.seed,
        delay_s=folder.header.delay_s,
        correction=protocol_file.correction,
        channel_notes=recorded.notes,
        masking_transducer=routing.masking_transducer(stimuli),
        misplayed_by_air=misplayed_by_air(protocol_file.protocol, routing),
        age=protocol_file.fitting.age,
    )


def _stored_protocol(folder: SessionFolder) -> ProtocolFile:
    recorded = folder.header.plugins
    if lacking := needed_for_replay(recorded):
        raise InputError(
            f"{folder.path}: was recorded with the plug-in {lacking[0]}, which is not installed, or could not be "
            "loaded. Install it. Without it, 'assr-rig export --csv' and api.open_session give the stored results."
        )
    return stored_protocol(folder.path, uninstalled_analyses(recorded))


def stored_setup(folder: SessionFolder, plan: Plan, mains_hz: float | None = None) -> Setup:
    """For the methods of a page of results."""
    return Setup(
        rig=plan.rig,
        routing=stored_routing(folder.path),
        calibration=tested_calibration(folder.path, plan),
        eeg=plan.eeg,
        delay_s=plan.delay_s,
        version=folder.header.version,
        plugins=folder.header.plugins,
        mains_hz=mains_hz,
    )


def tested_calibration(folder: Path, plan: Plan) -> Calibration:
    """That of the transducer which played the tested stimuli, with the rig's own timing check."""
    own = Document.read(folder / "calibration.yaml").validate(Calibration)
    if own.valid_for.transducer == plan.transducer.name:
        return own
    role = "bone" if (folder / "bone-calibration.yaml").exists() else "masking"
    borrowed = Document.read(folder / f"{role}-calibration.yaml").validate(Calibration)
    return borrowed.model_copy(update={"timing": own.timing})


def stored_routing(folder: Path) -> Routing:
    audio = Document.read(folder / "rig.yaml").validate(Rig).audio
    main = Document.read(folder / "transducer.yaml").validate(Transducer)
    at_ear = dict.fromkeys(audio.channels, main)
    if audio.masking_rig:
        at_ear = dict.fromkeys(EARS, _masking_earphone(folder)) | at_ear
    if not (folder / "bone-rig.yaml").exists():
        return Routing(main, at_ear)
    ears = Document.read(folder / "bone-rig.yaml").validate(Rig).audio.channels
    vibrator = Document.read(folder / "bone-transducer.yaml").validate(Transducer)
    return Routing(main, at_ear, dict.fromkeys(ears, vibrator))


def _masking_earphone(folder: Path) -> Transducer:
    """Older sessions kept only its name. If no shipped table has that name, the cautious defaults stand in."""
    path = folder / "masking-transducer.yaml"
    if not path.exists():
        name = Document.read(folder / "masking-calibration.yaml").validate(Calibration).valid_for.transducer
        if name.lower() not in shipped("transducer"):
            return Transducer.model_construct(format=FORMAT, name=name, couplers={})
        path = shipped("transducer")[name.lower()]
    return Document.read(path).validate(Transducer)
