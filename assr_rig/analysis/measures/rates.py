"""The modulation rates of a condition, and the meter for each."""

from collections.abc import Mapping
from dataclasses import dataclass

from assr_rig.analysis.sweeps.cutting import Sweeps, modulations
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.detection.at_rate import RateFit, RateMeter, SignalPath
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.model import Condition
from assr_rig.results.table import Row
from assr_rig.stimuli.stimulus import Stimulus

TRANSIENT_S = 0.3
"""P1, N1 and P2 are over by then."""
_TRANSIENT_UNDER_HZ = 30.0
"""The usual upper edge of their band."""


@dataclass(frozen=True)
class ModulatedStimulus:
    stimulus: Stimulus
    rate_hz: float
    labels: Row
    """The column that tells it from the condition's other stimuli, if there are any."""


def modulated_stimuli(condition: Condition) -> list[ModulatedStimulus]:
    several = len(condition.tested) > 1
    found = []
    for stimulus, rate_hz in zip(condition.tested, condition.rates_hz, strict=True):
        labels = {"stimulus": stimulus.name} if several else {}
        found.append(ModulatedStimulus(stimulus, rate_hz, labels))
    return found


def rate_meter(sweeps: Sweeps, modulated: ModulatedStimulus) -> RateMeter:
    """It measures as the live test did. See its `refusal` first."""
    fit = RateFit(sweeps.times_s, modulations(sweeps.condition), sweeps.condition.tested.index(modulated.stimulus))
    return RateMeter(fit, SignalPath(sweeps.gain, sweeps.mains_hz, USABLE_SHARE / sweeps.step_s, sweeps.period_s))


def counts_onset_response(condition: Condition, rate_hz: float, start_s: float) -> bool:
    """A slow rate in a window that holds the cortex's answer to the onset, which is locked to the token too."""
    return holds_onset_response(condition, start_s) and rate_hz < _TRANSIENT_UNDER_HZ


def holds_onset_response(condition: Condition, start_s: float) -> bool:
    """Of a window that opens at `start_s`."""
    return condition.duration_s is not None and not condition.silent and start_s < TRANSIENT_S


def transient_warnings(trials: TrialSet, settings: OnSweeps, name: str, *, from_s: float = 0.0) -> list[str]:
    rates_hz: set[float] = set()
    for condition in trials.conditions(settings):
        start_s, _ = settings.window_s or trials.design.window_s(condition)
        start_s = max(start_s, from_s)
        rates_hz.update(rate_hz for rate_hz in condition.rates_hz if counts_onset_response(condition, rate_hz, start_s))
    if not rates_hz:
        return []
    rates = ", ".join(f"{rate_hz:g}" for rate_hz in sorted(rates_hz))
    return [
        f"'{name}': at {rates} Hz, the response to the token's onset counts as one at the rate, even with no "
        f"modulation, and changes its size and phase. Begin window_s at {TRANSIENT_S:g} or later, in a longer token."
    ]


def at_nearest_rate(by_rate_hz: Mapping[float, float], rate_hz: float) -> float:
    """Of a setting that is given for a few rates."""
    nearest_hz = min(by_rate_hz, key=lambda listed_hz: abs(listed_hz - rate_hz))
    return by_rate_hz[nearest_hz]
