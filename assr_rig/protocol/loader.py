"""Opens a protocol by path or shipped name."""

from dataclasses import dataclass
from pathlib import Path

from assr_rig.calibration.correction import Correction
from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.files.shipped import find
from assr_rig.protocol.factors import expand_factors
from assr_rig.protocol.model import Protocol
from assr_rig.protocol.sounds import stored_name, with_sounds
from assr_rig.stimuli.carriers import Wav


@dataclass(frozen=True)
class ProtocolFile:
    protocol: Protocol
    document: Document
    correction: Document | None = None

    @property
    def sounds(self) -> dict[str, bytes]:
        """The sound files that it names, under the names that they have in a session folder."""
        carriers = (one.carrier for condition in self.protocol.conditions for one in condition.stimuli)
        return {stored_name(one.file): one.sound.content for one in carriers if isinstance(one, Wav) and one.sound}


def load_protocol(name: str | Path) -> ProtocolFile:
    return protocol_from(Document.read(find("protocol", name)))


def protocol_from(document: Document) -> ProtocolFile:
    document = with_sounds(expand_factors(document), lambda file: document.path.parent / file.replace("\\", "/"))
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


def stored_protocol(folder: Path) -> ProtocolFile:
    """From a session folder's copies alone."""
    document = expand_factors(Document.read(folder / "protocol.yaml"))
    document, correction = with_sounds(document, lambda file: folder / stored_name(file)), folder / "correction.yaml"
    return ProtocolFile(
        document.validate(Protocol), document, Document.read(correction) if correction.exists() else None
    )
