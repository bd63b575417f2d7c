"""Signs that a recording's sample rate is not the one in use: its time stamps, and where its mains line lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, signal, special

from assr_rig.analysis.detect.channel_choice import slowest_rate_hz
from assr_rig.arrays import Array
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.detection.mains import NOMINAL_HZ
from assr_rig.detection.montage import Montage
from assr_rig.recordings.recording import Recording
from assr_rig.timing.rate_error import MAINS_LIMIT_SHARE, error_shown_by, smears

_SEGMENT_S = 8.0
"""The shortest recording. It places a line to about 0.01 Hz, and the mains hardly moves within it."""
_MOST_SEGMENTS = 24
"""Spread over the recording. A judgement: enough to average the grid's wander, and quick to read."""
_MOST_CHANNELS = 4
"""A judgement: more would show no more hum."""
_PADDING_TIMES = 4
"""Puts the spectrum's points 0.03 Hz apart, before a peak is interpolated."""
_LOWEST_HZ = 45.0
"""Below all that is searched."""
_HIGHEST_HZ = 190.0
"""Above all that is searched."""
_NEAR_SHARE = 0.01
"""Any clear line this near the mains is taken for it."""
_FAR_SHARE = 0.05
"""Reaches the usual slips, such as 256 Hz for 250. Out here only a line larger than a response is taken for hum."""
_LEAST_FAR_HUM_UV = 2.0
"""Amplitude. A judgement: above the largest steady-state responses."""
_CHANCE = 1e-9
"""That noise alone is as high as a clear line at one point, leaving room for the hundreds that are searched."""
_RESPONSE_REACH_HZ = 0.03
"""A line this near a multiple of a tested rate is a response. One point of the spectrum."""
_USUAL_RATES_HZ = (125, 128, 200, 250, 256, 500, 512, 1000, 1024, 2000, 2048)
_LOWEST_MOVED_HZ = 20.0
"""Below this, the brain has large rhythms of its own."""
_LEAST_MOVED_HUM_UV = 5.0
"""Amplitude. A judgement: several times the largest steady-state responses."""
_HARMONICS = (1, 3, 2)
"""An amplifier's own notch may have removed the fundamental. The odd ones are the stronger."""


@dataclass(frozen=True)
class ClockFault:
    error: float | None
    """Of the sample rate in use, as a share of it. `None` where the fault is no steady drift of known size."""
    cause: str
    remedy: str
    only_rate_hz: float | None = None
    """Where the evidence is of one rate alone, and may as well be some other line."""
    hum_hz: float | None = None
    """Where the hum seems to lie, if that is so far from the mains that it could pass for a response."""

    def smears(self, frequency_hz: float, span_s: float) -> bool:
        return self.error is None or smears(self.error, frequency_hz, span_s)


@dataclass(frozen=True)
class MainsLine:
    nominal_hz: float
    seen_hz: float
    amplitude_uv: float

    @property
    def error(self) -> float:
        """Of the sample rate, if the grid itself was exact."""
        return error_shown_by(self.seen_hz, self.nominal_hz)


def clock_fault(recording: Recording, mains: MainsLine | None) -> ClockFault | None:
    rate_hz = recording.sample_rate_hz
    if mains and abs(mains.error) > MAINS_LIMIT_SHARE and abs(recording.stamp_error) < MAINS_LIMIT_SHARE:
        return ClockFault(
            mains.error,
            f"the mains line lies at {mains.seen_hz:.2f} Hz and not {mains.nominal_hz:g}, so the amplifier's clock is "
            f"about {100 * abs(mains.error):.2g} % off",
            f"Its sample rate is nearer {rate_hz * (1 + mains.error):.5g} Hz than {rate_hz:g}: measure it, and give "
            "it with --sample-rate-hz",
        )
    if recording.stamp_error:
        return ClockFault(
            recording.stamp_error,
            f"the time stamps show a sample rate of {rate_hz * (1 + recording.stamp_error):.7g} Hz and not "
            f"{rate_hz:.7g}, so a clock is off",
            "Give the true rate with --sample-rate-hz",
        )
    if recording.doubts:
        return ClockFault(None, "; and ".join(recording.doubts), "Check the amplifier's link and its sample rate")
    return None


def hum_elsewhere(
    recording: Recording, montage: Montage, mains: MainsLine | None, mains_hz: float | None
) -> ClockFault | None:
    """A line too large for a response, just where the mains would be if the rate were another usual one."""
    has_mains = mains is not None and mains.amplitude_uv > _LEAST_FAR_HUM_UV
    if has_mains or mains_hz == 0 or recording.magnetic or recording.duration_s < _SEGMENT_S:
        return None
    rate_hz = recording.sample_rate_hz
    spectrum = _Spectrum(recording, montage, _LOWEST_MOVED_HZ)
    for true_hz in sorted(_USUAL_RATES_HZ, key=lambda usual_hz: abs(np.log(usual_hz / rate_hz))):
        if abs(true_hz / rate_hz - 1) < _FAR_SHARE:
            continue
        for nominal_hz in (mains_hz,) if mains_hz else NOMINAL_HZ:
            moved_hz = nominal_hz * rate_hz / true_hz
            for seen_hz, amplitude_uv in spectrum.lines_near(moved_hz):
                if amplitude_uv > _LEAST_MOVED_HUM_UV and abs(seen_hz / moved_hz - 1) < MAINS_LIMIT_SHARE:
                    return ClockFault(
                        true_hz / rate_hz - 1,
                        f"a line of {amplitude_uv:.0f} µV lies at {seen_hz:.2f} Hz, where {nominal_hz:g} Hz hum would "
                        f"be if the sample rate were {true_hz:g} Hz and not {rate_hz:g}",
                        "If the rate is wrong, give the true one with --sample-rate-hz; if not, give --mains-hz 0",
                        hum_hz=seen_hz,
                    )
    return None


