"""Which channel is averaged for an ear: the one against that ear's own mastoid."""

import re
from collections.abc import Mapping, Sequence

from assr_rig.schema import EarName, opposite_ear

_AT_THE_EAR: dict[EarName, str] = {"left": "m1|a1|tp9|lm|lpa", "right": "m2|a2|tp10|rm|rpa"}
_MINUS = r"\s*[-−–]\s*"


def is_against(channel: str, ear: EarName) -> bool:
    return re.fullmatch(rf".+{_MINUS}({_AT_THE_EAR[ear]})", channel.strip(), re.IGNORECASE) is not None


def is_upside_down(channel: str) -> bool:
    """The waves are peaks at the vertex, and so troughs in a channel that begins at an ear."""
    at_an_ear = "|".join(_AT_THE_EAR.values())
    return re.fullmatch(rf"({at_an_ear})({_MINUS}.+)?", channel.strip(), re.IGNORECASE) is not None


def channel_for(ear: EarName, channels: Sequence[str], chosen: Mapping[EarName, str]) -> str:
    if chosen.get(ear) in channels:
        return chosen[ear]
    near = [channel for channel in channels if is_against(channel, ear)]
    not_far = [channel for channel in channels if not is_against(channel, opposite_ear(ear))]
    return (near or not_far or channels)[0]
