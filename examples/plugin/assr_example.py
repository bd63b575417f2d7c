"""A plug-in with an analysis, a carrier and an envelope. chord.yaml uses all three."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from assr_rig import plugins


class Rms(plugins.OnSweeps):
    kind: Literal["rms"] = "rms"
    from_s: float = 0.0

    @property
    def method(self) -> str:
        return f"The RMS of the average was taken from {1000 * self.from_s:g} ms on, with its noise not removed."


@plugins.register_sweep_analysis(Rms)
def rms(trials: plugins.TrialSet, settings: Rms, name: str) -> list[plugins.Table]:
    rows = []
    for sweeps in trials.each(settings):
        measured = sweeps.times_s >= settings.from_s
        if not measured.any():
            raise plugins.InputError(f"from_s {settings.from_s:g} is after the window's end. Lower it.")
        for channel, average_uv in zip(sweeps.channels, sweeps.samples_uv.mean(axis=0), strict=True):
            rows.append(sweeps.about(channel) | {"rms_uv": np.sqrt(np.mean(average_uv[measured] ** 2))})
    return [plugins.Table(name, "RMS of the average", rows, measures=("rms_uv",), drawn=("rms_uv",))]


class Chord:
    """Tones of equal power, each of unit RMS, that share no component."""

    def __init__(self, tones: list[plugins.ToneWaveform]) -> None:
        self._tones = tones
        self.peak = sum(tone.peak for tone in tones) / np.sqrt(len(tones))
        self.frequencies_hz = np.concatenate([tone.frequencies_hz for tone in tones])
        self.powers = np.concatenate([tone.powers for tone in tones]) / len(tones)

    def render(self, first_frame: int, n_frames: int) -> np.ndarray:
        return sum(tone.render(first_frame, n_frames) for tone in self._tones) / np.sqrt(len(self._tones))


@plugins.register_carrier
class Octave(plugins.Carrier):
    kind: Literal["octave"] = "octave"
    root_hz: plugins.AudibleHz

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        return self.root_hz, 2 * self.root_hz

    def waveform(self, request: plugins.WaveformRequest, equaliser: plugins.Shape | None) -> Chord:
        if equaliser:
            raise plugins.CannotMakeError("an octave cannot be equalised. Remove this key.", "equalise")
        rate_hz = request.sample_rate_hz
        return Chord([plugins.ToneWaveform(hz, request.envelope, sample_rate_hz=rate_hz) for hz in request.band_hz])


@plugins.register_envelope
class Peaked(plugins.Envelope):
    kind: Literal["peaked"] = "peaked"
    exponent: Annotated[int, Field(ge=1, le=8)] = 3

    def amplitude(self, angle: np.ndarray) -> np.ndarray:
        return (1 + np.cos(angle)) ** self.exponent
