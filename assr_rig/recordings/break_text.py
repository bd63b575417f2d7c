"""What a user is told of a recording's breaks."""

from collections.abc import Sequence

from assr_rig.recordings.breaks import Break
from assr_rig.recordings.short_holes import MOST_LOST_SHARE

_MOST_LISTED = 5
_LEAST_MENTIONED_SHARE = 0.01
"""Of the samples, filled in. Less changes no amplitude by as much as its noise."""


def break_warnings(name: str, breaks: Sequence[Break], sample_rate_hz: float, n_samples: int) -> list[str]:
    bridged = [found for found in breaks if found.n_lost is not None]
    unknown = [found for found in breaks if found.n_lost is None]
    warnings = []
    if bridged:
        sizes = [found.n_lost or 0 for found in bridged]
        warning = (
            f"{name}: {sum(sizes):.0f} samples were lost in {len(bridged)} break(s), "
            f"{_where(bridged, sample_rate_hz)}. The samples after each gap keep their true time"
        )
        is_padded = any(found.n_padded for found in bridged)
        warning += ", if the padding is as long as the loss." if is_padded else "."
        n_short = sum(size for size in sizes if size <= MOST_LOST_SHARE * sample_rate_hz)
        if n_short > _LEAST_MENTIONED_SHARE * n_samples:
            warning += (
                f" Short gaps are filled in, which takes about {100 * n_short / n_samples:.0f} % from amplitudes."
            )
        warnings.append(warning)
    if unknown:
        warnings.append(
            f"{name}: the recording has {len(unknown)} break(s) of unknown or great length, "
            f"{_where(unknown, sample_rate_hz)}. A response can cancel itself across such a gap."
        )
    return warnings


def _where(breaks: Sequence[Break], sample_rate_hz: float) -> str:
    signs = " and ".join(dict.fromkeys(found.sign.value for found in breaks))
    times_s = [(found.sample - (found.n_lost or 0)) / sample_rate_hz for found in breaks if found.sample is not None]
    if not times_s:
        return f"shown by {signs}, which does not say where"
    listed = ", ".join(f"{time_s:.1f}" for time_s in times_s[:_MOST_LISTED])
    more = " and later" if len(times_s) > _MOST_LISTED else ""
    return f"shown by {signs} at {listed} s{more}"
