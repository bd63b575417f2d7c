"""The envelope of pulses whose responses are averaged one by one."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from assr_rig.stimuli.envelopes.base import register_envelope
from assr_rig.stimuli.envelopes.repeat import Repeat


@register_envelope
class Jittered(Repeat):
    """Pulses at a mean rate. Uneven intervals keep a steady interference from piling up in their average."""

    kind: Literal["jittered"] = "jittered"  # type: ignore[assignment]
    rate_hz: Annotated[float, Field(ge=5, le=100)]
    jitter: Annotated[float, Field(ge=0.05, le=0.5)] = 0.1
    """Each interval is drawn evenly from within this share of the mean."""

    is_periodic: ClassVar[bool] = False

    @property
    def shortest_s(self) -> float:
        return (1 - self.jitter) / self.rate_hz

    @property
    def longest_s(self) -> float:
        return (1 + self.jitter) / self.rate_hz
