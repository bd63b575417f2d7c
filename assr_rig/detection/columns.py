"""Tells which channels of a recording are not EEG: by their names, or failing that by their values."""

import re
from enum import Enum

import numpy as np

from assr_rig.arrays import Array


class Role(Enum):
    EEG = "EEG"
    TIME = "time"
    COUNTER = "counter"
    TRIGGER = "trigger"
    AUX = "auxiliary"
    REFERENCE = "reference sensor"


SIGNALS = (Role.EEG, Role.AUX, Role.REFERENCE)
_SENSORS = "aux|acc|accel|gyro?|other|analog|battery|ecg|ekg|emg|[hv]?eog|resp|gsr|ppg|sao2|spo2|temp"
_MARKERS = "markers?|trig(gers?)?|stim(ulus)?|sti|status|events?|ttl|mkidx|digital ios"
_NAMES = {
    Role.TIME: r"(lsl|unix|elapsed)?[ _]?(t|times?|time[ _]?stamps?|zeit|temps|seconds|secs?)( ?\(formatted\))?",
    Role.COUNTER: r"(sample|package|packet|frame)?[ _]?(index|idx|count(er)?|num(ber)?|no|nr)|samples?|n|#|unnamed: 0",
    Role.TRIGGER: rf"(hardware)?({_MARKERS})([ _]?(channel|code|id))?[ _]?\d*",
    Role.REFERENCE: r"(meg[ _]?)?ref[ _]?\d+",
    Role.AUX: rf".*\b({_SENSORS})(?![a-z]).*|(emg|ecg|eog).*",
}


def role_by_name(label: str) -> Role:
    name = label.strip().lower()
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), Role.EEG)


def role_by_values(values: Array) -> Role:
    """No EEG rises without a dip for hundreds of samples, or rests on one whole number most of the time."""
    values = values[np.isfinite(values)]
    if values.size < 50 or np.ptp(values) == 0:
        return Role.EEG
    steps = np.diff(values)
    whole = bool((values == np.rint(values)).all())
    if whole and np.mean(steps == np.median(steps)) > 0.9 and np.median(steps) > 0:
        return Role.COUNTER
    if np.mean(steps >= 0) > 0.98 and values[-1] - values[0] > 0.9 * np.ptp(values) and np.mean(steps > 0) > 0.02:
        return Role.TIME
    if whole and np.mean(steps == 0) > 0.9 and np.unique(values).size <= 256:
        return Role.TRIGGER
    return Role.EEG


def trigger_onsets(values: Array, first_sample: int = 0, before: float = 0.0) -> list[tuple[int, str]]:
    """(sample, code) wherever a trigger column changes to something other than zero."""
    values = np.nan_to_num(values)
    onsets = np.flatnonzero((np.diff(values, prepend=before) != 0) & (values != 0))
    return [(first_sample + int(n), f"{values[n]:.10g}") for n in onsets]


def role_of(label: str, values: Array) -> Role:
    """By its name, or by its values where the name says nothing."""
    return role_by_values(values) if (role := role_by_name(label)) is Role.EEG else role
