"""Which of a recording's channels are tested, and what the user is told of the others."""

from collections.abc import Sequence

from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.detection.montage import MissingElectrodeError, Montage, find_label, make_montage
from assr_rig.errors import InputError
from assr_rig.recordings.recording import Recording

_MOST_LISTED = 12


def choose_montage(
    recording: Recording, channels: Sequence[str], reference: str | None = None, highest_hz: float = 0.0
) -> Montage:
    """With no `channels`, all the EEG that can carry `highest_hz`, or all of it if none can."""
    try:
        if not channels:
            row = find_label(reference, recording.labels) if reference else None
            channels = [label for label in recording.eeg_labels if row is None or label != recording.labels[row]]
            too_slow = _too_slow(recording, highest_hz)
            channels = [label for label in channels if label not in too_slow] or channels
        if not channels:
            raise InputError(f"no channel is left to test. Name one with --channel: {', '.join(recording.labels)}.")
        if reference:
            channels = [f"{channel}-{reference}" for channel in channels]
        return make_montage(channels, recording.labels)
    except MissingElectrodeError as error:
        for channel in recording.left_out:
            if find_label(error.electrode, [channel.label]) is not None:
                raise InputError(
                    f"{recording.name}: '{channel.label}' cannot be used, since {channel.reason}."
                ) from None
        raise InputError(f"{recording.name}: {error}") from None
    except InputError as error:
        raise InputError(f"{recording.name}: {error}") from None


def slowest_rate_hz(recording: Recording, montage: Montage) -> float:
    """A channel that was recorded slowly is read at the file's highest rate, but carries no more for that."""
    return min(recording.channels[row].sample_rate_hz for row in montage.rows)


def left_out_warnings(recording: Recording, montage: Montage, highest_hz: float = 0.0) -> list[str]:
    """For a user who asked for all the EEG: the channels that may be EEG, and are not in `montage`."""
    reasons = {channel.label: channel.reason for channel in recording.left_out if channel.may_be_eeg}
    for label, rate_hz in _too_slow(recording, highest_hz).items():
        reasons[label] = f"it has {rate_hz:g} samples a second, which cannot carry {highest_hz:g} Hz"
    labels_by_reason: dict[str, list[str]] = {}
    for label, reason in reasons.items():
        if label not in montage.electrodes:
            labels_by_reason.setdefault(reason, []).append(label)
    return [
        f"{recording.name}: {_listed(labels)} is left out, since {reason}."
        for reason, labels in labels_by_reason.items()
    ]


def _too_slow(recording: Recording, highest_hz: float) -> dict[str, float]:
    return {
        channel.label: channel.sample_rate_hz
        for channel in recording.channels
        if channel.tested and highest_hz > USABLE_SHARE * channel.sample_rate_hz
    }


def _listed(labels: Sequence[str]) -> str:
    if len(labels) == 1:
        return labels[0]
    more = f" and {len(labels) - _MOST_LISTED} more" if len(labels) > _MOST_LISTED else ""
    return f"each of {', '.join(labels[:_MOST_LISTED])}{more}"
