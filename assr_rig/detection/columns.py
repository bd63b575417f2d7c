"""Tells which channels of a recording are not EEG: by their names, or failing that by their values."""

import re
from enum import Enum

import numpy as np

from assr_rig.arrays import Array


class Role(Enum):
    EEG = "EEG"
    TIME = "time"
    RISING = "rising, as a time does"
    COUNTER = "counter"
    TRIGGER = "trigger"
    AUX = "auxiliary"
    REFERENCE = "reference sensor"
    OTHER = "other"


SIGNALS = (Role.EEG, Role.AUX, Role.REFERENCE)

_SENSORS = "aux|acc|accel|gyro?|other|analog|battery|ecg|ekg|emg|[hv]?eog|resp|gsr|ppg|sao2|spo2|temp"
_NO_VOLTAGES = (
    r"(accelero\w*|gyrosco\w*|magneto\w*|quaternion|battery|batt|temperature|impedances?|validation)(?![a-z]).*"
    r"|(acc|accel|gyro?|mag|mot|battery|cq|eq|hsi|pow|ppg|optics)[_.]?([xyz]|[_.].*|\d+)|[xyz][_ ]?(dir|axis)"
    r"|(delta|theta|alpha|beta|gamma)[_ ].+|headbandon|interpolated|raw_cq|elements|rssi|heart[_ ]?rate"
)
"""Motion, battery, contact quality and band power, as Muse, Emotiv, Unicorn and LiveAmp name them."""
_MARKERS = "markers?|trig(gers?)?|stim(ulus)?|sti|status|events?|ttl|mkidx|digital ios"
_NAMES = {
    Role.TIME: r"(lsl|unix|elapsed)?[ _]?(t|times?|time[ _]?stamps?|zeit|temps|seconds|secs?)( ?\(formatted\))?",
    Role.COUNTER: (
        r"(sample|package|packet|pkt|frame|seq(uence)?|eeg\.)?[ _]?(index|idx|count(er)?|cnt|num(ber)?|no|nr)"
        r"|(sample|package|packet)[ _]?id|samples?|packet|seq(uence)?|n|#|unnamed: 0"
    ),
    Role.TRIGGER: rf"(hardware)?({_MARKERS})([ _]?(channel|code|id))?[ _]?\d*",
    Role.REFERENCE: r"(meg[ _]?)?ref[ _]?\d+",
    Role.AUX: rf".*\b({_SENSORS})(?![a-z]).*|(emg|ecg|eog).*",
    Role.OTHER: _NO_VOLTAGES,
}

_FEWEST_VALUES = 50
"""A judgement: over fewer samples, EEG may rise steadily or stand still by chance."""
_COUNTER_REGULAR_SHARE = 0.9
"""Of a counter's steps, those that are alike. A judgement that leaves room for wraps and lost samples."""
_MOST_PACKET_SAMPLES = 32
"""A judgement: a number that is held for longer counts trials or seconds."""
_LEAST_HELD_SAMPLES = 4
"""A judgement: coarse EEG may repeat a value, but not nine times in ten for so long."""
_TIME_NOT_FALLING_SHARE = 0.98
"""Of a time column's steps, those that do not go back. A judgement that allows a few stamps out of order."""
_TIME_RISING_SHARE = 0.02
"""Of its steps, those that go forward. A judgement that allows up to 50 samples to share a packet's stamp."""
_TIME_SPAN_SHARE = 0.9
"""Of its range, what lies between its first and last value. A judgement that rules out a sawtooth."""
_TRIGGER_RESTING_SHARE = 0.9
"""Of a trigger's steps, those that are zero. A judgement: a lower share would take in coarsely quantised EEG."""
_MOST_TRIGGER_CODES = 256
"""What eight trigger lines can carry."""


def role_by_name(label: str) -> Role:
    name = label.strip().lower()
    for role, pattern in _NAMES.items():
        if re.fullmatch(pattern, name):
            return role
    return Role.EEG


def role_by_values(values: Array) -> Role:
    """No EEG rises without a dip for hundreds of samples, or rests on one whole number most of the time."""
    values = values[np.isfinite(values)]
    if values.size < _FEWEST_VALUES or np.ptp(values) == 0:
        return Role.EEG
    steps = np.diff(values)
    whole_numbers = bool((values == np.rint(values)).all())
    if whole_numbers and _counts_up(steps):
        return Role.COUNTER
    if _keeps_rising(values, steps):
        return Role.TIME
    if whole_numbers and _rests_on_codes(values, steps):
        return Role.TRIGGER
    return Role.EEG


def is_slow_sensor(values: Array) -> bool:
    """It holds each value for several samples, at an even pace, as a motion sensor beside the EEG does."""
    changes = np.flatnonzero(np.diff(values[np.isfinite(values)]))
    if changes.size < _FEWEST_VALUES:
        return False
    return bool(np.quantile(np.diff(changes), 1 - _COUNTER_REGULAR_SHARE) >= _LEAST_HELD_SAMPLES)


def _counts_up(steps: Array) -> bool:
    """The samples of one packet may share a number."""
    changes = np.flatnonzero(steps)
    if changes.size < _FEWEST_VALUES // 2:
        return False
    usual_step = np.median(steps[changes])
    waits = np.diff(changes)
    usual_wait = np.median(waits)
    is_paced = usual_wait <= _MOST_PACKET_SAMPLES and np.mean(waits == usual_wait) > _COUNTER_REGULAR_SHARE
    return bool(usual_step > 0 and is_paced and np.mean(steps[changes] == usual_step) > _COUNTER_REGULAR_SHARE)


def _keeps_rising(values: Array, steps: Array) -> bool:
    return bool(
        np.mean(steps >= 0) > _TIME_NOT_FALLING_SHARE
        and values[-1] - values[0] > _TIME_SPAN_SHARE * np.ptp(values)
        and np.mean(steps > 0) > _TIME_RISING_SHARE
    )


def _rests_on_codes(values: Array, steps: Array) -> bool:
    return bool(np.mean(steps == 0) > _TRIGGER_RESTING_SHARE and np.unique(values).size <= _MOST_TRIGGER_CODES)
