"""Measures of the line at the modulation rate: its F-test, its latency, and its side."""

from collections.abc import Iterator

import numpy as np

from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.detection.sweeps import criterion_db, f_test_p, neighbours_hz, waves
from assr_rig.protocol.analyses import Latency, Laterality, Spectrum
from assr_rig.results.table import Row, Table
from assr_rig.stimuli.stimulus import Stimulus

_NEAR_WRAP_DEG = 15


def _amplitudes_nv(sweeps: Sweeps, samples_uv: Array, frequencies_hz: Array) -> Array:
    return 1000 * samples_uv @ waves(sweeps.times_s, frequencies_hz) / np.maximum(sweeps.gain(frequencies_hz), 1e-3)


def lines(sweeps: Sweeps) -> Iterator[tuple[Stimulus, float, Row]]:
    """Each modulated stimulus, its rate, and the column that tells it from the condition's others."""
    several = len(sweeps.condition.tested) > 1
    for stimulus, rate_hz in zip(sweeps.condition.tested, sweeps.condition.rates_hz, strict=True):
        yield stimulus, rate_hz, {"stimulus": stimulus.name} if several else {}


def spectrum(trials: TrialSet, settings: Spectrum, name: str) -> list[Table]:
    rows, curves = [], []
    for sweeps in trials.each(settings, pooled=settings.pool_repeats):
        mean, span_s = sweeps.samples_uv.mean(axis=0), sweeps.step_s * sweeps.times_s.size
        in_first = np.arange(len(sweeps.samples_uv)) // 2 % 2 == 0
        split = (
            (sweeps.samples_uv[in_first].mean(axis=0) - sweeps.samples_uv[~in_first].mean(axis=0)) / 2
            if len(in_first) > 2
            else np.nan * mean
        )
        for _, rate_hz, which in lines(sweeps):
            bins_hz = np.append(rate_hz, neighbours_hz(rate_hz, span_s, settings.noise_bins))
            for channel, sizes_nv, split_nv in zip(
                sweeps.channels, *(np.abs(_amplitudes_nv(sweeps, one, bins_hz)) for one in (mean, split)), strict=True
            ):
                noise_nv = np.sqrt(np.mean(sizes_nv[1:] ** 2))
                p = f_test_p((sizes_nv[0] / noise_nv) ** 2, settings.noise_bins)
                clear = noise_nv <= (settings.most_noise_nv or np.inf) and sizes_nv[0] >= (
                    settings.least_amplitude_nv or 0
                )
                rows.append(
                    sweeps.about(channel)
                    | which
                    | {
                        "n_sweeps": len(sweeps.samples_uv),
                        "amplitude_nv": sizes_nv[0],
                        "noise_nv": noise_nv,
                        "split_noise_nv": np.sqrt(np.mean(split_nv**2)),
                        "snr_db": 20 * np.log10(sizes_nv[0] / noise_nv),
                        "p": p,
                        "response": bool(p <= settings.alpha and clear),
                    }
                )
    for sweeps in trials.each(settings):
        span_s, top_hz = sweeps.step_s * sweeps.times_s.size, 2.4 * max(sweeps.condition.rates_hz, default=0)
        bins_hz = np.arange(1, top_hz * span_s)[:600] / span_s
        bins_hz = bins_hz[sweeps.gain(bins_hz) > 0.5]
        for channel, sizes_nv in zip(
            sweeps.channels, np.abs(_amplitudes_nv(sweeps, sweeps.samples_uv.mean(axis=0), bins_hz)), strict=True
        ):
            curves += [
                sweeps.about(channel) | {"frequency_hz": hz, "amplitude_nv": nv}
                for hz, nv in zip(bins_hz, sizes_nv, strict=True)
            ]
    measures = ("n_sweeps", "amplitude_nv", "noise_nv", "split_noise_nv", "snr_db", "p", "response")
    needed_db = criterion_db(settings.alpha, settings.noise_bins)
    test = f"F(2, {2 * settings.noise_bins}) reaches p = {settings.alpha:g} at {needed_db:.2f} dB"
    return [
        Table(
            name,
            "Amplitude and SNR at the rate",
            rows,
            measures,
            ("amplitude_nv", "snr_db"),
            remark=f"{test}, in each channel alone.",
        ),
        Table(
            f"{name}-curves",
            "Amplitude spectrum",
            curves,
            ("amplitude_nv",),
            ("amplitude_nv",),
            "frequency_hz",
            curve=True,
        ),
    ]


