"""Checks a caller's arguments as a file's keys are checked."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from assr_rig.errors import InputError
from assr_rig.schema import Model

_Settings = TypeVar("_Settings", bound=Model)


def validated(model: type[_Settings], values: Mapping[str, Any]) -> _Settings:
    try:
        return model.model_validate(dict(values))
    except ValidationError as refusal:
        messages = [": ".join([*map(str, error["loc"]), error["msg"]]) for error in refusal.errors()]
        raise InputError(*messages) from None
