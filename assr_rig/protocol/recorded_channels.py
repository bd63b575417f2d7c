"""Which of a protocol's channels a stream or a recording has, where `eeg.least_channels` lets it do without some."""

from collections.abc import Sequence
from typing import NamedTuple

from assr_rig.detection.montage import MissingElectrodeError, make_montage
from assr_rig.errors import InputError
from assr_rig.protocol.model import Protocol


class Recorded(NamedTuple):
    protocol: Protocol
    """With only the channels that are there."""
    notes: tuple[str, ...]
    """One for each channel that is not."""


def on_electrodes(protocol: Protocol, labels: Sequence[str]) -> Recorded:
    """A protocol without `eeg.least_channels` needs all its channels, and comes back as it is."""
    eeg = protocol.eeg
    if eeg.least_channels is None:
        return Recorded(protocol, ())
    missing: dict[str, MissingElectrodeError] = {}
    for channel in eeg.channels:
        try:
            make_montage([channel], labels)
        except MissingElectrodeError as error:
            missing[channel] = error
    kept = tuple(channel for channel in eeg.channels if channel not in missing)
    if len(kept) < eeg.least_channels:
        first_error = next(iter(missing.values()))
        raise InputError(
            f"the protocol needs at least {eeg.least_channels} of the channels {', '.join(eeg.channels)}, and "
            f"{len(kept) or 'none'} can be recorded: {first_error}"
        )
    notes = tuple(
        f"There is no electrode '{error.electrode}', so the channel {channel} is left out and the test uses "
        f"{', '.join(kept)}. It may take longer, and miss a response that shows only in {channel}."
        for channel, error in missing.items()
    )
    return Recorded(protocol.model_copy(update={"eeg": eeg.model_copy(update={"channels": kept})}), notes)
