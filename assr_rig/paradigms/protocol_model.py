"""The whole protocol file: the common keys, with a section for each paradigm and every kind of analysis."""

from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from assr_rig.analysis.registry import ANALYSES
from assr_rig.paradigms.paradigm import PARADIGMS, Paradigm
from assr_rig.paradigms.rules import validate_protocol
from assr_rig.protocol.analyses import AnalysisSettings
from assr_rig.protocol.model import Protocol
from assr_rig.schema import AnyCase
from assr_rig.stimuli.kinds import any_of

MAX_ANALYSES = 50


class _ValidatedProtocol(Protocol):
    @model_validator(mode="after")
    def _suits_its_paradigm(self) -> Self:
        validate_protocol(self)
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
        "paradigm": (Annotated[names, AnyCase], ...),
        "analyses": (Annotated[analysis_list, Field(max_length=MAX_ANALYSES)], ()),
    }
    for paradigm in paradigms:
        if paradigm.settings_type:
            fields[paradigm.name] = (paradigm.settings_type, paradigm.settings_type())
    return create_model("Protocol", __base__=_ValidatedProtocol, **fields)
