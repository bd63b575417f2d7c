"""A pure tone."""

from typing import ClassVar, Literal

from assr_rig.stimuli.carriers.base import AudibleHz, CannotMakeError, Carrier, WaveformRequest, register_carrier
from assr_rig.stimuli.envelopes.base import Envelope, PhaseDeg
from assr_rig.stimuli.waveforms import Shape, ToneWaveform, Waveform


@register_carrier
class Tone(Carrier):
    kind: Literal["tone"] = "tone"
    frequency_hz: AudibleHz
    phase_deg: PhaseDeg | None = None
    """Of its sine at time 0, which is a token's onset. At 0, or without it, it starts upwards from zero."""

    takes_frequency_modulation: ClassVar[bool] = True

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        return self.frequency_hz, self.frequency_hz

    def waveform(self, request: WaveformRequest, equaliser: Shape | None) -> Waveform:
        try:
            waveform = ToneWaveform(
                self.frequency_hz,
                request.envelope,
                sample_rate_hz=request.sample_rate_hz,
                shape=equaliser,
                alternating=request.alternating,
                phase_deg=self.phase_deg or 0.0,
            )
        except ValueError as error:
            raise CannotMakeError(str(error), "envelope") from None
        highest_hz = waveform.frequencies_hz.max()
        nyquist_hz = request.sample_rate_hz / 2
        if highest_hz >= nyquist_hz:
            raise self._too_wide(request.envelope, highest_hz, nyquist_hz)
        return waveform

    def _too_wide(self, envelope: Envelope | None, highest_hz: float, nyquist_hz: float) -> CannotMakeError:
        reach = f"sidebands reach {highest_hz:g} Hz, past the {nyquist_hz:g} Hz that the sound card carries."
        if envelope and envelope.modulates_frequency:
            return CannotMakeError(f"{reach} Lower the carrier or the FM depth.", "carrier")
        if envelope and highest_hz - self.frequency_hz >= nyquist_hz:  # no carrier is low enough
            remedy = f"The {envelope.kind} envelope's edges are too sharp. Smooth them, or lower its rate."
            return CannotMakeError(f"{reach} {remedy}", "envelope")
        return CannotMakeError(f"{reach} Lower the carrier.", "carrier")
