"""Which of a file's channels are signals, and which of those are tested."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import SIGNALS, Role, is_slow_sensor, role_by_values
from assr_rig.detection.eeg_size import implausible_size_uv
from assr_rig.errors import InputError
from assr_rig.recordings.contents import ChannelType, Contents, FileChannel
from assr_rig.recordings.roles import read_first_samples
from assr_rig.recordings.scales import choose_scales
from assr_rig.recordings.units import PICOTESLA, Scale

_FEWEST_POSITIONS = 6
"""Four points fix a sphere. Two more are a judgement, so that the fit has some to spare."""
_CODE_DECIMALS = 3
"""Rounding makes whole numbers of codes again after a library has scaled them. A judgement: 1 nV is below any noise."""
_SIZED_CHANNELS = 16
_SIZED_S = 4.0
"""The size of the EEG is judged from so much of its middle. A judgement: the start may hold a settling amplifier."""
_NOT_EEG = {
    Role.TIME: "it holds times",
    Role.RISING: "it only rises, as a time does",
    Role.COUNTER: "it is a counter",
    Role.TRIGGER: "it holds triggers",
    Role.AUX: "it is an auxiliary input",
    Role.REFERENCE: "it is a reference sensor",
    Role.OTHER: "it is no EEG, by its name, its type or its values",
}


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
class LeftOut:
    """A channel of the file that is not tested unless it is named."""

    label: str
    reason: str
    """Ends the sentence "It is left out, since ..."."""
    may_be_eeg: bool


@dataclass(frozen=True)
class _Signal:
    """A channel of the file that holds a voltage or a field of known size."""

    index: int
    declared: FileChannel
    role: Role
    scale: Scale


class Signals:
    """The channels that a recording offers, and the way to their samples. `stated_unit` is the user's."""

    def __init__(
        self, contents: Contents, roles: Sequence[Role], stated_unit: str | None, sample_rate_hz: float
    ) -> None:
        self._contents = contents
        self._roles = roles
        self._sample_rate_hz = sample_rate_hz
        scales, self.warnings = choose_scales(contents, roles, stated_unit)
        self._signals: list[_Signal] = []
        eeg_lacks_unit = False
        for index, (declared, role, scale) in enumerate(zip(contents.channels, roles, scales, strict=True)):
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
        if self._tested and not self.magnetic:
            self.warnings += self._size_warnings(stated_unit)

    def left_out(self) -> tuple[LeftOut, ...]:
        tested = {signal.index for signal in self._tested}
        offered = {signal.index for signal in self._signals}
        left_out = []
        for index, (channel, role) in enumerate(zip(self._contents.channels, self._roles, strict=True)):
            if index in tested:
                continue
            if role is not Role.EEG:
                left_out.append(LeftOut(channel.label, _NOT_EEG[role], may_be_eeg=False))
            elif index not in offered:
                unit = f"its unit '{channel.unit}' is no voltage" if channel.unit else "it has no unit"
                left_out.append(LeftOut(channel.label, f"{unit}; --unit can give one", may_be_eeg=True))
            elif channel.bad:
                left_out.append(LeftOut(channel.label, "the file marks it as bad", may_be_eeg=True))
            elif self._usable_meg() and channel.type is not ChannelType.MEG:
                left_out.append(LeftOut(channel.label, "the recording is tested as MEG", may_be_eeg=False))
            else:
                left_out.append(LeftOut(channel.label, "its values are not those of EEG", may_be_eeg=False))
        return tuple(left_out)

    def _size_warnings(self, stated_unit: str | None) -> list[str]:
        judged = self._tested[:_SIZED_CHANNELS]
        n_samples = min(self._contents.n_samples, round(_SIZED_S * self._sample_rate_hz))
        start = (self._contents.n_samples - n_samples) // 2
        samples = self._contents.read([signal.index for signal in judged], start, start + n_samples)
        size_uv = implausible_size_uv(_scaled(samples, judged), self._sample_rate_hz)
        if size_uv is None:
            return []
        source = f"--unit {stated_unit}" if stated_unit else "its unit"
        return [
            f"{self._contents.name}: {source} makes the EEG about {size_uv:.2g} µV, and EEG is usually 5 to 100 µV. "
            "If the unit is wrong, so is every amplitude: give the true one with --unit."
        ]

    @property
    def magnetic(self) -> bool:
        in_teslas = any(signal.scale.unit == PICOTESLA for signal in self._signals)
        return bool(self._usable_meg()) or (in_teslas and self._contents.conventions.unit_tells_meg)

    def channels(self) -> tuple[Channel, ...]:
        tested = {signal.index for signal in self._tested}
        positions_m = _centred_positions_m(self._tested)
        return tuple(
            Channel(
                label=signal.declared.label,
                kind=signal.role,
                unit=signal.scale.unit,
                sample_rate_hz=self._own_rate_hz(signal.declared),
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

    def _own_rate_hz(self, declared: FileChannel) -> float:
        if declared.sample_rate_hz and self._contents.sample_rate_hz:
            # A correction of the file's rate holds for each of its channels.
            return declared.sample_rate_hz * (self._sample_rate_hz / self._contents.sample_rate_hz)
        return self._sample_rate_hz


def refuse_without_signal(contents: Contents) -> None:
    if contents.conventions.no_signal_refusal:
        raise InputError(f"{contents.name}: {contents.conventions.no_signal_refusal}. Is it the right file?")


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
        if role_by_values(values.round(_CODE_DECIMALS)) is not Role.EEG or is_slow_sensor(values):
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
