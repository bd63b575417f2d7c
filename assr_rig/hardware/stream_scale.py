"""Works out what an EEG stream's numbers mean, or names the rig setting that would settle it."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import RigError
from assr_rig.hardware.rig import AmplifierSettings
from assr_rig.hardware.units import uv_per_unit

_EEG_UV = (0.005, 50_000.0)
"""No electrode's spread lies outside this, however quiet or loose."""
_SURELY_UV = (0.5, 5000.0)


def channel_scales(
    settings: AmplifierSettings, units: Sequence[str], samples: Array, used: Sequence[int], *, integers: bool
) -> tuple[list[float | None], list[str]]:
    """µV per unit of every channel, and warnings. `used` are the rows that will be analysed."""
    name = f"The stream '{settings.stream}'"
    if stated := settings.uv_per_count or uv_per_unit(settings.unit or ""):
        return [stated] * len(units), []
    if integers and not used:
        return [None] * len(units), []
    if integers:
        raise RigError(f"{name} sends whole numbers, whose size is unknown. Set eeg.uv_per_count in the rig.")
    scales = [uv_per_unit(unit) for unit in units]
    spreads = np.nan_to_num(samples.astype(float)).std(axis=1)
    if all(scales[row] for row in used):
        sizes_uv = [spreads[row] * (scales[row] or 0) for row in used if spreads[row] > 0]
        if sizes_uv and not any(_EEG_UV[0] < size < _EEG_UV[1] for size in sizes_uv):
            raise RigError(
                f"{name} says its unit is '{units[used[0]]}', which would make the EEG {sizes_uv[0]:.2g} µV. "
                "Set eeg.unit in the rig to what it really sends."
            )
        return scales, []
    unknown = [row for row in used if not scales[row]]
    if not any(units[row] for row in unknown):
        for unit, scale in (("µV", 1.0), ("V", 1e6)):
            if all(_SURELY_UV[0] < spreads[row] * scale < _SURELY_UV[1] for row in unknown):
                warning = (
                    f"{name} gives no unit; from the signal's size it is taken as {unit}. Set eeg.unit to be sure."
                )
                return [scale if not given else known for known, given in zip(scales, units, strict=True)], [warning]
    raise RigError(f"{name} gives no voltage unit for channel {unknown[0] + 1}. Set eeg.unit in the rig.")
