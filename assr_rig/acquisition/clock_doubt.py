"""Whether a clock that rests on time stamps is wrong enough to have smeared a response away."""

from assr_rig.acquisition.sync import Sync
from assr_rig.detection.front_end import FrontEnd
from assr_rig.timing.rate_error import MAINS_LIMIT_SHARE, error_shown_by, smears

_OUTCOME = "A response can cancel itself, so nothing is called absent while that lasts. Use a trigger channel."
_BY_ARRIVALS = f"The EEG's time stamps run fast or slow against the arrival of its samples. {_OUTCOME}"
_BY_MAINS = f"The mains line is not where the EEG's time stamps put it, so their clock may be off. {_OUTCOME}"


def clock_doubt(sync: Sync, front_end: FrontEnd, *, top_rate_hz: float, average_s: float) -> str | None:
    """Marks in a channel of the EEG measure its clock against the sound's, so they leave no such doubt."""
    if not (sync.rests_on_stamps and sync.clock.locked):
        return None
    if smears(sync.stamp_error, top_rate_hz, average_s):
        return _BY_ARRIVALS
    line = front_end.mains_line()
    if line is None:
        return None
    corrected_hz = line.frequency_hz * (1 + sync.clock.drift_ppm / 1e6)
    error = error_shown_by(corrected_hz, line.nominal_hz)
    uncertainty = line.uncertainty_hz / line.nominal_hz + sync.clock.rate_uncertainty
    if abs(error) - uncertainty > MAINS_LIMIT_SHARE and smears(error, top_rate_hz, average_s):
        return _BY_MAINS
    return None
