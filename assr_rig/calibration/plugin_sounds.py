"""Measures a sound that another package makes. Levels and limits rest on what it states, so that must be true."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from assr_rig.arrays import Array, raised_cosine
from assr_rig.errors import RigError
from assr_rig.installed import author_text, exception_text, is_shipped
from assr_rig.stimuli.carriers import CannotMakeError, Carrier, WaveformRequest
from assr_rig.stimuli.pulse_token import PulseTokenWaveform, pulse_numbers
from assr_rig.stimuli.tokens import sounding_frames
from assr_rig.stimuli.waveforms import NoiseWaveform, SampledWaveform, Shape, Waveform

_STEADY_S = 4.0
"""Of a steady sound, this much is measured at a time. A judgement: a beat of 1 Hz then errs by under 0.4 dB."""
_RANDOM_S = 22.0
"""The same for a noise: one loop of the shipped noise, and 0.3 dB of chance in a band of 10 Hz."""
_LATER_S = 3600.0
"""It is measured again this far on, which shows a sound that grows or dies away."""
_LEVEL_TOLERANCE_DB = 0.5
"""A judgement: a tenth of an audiogram's step of 5 dB."""
_LOOSE_TOLERANCE_DB = 1.0
"""For a noise's RMS, and a level through the earphone or a weighting. A judgement: twice that."""
_SHARE_TOLERANCE = 0.01
"""For the peak and the sum of the powers. It allows for rounding and for a peak that was read from a table."""
_BAND_SLACK = 2 ** (1 / 3)
"""The middle of its power may lie a third of an octave outside its band, as the sidebands of a narrow one do."""
_TAPER_SHARE = 0.05
"""Of a stretch, at each end, so that its edges leak nothing into the spectrum."""
_BLOCK_FRAMES = 1000
_SEAM = 1e-3
"""Of the RMS. Blocks that differ by more from one long stretch would click where they join."""
_MOST_ABOVE_MEASURED = 2.0
"""While it plays, no sample may pass the measured peak by more than this factor, whatever peak it states."""


class _UntrueError(Exception):
    pass


def verified(
    make: Callable[[], Waveform], carrier: Carrier, request: WaveformRequest, gains: Sequence[Shape]
) -> Waveform:
    """The waveform, or `CannotMakeError`. `gains` are those through which its level will be worked out."""
    parts = {"carrier": carrier, "envelope": request.envelope}
    foreign = {key: part for key, part in parts.items() if part and not is_shipped(type(part).__module__)}
    if not foreign:
        return make()
    try:
        waveform = make()
        peak = _verify(waveform, carrier, request, gains if "carrier" in foreign else ())
    except CannotMakeError:
        raise
    except (Exception, SystemExit) as error:
        reason = str(error) if isinstance(error, _UntrueError) else f"it failed ({exception_text(error)})"
        makers = " with ".join(f"the {key} '{part.kind}' of {author_text(type(part))}" for key, part in foreign.items())
        raise CannotMakeError(
            f"{makers} is not played, since {reason}. Tell its author.", next(iter(foreign))
        ) from None
    if is_shipped(type(waveform).__module__) or isinstance(waveform, SampledWaveform | NoiseWaveform):
        return waveform  # these repeat or end, and the gate knows them by their class
    return _Bounded(waveform, min((1 + _SHARE_TOLERANCE) * waveform.peak, _MOST_ABOVE_MEASURED * peak), carrier.kind)


def _verify(waveform: Waveform, carrier: Carrier, request: WaveformRequest, gains: Sequence[Shape]) -> float:
    """Returns the largest sample that it met."""
    _verify_powers(waveform)
    stretches = _stretches(waveform, carrier, request)
    rendered = [_rendered(waveform, frames) for frames in stretches]
    for frames, samples in zip(stretches, rendered, strict=True):
        _verify_rms(waveform, carrier, request, samples, is_later=frames is not stretches[0])
    peak = max(float(np.abs(samples).max()) for samples in rendered)
    if not peak <= (1 + _SHARE_TOLERANCE) * waveform.peak < math.inf:
        raise _UntrueError(f"it states a peak of {waveform.peak:.3g}, and renders one of {peak:.3g}")
    _verify_blocks(waveform, stretches[0], rendered[0])
    if gains:
        _verify_spectrum(waveform, request, rendered[0], gains)
    return peak


def _verify_powers(waveform: Waveform) -> None:
    frequencies_hz, powers = waveform.frequencies_hz, waveform.powers
    are_arrays = isinstance(frequencies_hz, np.ndarray) and isinstance(powers, np.ndarray)
    if not (
        are_arrays and powers.ndim == 1 and powers.shape == frequencies_hz.shape and np.isfinite(frequencies_hz).all()
    ):
        raise _UntrueError("its powers and frequencies_hz are not two arrays of numbers, of one length")
    if not ((powers >= 0).all() and abs(powers.sum() - 1) <= _SHARE_TOLERANCE):
        raise _UntrueError(f"its powers, which add up to {powers.sum():.3g}, are not shares of 1")


