"""Opens a protocol by path or shipped name, with the files that it names."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from assr_rig.calibration.correction import Correction
from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.files.shipped import find
from assr_rig.files.text import read_text
from assr_rig.files.yaml_tree import like
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.paradigms.protocol_model import protocol_model
from assr_rig.protocol.analyses import UninstalledAnalysis
from assr_rig.protocol.factors import expand_factors
from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.fitting import AS_WRITTEN, FITTING_FILE, Fitting
from assr_rig.protocol.model import Protocol
from assr_rig.protocol.sounds import stored_name, with_sounds

_ANALYSES = "analyses"
_KIND = "kind"
_NAME = "name"


def load_protocol(name: str | Path) -> ProtocolFile:
    return protocol_from(Document.read(find("protocol", name)))


def protocol_from(document: Document) -> ProtocolFile:
    """As written. A mistake in what it has for another age is found now, and not with a baby on the table."""
    file = _opened(document, AS_WRITTEN)
    for group in file.protocol.by_age:
        _opened(document, Fitting(variant=group))
    return file


def with_fitting(file: ProtocolFile, fitting: Fitting, correction: Document | None = None) -> ProtocolFile:
    """`correction` takes the place of the table that the protocol names."""
    return _opened(Document.parse(file.document.path, file.document.text), fitting, correction)


def _opened(document: Document, fitting: Fitting, correction: Document | None = None) -> ProtocolFile:
    folder = document.path.parent
    document = with_sounds(_written_out(document, fitting), lambda file: folder / file.replace("\\", "/"))
    protocol = document.validate(protocol_model())
    paradigm = paradigm_of(protocol)
    if paradigm.correction_name is not None and correction is None:
        try:
            path = find("correction", paradigm.correction_name, beside=folder)
        except InputError as error:
            raise InputError(f"{document.place(paradigm.name, 'correction')}: {error}") from None
        correction = Document.read(path)
        correction.validate(Correction)
    return ProtocolFile(protocol, document, correction, fitting=fitting)


def _written_out(document: Document, fitting: Fitting) -> Document:
    return fitting.with_changes(expand_factors(fitting.with_variant(document)))


def stored_protocol(folder: Path, uninstalled: Collection[str] = ()) -> ProtocolFile:
    """From a session folder's copies alone. `uninstalled` are kinds of analysis that it may go without."""
    fitting = _stored_fitting(folder / FITTING_FILE)
    document = _written_out(Document.read(folder / "protocol.yaml"), fitting)
    document = with_sounds(document, lambda file: folder / stored_name(file))
    protocol = _without_analyses(document, uninstalled) if uninstalled else document.validate(protocol_model())
    correction_path = folder / "correction.yaml"
    correction = Document.read(correction_path) if correction_path.exists() else None
    return ProtocolFile(protocol, document, correction, fitting=fitting)


def _without_analyses(document: Document, kinds: Collection[str]) -> Protocol:
    """Those keep their places and their names, so that their stored tables are still known."""
    entries = document.tree.get(_ANALYSES, [])
    kept = [entry for entry in entries if entry.get(_KIND) not in kinds]
    protocol = replace(document, tree=like(document.tree, {**document.tree, _ANALYSES: kept})).validate(
        protocol_model()
    )
    installed = iter(protocol.analyses)
    analyses = tuple(
        UninstalledAnalysis(kind=entry[_KIND], name=entry.get(_NAME)) if entry.get(_KIND) in kinds else next(installed)
        for entry in entries
    )
    return protocol.model_copy(update={_ANALYSES: analyses})


def _stored_fitting(path: Path) -> Fitting:
    if not path.exists():
        return AS_WRITTEN
    try:
        return Fitting.model_validate_json(read_text(path))
    except ValidationError:
        raise InputError(f"{path}: is damaged. Restore it from a copy.") from None
