"""Events that a file places on a sample, whether or not it gives its rate."""

from dataclasses import dataclass

from assr_rig.recordings.contents import Annotation


@dataclass(frozen=True)
class _AtSample(Annotation):
    """Its time cannot be known until the user or a time column gives the rate."""

    index: int = 0

    def sample(self, rate_hz: float) -> int:
        return self.index


def annotation_at(sample: int, text: str, rate_hz: float | None) -> Annotation:
    """`rate_hz` is the one that the reader declares."""
    if rate_hz:
        return Annotation(sample / rate_hz, text)
    return _AtSample(0.0, text, index=sample)
