"""When a file's samples were taken: by its declared rate, its time stamps or its time column."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role
from assr_rig.errors import InputError
from assr_rig.recordings.breaks import Break, segments_between
from assr_rig.recordings.contents import Contents
from assr_rig.recordings.units import seconds_per_unit

_LARGEST_CORRECTION = 0.01
"""By which the user's rate may differ from the file's. A judgement: ten times the error of a cheap amplifier."""

_STAMP_GAP_S = 0.2
"""A step in the stamps that is off by more is a break. A judgement: jitter must pass, so shorter losses do too."""
_SHORTEST_FOR_RATE_S = 30
"""A judgement: over a shorter segment, the jitter of the stamps could pass for an error in the rate."""
_LEAST_RATE_ERROR = 1e-4
"""A smaller difference from the declared rate may as well be the computer's clock."""
_MOST_RATE_ERROR = 0.02
"""A larger one is no crystal's."""

_N_STRIDES = 50
"""A time column's step is the median over this many stretches. A judgement: each must span many clumps of stamps."""
_LOWEST_GUESSED_RATE_HZ = 100.0
"""For a time column with no unit. A judgement of the slowest EEG worth testing."""
_HIGHEST_GUESSED_RATE_HZ = 50_000.0
"""Under 1000 times the lowest, so that seconds cannot be taken for milliseconds."""
_GUESSED_RATE_MARGIN = 1.01
"""Lets in a recording at the lowest rate whose clock runs a little slow."""
_GUESSED_UNITS_S = (1.0, 1e-3)
"""Seconds and milliseconds."""
_TIME_JUMP_S = 0.25
"""A time column that strays further from a line has a break. A judgement: clumped stamps must pass."""
_SURE_ERRORS = 4
"""Standard errors by which stamps must differ from a rate to speak against it."""
_COMPUTER_CLOCK_ERROR = 1e-4
"""By this much, a rate that the user has measured may differ from stamps on a computer's clock."""


@dataclass(frozen=True)
class StampedRate:
    rate_hz: float
    uncertainty: float
    """As a share of the rate."""


@dataclass(frozen=True)
class Clock:
    rate_hz: float | None
    """`None` where the file does not tell."""
    breaks: Sequence[Break] = ()
    warnings: Sequence[str] = ()
    sample_times_s: Array | None = None
    """The time stamps without their jitter, where there are stamps."""
    first_sample: float = 0.0
    """Negative where a time column starts before zero."""
    stamped: StampedRate | None = None
    """What the stamps show in a file that also declares a rate, whichever of the two is used."""


def read_clock(contents: Contents, roles: Sequence[Role]) -> Clock:
    if contents.sample_rate_hz is not None:
        if contents.stamps_s is None:
            return Clock(contents.sample_rate_hz, stamped=_rate_of_time_column(contents, roles))
        return _from_stamps(contents.name, contents.stamps_s, contents.sample_rate_hz)
    if Role.TIME in roles:
        index = roles.index(Role.TIME)
        times = _with_blanks_filled(contents.whole_channel(index))
        return _from_time_column(contents.name, times, seconds_per_unit(contents.channels[index].unit))
    return Clock(None)


def choose_rate_hz(contents: Contents, clock: Clock, stated_hz: float | None) -> float:
    """The user's rate, or else the file's."""
    if contents.conventions.rate_is_optional and _contradicts(clock, stated_hz):
        raise InputError(
            f"{contents.name}: the file shows {clock.rate_hz:g} Hz, not {stated_hz:g} Hz. Leave out --sample-rate-hz."
        )
    rate_hz = stated_hz or clock.rate_hz
    if not rate_hz:
        raise InputError(f"{contents.name}: the file does not give its sample rate. State it with --sample-rate-hz.")
    return rate_hz


def check_stated_rate(contents: Contents, clock: Clock, stated_hz: float | None) -> None:
    if _contradicts(clock, stated_hz):
        raise InputError(
            f"{contents.name}: the file says {clock.rate_hz:g} Hz, not {stated_hz:g} Hz. Leave out "
            f"--sample-rate-hz, or use it only to correct the rate by under {100 * _LARGEST_CORRECTION:g} %."
        )


def stamp_error(clock: Clock, rate_hz: float, *, stated: bool) -> float:
    """The error that the stamps show in the rate that is used, or 0 if they show none for sure."""
    if clock.stamped is None:
        return 0.0
    error = clock.stamped.rate_hz / rate_hz - 1
    allowed = clock.stamped.uncertainty
    if stated:
        allowed += _COMPUTER_CLOCK_ERROR
    return error if abs(error) > allowed else 0.0


def _contradicts(clock: Clock, stated_hz: float | None) -> bool:
    """A rate that the stamps bear out is taken, however far it is from the declared one."""
    borne_out = clock.stamped is not None and not _disagree(clock.stamped.rate_hz, stated_hz)
    return _disagree(clock.rate_hz, stated_hz) and not borne_out


def _disagree(found_hz: float | None, stated_hz: float | None) -> bool:
    if not found_hz or not stated_hz:
        return False
    return abs(stated_hz / found_hz - 1) > _LARGEST_CORRECTION


