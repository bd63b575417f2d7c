"""Opens a protocol by path or shipped name, with the files that it names."""

from pathlib import Path

from assr_rig.calibration.correction import Correction
from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.files.shipped import find
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.paradigms.protocol_model import protocol_model
from assr_rig.protocol.factors import expand_factors
from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.sounds import stored_name, with_sounds


def load_protocol(name: str | Path) -> ProtocolFile:
    return protocol_from(Document.read(find("protocol", name)))


def protocol_from(document: Document) -> ProtocolFile:
    folder = document.path.parent
    document = with_sounds(expand_factors(document), lambda file: folder / file.replace("\\", "/"))
    protocol = document.validate(protocol_model())
    paradigm = paradigm_of(protocol)
    if paradigm.correction_name is None:
        return ProtocolFile(protocol, document)
    try:
        path = find("correction", paradigm.correction_name, beside=folder)
    except InputError as error:
        raise InputError(f"{document.place(paradigm.name, 'correction')}: {error}") from None
    correction = Document.read(path)
    correction.validate(Correction)
    return ProtocolFile(protocol, document, correction)


def stored_protocol(folder: Path) -> ProtocolFile:
    """From a session folder's copies alone."""
    document = expand_factors(Document.read(folder / "protocol.yaml"))
    document = with_sounds(document, lambda file: folder / stored_name(file))
    protocol = document.validate(protocol_model())
    correction_path = folder / "correction.yaml"
    return ProtocolFile(protocol, document, Document.read(correction_path) if correction_path.exists() else None)
