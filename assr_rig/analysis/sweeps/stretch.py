"""A stretch of a recording, read into channels, with the places where they were flat or missing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.montage import make_montage
from assr_rig.recordings.recording import Recording

_FLAT_S = 0.05
"""A judgement: live EEG never holds one value for this long. A shorter span would find shorter dropouts."""
_FEWEST_FLAT_SAMPLES = 8
"""A judgement: at a low sample rate, fewer could be equal by chance."""


@dataclass(frozen=True)
class Stretch:
    samples_uv: Array
    """(n_channels, n_samples), in single precision, about each electrode's mean."""
    flat: Array
    """(n_channels, n_spans): whether any of a channel's electrodes was flat or missing in each span."""
    span_samples: int

    def flat_s(self, first: int, last: int) -> Array:
        """For how long each channel was flat or missing between two of the stretch's samples."""
        spans = slice(first // self.span_samples, last // self.span_samples + 1)
        return self.flat[:, spans].sum(axis=1) * _FLAT_S


def read_stretch(recording: Recording, channels: Sequence[str], start: int, stop: int) -> Stretch:
    """Beyond the ends of the recording, its samples are mirrored."""
    montage = make_montage(channels, recording.labels)
    electrodes_uv = recording.read_uv(montage.rows, max(start, 0), min(stop, recording.n_samples))
    known = np.isfinite(electrodes_uv)
    padding = ((0, 0), (max(-start, 0), max(stop - recording.n_samples, 0)))
    electrodes_uv = np.pad(_centred(electrodes_uv, known), padding, "reflect")
    missing = np.pad(~known, padding)

    span_samples = max(round(_FLAT_S * recording.sample_rate_hz), _FEWEST_FLAT_SAMPLES)
    n_spans = (stop - start) // span_samples
    flat = np.ptp(_in_spans(electrodes_uv, n_spans, span_samples), axis=2) == 0
    flat |= _in_spans(missing, n_spans, span_samples).any(axis=2)
    return Stretch(
        samples_uv=montage.matrix.astype(np.float32) @ electrodes_uv,
        flat=(montage.matrix != 0) @ flat,
        span_samples=span_samples,
    )


def _centred(samples_uv: Array, known: Array) -> Array:
    """Each row's offset is taken out before precision is dropped."""
    if not known.all():
        samples_uv = np.array([_joined(row_uv, own) for row_uv, own in zip(samples_uv, known, strict=True)])
    return (samples_uv - samples_uv.mean(axis=1, keepdims=True)).astype(np.float32)


def _joined(row_uv: Array, known: Array) -> Array:
    """Missing samples lie on a straight line, since a step would ring on into the trials beside them."""
    if not known.any():
        return np.zeros(row_uv.size)
    return np.interp(np.arange(row_uv.size), np.flatnonzero(known), row_uv[known])


def _in_spans(values: Array, n_spans: int, span_samples: int) -> Array:
    return values[:, : n_spans * span_samples].reshape(len(values), -1, span_samples)
