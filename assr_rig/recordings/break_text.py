"""What a user is told of a recording's breaks."""

from collections.abc import Sequence

from assr_rig.recordings.breaks import Break

_MOST_LISTED = 5
_LEAST_MENTIONED_SHARE = 0.01
"""Of the samples, lost. Less changes no amplitude by as much as its noise."""


def break_warnings(name: str, breaks: Sequence[Break], sample_rate_hz: float, n_samples: int) -> list[str]:
    bridged = [found for found in breaks if found.n_lost is not None]
    unknown = [found for found in breaks if found.n_lost is None]
    warnings = []
    if bridged:
        n_lost = sum(found.n_lost or 0 for found in bridged)
        warning = (
            f"{name}: {n_lost:.0f} samples were lost in {len(bridged)} break(s), {_where(bridged, sample_rate_hz)}. "
            "The samples after each gap keep their true time."
        )
        if n_lost > _LEAST_MENTIONED_SHARE * n_samples:
            warning += f" That is {100 * n_lost / n_samples:.0f} % of the recording, so amplitudes may be too small."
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
