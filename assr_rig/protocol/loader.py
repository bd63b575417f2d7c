"""Opens a protocol by path or shipped name."""

from dataclasses import dataclass
from pathlib import Path

from assr_rig.calibration.correction import Correction
from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.files.shipped import find
from assr_rig.protocol.factors import expand_factors
from assr_rig.protocol.model import Protocol


@dataclass(frozen=True)
class ProtocolFile:
    protocol: Protocol
    document: Document
    correction: Document | None = None


def load_protocol(name: str | Path) -> ProtocolFile:
    return protocol_from(Document.read(find("protocol", name)))


def protocol_from(document: Document) -> ProtocolFile:
    document = expand_factors(document)
    protocol = document.validate(Protocol)
    if protocol.paradigm != "threshold":
        return ProtocolFile(protocol, document)
    try:
        path = find("correction", protocol.threshold.correction, beside=document.path.parent)
    except InputError as error:
        raise InputError(f"{document.place('threshold', 'correction')}: {error}") from None
    correction = Document.read(path)
    correction.validate(Correction)
    return ProtocolFile(protocol, document, correction)
