"""The unit of each of a file's channels: its own, its device's, or the one that the user states."""

import math
from collections.abc import Sequence

from assr_rig.detection.columns import Role
from assr_rig.recordings.contents import Contents, FileChannel
from assr_rig.recordings.units import Scale, scale_from


def choose_scales(
    contents: Contents, roles: Sequence[Role], stated_unit: str | None
) -> tuple[list[Scale | None], list[str]]:
    """One for each channel, and warnings. A stated unit fills in for EEG that has none, or else overrides the EEG's."""
    default = scale_from(contents.conventions.default_unit)
    own = [scale_from(channel.unit) for channel in contents.channels]
    stated = scale_from(stated_unit) if stated_unit else None
    if stated is None:
        return [scale or default for scale in own], []

    eeg = [index for index, role in enumerate(roles) if role is Role.EEG]
    given = {index: scale for index in eeg if (scale := own[index])}
    differing = {index: scale for index, scale in given.items() if not _is_same(scale, stated)}
    fills_in = len(given) < len(eeg)
    replaced = set() if fills_in else {scale for scale in differing.values() if scale.unit == stated.unit}
    scales: list[Scale | None] = []
    for channel, role, scale in zip(contents.channels, roles, own, strict=True):
        lacks_unit = scale is None and (role is Role.EEG or not channel.unit)
        scales.append(stated if lacks_unit or scale in replaced else scale)

    if not differing:
        return scales, []
    spelled = ", ".join(dict.fromkeys(_spelling(contents.channels[index]) for index in differing))
    if replaced:
        return scales, [f"{contents.name}: the file gives its unit as {spelled}. --unit {stated_unit} is used instead."]
    return scales, [f"{contents.name}: --unit {stated_unit} was not used for the channels that are in {spelled}."]


def _is_same(first: Scale, second: Scale) -> bool:
    return first.unit == second.unit and math.isclose(first.factor, second.factor)


def _spelling(channel: FileChannel) -> str:
    if isinstance(channel.unit, Scale):
        return f"{channel.unit.factor:g} {channel.unit.unit}"
    return channel.unit