def _from_stamps(name: str, stamps_s: Array, declared_hz: float) -> Clock:
    """Each segment's stamps are put on a line, and the longest segment gives the rate."""
    after_gaps = np.flatnonzero(np.abs(np.diff(stamps_s) - 1 / declared_hz) > _STAMP_GAP_S) + 1
    breaks = [Break(sample) for sample in after_gaps.tolist()]
    times_s = stamps_s.copy()
    measured_hz = declared_hz
    n_longest = _SHORTEST_FOR_RATE_S * declared_hz
    for segment in segments_between(breaks, stamps_s.size):
        if segment.n_samples <= declared_hz:  # a second is too little to fit
            continue
        line_s, step_s = _fit_line(stamps_s[segment.start : segment.stop])
        times_s[segment.start : segment.stop] = line_s
        if segment.n_samples > n_longest and step_s > 0:
            n_longest = segment.n_samples
            measured_hz = 1 / step_s

    error = abs(measured_hz / declared_hz - 1)
    trusted = _LEAST_RATE_ERROR < error < _MOST_RATE_ERROR
    warnings = []
    if error > _LEAST_RATE_ERROR:
        outcome = "which is used" if trusted else "which is too far off to use"
        warnings.append(
            f"{name}: the stream declares {declared_hz:g} Hz, and its stamps show {measured_hz:.6g} Hz, {outcome}."
        )
    rate_hz = measured_hz if trusted else declared_hz
    longest = max(segments_between(breaks, stamps_s.size), key=lambda segment: segment.n_samples, default=None)
    stamped = _stamped_rate(stamps_s[longest.start : longest.stop], declared_hz) if longest else None
    return Clock(rate_hz, breaks, warnings, sample_times_s=np.maximum.accumulate(times_s), stamped=stamped)


def _stamped_rate(stamps_s: Array, declared_hz: float) -> StampedRate | None:
    """Stamps in one chunk share their jitter, so only one a second is counted as independent."""
    n_independent = stamps_s.size / declared_hz
    if n_independent <= 1 or not np.isfinite(stamps_s).all():
        return None
    line_s, step_s = _fit_line(stamps_s)
    if step_s <= 0:
        return None
    # The standard error of a slope through n even points is their scatter × √(12 / n), over their span.
    standard_error = np.std(stamps_s - line_s) * np.sqrt(12 / n_independent) / (stamps_s.size * step_s)
    return StampedRate(1 / step_s, float(_SURE_ERRORS * standard_error))


def _rate_of_time_column(contents: Contents, roles: Sequence[Role]) -> StampedRate | None:
    if Role.TIME not in roles or not contents.sample_rate_hz:
        return None
    index = roles.index(Role.TIME)
    times = _with_blanks_filled(contents.whole_channel(index))
    step = _usual_step(times)
    unit_s = step and (seconds_per_unit(contents.channels[index].unit) or _guess_unit_s(step))
    return _stamped_rate((times - times[0]) * unit_s, contents.sample_rate_hz) if unit_s else None


def _fit_line(stamps_s: Array) -> tuple[Array, float]:
    """The least-squares line at each stamp, and its step in seconds."""
    from_middle = np.arange(stamps_s.size) - (stamps_s.size - 1) / 2
    middle_s = stamps_s.mean()
    step_s = from_middle @ (stamps_s - middle_s) / (from_middle @ from_middle)
    return middle_s + from_middle * step_s, float(step_s)


def _with_blanks_filled(times: Array) -> Array:
    known = np.flatnonzero(np.isfinite(times))
    if known.size < 2 or known.size == times.size:
        return times
    line = np.polyval(np.polyfit(known, times[known], 1), np.arange(times.size))
    return np.where(np.isfinite(times), times, line)


def _from_time_column(name: str, times: Array, unit_s: float | None) -> Clock:
    """`times` are in units of `unit_s` seconds, which is guessed if it is `None`."""
    usual_step = _usual_step(times)
    if usual_step is None:
        return Clock(None)
    unit_s = unit_s or _guess_unit_s(usual_step)
    if unit_s is None:
        return Clock(None)

    samples = np.arange(times.size)
    elapsed_s = (times - times[0]) * unit_s
    step_s, intercept_s = np.polyfit(samples, elapsed_s, 1)
    breaks = []
    warnings = []
    if np.abs(elapsed_s - intercept_s - step_s * samples).max() > _TIME_JUMP_S:
        sample = int(np.argmax(np.abs(np.diff(times)))) + 1
        jump_s = (times[sample] - times[sample - 1]) * unit_s
        breaks.append(Break(sample))
        warnings.append(f"{name}: the time column jumps by {jump_s:.3g} s at sample {sample + 1}.")
        step_s = usual_step * unit_s
    first_sample = min(times[0], 0) * (times.size - 1) / np.ptp(times)
    return Clock(_rate_hz(step_s, times.size), breaks, warnings, first_sample=first_sample)


def _usual_step(times: Array) -> float | None:
    """`None` for a column that does not rise. Stamps may come in clumps, so steps are measured over many samples."""
    if times.size < 2 or not np.isfinite(times).all() or times[-1] <= times[0]:
        return None
    stride = max(times.size // _N_STRIDES, 1)
    step = float(np.median(np.diff(times[::stride]))) / stride
    return None if step <= 0 else step


def _guess_unit_s(step: float) -> float | None:
    for unit_s in _GUESSED_UNITS_S:
        if _LOWEST_GUESSED_RATE_HZ <= _GUESSED_RATE_MARGIN / (step * unit_s) <= _HIGHEST_GUESSED_RATE_HZ:
            return unit_s
    return None


def _rate_hz(step_s: float, n_samples: int) -> float:
    """Rounded stamps leave the fit a hair off a whole rate, which is taken if it drifts by under half a sample."""
    whole_hz = round(1 / step_s)
    drift_s = abs(whole_hz * step_s - 1) * step_s * n_samples
    return float(whole_hz if drift_s < step_s / 2 else 1 / step_s)
