"""A pure tone."""

from typing import ClassVar, Literal

from assr_rig.stimuli.carriers.base import AudibleHz, CannotMakeError, Carrier, WaveformRequest, register_carrier
from assr_rig.stimuli.waveforms import Shape, ToneWaveform, Waveform


@register_carrier
class Tone(Carrier):
    kind: Literal["tone"] = "tone"
    frequency_hz: AudibleHz

    takes_frequency_modulation: ClassVar[bool] = True

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        return self.frequency_hz, self.frequency_hz

    def waveform(self, request: WaveformRequest, equaliser: Shape | None) -> Waveform:
        waveform = ToneWaveform(
            self.frequency_hz,
            request.envelope,
            sample_rate_hz=request.sample_rate_hz,
            shape=equaliser,
            alternating=request.alternating,
        )
        highest_hz = waveform.frequencies_hz.max()
        nyquist_hz = request.sample_rate_hz / 2
        if highest_hz >= nyquist_hz:
            raise CannotMakeError(
                f"sidebands reach {highest_hz:g} Hz, past the {nyquist_hz:g} Hz that the sound card carries. "
                "Lower the carrier or the FM depth.",
                "carrier",
            )
        return waveform
