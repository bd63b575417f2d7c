"""The `rating:` section of a protocol."""

from typing import Annotated

from pydantic import Field

from assr_rig.schema import Model, Name


class RatingSettings(Model):
    """The participant draws a line as long as each sound is loud. Each repeat is one block."""

    practice_blocks: Annotated[int, Field(ge=0, le=20)] = 1
    wait_s: Annotated[float, Field(ge=1.2, le=60)] = 2.0
    prompt: Name = "Make the line as long as the sound was loud."
