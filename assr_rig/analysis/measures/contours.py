"""How the response's amplitude and phase develop during the longest bursts, and the models of that growth."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft, optimize

from assr_rig.analysis.measures.phase import lines
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.detection.sweeps import band_gain
from assr_rig.protocol.analyses import Contours, Integration
from assr_rig.results.table import Row, Table

_SHOWN_S = 0.01
MODELS: dict[str, tuple[Callable[..., Array], dict[str, float]]] = {
    "hyperbolic": (lambda t, tau: 1 + tau / t, {"tau_s": 0.1}),
    "exponential": (lambda t, tau: -1 / np.expm1(-t / tau), {"tau_s": 0.1}),
    "power": (lambda t, c, m: c * t**-m, {"c": 0.9, "m": 0.8}),
}
"""Each gives I / I∞ against time, with its starting values."""


@dataclass(frozen=True)
class _Burst:
    about: Row
    rate_hz: float
    times_s: Array
    average_nv: Array
    steady: Array

    def analytic(self, samples: Array, width_hz: float) -> Array:
        """The Hilbert transform of the window, padded with silence and band-passed around the rate."""
        n_fft = fft.next_fast_len(4 * samples.size)
        hz = fft.fftfreq(n_fft, self.times_s[1] - self.times_s[0])
        band_hz = max(self.rate_hz - width_hz / 2, 0.1), self.rate_hz + width_hz / 2
        return fft.ifft(fft.fft(samples, n_fft) * 2 * (hz > 0) * band_gain(hz, band_hz))[: samples.size]

    def through_filter(self, envelope: Array, width_hz: float) -> Array:
        """The contour that a response with this envelope would give."""
        return np.abs(self.analytic(envelope * np.exp(2j * np.pi * self.rate_hz * self.times_s) / 2, width_hz))

    def inverted_db(self, contour: Array) -> Array:
        levels_db = -20 * np.log10(contour + 1e-9)
        return levels_db - levels_db[self.steady].mean()


def _bursts(trials: TrialSet, settings: Contours) -> Iterator[_Burst]:
    conditions = trials.conditions(settings)
    longest_s = max(one.duration_s or 0 for one in conditions)
    sounding = [one for one in conditions if one.duration_s == longest_s and not one.silent]
    for sweeps in trials.each(settings, sounding):
        inside = (sweeps.times_s >= 0) & (sweeps.times_s < longest_s)
        times_s = sweeps.times_s[inside]
        steady = (times_s >= settings.steady_s[0]) & (times_s <= settings.steady_s[1])
        for _, rate_hz, which in lines(sweeps) if steady.any() else ():
            for channel, mean in zip(sweeps.channels, sweeps.samples_uv.mean(axis=0), strict=True):
                average_nv = 1000 * mean[inside] / sweeps.gain(rate_hz)
                yield _Burst(sweeps.about(channel) | which, rate_hz, times_s, average_nv, steady)


def contours(trials: TrialSet, settings: Contours, name: str) -> list[Table]:
    rows = []
    for burst in _bursts(trials, settings):
        times_s, steady = burst.times_s, burst.steady
        amplitudes_nv = np.abs(burst.analytic(burst.average_nv, settings.amplitude_width_hz))
        step = burst.through_filter(np.ones(times_s.size), settings.amplitude_width_hz)
        turned = burst.analytic(burst.average_nv, settings.phase_width_hz) * np.exp(
            -2j * np.pi * burst.rate_hz * times_s
        )
        columns = {
            "time_ms": 1000 * times_s,
            "amplitude_nv": amplitudes_nv,
            "relative_amplitude": amplitudes_nv / amplitudes_nv[steady].mean(),
            "step_relative": step / step[steady].mean(),
            "phase_shift_deg": np.degrees(np.angle(turned / turned[steady].mean())),
        }
        shown = range(0, times_s.size, max(round(_SHOWN_S / (times_s[1] - times_s[0])), 1))
        rows += [burst.about | {key: values[n] for key, values in columns.items()} for n in shown]
    measures = ("amplitude_nv", "relative_amplitude", "step_relative", "phase_shift_deg")
    remark = "'step_relative' is what the filter makes of a response that starts at full size."
    return [Table(name, "Hilbert contours", rows, measures, measures[1:], "time_ms", curve=True, remark=remark)]


def integration(trials: TrialSet, settings: Integration, name: str) -> list[Table]:
    rows = [burst.about | fit for burst in _bursts(trials, settings) for fit in _fits(burst, settings)]
    remark = (
        "'published' fits the model to the filtered contour. 'through filter' first passes the model through the same "
        "filter, after the assumed latency."
    )
    return [
        Table(
            name,
            "Models of temporal integration",
            rows,
            ("tau_s", "c", "m", "rmse_db", "r", "converged"),
            ("tau_s", "rmse_db"),
            "model",
            remark=remark,
        )
    ]


def _fits(burst: _Burst, settings: Integration) -> Iterator[Row]:
    width_hz, times_s = settings.amplitude_width_hz, burst.times_s
    fitted = (times_s >= max(settings.fitted_s[0], 1e-3)) & (times_s <= settings.fitted_s[1])
    measured_db = burst.inverted_db(np.abs(burst.analytic(burst.average_nv, width_hz)))[fitted]
    since_s = times_s - settings.latency_ms[min(settings.latency_ms, key=lambda hz: abs(hz - burst.rate_hz))] / 1000

    def published(model: Callable[..., Array], values: Array) -> Array:
        return 10 * np.log10(model(times_s[fitted], *values))

    def filtered(model: Callable[..., Array], values: Array) -> Array:
        envelope = (since_s > 0) * model(np.maximum(since_s, 1e-6), *values) ** -0.5
        return burst.inverted_db(burst.through_filter(envelope, width_hz))[fitted]

    def misfit_db(values: Array, predict: Callable[..., Array], model: Callable[..., Array]) -> Array:
        return predict(model, values) - measured_db

    for method, predict in (("published", published), ("through filter", filtered)) if fitted.sum() > 2 else ():
        for label, (model, start) in MODELS.items():
            best = optimize.least_squares(misfit_db, list(start.values()), bounds=(1e-3, 10), args=(predict, model))
            converged = bool(best.success and (best.x > 1.1e-3).all() and (best.x < 9).all())
            values = {
                key: value
                for key, value in zip(start, best.x, strict=True)
                if converged and (key, method) != ("c", "through filter")
            }
            predicted_db = measured_db + best.fun
            r = np.corrcoef(measured_db, predicted_db)[0, 1] if np.ptp(predicted_db) > 1e-9 else None
            yield {
                "method": method,
                "model": label,
                **values,
                "rmse_db": np.sqrt(np.mean(best.fun**2)),
                "r": r,
                "converged": converged,
            }
