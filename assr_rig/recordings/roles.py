"""What each channel of a file is for: by its type, then its name, then its values."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import SIGNALS, Role, is_slow_sensor, role_by_name, role_by_values
from assr_rig.recordings.contents import ChannelType, Contents, FileChannel

_ROLE_OF_TYPE = {
    ChannelType.UNSTATED: Role.EEG,
    ChannelType.EEG: Role.EEG,
    ChannelType.MEG: Role.EEG,
    ChannelType.MEG_REFERENCE: Role.REFERENCE,
    ChannelType.OTHER_VOLTAGE: Role.AUX,
    ChannelType.ANY_VOLTAGE: Role.EEG,
    ChannelType.TRIGGER: Role.TRIGGER,
    ChannelType.COUNTER: Role.COUNTER,
    ChannelType.TIME: Role.TIME,
    ChannelType.MISCELLANEOUS: Role.OTHER,
    ChannelType.EMPTY: Role.OTHER,
}
_FINAL_TYPES = (
    ChannelType.MEG_REFERENCE,
    ChannelType.TRIGGER,
    ChannelType.COUNTER,
    ChannelType.TIME,
    ChannelType.EMPTY,
)
"""No file gives a channel one of these for want of a better, so no name overrules them."""
_LOOSE_TYPES = (ChannelType.EEG, ChannelType.ANY_VOLTAGE, ChannelType.OTHER_VOLTAGE, ChannelType.MISCELLANEOUS)
_LARGEST_WORD = 2**53
_WHOLE_WITHIN = 0.05
"""A judgement: scaled like a voltage, whole numbers stay this near."""


def find_roles(contents: Contents) -> list[Role]:
    """One for each of `contents.channels`."""
    roles = [_declared_role(channel, contents.conventions.names_tell_roles) for channel in contents.channels]
    undecided = [
        index
        for index, channel in enumerate(contents.channels)
        if channel.type is ChannelType.UNSTATED and roles[index] is Role.EEG
    ]
    first_samples = read_first_samples(contents, undecided)
    if first_samples is not None:
        for index, values in zip(undecided, first_samples, strict=True):
            roles[index] = _role_of_unnamed(values)
    return roles


def with_disguised_words(contents: Contents, roles: Sequence[Role]) -> list[Role]:
    """Most formats call any channel EEG. One that holds counts or codes still tells of losses and events."""
    typed = [
        index
        for index, channel in enumerate(contents.channels)
        if channel.type in _LOOSE_TYPES and not channel.sample_rate_hz and role_by_name(channel.label) is Role.EEG
    ]
    found = list(roles)
    first_samples = read_first_samples(contents, typed)
    if first_samples is None:
        return found
    for index, values in zip(typed, first_samples, strict=True):
        words = values[np.abs(values) < _LARGEST_WORD] * contents.channels[index].codes_per_unit
        if (np.abs(words - np.rint(words)) < _WHOLE_WITHIN).all():
            role = role_by_values(np.rint(words))
            # A setting or a battery also holds whole numbers, but does not return to zero.
            has_codes = role is Role.TRIGGER and roles[index] is Role.EEG and 0 in np.rint(words)
            if role is Role.COUNTER or has_codes:
                found[index] = role
    return found


def indices_of(role: Role, roles: Sequence[Role]) -> list[int]:
    return [index for index, found in enumerate(roles) if found is role]


def read_first_samples(contents: Contents, indices: Sequence[int]) -> Array | None:
    """What the channels' values are judged by, or `None` if there is nothing to judge."""
    n_samples = min(contents.n_samples, contents.conventions.n_inspected_samples)
    if not indices or not n_samples:
        return None
    return contents.read(indices, 0, n_samples)


def _declared_role(channel: FileChannel, names_tell_roles: bool) -> Role:
    by_type = _ROLE_OF_TYPE[channel.type]
    if channel.type in _FINAL_TYPES or not names_tell_roles:
        return by_type
    by_name = role_by_name(channel.label)
    if by_name is Role.EEG:  # the name says nothing
        return by_type
    if channel.type is ChannelType.ANY_VOLTAGE and by_name not in SIGNALS:
        return Role.AUX
    return by_name


def _role_of_unnamed(values: Array) -> Role:
    role = role_by_values(values)
    if role is Role.TIME:  # with no name it may be in any unit, so it gives no rate
        return Role.RISING
    if role is Role.EEG and is_slow_sensor(values):
        return Role.OTHER
    return role