def find_mains_line(
    recording: Recording, montage: Montage, rates_hz: Sequence[float], mains_hz: float | None
) -> MainsLine | None:
    """Finer than the front end's tracking, and further out. `mains_hz` is the user's, with 0 for none."""
    if mains_hz == 0 or recording.duration_s < _SEGMENT_S:
        return None
    spectrum = _Spectrum(recording, montage)
    for harmonic in _HARMONICS:
        lines = []
        for nominal_hz in (mains_hz,) if mains_hz else NOMINAL_HZ:
            for seen_hz, amplitude_uv in spectrum.lines_near(harmonic * nominal_hz):
                line = MainsLine(nominal_hz, seen_hz / harmonic, amplitude_uv)
                if _could_be_hum(line, seen_hz, rates_hz):
                    lines.append(line)
        if lines:
            return max(lines, key=lambda line: line.amplitude_uv)
    return None


def _could_be_hum(line: MainsLine, seen_hz: float, rates_hz: Sequence[float]) -> bool:
    if abs(line.error) <= MAINS_LIMIT_SHARE or line.amplitude_uv > _LEAST_FAR_HUM_UV:
        return True
    is_response = any(abs(seen_hz - round(seen_hz / rate_hz) * rate_hz) < _RESPONSE_REACH_HZ for rate_hz in rates_hz)
    return abs(line.error) < _NEAR_SHARE and not is_response


class _Spectrum:
    """Power over a few channels and segments, each weighted by its noise so that no artefact drowns the rest."""

    def __init__(self, recording: Recording, montage: Montage, lowest_hz: float = _LOWEST_HZ) -> None:
        n_samples = int(_SEGMENT_S * recording.sample_rate_hz)
        n_fft = fft.next_fast_len(_PADDING_TIMES * n_samples, real=True)
        frequencies_hz = fft.rfftfreq(n_fft, 1 / recording.sample_rate_hz)
        searched = (frequencies_hz > lowest_hz) & (frequencies_hz < _HIGHEST_HZ)
        own_rate_hz = slowest_rate_hz(recording, montage)
        if own_rate_hz < recording.sample_rate_hz:  # above its own range, a slow channel holds only images
            searched &= frequencies_hz < USABLE_SHARE * own_rate_hz
        self._frequencies_hz = frequencies_hz[searched]
        self._power_uv2: Array = np.zeros(self._frequencies_hz.size)
        self._n_averaged = 0.0
        if not searched.any():
            return

        window = np.hanning(n_samples)
        window *= 2 / window.sum()  # so that a line's height is its amplitude
        n_segments = min(recording.n_samples // n_samples, _MOST_SEGMENTS)
        starts = np.linspace(0, recording.n_samples - n_samples, n_segments).astype(int)
        weights = []
        for start in starts.tolist():
            electrodes_uv = recording.read_uv(montage.rows, start, start + n_samples)
            channels_uv = _liveliest(montage, electrodes_uv)
            power_uv2 = (np.abs(fft.rfft(channels_uv * window, n_fft)[:, searched]) ** 2).sum(axis=0)
            noise_uv2 = np.median(power_uv2)
            if noise_uv2 > 0:
                self._power_uv2 += power_uv2 / noise_uv2 / len(channels_uv)
                weights.append(1 / noise_uv2)
        if weights:
            self._power_uv2 /= sum(weights)
            self._n_averaged = len(weights)

    def lines_near(self, near_hz: float) -> list[tuple[float, float]]:
        """The frequency and amplitude of each peak that stands clear of the noise."""
        near = np.abs(self._frequencies_hz / near_hz - 1) < _FAR_SHARE
        if not (self._n_averaged and near.any()):
            return []
        power_uv2, frequencies_hz = self._power_uv2[near], self._frequencies_hz[near]
        rare, usual = special.gammainccinv(self._n_averaged, [_CHANCE, 0.5])  # mean power is gamma-distributed
        least_uv2 = np.median(power_uv2) * rare / usual
        lines = []
        for peak in signal.find_peaks(power_uv2, height=least_uv2)[0]:
            below, top, above = power_uv2[peak - 1 : peak + 2]
            curvature = below - 2 * top + above
            shift = 0.5 * (below - above) / curvature if curvature else 0.0
            seen_hz = frequencies_hz[peak] + shift * (frequencies_hz[peak + 1] - frequencies_hz[peak])
            lines.append((float(seen_hz), float(top**0.5)))
        return lines


def _liveliest(montage: Montage, electrodes_uv: Array) -> Array:
    """A few channels that have a signal, without their offset and drift. Hum is in them all."""
    known = np.isfinite(electrodes_uv)
    if not known.all():
        means_uv = np.where(known, electrodes_uv, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
        electrodes_uv = np.where(known, electrodes_uv, means_uv[:, None])
    channels_uv = montage.matrix @ electrodes_uv
    rows = np.argsort(-channels_uv.std(axis=1), kind="stable")[:_MOST_CHANNELS]
    return signal.detrend(channels_uv[rows])
