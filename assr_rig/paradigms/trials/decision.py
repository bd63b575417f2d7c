"""The decision on a finished average: present, absent, or inconclusive and why."""

from dataclasses import replace

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.detection import sweeps
from assr_rig.detection.average import DOUBTFUL_SHARE
from assr_rig.detection.bands import shared_rate, untestable
from assr_rig.detection.quality import ADVICE, Flaw
from assr_rig.detection.response import Response
from assr_rig.detection.stop_rules import rules_out
from assr_rig.paradigms.trials.average import ConditionAverage


def decided(
    response: Response, rate_number: int, average: ConditionAverage, cutter: Cutter, *, stopped_early: bool
) -> Response:
    response = replace(response, decided_at_s=average.n_played * average.span_s, alpha=_error_rate(average))
    significant = response.p is not None and response.p <= average.look_alpha
    if not response.rate_hz:
        if significant:
            return replace(response, decision="present")
        unclear = "these sweeps show no response, and one with no single rate cannot be ruled out"
        return _inconclusive(response, _flaw_reason(average) or unclear)
    if refusal := _refusal(rate_number, average, cutter):
        return _inconclusive(response, refusal)
    smallest_nv = average.design.protocol.detection.smallest_response_nv
    if response.p is not None and response.noise_nv and average.n_accepted >= sweeps.FIRST_LOOK:
        if significant:
            return replace(response, decision="present", amplitude_inflated=stopped_early or None)
        expected_ratio = np.array((smallest_nv / response.noise_nv) ** 2)
        sound_eeg = average.n_doubtful < DOUBTFUL_SHARE * average.n_accepted
        if sound_eeg and rules_out(np.array(response.f_ratio), expected_ratio, only_look=True):
            return replace(response, decision="absent")
    too_few = f"this many sweeps can neither show nor rule out a response of {smallest_nv:g} nV"
    return _inconclusive(response, _flaw_reason(average) or too_few)


def _inconclusive(response: Response, reason: str) -> Response:
    return replace(response, decision="inconclusive", reason=reason)


def _error_rate(average: ConditionAverage) -> float:
    settings = average.design.settings
    alpha = average.design.protocol.detection.alpha
    if settings.stop == "count":
        return alpha
    return sweeps.uncorrected_error_rate(alpha, settings.noise_bins, settings.count)


def _refusal(rate_number: int, average: ConditionAverage, cutter: Cutter) -> str | None:
    """Why this rate cannot be tested at all."""
    rates_hz = average.condition.rates_hz
    resolving_s = min(average.span_s, average.design.protocol.eeg.epoch_s)
    out_of_reach = untestable(rates_hz[rate_number], top_hz=cutter.top_hz, mains_hz=cutter.mains_hz)
    return out_of_reach or shared_rate(rates_hz, rate_number, resolving_s)


def _flaw_reason(average: ConditionAverage) -> str | None:
    commonest = max(Flaw, key=lambda flaw: average.flaws[flaw])
    n_flawed = average.flaws[commonest]
    if n_flawed > DOUBTFUL_SHARE * average.n_played:
        return f"in {n_flawed} of {average.n_played} epochs {ADVICE[commonest]}"
    return None
