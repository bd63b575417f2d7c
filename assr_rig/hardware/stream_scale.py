"""Works out what an EEG stream's numbers mean, or names the rig setting that would settle it."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import SIGNALS, Role, role_by_name, role_by_values
from assr_rig.detection.eeg_size import LEAST_UV, MOST_UV_PER_ROOT_HZ, noise_floor
from assr_rig.errors import RigError
from assr_rig.hardware.rig import AmplifierSettings
from assr_rig.hardware.units import uv_per_unit

_SURELY_UV = (0.5, 5000.0)


def channel_scales(
    settings: AmplifierSettings,
    labels: Sequence[str],
    units: Sequence[str],
    samples: Array,
    used: Sequence[int],
    sample_rate_hz: float,
    *,
    integers: bool,
) -> tuple[list[float | None], list[str]]:
    """µV per unit of every channel that is a voltage, and warnings. `used` are the rows that will be analysed."""
    name, samples = f"The stream '{settings.stream}'", np.nan_to_num(samples.astype(float), posinf=0, neginf=0)
    spreads, trigger = samples.std(axis=1), (settings.trigger_channel or "").casefold()
    roles = [Role.TRIGGER if one.casefold() == trigger else role_by_name(one) for one in labels]
    for row, values in enumerate(samples):
        if role_by_values(values) is Role.COUNTER or (row not in used and spreads[row] == 0 and values[0] == 65535):
            roles[row] = Role.COUNTER
    for row in used:
        if roles[row] is Role.COUNTER:
            raise RigError(
                f"{name} counts in its channel '{labels[row]}', which is no electrode. Correct eeg.labels in the rig, "
                "or the protocol's channels."
            )
    live = [row for row in used if spreads[row] > 0]
    stated, warnings = settings.uv_per_count or uv_per_unit(settings.unit or ""), []
    scales = [stated or (None if integers else uv_per_unit(unit)) for unit in units]
    if unknown := [row for row in used if not scales[row]]:
        if integers or (live and (samples[live] == np.rint(samples[live])).all()):
            raise RigError(f"{name} sends whole numbers, whose size is unknown. Set eeg.uv_per_count in the rig.")
        sizes = [spreads[row] for row in unknown if row in live]
        fits = [scale for scale in (1.0, 1e6) if _mostly_eeg([size * scale for size in sizes])]
        if not fits or any(units[row].casefold() not in ("", "unknown", "none", "n/a") for row in unknown):
            raise RigError(f"{name} gives no voltage unit for '{labels[unknown[0]]}'. Set eeg.unit in the rig.")
        scales = [
            scale or (fits[0] if unit == units[unknown[0]] else None) for scale, unit in zip(scales, units, strict=True)
        ]
        taken = "µV" if fits[0] == 1 else "V"
        warnings.append(
            f"{name} gives no unit; from the signal's size it is taken as {taken}. Set eeg.unit to be sure."
        )
    sizes_uv = [(spreads[row] * x, noise_floor(samples[row], sample_rate_hz) * x) for row in live if (x := scales[row])]
    if sizes_uv and not any(spread > LEAST_UV and floor < MOST_UV_PER_ROOT_HZ for spread, floor in sizes_uv):
        key = "eeg.uv_per_count" if settings.uv_per_count else "eeg.unit"
        source = f"The rig's {key}" if stated else f"{name} says its unit is '{units[live[0]]}', which"
        raise RigError(
            f"{source} would make the EEG {sizes_uv[0][0]:.2g} µV. If the electrodes are on, set {key} in the rig to "
            "what the stream really sends."
        )
    return [scale if row in used or roles[row] in SIGNALS else None for row, scale in enumerate(scales)], warnings


def _mostly_eeg(spreads_uv: Sequence[float]) -> bool:
    """Most and not all, so that one electrode that is off does not hide the unit of the others."""
    n_likely = sum(_SURELY_UV[0] < spread_uv < _SURELY_UV[1] for spread_uv in spreads_uv)
    return n_likely > len(spreads_uv) / 2
