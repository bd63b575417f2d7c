"""All that the engine knows before the first event."""

from dataclasses import dataclass

from assr_rig.calibration.correction import Correction
from assr_rig.calibration.transducer import Transducer
from assr_rig.files.document import Document
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.paradigms.loader import stored_protocol
from assr_rig.protocol.model import Protocol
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


def stored_plan(folder: SessionFolder) -> Plan:
    """From the copies alone: nothing that they name outside the folder is needed."""
    protocol_file = stored_protocol(folder.path)
    return Plan(
        protocol=protocol_file.protocol,
        rig=Document.read(folder.path / "rig.yaml").validate(Rig),
        transducer=Document.read(folder.path / "transducer.yaml").validate(Transducer),
        eeg=folder.header.eeg,
        seed=folder.header.seed,
        delay_s=folder.header.delay_s,
        correction=protocol_file.correction,
    )
