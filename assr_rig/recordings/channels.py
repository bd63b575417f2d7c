"""Which of a file's channels are signals, what unit each is in, and which are tested."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import SIGNALS, Role, role_by_values
from assr_rig.errors import InputError
from assr_rig.recordings.contents import ChannelType, Contents, Conventions, FileChannel
from assr_rig.recordings.roles import read_first_samples
from assr_rig.recordings.units import PICOTESLA, Scale, scale_from

_FEWEST_POSITIONS = 6
"""Four points fix a sphere. Two more are a judgement, so that the fit has some to spare."""
_CODE_DECIMALS = 3
"""Rounding makes whole numbers of codes again after a library has scaled them. A judgement: 1 nV is below any noise."""


@dataclass(frozen=True)
class Channel:
    label: str
    kind: Role
    """EEG, which takes in MEG; auxiliary; or a reference sensor."""
    unit: str
    """That of its samples as they are read: µV, pT or pT/cm."""
    sample_rate_hz: float
    """At which it was recorded. It is read at the recording's rate, which may be higher."""
    tested: bool
    """When the user names no channel."""
    bad: bool
    position_m: Array | None
    """From the middle of the head. Only tested channels have one."""


@dataclass(frozen=True)
class _Signal:
    """A channel of the file that holds a voltage or a field of known size."""

    index: int
    declared: FileChannel
    role: Role
    scale: Scale


class Signals:
    """The channels that a recording offers, and the way to their samples. `stated_unit` is the user's."""

    def __init__(self, contents: Contents, roles: Sequence[Role], stated_unit: str | None) -> None:
        self._contents = contents
        self._signals: list[_Signal] = []
        eeg_lacks_unit = False
        for index, (declared, role) in enumerate(zip(contents.channels, roles, strict=True)):
            scale = _choose_scale(declared, contents.conventions, stated_unit)
            if role in SIGNALS and scale:
                self._signals.append(_Signal(index, declared, role, scale))
            elif role is Role.EEG:
                eeg_lacks_unit = True

        candidates = self._usable_meg() or self._usable_eeg()
        if not candidates and (eeg_lacks_unit or contents.conventions.needs_eeg):
            raise InputError(
                f"{contents.name}: {contents.conventions.no_unit_refusal}. State it with --unit, such as --unit uV."
            )
        if not self._signals:
            refuse_without_signal(contents)
        self._tested = _without_counters_and_triggers(contents, candidates)
        self.warnings = _unit_warnings(contents, stated_unit)

    @property
    def magnetic(self) -> bool:
        in_teslas = any(signal.scale.unit == PICOTESLA for signal in self._signals)
        return bool(self._usable_meg()) or (in_teslas and self._contents.conventions.unit_tells_meg)

    def channels(self, sample_rate_hz: float) -> tuple[Channel, ...]:
        tested = {signal.index for signal in self._tested}
        positions_m = _centred_positions_m(self._tested)
        return tuple(
            Channel(
                label=signal.declared.label,
                kind=signal.role,
                unit=signal.scale.unit,
                sample_rate_hz=self._own_rate_hz(signal.declared, sample_rate_hz),
                tested=signal.index in tested,
                bad=signal.declared.bad,
                position_m=positions_m.get(signal.index),
            )
            for signal in self._signals
        )

    def read_uv(self, rows: Sequence[int], start: int, stop: int) -> Array:
        signals = [self._signals[row] for row in rows]
        return _scaled(self._contents.read([signal.index for signal in signals], start, stop), signals)

    def _usable_meg(self) -> list[_Signal]:
        usable = [signal for signal in self._signals if not signal.declared.bad]
        return [signal for signal in usable if signal.declared.type is ChannelType.MEG]

    def _usable_eeg(self) -> list[_Signal]:
        return [signal for signal in self._signals if signal.role is Role.EEG and not signal.declared.bad]

    def _own_rate_hz(self, declared: FileChannel, sample_rate_hz: float) -> float:
        if declared.sample_rate_hz and self._contents.sample_rate_hz:
            # A correction of the file's rate holds for each of its channels.
            return declared.sample_rate_hz * (sample_rate_hz / self._contents.sample_rate_hz)
        return sample_rate_hz


def refuse_without_signal(contents: Contents) -> None:
    if contents.conventions.no_signal_refusal:
        raise InputError(f"{contents.name}: {contents.conventions.no_signal_refusal}. Is it the right file?")


def _choose_scale(channel: FileChannel, conventions: Conventions, stated_unit: str | None) -> Scale | None:
    if stated_unit and (conventions.stated_unit_wins or not channel.unit):
        return scale_from(stated_unit)
    return scale_from(channel.unit) or scale_from(conventions.default_unit)


def _unit_warnings(contents: Contents, stated_unit: str | None) -> list[str]:
    all_have_units = all(channel.unit for channel in contents.channels)
    if stated_unit and all_have_units and not contents.conventions.stated_unit_wins:
        return [f"{contents.name}: the file gives its own unit, so --unit was not used."]
    return []


def _scaled(samples: Array, signals: Sequence[_Signal]) -> Array:
    factors = np.array([signal.scale.factor for signal in signals])
    if (factors == 1).all():
        return samples
    return samples * factors[:, None]


def _without_counters_and_triggers(contents: Contents, candidates: Sequence[_Signal]) -> list[_Signal]:
    """Files call any channel EEG. One whose values say otherwise stays a signal, but is tested only if named."""
    # The values of a channel with no type have been judged already, for its role.
    typed = [signal for signal in candidates if signal.declared.type is not ChannelType.UNSTATED]
    first_samples = read_first_samples(contents, [signal.index for signal in typed])
    if first_samples is None:
        return list(candidates)
    not_eeg = set()
    for signal, values in zip(typed, _scaled(first_samples, typed), strict=True):
        if role_by_values(values.round(_CODE_DECIMALS)) is not Role.EEG:
            not_eeg.add(signal.index)
    return [signal for signal in candidates if signal.index not in not_eeg]


def _centred_positions_m(signals: Sequence[_Signal]) -> dict[int, Array]:
    """By index, from the middle of the sphere that fits them best."""
    positions_m = {}
    for signal in signals:
        if signal.declared.position_m is not None:
            positions_m[signal.index] = signal.declared.position_m
    if len(positions_m) < _FEWEST_POSITIONS:
        return {}
    points_m = np.array(list(positions_m.values()))
    # On a sphere |p|² = 2 p·middle + constant, which is linear in the middle.
    design = np.column_stack([2 * points_m, np.ones(len(points_m))])
    middle_m = np.linalg.lstsq(design, np.sum(points_m**2, axis=1))[0][:3]
    return {index: position_m - middle_m for index, position_m in positions_m.items()}
