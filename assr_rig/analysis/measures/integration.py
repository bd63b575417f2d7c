"""Three models of temporal integration, fitted to the growth of the response during the longest bursts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy import optimize

from assr_rig.analysis.measures.burst_average import BurstAverage, longest_bursts
from assr_rig.analysis.measures.contours import Contours
from assr_rig.analysis.measures.rates import at_nearest_rate
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.protocol.fields import Window
from assr_rig.results.table import Row, Table
from assr_rig.schema import Positive

_START_TAU_S = 0.1
"""The temporal integration study's starting value."""
_START_C = 0.9
"""The temporal integration study's starting value."""
_START_M = 0.8
"""The temporal integration study's starting value."""
_BOUNDS = (1e-3, 10)
"""Of every parameter. A judgement: positive, and far to each side of the study's τ of 0.13 to 0.16 s."""
_CLEAR_OF_BOUNDS = (1.1e-3, 9)
"""A judgement: a parameter that ends within a tenth of a bound ran into it, and was not found."""
_EARLIEST_FITTED_S = 1e-3
"""Every model is infinite at time 0, so the fit begins no earlier than this, which is one sample at 1 kHz."""
_LEAST_ELAPSED_S = 1e-6
"""Any small value serves: it keeps the models finite before the response begins, where they are not used."""
_LEAST_AMPLITUDE = 1e-9
"""Any small value serves: it keeps the logarithm of a contour finite."""
_FLAT_DB = 1e-9
"""A prediction that varies by no more than rounding has no correlation with anything."""
_FEWEST_POINTS = 3
"""One more than the power model has parameters."""


class Integration(Contours):
    kind: Literal["integration"] = "integration"  # type: ignore[assignment]
    fitted_s: Window = (0.01, 0.7)
    latency_ms: Annotated[dict[Positive, float], Field(min_length=1)] = {40.0: 28.0, 80.0: 17.0}


@dataclass(frozen=True)
class GrowthModel:
    name: str
    relative_intensity: Callable[..., Array]
    """I / I∞, from the time in seconds and the parameters."""
    start: Mapping[str, float]
    """Where the fit of each parameter begins, by the name of its column."""
    scale: str | None = None
    """The parameter, if any, that only scales the whole curve."""


def _hyperbolic(times_s: Array, tau_s: float) -> Array:
    return 1 + tau_s / times_s


def _exponential(times_s: Array, tau_s: float) -> Array:
    return -1 / np.expm1(-times_s / tau_s)


def _power(times_s: Array, c: float, m: float) -> Array:
    return c * times_s**-m


MODELS = (
    GrowthModel("hyperbolic", _hyperbolic, {"tau_s": _START_TAU_S}),
    GrowthModel("exponential", _exponential, {"tau_s": _START_TAU_S}),
    GrowthModel("power", _power, {"c": _START_C, "m": _START_M}, scale="c"),
)


@dataclass(frozen=True)
class Method:
    """A way to compare a model with the measured contour."""

    name: str
    predict_db: Callable[[GrowthModel, Array], Array]
    """From a model and its parameters, at the samples that are fitted."""
    finds_scale: bool


@dataclass(frozen=True)
class ModelFit:
    method: str
    model: str
    parameters: Mapping[str, float]
    """Those that were found, by the name of their column."""
    rmse_db: float
    r: float | None
    converged: bool


class Growth:
    """A burst's amplitude contour as the study plots it: inverted, and 0 dB over the steady part."""

    def __init__(self, burst: BurstAverage, settings: Integration) -> None:
        self._burst = burst
        self._width_hz = settings.amplitude_width_hz
        first_s, last_s = settings.fitted_s
        self._fitted = (burst.times_s >= max(first_s, _EARLIEST_FITTED_S)) & (burst.times_s <= last_s)
        self._elapsed_s = burst.times_s - at_nearest_rate(settings.latency_ms, burst.rate_hz) / 1000
        self.measured_db = self._inverted_db(burst.amplitude_contour_nv(self._width_hz))

    def as_published_db(self, model: GrowthModel, parameters: Array) -> Array:
        return 10 * np.log10(model.relative_intensity(self._burst.times_s[self._fitted], *parameters))

    def through_filter_db(self, model: GrowthModel, parameters: Array) -> Array:
        """Of a response that begins after the assumed latency, and passes the filter that the measured one passed."""
        intensity = model.relative_intensity(np.maximum(self._elapsed_s, _LEAST_ELAPSED_S), *parameters)
        envelope = np.where(self._elapsed_s > 0, intensity**-0.5, 0)
        return self._inverted_db(self._burst.contour_of(envelope, self._width_hz))

    def _inverted_db(self, contour: Array) -> Array:
        levels_db = -20 * np.log10(contour + _LEAST_AMPLITUDE)
        return (levels_db - levels_db[self._burst.steady].mean())[self._fitted]


@register_sweep_analysis(Integration)
def integration(trials: TrialSet, settings: Integration, name: str) -> list[Table]:
    rows = []
    for burst in longest_bursts(trials, settings, settings.steady_s):
        rows += [burst.labels | _fit_columns(fit) for fit in fit_models(Growth(burst, settings))]
    table = Table(
        name,
        "Models of temporal integration",
        rows,
        measures=("tau_s", "c", "m", "rmse_db", "r", "converged"),
        drawn=("tau_s", "rmse_db"),
        x="model",
        remark=(
            "'published' fits the model to the filtered contour. 'through filter' first passes the model through the "
            "same filter, after the assumed latency."
        ),
    )
    return [table]


def fit_models(growth: Growth) -> list[ModelFit]:
    """Every model by both methods."""
    if growth.measured_db.size < _FEWEST_POINTS:
        return []
    methods = (
        Method("published", growth.as_published_db, finds_scale=True),
        # This prediction is itself set to 0 dB over the steady part, which cancels any scale.
        Method("through filter", growth.through_filter_db, finds_scale=False),
    )
    return [_fit(growth.measured_db, method, model) for method in methods for model in MODELS]


def _fit(measured_db: Array, method: Method, model: GrowthModel) -> ModelFit:
    def misfit_db(parameters: Array) -> Array:
        return method.predict_db(model, parameters) - measured_db

    best = optimize.least_squares(misfit_db, list(model.start.values()), bounds=_BOUNDS)
    lowest, highest = _CLEAR_OF_BOUNDS
    converged = bool(best.success and (best.x > lowest).all() and (best.x < highest).all())
    parameters = {}
    if converged:
        parameters = dict(zip(model.start, best.x, strict=True))
        if model.scale and not method.finds_scale:
            del parameters[model.scale]
    predicted_db = measured_db + best.fun
    r = np.corrcoef(measured_db, predicted_db)[0, 1] if np.ptp(predicted_db) > _FLAT_DB else None
    rmse_db = np.sqrt(np.mean(best.fun**2))
    return ModelFit(method.name, model.name, parameters, rmse_db, r, converged)


def _fit_columns(fit: ModelFit) -> Row:
    return {
        "method": fit.method,
        "model": fit.model,
        **fit.parameters,
        "rmse_db": fit.rmse_db,
        "r": fit.r,
        "converged": fit.converged,
    }
