"""Runs a protocol's `analyses:` list."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from assr_rig.analysis import answers
from assr_rig.analysis.measures import contours, duration, ffr, peak, phase, sine_fit, transfer
from assr_rig.analysis.sweeps.cleaning import weights_table
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.errors import InputError
from assr_rig.results.table import Table

_ON_TRIALS: dict[str, Callable[[TrialSet, Any, str], list[Table]]] = {
    "spectrum": phase.spectrum,
    "latency": phase.latency,
    "laterality": phase.laterality,
    "sine-fit": sine_fit.sine_fit,
    "duration": duration.duration,
    "contours": contours.contours,
    "integration": contours.integration,
    "transfer": transfer.transfer,
    "ffr": ffr.ffr,
    "peak": peak.peak,
}
_ON_ANSWERS = {"staircase": answers.staircase, "rating": answers.rating}


def run_analyses(
    trials: TrialSet, results: Mapping[str, Any], on_progress: Callable[[float], None] = lambda share: None
) -> tuple[list[Table], list[str]]:
    """The tables and their warnings. An analysis that cannot be done does not stop the others."""
    tables, warnings, wanted = [], [], trials.protocol.analyses
    for n, settings in enumerate(wanted):
        name = settings.name or settings.kind
        own = replace(trials, on_progress=lambda share, n=n: on_progress((n + share) / len(wanted)))  # type: ignore[misc]
        try:
            if settings.kind in _ON_ANSWERS:
                made = _ON_ANSWERS[settings.kind](own, results, name)
            else:
                made = _ON_TRIALS[settings.kind](own, settings, name)
        except InputError as error:
            warnings.append(f"The analysis '{name}' was not done: {error}")
            continue
        except (ArithmeticError, LookupError, MemoryError, ValueError) as error:  # the session's results must survive
            warnings.append(f"The analysis '{name}' failed ({error!r}). Check its settings, and please report this.")
            continue
        if own.cleaned:
            made.append(weights_table(own.cleaned, name, own.recordings[0].positions))
        tables += [table for table in made if table.rows]
        warnings += [text for table in made for text in table.warnings]
        if not made[0].rows:
            warnings.append(f"The analysis '{name}' has no result: no condition that it applies to has enough data.")
    if trials.recordings and trials.recordings[0].magnetic:
        warnings.append("These channels are magnetic: read fT for nV, and pT for µV.")
    return tables, warnings
