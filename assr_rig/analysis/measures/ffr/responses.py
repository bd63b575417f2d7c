"""Everything that is measured in each average of each condition."""

from dataclasses import dataclass

from assr_rig.analysis.measures.ffr.averages import Average, FfrSweeps
from assr_rig.analysis.measures.ffr.harmonics import Harmonic, harmonics_p, measure_harmonics
from assr_rig.analysis.measures.ffr.latency import EnvelopeLag, measure_latency
from assr_rig.analysis.measures.ffr.settings import Ffr
from assr_rig.analysis.measures.ffr.size import Size, measure_size
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.protocol.model import Condition
from assr_rig.results.table import Row

_LATENCY_ALPHA = 0.05
"""The customary level. Noise has a best lag too, so none is given for an average that fails the test."""


@dataclass(frozen=True)
class Response:
    labels: Row
    clamped: bool
    times_s: Array
    average: Average
    harmonics: list[Harmonic]
    size: Size
    p: float | None
    """`None` where there are too few sweeps to test."""
    latency: EnvelopeLag | None


def measure_responses(trials: TrialSet, settings: Ffr) -> list[Response]:
    """One for each condition that has a fundamental, each way to combine its polarities, and each channel."""
    periodic = [condition for condition in trials.conditions(settings) if settings.f0_hz or condition.rates_hz]
    responses = []
    for sweeps in trials.each(settings, periodic):
        condition = FfrSweeps(sweeps, settings)
        if condition.measurable:
            responses += [_measure(condition, average, settings) for average in condition.averages()]
    return responses


def _measure(condition: FfrSweeps, average: Average, settings: Ffr) -> Response:
    sweeps = condition.sweeps
    harmonics = measure_harmonics(condition, average, settings.taper)
    p = harmonics_p(condition, average, settings.taper)
    latency = None
    if _has_latency(sweeps.condition, average, p):
        latency = measure_latency(condition, average, settings.latency_ms)
    return Response(
        labels=sweeps.about(average.channel) | {"polarity": average.polarity},
        clamped=sweeps.condition.clamped,
        times_s=sweeps.times_s,
        average=average,
        harmonics=harmonics,
        size=measure_size(condition, average, harmonics, settings.low_harmonics),
        p=p,
        latency=latency,
    )


def _has_latency(condition: Condition, average: Average, p: float | None) -> bool:
    """Only the added average of a token that reached the ear follows an envelope with a beginning."""
    if condition.clamped or not condition.duration_s or average.polarity != "added":
        return False
    return p is None or p <= _LATENCY_ALPHA
