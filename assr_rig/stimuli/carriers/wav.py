"""A user's own sound file."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field, InstanceOf, PlainSerializer
from pydantic.json_schema import SkipJsonSchema

from assr_rig.schema import Name
from assr_rig.stimuli.carriers.base import CannotMakeError, Carrier, WaveformRequest, register_carrier
from assr_rig.stimuli.sound import Sound
from assr_rig.stimuli.tokens import RecordedWaveform
from assr_rig.stimuli.waveforms import Shape, Waveform

_BAND_POWER_QUANTILES = (0.025, 0.975)
"""They leave out a twentieth of the power, which is 0.2 dB."""


@register_carrier
class Wav(Carrier):
    kind: Literal["wav"] = "wav"
    file: Name
    channel: Annotated[int, Field(ge=1, le=64)] | None = None
    sound: SkipJsonSchema[Annotated[InstanceOf[Sound], PlainSerializer(lambda sound: str(sound.path))] | None] = None
    """Put here by the loader."""

    needs_duration: ClassVar[bool] = True
    has_own_envelope: ClassVar[bool] = True

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """Where nearly all of its power lies."""
        assert self.sound
        n_fft = max(self.sound.samples.size, self.sound.sample_rate_hz)
        power_below = np.cumsum(np.abs(np.fft.rfft(self.sound.samples, n_fft)) ** 2)
        edge_bins = np.searchsorted(power_below / power_below[-1], _BAND_POWER_QUANTILES)
        from_hz, to_hz = edge_bins * self.sound.sample_rate_hz / n_fft
        return float(from_hz), float(to_hz)

    def waveform(self, request: WaveformRequest, equaliser: Shape | None) -> Waveform:
        assert self.sound and request.duration_s
        try:
            return RecordedWaveform(self.sound, request.duration_s, request.sample_rate_hz, equaliser)
        except ValueError as error:
            raise CannotMakeError(f"{self.file}: {error}. Lengthen it.", "duration_s") from None
