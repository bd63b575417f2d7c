"""What steers a search for thresholds. docs/protocols.md explains each key."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assr_rig.schema import AnyCase, Model, problem


class SearchSettings(Model):
    search: Annotated[Literal["adaptive", "descending"], AnyCase] = "adaptive"
    lowest_db: Annotated[float, Field(ge=-10, le=110)] = 0.0
    highest_db: Annotated[float, Field(ge=0, le=120)] = 90.0
    step_db: Annotated[float, Field(ge=2, le=20)] = 10.0
    interval_db: Annotated[float, Field(ge=5, le=100)] = 20.0
    enough_db: Annotated[float, Field(ge=5, le=100)] = 30.0
    """The session does not wait for `interval_db` once every interval is this narrow."""
    max_s: Annotated[float, Field(gt=0, le=86_400)] = 2400.0
    neighbour_db: Annotated[float, Field(ge=0, le=120)] = 20.0
    alone_above_db: float = 80.0
    masking: Annotated[Literal["auto", "none"], AnyCase] = "auto"
    largest_gap_db: Annotated[float, Field(ge=0, le=80)] = 60.0
    """The air-bone gap that masking allows for where nothing shows it to be less. No middle ear loses much more."""
    normal_db: Annotated[float, Field(ge=20, le=55)] = 35.0
    below_normal: bool = False
    typical_nv_per_db: Annotated[float, Field(ge=0.05, le=100)] = 1.5
    no_response_nv: Annotated[float, Field(gt=0, le=10_000)] = 90.0

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.highest_db <= self.lowest_db:
            raise problem(
                f"highest_db {self.highest_db:g} is not above lowest_db {self.lowest_db:g}. Raise it.", "highest_db"
            )
        return self

    @property
    def measured_width_db(self) -> float:
        """The widest interval of a response's onset that a `measured` threshold may have, unless it is bracketed."""
        return max(self.enough_db, self.interval_db)
