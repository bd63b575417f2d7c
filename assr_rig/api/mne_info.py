"""What a session's Raw and Epochs share: the names of their events, and the places of their electrodes."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import mne
import numpy as np

from assr_rig.detection.montage import make_montage
from assr_rig.errors import InputError

_MONTAGE = "colin27_1005"
"""The 10-05 system with the mastoids and the earlobes, on a standard head."""


def polarity_name(polarity: int) -> str:
    return "inverted" if polarity < 0 else "upright"


def token_name(condition: str, polarity: int) -> str:
    """MNE selects events by either side of the slash."""
    return f"{condition}/{polarity_name(polarity)}"


@cache
def _standard_head() -> Any:
    return mne.channels.make_standard_montage(_MONTAGE)


def place_electrodes(instance: Any, electrodes: Sequence[str]) -> None:
    """A channel such as `Cz-M2` is put at its first electrode, unless another channel would be there too."""
    head = _standard_head().copy()
    standard_names = {name.casefold(): name for name in head.ch_names}
    sites = {}
    for channel, kind in zip(instance.ch_names, instance.get_channel_types(), strict=True):
        site = standard_names.get(_active_electrode(channel, electrodes).casefold())
        if kind == "eeg" and site:
            sites[channel] = site
    taken = list(sites.values())
    places = head.get_positions()
    standard_places = places.pop("ch_pos")
    own_places = {channel: standard_places[site] for channel, site in sites.items() if taken.count(site) == 1}
    if own_places:
        instance.set_montage(mne.channels.make_dig_montage(own_places, **places), on_missing="ignore", verbose="error")


def _active_electrode(channel: str, electrodes: Sequence[str]) -> str:
    try:
        montage = make_montage([channel], electrodes)
    except InputError:  # such as the component that cleaning gives
        return ""
    return montage.electrodes[int(np.argmax(montage.matrix[0]))]
