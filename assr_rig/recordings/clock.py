"""A file's sample rate: as the user states it, as the file declares it, or as its time stamps show it."""

from collections.abc import Sequence
from dataclasses import dataclass

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Contents
from assr_rig.recordings.counters import Count
from assr_rig.recordings.roles import indices_of
from assr_rig.recordings.stamps import Stamps, read_stamps, rough_step, with_blanks_filled
from assr_rig.recordings.units import seconds_per_unit

LOWEST_RATE_HZ = 10
"""A judgement: below any EEG, so that it catches only a slip, such as a rate in kHz."""
HIGHEST_RATE_HZ = 200_000
"""A judgement: above EEG that was recorded through a sound card at 192 kHz."""
_LARGEST_CORRECTION = 0.01
"""The user's rate corrects a crystal by up to this. A judgement: ten times the error of a cheap amplifier."""

_SHORTEST_FOR_RATE_S = 30
"""A judgement: over a shorter recording, the jitter of the stamps could pass for an error in the rate."""
_LEAST_RATE_ERROR = 1e-4
"""A smaller difference from the declared rate may as well be the computer's clock."""
_MOST_CRYSTAL_ERROR = 0.02
"""A larger one is no crystal's: the declared rate is simply wrong, or the stamps are."""
_COMPUTER_CLOCK_ERROR = 1e-4
"""By this much, a rate that the user has measured may differ from stamps on a computer's clock."""

_LOWEST_GUESSED_RATE_HZ = 100.0
"""For a time column with no unit. A judgement of the slowest EEG worth testing."""
_HIGHEST_GUESSED_RATE_HZ = 50_000.0
"""Under 1000 times the lowest, so that seconds cannot be taken for milliseconds."""
_GUESSED_RATE_MARGIN = 1.01
"""Lets in a recording at the lowest rate whose clock runs a little slow."""
_GUESSED_UNITS_S = (1.0, 1e-3)
"""Seconds and milliseconds."""
_ALL_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
_MATCHING_STEP_SHARE = 0.1
"""A rising column whose step is this near a sample's, in one of those units, is taken for time. A judgement."""


@dataclass(frozen=True)
class Clock:
    rate_hz: float
    """The one that is used."""
    file_rate_hz: float
    """At which the file's own times were written, right or wrong."""
    stamps: Stamps | None = None
    first_sample: float = 0.0
    """Negative where a time column starts before zero."""
    stamp_error: float = 0.0
    """The error in `rate_hz` that the stamps show beyond their jitter, as a share of it."""
    warnings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """Reasons why a response may have cancelled itself."""


def read_clock(contents: Contents, roles: Sequence[Role], count: Count | None, stated_hz: float | None) -> Clock:
    """`stated_hz` is the user's."""
    declared_hz = contents.sample_rate_hz
    stamps_s = _stamps_s(contents, roles, stated_hz or declared_hz)
    step_s = None if stamps_s is None else rough_step(stamps_s)
    if stamps_s is None or step_s is None or not _is_plausible(1 / step_s):
        rate_hz = _checked_hz(contents.name, stated_hz or declared_hz or (step_s and 1 / step_s))
        warnings = _override_warnings(contents.name, stated_hz, declared_hz)
        return Clock(rate_hz, declared_hz or rate_hz, warnings=warnings)

    stamps = read_stamps(stamps_s, step_s, count)
    own_hz = _own_rate_hz(contents, stamps)
    rate_hz = _checked_hz(contents.name, stated_hz or own_hz)
    warnings = _override_warnings(contents.name, stated_hz, declared_hz or own_hz)
    doubts = []
    if declared_hz and own_hz != declared_hz and not stated_hz:
        warnings += (
            f"{contents.name}: the file declares {declared_hz:g} Hz, and its stamps show {own_hz:.6g} Hz, which is "
            "used. If that is not the true rate, give it with --sample-rate-hz.",
        )
        if abs(own_hz / declared_hz - 1) > _MOST_CRYSTAL_ERROR:
            doubts.append(f"the time stamps show a sample rate of {own_hz:.6g} Hz and not {declared_hz:g}")
    if stamps.wander_s:
        doubts.append(
            f"the time stamps wander by {1000 * stamps.wander_s:.2g} ms, as they do when single samples are lost"
        )
    error = stamps.rate_hz / rate_hz - 1
    allowed = stamps.uncertainty + (_COMPUTER_CLOCK_ERROR if stated_hz else 0)
    is_checked = bool(declared_hz or (stated_hz and abs(error) > _LARGEST_CORRECTION))
    from_column = contents.stamps_s is None and not declared_hz
    return Clock(
        rate_hz=rate_hz,
        file_rate_hz=declared_hz or rate_hz,
        stamps=stamps,
        first_sample=min(stamps_s[0], 0) * stamps.rate_hz if from_column else 0.0,
        stamp_error=error if is_checked and abs(error) > allowed else 0.0,
        warnings=warnings,
        doubts=tuple(doubts),
    )


