"""The whole protocol file: the common keys, with a section for each paradigm and every kind of analysis."""

from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, create_model, model_validator

from assr_rig.analysis.registry import ANALYSES
from assr_rig.errors import suggest
from assr_rig.installed import author_text, exception_text, is_shipped
from assr_rig.paradigms.paradigm import PARADIGMS, Paradigm, paradigm_of
from assr_rig.paradigms.rules import validate_protocol
from assr_rig.protocol.analyses import AnalysisSettings
from assr_rig.protocol.model import Protocol
from assr_rig.registry import not_installed_text
from assr_rig.schema import AnyCase, problem
from assr_rig.stimuli.kinds import any_of

MAX_ANALYSES = 50
_PARADIGM = "paradigm"


def _installed(name: Any) -> Any:
    names = PARADIGMS.names()
    if isinstance(name, str) and name not in names:
        raise problem(f"paradigm '{name}' is not known. {suggest(name, names)} {not_installed_text()}", _PARADIGM)
    return name


def _try_plugins_words(protocol: Protocol) -> None:
    """The page of results asks for them only once the session is over."""
    parts: list[Paradigm[Any] | AnalysisSettings] = [paradigm_of(protocol), *protocol.analyses]
    for part in parts:
        if is_shipped(type(part).__module__):
            continue
        try:
            part.method.strip()
        except Exception as error:
            author = author_text(type(part))
            raise problem(f"{author} cannot state its method ({exception_text(error)}). Tell its author.") from None


class _ValidatedProtocol(Protocol):
    @model_validator(mode="before")
    @classmethod
    def _has_its_paradigm(cls, data: Any) -> Any:
        """Otherwise the section of a paradigm that is not installed would be refused as a misspelt key."""
        if isinstance(data, dict) and isinstance(data.get(_PARADIGM), str) and data[_PARADIGM] in data:
            _installed(data[_PARADIGM])
        return data

    @model_validator(mode="after")
    def _suits_its_paradigm(self) -> Self:
        validate_protocol(self)
        _try_plugins_words(self)
        return self


def protocol_model() -> type[Protocol]:
    paradigms = tuple(PARADIGMS.parts())  # first, since a paradigm may bring analyses of its own
    analyses = tuple(analysis.settings_type for analysis in ANALYSES.parts())
    return _model_for(paradigms, analyses)


@cache
def _model_for(
    paradigms: tuple[type[Paradigm[Any]], ...], analyses: tuple[type[AnalysisSettings], ...]
) -> type[Protocol]:
    names: Any = Literal[tuple(paradigm.name for paradigm in paradigms)]
    any_analysis: Any = any_of(analyses)
    analysis_list = tuple[any_analysis, ...]
    fields: dict[str, Any] = {
        "paradigm": (Annotated[names, BeforeValidator(_installed), AnyCase], ...),
        "analyses": (Annotated[analysis_list, Field(max_length=MAX_ANALYSES)], ()),
    }
    for paradigm in paradigms:
        if paradigm.settings_type:
            fields[paradigm.name] = (paradigm.settings_type, paradigm.settings_type())
    return create_model("Protocol", __base__=_ValidatedProtocol, **fields)
