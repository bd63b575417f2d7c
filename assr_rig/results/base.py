"""The base of every result, and the one way in which a result becomes JSON."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

Status = Literal["completed", "stopped", "interrupted"]

OMIT_IF_EMPTY = Field(exclude_if=lambda value: not value)
Flag = Annotated[bool, OMIT_IF_EMPTY]
"""In JSON, the key is there only when it is true."""


class Result(BaseModel):
    """Its fields are its JSON keys, which are public. A field that is `None` does not apply, and is left out."""

    model_config = ConfigDict(frozen=True)

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)
