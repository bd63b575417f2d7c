"""The base of every result, and the one way in which a result becomes JSON."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

Status = Literal["completed", "stopped", "interrupted"]

OMIT_IF_EMPTY = Field(exclude_if=lambda value: not value)
Flag = Annotated[bool, OMIT_IF_EMPTY]
"""In JSON, the key is there only when it is true."""


KEEP_UNKNOWN_KEYS = ConfigDict(extra="allow")
"""For stored results, to which a user or a later version may have added."""


class Result(BaseModel):
    """Its fields are its JSON keys, which are public. A field that is `None` does not apply, and is left out."""

    model_config = ConfigDict(frozen=True)

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)
