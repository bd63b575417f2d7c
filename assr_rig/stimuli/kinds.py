"""A field whose value is any registered part, chosen by its `kind`."""

import operator
from functools import cache, reduce
from typing import Annotated, Any

from pydantic import Field, GetCoreSchemaHandler, GetJsonSchemaHandler, TypeAdapter
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, core_schema

from assr_rig.registry import Registry
from assr_rig.schema import Model


def kind_of(part: type[Model]) -> str:
    """The name by which a protocol asks for it: the default of its `kind` field."""
    kind = part.model_fields["kind"].default
    if not isinstance(kind, str):
        raise TypeError(f"{part.__name__} has no kind. Give it a field like: kind: Literal['name'] = 'name'")
    return kind


class ByKind:
    """`Annotated[Base, ByKind(registry)]` is checked as a discriminated union of the registry's parts.

    The registry is asked at each validation, so a part may be added after the model that holds it was defined.
    """

    def __init__(self, registry: Registry[Any]) -> None:
        self._registry = registry

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        return handler(self._union().core_schema)

    def _validate(self, value: Any) -> Any:
        return self._union().validate_python(value)

    def _union(self) -> TypeAdapter[Any]:
        return _union_of(tuple(self._registry.parts()))


def any_of(parts: tuple[type[Model], ...]) -> Any:
    """The type of a value that is one of these, told apart by `kind`."""
    union: Any = reduce(operator.or_, parts)
    return Annotated[union, Field(discriminator="kind")]


@cache
def _union_of(parts: tuple[type[Model], ...]) -> TypeAdapter[Any]:
    return TypeAdapter(any_of(parts))
