"""No sound at all."""

from typing import ClassVar, Literal

from assr_rig.stimuli.carriers.base import CannotMakeError, Carrier, WaveformRequest, register_carrier
from assr_rig.stimuli.waveforms import Shape, Waveform


@register_carrier
class Silence(Carrier):
    """A control: its trials are marked, averaged and tested as any others."""

    kind: Literal["silence"] = "silence"

    takes_frequency_modulation: ClassVar[bool] = True
    """So that a control can have the envelope, and with it the rate, of the sound that it stands in for."""

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        return low_hz, high_hz

    def waveform(self, request: WaveformRequest, equaliser: Shape | None) -> Waveform:
        raise CannotMakeError("silence has no waveform to give a level to.", "carrier")