def _stretches(waveform: Waveform, carrier: Carrier, request: WaveformRequest) -> list[range]:
    """A token whole, or whole periods of a steady sound."""
    rate_hz = request.sample_rate_hz
    if request.duration_s:
        return [sounding_frames(waveform, round(request.duration_s * rate_hz))]
    span_s = _RANDOM_S if carrier.is_random else _STEADY_S
    if request.envelope:
        span_s = math.ceil(span_s * request.envelope.rate_hz) / request.envelope.rate_hz
    return [range(first, first + round(span_s * rate_hz)) for first in (0, round(_LATER_S * rate_hz))]


def _rendered(waveform: Waveform, frames: range) -> Array:
    samples = waveform.render(frames.start, len(frames))
    is_array = isinstance(samples, np.ndarray) and samples.shape == (len(frames),) and np.isrealobj(samples)
    if not (is_array and np.isfinite(samples).all()):
        raise _UntrueError("it does not render an array of one real, finite number for each frame")
    return samples.astype(float)


def _verify_rms(
    waveform: Waveform, carrier: Carrier, request: WaveformRequest, samples: Array, *, is_later: bool
) -> None:
    envelope = request.envelope
    n_frames = float(samples.size)
    if isinstance(waveform, PulseTokenWaveform) and envelope and request.duration_s:  # its level is its train's
        periods_s = len(pulse_numbers(envelope, request.duration_s)) / envelope.rate_hz
        n_frames = min(periods_s, request.duration_s) * request.sample_rate_hz
    error_db = _decibels(samples @ samples / n_frames)
    if envelope and not envelope.counts_in_level:
        error_db = max(error_db, 0.0)
    if abs(error_db) > (_LOOSE_TOLERANCE_DB if carrier.is_random else _LEVEL_TOLERANCE_DB):
        when = " an hour on" if is_later else ""
        raise _UntrueError(f"its RMS{when} is {error_db:+.1f} dB from 1, and its level would be wrong by as much")


def _verify_blocks(waveform: Waveform, frames: range, samples: Array) -> None:
    """In the middle, where a token is sure to sound."""
    start = len(frames) // 2
    block = frames[start : start + _BLOCK_FRAMES]
    if np.abs(_rendered(waveform, block) - samples[start : start + _BLOCK_FRAMES]).max() > _SEAM:
        raise _UntrueError("it renders the same frames differently each time. They must follow from first_frame alone")


def _verify_spectrum(waveform: Waveform, request: WaveformRequest, samples: Array, gains: Sequence[Shape]) -> None:
    if not request.duration_s:
        frames = np.arange(samples.size)
        samples = samples * raised_cosine(np.minimum(frames, frames[::-1]) / (_TAPER_SHARE * samples.size))
    frequencies_hz = np.fft.rfftfreq(samples.size, 1 / request.sample_rate_hz)
    powers = np.abs(np.fft.rfft(samples)) ** 2
    powers /= powers.sum()
    middle_hz = frequencies_hz[np.searchsorted(np.cumsum(powers), 0.5)]
    low_hz, high_hz = request.band_hz
    slack_hz = frequencies_hz[1] + (request.envelope.rate_hz if request.envelope else 0)
    if not low_hz / _BAND_SLACK - slack_hz <= middle_hz <= high_hz * _BAND_SLACK + slack_hz:
        raise _UntrueError(f"it states a band of {low_hz:.5g} to {high_hz:.5g} Hz, and sounds about {middle_hz:.5g} Hz")
    for gain in gains:
        stated = waveform.powers @ gain(waveform.frequencies_hz) ** 2
        error_db = _decibels(powers @ gain(frequencies_hz) ** 2) - _decibels(stated)
        if not abs(error_db) <= _LOOSE_TOLERANCE_DB:
            raise _UntrueError(f"its powers are not those of its sound, whose level would be {error_db:+.1f} dB out")


def _decibels(power: float) -> float:
    return 10 * math.log10(power) if power > 0 else -math.inf


class _Bounded:
    """Only parts of an endless sound can be measured beforehand, so the rest is watched as it plays."""

    def __init__(self, waveform: Waveform, limit: float, kind: str) -> None:
        self.peak = waveform.peak
        self.frequencies_hz = waveform.frequencies_hz
        self.powers = waveform.powers
        self._waveform = waveform
        self._limit = limit
        self._kind = kind

    def render(self, first_frame: int, n_frames: int) -> Array:
        samples = self._waveform.render(first_frame, n_frames)
        if not np.abs(samples).max(initial=0) <= self._limit:
            raise RigError(
                f"The carrier '{self._kind}' rose above its peak, so the sound was stopped. Tell its author."
            )
        return samples
