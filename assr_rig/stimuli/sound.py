"""A user's sound file, once it has been read."""

from dataclasses import dataclass, field
from pathlib import Path

from assr_rig.arrays import Array


@dataclass(frozen=True)
class Sound:
    digest: str
    sample_rate_hz: int
    samples: Array = field(compare=False, repr=False)
    content: bytes = field(compare=False, repr=False)
    """The file, as it was read."""
    path: Path = field(compare=False)
