"""Opens a protocol by path or shipped name."""

from dataclasses import dataclass
from pathlib import Path

from assr_rig.files.document import Document
from assr_rig.files.shipped import find
from assr_rig.protocol.factors import expand_factors
from assr_rig.protocol.model import Protocol


@dataclass(frozen=True)
class ProtocolFile:
    protocol: Protocol
    document: Document


def load_protocol(name: str | Path) -> ProtocolFile:
    document = expand_factors(Document.read(find("protocol", name)))
    return ProtocolFile(document.validate(Protocol), document)
