"""The keys of an `abr` analysis."""

from typing import Annotated, Literal

from pydantic import Field

from assr_rig.protocol.analyses import AnalysisSettings


class Abr(AnalysisSettings):
    kind: Literal["abr"] = "abr"
    polarity_levels: Annotated[int, Field(ge=0, le=30)] = 2
    """How many of the loudest levels are shown by polarity, beside any with a microphonic and any clamped control."""
    polarity_until_ms: Annotated[float, Field(ge=2, le=50)] = 8.0

    @property
    def method(self) -> str:
        return (
            "Waves were marked on the smoothed mean of the two buffers, at levels with a response. Wave V was the peak "
            "after which the trace fell furthest, followed from level to level with no regard to norms. Waves I and "
            "III were marked only where they stood out by three times the noise of the buffers' difference. An "
            "amplitude is from a peak to the trough that follows. The cochlear microphonic was sought in half the "
            "difference of the responses to rarefaction and condensation."
        )