def _own_rate_hz(contents: Contents, stamps: Stamps) -> float:
    declared_hz = contents.sample_rate_hz
    if not declared_hz:
        return _whole_if_near(stamps.rate_hz, contents.n_samples)
    error = abs(stamps.rate_hz / declared_hz - 1)
    if error <= max(stamps.uncertainty, _LEAST_RATE_ERROR):
        return declared_hz
    if error > _MOST_CRYSTAL_ERROR:
        return stamps.rate_hz
    # A recorder's stamps are on the clock of its markers. A time column is only when the samples were written.
    is_long = contents.n_samples > _SHORTEST_FOR_RATE_S * declared_hz
    return stamps.rate_hz if contents.stamps_s is not None and is_long else declared_hz


def _whole_if_near(rate_hz: float, n_samples: int) -> float:
    """Rounded stamps leave the fit a hair off a whole rate, which is taken if it drifts by under half a sample."""
    whole_hz = round(rate_hz)
    return float(whole_hz if abs(whole_hz / rate_hz - 1) * n_samples < 0.5 else rate_hz)


def _is_plausible(rate_hz: float) -> bool:
    return LOWEST_RATE_HZ / _GUESSED_RATE_MARGIN <= rate_hz <= HIGHEST_RATE_HZ


def _checked_hz(name: str, rate_hz: float | None) -> float:
    if not rate_hz:
        raise InputError(f"{name}: the file does not give its sample rate. State it with --sample-rate-hz.")
    if not _is_plausible(rate_hz):
        raise InputError(
            f"{name}: the file shows {rate_hz:.6g} samples a second, and EEG has {LOWEST_RATE_HZ} to "
            f"{HIGHEST_RATE_HZ}. If the file is wrong, state the true rate with --sample-rate-hz."
        )
    return rate_hz


def _override_warnings(name: str, stated_hz: float | None, own_hz: float | None) -> tuple[str, ...]:
    if not stated_hz or not own_hz or abs(stated_hz / own_hz - 1) < 1e-9:
        return ()
    return (f"{name}: the file gives {own_hz:.7g} Hz. --sample-rate-hz {stated_hz:.7g} is used in its place.",)


def _stamps_s(contents: Contents, roles: Sequence[Role], known_hz: float | None) -> Array | None:
    """The recorder's stamps, or else the first time column whose unit can be told."""
    if contents.stamps_s is not None:
        return with_blanks_filled(contents.stamps_s)
    for index in indices_of(Role.TIME, roles) + indices_of(Role.RISING, roles):
        times = with_blanks_filled(contents.whole_channel(index))
        step = rough_step(times)
        if step is None:
            continue
        unit_s = seconds_per_unit(contents.channels[index].unit) or _matching_unit_s(step, known_hz)
        if not unit_s and roles[index] is Role.TIME:
            unit_s = _guessed_unit_s(step)
        if unit_s:
            return times * unit_s
    return None


def _matching_unit_s(step: float, known_hz: float | None) -> float | None:
    for unit_s in _ALL_UNITS_S:
        if known_hz and abs(step * unit_s * known_hz - 1) < _MATCHING_STEP_SHARE:
            return unit_s
    return None


def _guessed_unit_s(step: float) -> float | None:
    for unit_s in _GUESSED_UNITS_S:
        if _LOWEST_GUESSED_RATE_HZ <= _GUESSED_RATE_MARGIN / (step * unit_s) <= _HIGHEST_GUESSED_RATE_HZ:
            return unit_s
    return None
