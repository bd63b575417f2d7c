"""How long a test will take at the present noise."""

import numpy as np

from assr_rig.acquisition.electrodes import restful_noise_nv
from assr_rig.detection.detector import n_epochs_in
from assr_rig.detection.stop_rules import fewest_epochs
from assr_rig.protocol.model import Protocol

_RESTFUL_SEARCH_S = 660.0
"""What the adaptive search takes at that noise, in simulation."""


def expected_time_s(protocol: Protocol, noise_nv: float, rate_hz: float) -> float:
    """A rough figure from the channel's noise after a minute. For `steady`, it is the time to rule a response out."""
    detection = protocol.detection
    if protocol.paradigm == "trials":
        return protocol.averaging_s
    if protocol.paradigm == "threshold":
        if protocol.threshold.search == "descending":
            return min(6 * detection.max_s, protocol.threshold.max_s)
        ratio = noise_nv / restful_noise_nv(rate_hz) * 1.5 / protocol.threshold.typical_nv_per_db
        return min(_RESTFUL_SEARCH_S * max(ratio**2, 0.25), protocol.threshold.max_s)
    one_s = 60 * 8 * (noise_nv / detection.smallest_response_nv) ** 2 if detection.stop == "sequential" else np.inf
    return min(max(one_s, 20), detection.max_s) * len(protocol.conditions) * protocol.repeats


_CHANGE_OVER_S = 4.0
"""The filters' lag and the settling time, once for each presentation."""


def duration_s(protocol: Protocol) -> tuple[float, float]:
    """If every stimulus is decided at once, and if none is."""
    detection, epoch_s = protocol.detection, protocol.eeg.epoch_s
    n = len(protocol.conditions) * protocol.repeats
    if protocol.paradigm == "staircase":  # a run takes two to six trials for each reversal
        trial_s = 2 + protocol.staircase.choices * (
            (protocol.conditions[0].duration_s or 0) + protocol.staircase.silence_s
        )
        return 2 * n * protocol.staircase.reversals * trial_s, 6 * n * protocol.staircase.reversals * trial_s
    if protocol.paradigm == "rating":  # an answer takes a few seconds
        n_trials = len(protocol.conditions) * (protocol.repeats + protocol.rating.practice_blocks)
        return (n_trials * (protocol.rating.wait_s + (protocol.conditions[0].duration_s or 0) + 3),) * 2
    if protocol.paradigm == "trials":
        trials = protocol.trials
        n = protocol.repeats * len({one.stage for one in protocol.conditions}) if trials.interleave else n
        rests_s = (n - 1) // trials.rest_every * trials.rest_s if trials.rest_every else 0
        total_s = round(protocol.averaging_s + rests_s + n * (protocol.pause_s + _CHANGE_OVER_S))
        return total_s, total_s
    if protocol.paradigm == "threshold":
        return fewest_epochs(detection) * epoch_s, protocol.threshold.max_s
    longest_s = n_epochs_in(detection.max_s, epoch_s) * epoch_s
    shortest_s = longest_s if detection.stop == "fixed" else fewest_epochs(detection) * epoch_s
    between_s = (n - 1) * (protocol.pause_s + _CHANGE_OVER_S)
    return n * shortest_s + between_s, n * longest_s + between_s
