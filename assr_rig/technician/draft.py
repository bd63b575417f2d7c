"""A calibration in progress, saved after every step so that nothing is lost."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from assr_rig.calibration.record import Reading, Timing
from assr_rig.files.document import Document
from assr_rig.files.text import save_text
from assr_rig.files.yaml_tree import to_yaml
from assr_rig.hardware.portaudio import Card
from assr_rig.schema import Ear, Format, Model, Name


class Choices(Model):
    card: Card
    channels: dict[Ear, int]
    transducer: Name
    coupler: Name
    operator: str = ""
    instrument: str = ""
    method: Literal["meter", "microphone"] = "meter"
    microphone: Card | None = None
    microphone_channel: Annotated[int, Field(ge=1, le=128)] = 1

    @property
    def key(self) -> str:
        """Measurements hold for as long as this does."""
        return f"{self.card} {sorted(self.channels.items())} {self.transducer} {self.coupler}"


class Work(Model):
    started_at: datetime
    confirmed: tuple[Ear, ...] = ()
    readings: dict[str, Reading] = {}
    noise_floor_dba: float | None = None
    crosstalk_db: dict[Ear, float] = {}
    timing: Timing | None = None


class Draft(Model):
    format: Format
    choices: Choices
    work: dict[str, Work] = {}
    """For each set of choices tried, so that going back to one brings its measurements back."""


def read_draft(path: Path) -> Draft | None:
    return Document.read(path).validate(Draft) if path.is_file() else None


def write_draft(path: Path, draft: Draft) -> None:
    save_text(path, to_yaml(draft.model_dump(mode="json", exclude_none=True)))
