"""Whether a plug-in's parts can stand beside the shipped ones. A bad part would break every protocol, used or not."""

import inspect
import re
from typing import Any, Literal, get_args, get_origin

from assr_rig.analysis.registry import ANALYSES, Analysis
from assr_rig.installed import Plugin
from assr_rig.paradigms.json_schema import EDITED_MODELS
from assr_rig.paradigms.paradigm import PARADIGMS, Paradigm
from assr_rig.protocol.analyses import AnalysisSettings
from assr_rig.protocol.model import Protocol
from assr_rig.recordings.formats import FORMATS, Format
from assr_rig.schema import Model
from assr_rig.stimuli.carriers import CARRIERS, Carrier
from assr_rig.stimuli.envelopes import ENVELOPES, Envelope

_NAME = re.compile(r"[a-z][a-z0-9_-]{0,60}")
"""It also names tables and their files."""


def vet(plugin: Plugin) -> None:
    """Raises the first fault that it finds."""
    for kind, carrier in CARRIERS.added_by(plugin).items():
        _vet_kind(kind, carrier, Carrier)
    for kind, envelope in ENVELOPES.added_by(plugin).items():
        _vet_kind(kind, envelope, Envelope)
    for kind, analysis in ANALYSES.added_by(plugin).items():
        if not isinstance(analysis, Analysis) or not callable(analysis.run):
            raise TypeError(f"the analysis '{kind}' is not a function. Mark one with @register_sweep_analysis")
        _vet_kind(kind, analysis.settings_type, AnalysisSettings)
    for name, paradigm in PARADIGMS.added_by(plugin).items():
        _vet_paradigm(name, paradigm)
    for name, file_format in FORMATS.added_by(plugin).items():
        _vet_format(name, file_format)


def _vet_class(part: Any, base: type) -> None:
    if not (isinstance(part, type) and issubclass(part, base)):
        raise TypeError(f"{getattr(part, '__name__', part)} is not a subclass of {base.__name__}")
    if inspect.isabstract(part):
        raise TypeError(f"{part.__name__} lacks {', '.join(sorted(vars(part)['__abstractmethods__']))}")


def _vet_name(name: Any) -> None:
    if not (isinstance(name, str) and _NAME.fullmatch(name)):
        raise ValueError(f"{name!r} cannot name a part. Use lower-case letters, digits, - and _")


def _vet_keys(model: type[Model]) -> None:
    schema = model.model_json_schema()
    for name in (model.__name__, *schema.get("$defs", ())):
        if name in EDITED_MODELS:
            raise TypeError(f"a class named {name} would hide the protocol's own in the schema. Rename it")


def _vet_kind(kind: str, part: type[Model], base: type[Model]) -> None:
    _vet_class(part, base)
    _vet_name(kind)
    annotation = part.model_fields["kind"].annotation
    if get_origin(annotation) is not Literal or get_args(annotation) != (kind,):
        raise TypeError(f"{part.__name__} needs the field kind: Literal['{kind}'] = '{kind}'")
    _vet_keys(part)


def _vet_paradigm(name: str, paradigm: type[Paradigm[Any]]) -> None:
    _vet_class(paradigm, Paradigm)
    _vet_name(name)
    if name in Protocol.model_fields or hasattr(Protocol, name) or name.startswith("model_"):
        raise ValueError(f"a paradigm cannot be named '{name}', which a protocol has for its own use. Rename it")
    if not isinstance(paradigm.analysis_types, tuple):
        raise TypeError(f"{paradigm.__name__}.analysis_types is not a tuple")
    for analysis_type in paradigm.analysis_types:
        _vet_class(analysis_type, AnalysisSettings)
    shipped = [PARADIGMS[other] for other in PARADIGMS.names() if not PARADIGMS.owner(other)]
    if common := set(paradigm.condition_keys) - {key for other in shipped for key in other.condition_keys}:
        raise ValueError(f"{paradigm.__name__}.condition_keys would take {sorted(common)} from every other paradigm")
    if paradigm.settings_type is not None:
        _vet_class(paradigm.settings_type, Model)
        _vet_keys(paradigm.settings_type)
        if required := [key for key, field in paradigm.settings_type.model_fields.items() if field.is_required()]:
            raise TypeError(f"{paradigm.settings_type.__name__}.{required[0]} needs a default")
        paradigm.settings_type()


def _vet_format(name: str, file_format: Format) -> None:
    if not (isinstance(file_format, Format) and isinstance(file_format.endings, tuple) and callable(file_format.read)):
        raise TypeError(f"the file format '{name}' is not a Format with a tuple of endings and a function")
    others = [FORMATS[other] for other in FORMATS.names() if other != name]
    taken = {ending for other in others for ending in (*other.endings, *other.main_suffixes, *other.folder_suffixes)}
    for ending in (*file_format.endings, *file_format.main_suffixes, *file_format.folder_suffixes):
        if not ending.startswith(".") or ending != ending.lower():
            raise ValueError(f"the ending {ending!r} of the file format '{name}' is not a dot and lower-case letters")
        if ending in taken:
            raise ValueError(f"files that end in '{ending}' already have a reader")
