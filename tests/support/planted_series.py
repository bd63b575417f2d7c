"""Level series with waves at known latencies, in coloured noise. They owe nothing to the virtual listener."""

from functools import cache

import numpy as np
from scipy import signal

from assr_rig.results.abr import AbrLevel, AbrSeries, Traces

CLICK_MS = {80: 5.6, 60: 5.9, 40: 6.6, 20: 7.6}


def bump(times_ms, at_ms, width_ms):
    return np.exp(-0.5 * ((times_ms - at_ms) / width_ms) ** 2)


def response_nv(times_ms, v_ms, *, v_nv=400, early=(0.5, 0.6), intervals_ms=(2.1, 1.9), iv=0.0, width=1.0):
    """Each wave is a peak and a trough, and V ends a slow rise. `early` and `iv` are sizes as shares of V's."""
    iii_ms = v_ms - intervals_ms[1]
    shape = 0.45 * bump(times_ms, v_ms, 0.25 * width) + 0.15 * bump(times_ms, v_ms - 0.3 * width, 1.2 * width)
    shape -= 0.5 * bump(times_ms, v_ms + 1.4 * width, 0.6 * width)
    shape += 0.12 * bump(times_ms, v_ms + 1.7 * width, 0.25 * width)
    shape += 0.45 * iv * bump(times_ms, v_ms - 0.75, 0.22)
    for share, at_ms in zip(early, (iii_ms - intervals_ms[0], iii_ms), strict=True):
        shape += share * (0.65 * bump(times_ms, at_ms, 0.2) - 0.35 * bump(times_ms, at_ms + 0.6, 0.25))
    return v_nv * shape


@cache
def _band_pass(band_hz, sample_rate_hz):
    return signal.butter(1, band_hz, "bandpass", fs=sample_rate_hz, output="sos")


def coloured_noise(rng, n_samples, sample_rate_hz, *, slope=1.0, band_hz=(100, 1500)):
    """Two buffers, whose mean has an expected RMS of 1. Power falls as frequency to the power of `slope`."""
    n_long = 8 * n_samples
    frequencies_hz = np.fft.rfftfreq(n_long, 1 / sample_rate_hz)
    gains = np.abs(signal.sosfreqz(_band_pass(band_hz, sample_rate_hz), frequencies_hz, fs=sample_rate_hz)[1])
    gains *= np.maximum(frequencies_hz, 10) ** (-slope / 2)
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=(2, n_long))) * gains, n_long)
    return noise[:, :n_samples] * np.sqrt(2 / np.mean(gains**2))


def planted_level(level_db, shape, *, rng, noise_nv=15, sample_rate_hz=20_000, until_ms=20, **fields):
    """`shape` gives the response at some times, and is `None` for no response."""
    step_ms = 1000 / sample_rate_hz
    times_ms = np.arange(-1, until_ms, step_ms)
    a_nv, b_nv = noise_nv * coloured_noise(rng, len(times_ms), sample_rate_hz) + (shape(times_ms) if shape else 0)
    traces = Traces(first_ms=-1, step_ms=step_ms, a_nv=tuple(a_nv), b_nv=tuple(b_nv))
    given = {"decision": "present" if shape else "absent", "noise_nv": noise_nv, "traces": traces} | fields
    return AbrLevel(level_db=level_db, condition=f"click-{level_db}", **given)


def series_of(levels, **fields):
    known = {"name": "click-right", "ear": "right", "carrier": "click", "rate_hz": 21.1, "conduction": "air"}
    return AbrSeries(**(known | {"unit": "dB nHL", "status": "provisional"} | fields), levels=tuple(levels))


def planted_series(v_ms=CLICK_MS, *, seed=0, noise_nv=15, sample_rate_hz=20_000, extra=None, series=None, **shape):
    """Wave V halves over 60 dB, and the early waves fade sooner. `extra` adds to every level."""
    rng = np.random.default_rng(seed)
    early = np.array(shape.pop("early", (0.5, 0.6)))
    v_nv = shape.pop("v_nv", 450)
    levels = []
    for level_db, latency_ms in v_ms.items():
        below = (max(v_ms) - level_db) / 60

        def trace(times_ms, latency_ms=latency_ms, below=below):
            own = {"v_nv": v_nv * 0.5**below, "early": early * max(1 - 1.3 * below, 0)}
            return response_nv(times_ms, latency_ms, **own, **shape) + (extra(times_ms) if extra else 0)

        levels.append(planted_level(level_db, trace, rng=rng, noise_nv=noise_nv, sample_rate_hz=sample_rate_hz))
    return series_of(levels, **(series or {}))


def later(by_ms):
    return {level_db: latency_ms + by_ms for level_db, latency_ms in CLICK_MS.items()}


def muscle_nv(times_ms):
    return 2500 * (bump(times_ms, 13, 0.9) - bump(times_ms, 16, 1.3))


def middle_latency_nv(times_ms):
    return 300 * bump(times_ms, 12.5, 1.2) - 400 * bump(times_ms, 17, 2)


CASES = {
    "adult": {"v_ms": CLICK_MS},
    "one level": {"v_ms": {70: 5.7}},
    "IV larger than V": {"v_ms": CLICK_MS, "iv": 1.2},
    "III larger than V": {"v_ms": later(0.3), "early": (0.8, 1.5)},
    "newborn": {"v_ms": later(1.3), "v_nv": 300, "early": (0.9, 1.1), "intervals_ms": (2.75, 2.25)},
    "conductive loss, large III": {"v_ms": {80: 7.3, 70: 7.7, 60: 8.3}, "early": (0.5, 1.3)},
    "cochlear loss": {"v_ms": {80: 5.7, 70: 6.0, 60: 7.4}},
    "lesion": {"v_ms": {80: 8.0, 60: 8.4}, "v_nv": 250, "early": (1.3, 0.6), "intervals_ms": (3.6, 2.8)},
    "muscle": {"v_ms": CLICK_MS, "extra": muscle_nv},
    "muscle, inverted": {"v_ms": CLICK_MS, "extra": lambda times_ms: -muscle_nv(times_ms)},
    "middle-latency wave": {"v_ms": CLICK_MS, "extra": middle_latency_nv},
    "500 Hz burst": {
        "v_ms": {80: 8.5, 60: 10.0, 40: 12.2, 30: 13.6},
        "early": (0, 0),
        "width": 2.2,
        "series": {"carrier": "burst", "frequency_hz": 500},
    },
}
"""Keywords of `planted_series`."""