def _latencies(trials: TrialSet, settings: Latency) -> Iterator[tuple[Stimulus, Row, list[Row]]]:
    for sweeps in trials.each(settings):
        for stimulus, rate_hz, which in lines(sweeps):
            each = _amplitudes_nv(sweeps, sweeps.samples_uv, np.array([rate_hz]))[..., 0]
            values, noises_nv = each.mean(axis=0), each.std(axis=0, ddof=1) / len(each) ** 0.5
            # Sweeps begin at the ear, so the tube's delay is already gone; only the modulator's own phase remains.
            delays_deg = (
                (stimulus.envelope.phase_deg if stimulus.envelope else 0) - np.degrees(np.angle(values))
            ) % 360
            cycles: Array = np.full(values.size, settings.cycles)
            if settings.near_ms:
                near_ms = settings.near_ms[min(settings.near_ms, key=lambda hz: abs(hz - rate_hz))]
                cycles = np.rint(near_ms / 1000 * rate_hz - delays_deg / 360)
            latencies_ms = 1000 * (delays_deg / 360 + cycles) / rate_hz
            real = f_test_p(np.abs(values / noises_nv) ** 2, len(each) - 1) <= 0.05  # noise has a phase too
            yield (
                stimulus,
                sweeps.about() | which,
                [
                    {
                        "channel": channel,
                        "amplitude_nv": abs(value),
                        "phase_delay_deg": deg if shown else None,
                        "latency_ms": ms if shown else None,
                    }
                    for channel, value, deg, ms, shown in zip(
                        sweeps.channels, values, delays_deg, latencies_ms, real, strict=True
                    )
                ],
            )


def latency(trials: TrialSet, settings: Latency, name: str) -> list[Table]:
    rows = [about | one for _, about, channels in _latencies(trials, settings) for one in channels]
    wrapped = not settings.near_ms and any(
        abs((row["phase_delay_deg"] or 180) - 180) > 180 - _NEAR_WRAP_DEG for row in rows
    )
    caution = f"'{name}': a phase delay is near 0° or 360°, so its latency may be a whole period out. See near_ms."
    remark = "Latency runs from the sound's arrival at the ear. It is left out where there is no response at p = 0.05."
    return [
        Table(
            name,
            "Phase delay and latency",
            rows,
            ("amplitude_nv", "phase_delay_deg", "latency_ms"),
            ("amplitude_nv", "latency_ms"),
            remark=remark,
            warnings=[caution] * wrapped,
        )
    ]


def laterality(trials: TrialSet, settings: Laterality, name: str) -> list[Table]:
    rows, measures = list[Row](), list[str]()
    for stimulus, about, sides in _latencies(
        trials, settings.model_copy(update={"channels": (settings.left, settings.right)})
    ):
        if stimulus.ear != "both":
            ipsi, contra = sides if stimulus.ear == "left" else sides[::-1]
            found: Row = {}
            for unit, key in (("nv", "amplitude_nv"), ("ms", "latency_ms")):
                difference = None if None in (ipsi[key], contra[key]) else ipsi[key] - contra[key]
                found |= {f"ipsi_{unit}": ipsi[key], f"contra_{unit}": contra[key], f"difference_{unit}": difference}
            rows, measures = [*rows, about | found], list(found)
    return [Table(name, "Ipsilateral minus contralateral", rows, measures, ("difference_nv", "difference_ms"))]
