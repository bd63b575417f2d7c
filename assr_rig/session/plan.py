"""All that the engine knows before the first event."""

from dataclasses import dataclass

from assr_rig.calibration.correction import Correction
from assr_rig.calibration.transducer import Transducer
from assr_rig.files.document import Document
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.paradigms.loader import stored_protocol
from assr_rig.protocol.model import Protocol
from assr_rig.protocol.recorded_channels import on_electrodes
from assr_rig.storage.session_folder import SessionFolder


@dataclass(frozen=True)
class Plan:
    protocol: Protocol
    rig: Rig
    transducer: Transducer
    eeg: EegInfo
    seed: int
    delay_s: float = 0.0
    correction: Correction | None = None
    channel_notes: tuple[str, ...] = ()
    """Of the channels that the protocol's file names and `protocol` does without."""


def stored_plan(folder: SessionFolder) -> Plan:
    """From the copies alone: nothing that they name outside the folder is needed."""
    protocol_file = stored_protocol(folder.path)
    first_part = folder
    while earlier := first_part.earlier():  # a continued session keeps the channels that it began with
        first_part = earlier
    recorded = on_electrodes(protocol_file.protocol, first_part.header.eeg.labels)
    return Plan(
        protocol=recorded.protocol,
        rig=Document.read(folder.path / "rig.yaml").validate(Rig),
        transducer=Document.read(folder.path / "transducer.yaml").validate(Transducer),
        eeg=folder.header.eeg,
        seed=folder.header.seed,
        delay_s=folder.header.delay_s,
        correction=protocol_file.correction,
        channel_notes=recorded.notes,
    )
