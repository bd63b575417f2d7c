"""Sweeps as MNE's Epochs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import mne
import numpy as np

from assr_rig.analysis.sweeps.cutting import Sweeps, about
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.api.mne_info import place_electrodes, polarity_name, token_name
from assr_rig.errors import InputError, suggest
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.recordings.readers.mne_formats import scale_of
from assr_rig.workflows.replayed import Replayed
from assr_rig.workflows.steady_epochs import SteadyEpoch

_POLARITY_CODES = {polarity_name(1): 1, polarity_name(-1): 2}
_RATE_DECIMALS = 6
"""A rate that is worked out from two times has rounding errors beyond these, which MNE would print and compare."""
_SAME_TIME_S = 1e-9


def accepted_sweeps(trials: TrialSet, condition: str, settings: OnSweeps, *, cleaned_alone: bool = False) -> Sweeps:
    """An analysis that cleans finds one component for all its conditions, and so does this unless `cleaned_alone`."""
    names = [listed.name for listed in trials.conditions()]
    if condition not in names:
        raise InputError(f"'{condition}' has no accepted sweeps. {suggest(str(condition), names)}")
    chosen = [listed for listed in trials.conditions() if listed.name == condition]
    if settings.clean and not cleaned_alone and chosen[0] in trials.conditions(settings):
        chosen = trials.conditions(settings)
    for sweeps in replace(trials).each(settings, chosen):
        if sweeps.condition.name == condition:
            return sweeps
    raise InputError(f"'{condition}' has no accepted sweeps, or only one. Check its markers and limits.")


def epochs_by_polarity(sweeps: Sweeps, trials: TrialSet) -> Any:
    return _epochs(sweeps, trials, [polarity_name(trial.polarity) for trial in sweeps.trials], _POLARITY_CODES)


def session_epochs(sweeps: Sweeps, trials: TrialSet, replayed: Replayed) -> Any:
    """No two of a session's events share a code, so the Epochs of several conditions can be joined."""
    import pandas

    names = []
    for trial in sweeps.trials:
        if isinstance(trial, SteadyEpoch):
            names.append(f"{trial.condition}/{trial.sounds}")
        else:
            names.append(token_name(trial.condition, trial.polarity))
    epochs = _epochs(sweeps, trials, names, _session_codes(trials))
    rows = [about(sweeps.condition) | {"repeat": trial.repeat, "polarity": trial.polarity} for trial in sweeps.trials]
    with mne.use_log_level("error"):
        epochs.metadata = pandas.DataFrame(rows)
    epochs.info["line_freq"] = replayed.mains_hz or None
    place_electrodes(epochs, trials.recordings[0].labels)
    return epochs


def _session_codes(trials: TrialSet) -> dict[str, int]:
    names = [token_name(condition.name, polarity) for condition in trials.conditions() for polarity in (1, -1)]
    names += [f"{trial.condition}/{trial.sounds}" for trial in trials.trials if isinstance(trial, SteadyEpoch)]
    return {name: code for code, name in enumerate(dict.fromkeys(names), 1)}


def _epochs(sweeps: Sweeps, trials: TrialSet, names: Sequence[str], codes: Mapping[str, int]) -> Any:
    """`names` are the sweeps' events, whose samples are counted in the recording, at its own rate."""
    part_starts = np.cumsum([0, *(recording.n_samples for recording in trials.recordings)])
    onsets = [part_starts[trial.part] + round(trial.sample) for trial in sweeps.trials]
    events = np.column_stack([onsets, np.zeros(len(names), int), [codes[name] for name in names]])
    used = set(names)
    event_id = {name: code for name, code in codes.items() if name in used}
    kind = "mag" if trials.recordings[0].magnetic else "eeg"
    info = mne.create_info(list(sweeps.channels), round(1 / sweeps.step_s, _RATE_DECIMALS), kind)
    samples = sweeps.samples_uv.astype(float) / scale_of(kind)
    first_s = float(sweeps.times_s[0])
    epochs = mne.EpochsArray(samples, info, events, first_s, event_id, verbose="error")
    if abs(epochs.tmin - first_s) > _SAME_TIME_S:  # MNE rounds it to a whole sample, which would turn every phase
        epochs.shift_time(first_s, relative=False)
    return epochs
