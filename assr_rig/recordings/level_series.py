"""Reads an ABR level series that another system has averaged: a time column, and two buffers for each level."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.hardware.units import uv_per_unit
from assr_rig.progress import ignore_progress
from assr_rig.recordings.readers.text_headings import LONGEST_HEADING
from assr_rig.recordings.readers.text_table import read_table
from assr_rig.recordings.units import seconds_per_unit
from assr_rig.results.abr import Traces

_LAYOUT = "Name the columns like time_ms, a_60db_uv, b_60db_uv, a_50db_uv, b_50db_uv."
_LEVEL = re.compile(
    r"(?P<minus>(?<![^\W_])(?:-|m|minus[ _]?|neg[ _]?))?(?P<number>\d+(?:[.,p]\d+)?)[ _]*db"
    r"(?:[ _]*(?P<scale>nhl|pespl|spl|hl|sl))?(?![^\W_])"
)
"""A hyphen is a minus unless it joins two words, as in `a-60db`."""
_SCALES = {"nhl": "dB nHL", "pespl": "dB peSPL", "spl": "dB SPL", "hl": "dB HL", "sl": "dB SL"}
DIAL = "dB dial"
"""The unit of levels whose zero the file does not give."""
_BUFFER = re.compile(r"(?:buffer|buf|replicate|rep|run)?([ab12])")
_SPACED_BUFFER = re.compile(r"\b(buffer|buf|replicate|rep|run) ")
_SPACED_VOLTS = re.compile(r"\b([uμmn]) v\b")
_TIME_WORDS = ("time", "t", "latency", "ms")
_SPANS_MS = (5.0, 1000.0)
"""No ABR is shorter, and no average that holds one is longer."""
_LONGEST_STEP_MS = 0.25
"""At 4 kHz, which the waves' fastest parts need."""
_MOST_TIME_ERROR_STEPS = 0.3
"""Times that were rounded for print stray from their grid by less than this."""
_LONGEST_GAP_MS = 0.25
"""A judgement: well under a wave's width, so a straight line across it moves no mark."""
_FEWEST_SAMPLES = 20
_LARGEST_VALUE = 1e30
"""No voltage or time in any unit. Some programs write such a number for a missing one, and so it is taken."""
MAX_BYTES = 20_000_000
"""A judgement: some fifty times a series of twenty levels in both ears."""
MAX_SAMPLES = 200_000
"""The longest average, at the 192 kHz of the fastest sound card."""


@dataclass(frozen=True)
class FileLevel:
    series: str
    """The other words of its heading, such as the ear."""
    unit: str
    level_db: float
    traces: Traces | None
    flaw: str | None = None
    """Why it has no traces."""


@dataclass(frozen=True)
class LevelFile:
    levels: list[FileLevel]
    warnings: list[str]


@dataclass(frozen=True)
class _Heading:
    series: str
    unit: str
    level_db: float
    is_first_buffer: bool
    voltage: str | None


def read_level_file(path: Path, unit: str | None = None) -> LevelFile:
    """`unit` is that of the voltages, and overrides what the headings say."""
    if unit is not None and not _is_voltage(unit.casefold()):
        raise InputError(f"unit '{unit}' is not a voltage. Give nV, uV, mV or V.")
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: is over the limit of {MAX_BYTES // 1_000_000} MB. Is it an averaged ABR?")
    table = read_table(path, ignore_progress)
    if not table.headings:
        raise InputError(f"{path}: has no row of headings, one for each column. {_LAYOUT}")
    _check_n_samples(path, table.rows.n_rows)
    columns = table.rows.read_all(0, table.rows.n_rows)
    columns = np.where(np.abs(columns) < _LARGEST_VALUE, columns, np.nan)
    warnings = list(table.warnings)
    time_column = _time_column(path, table.headings)
    first_ms, step_ms, places = _time_grid(path, table.headings[time_column], columns[time_column])

    if n_timeless := np.count_nonzero(places < 0):
        warnings.append(f"{path}: {n_timeless} row(s) have no time, and were left out.")

    buffers: dict[tuple[str, str, float], dict[bool, Array]] = {}
    for column, text in enumerate(table.headings):
        if column == time_column:
            continue
        heading = _parsed(text)
        if heading is None:
            if np.isfinite(columns[column]).any():
                warnings.append(f"{path}: the column '{text}' names no buffer and level, and was left out.")
            continue
        pair = buffers.setdefault((heading.series, heading.unit, heading.level_db), {})
        if heading.is_first_buffer in pair:
            raise InputError(f"{path}: two columns are the buffer '{text}'. Remove one, or add its ear to its name.")
        values_nv = columns[column] * _nv_per_unit(path, text, heading.voltage, unit, warnings)
        pair[heading.is_first_buffer] = _on_grid(path, values_nv, places)
    if not any(len(pair) == 2 for pair in buffers.values()):
        raise InputError(f"{path}: no level has two buffers. {_LAYOUT}")

    levels = []
    for (series, level_unit, level_db), pair in buffers.items():
        traces, flaw = _traces(pair, first_ms, step_ms)
        levels.append(FileLevel(series, level_unit, level_db, traces, flaw))
        if flaw:
            warnings.append(f"{path}: at {level_db:g} dB, {flaw}.")
        elif n_missing := np.count_nonzero(np.isnan(pair[True] + pair[False])):
            warnings.append(
                f"{path}: at {level_db:g} dB, {n_missing} missing sample(s) were bridged or cut off the ends."
            )
    return LevelFile(levels, list(dict.fromkeys(warnings)))


def _check_n_samples(path: Path, n_samples: float) -> None:
    if n_samples > MAX_SAMPLES:
        raise InputError(f"{path}: is over the limit of {MAX_SAMPLES} samples in a buffer. Is it an averaged ABR?")


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("−", "-").replace("–", "-")


def _words(text: str) -> list[str]:
    spaced = " ".join(re.findall(r"[^\W_]+", _plain(text)))
    return _SPACED_VOLTS.sub(r"\1v", _SPACED_BUFFER.sub(r"\1", spaced)).split()


def _is_voltage(word: str) -> bool:
    return bool(re.fullmatch(r"\D*v(olts?)?", word) and uv_per_unit(word))


def _parsed(text: str) -> _Heading | None:
    if len(text) > LONGEST_HEADING:
        return None
    plain = re.sub(r"^([ab])(?=\d)", r"\1 ", _plain(text).strip())
    if "db" not in plain:
        plain = re.sub(r"^([ab][ _]+-?\d+)(?![^\W_])", r"\1db", plain)
    level = _LEVEL.search(plain)
    if level is None:
        return None
    words = _words(f"{plain[: level.start()]} {plain[level.end() :]}")
    buffer_words = [word for word in words if _BUFFER.fullmatch(word)]
    if not buffer_words:
        return None
    buffer_word = min(buffer_words, key=str.isdigit)  # in `channel 1 a`, the number is the channel's
    voltage = next(filter(_is_voltage, words), None)
    words.remove(buffer_word)
    level_db = float(re.sub("[,p]", ".", level["number"]))
    return _Heading(
        series=" ".join(word for word in words if word != voltage),
        unit=_SCALES.get(level["scale"], DIAL),
        level_db=0 - level_db if level["minus"] else level_db,
        is_first_buffer=buffer_word[-1] in "a1",
        voltage=voltage,
    )


def _nv_per_unit(path: Path, heading: str, stated: str | None, given: str | None, warnings: list[str]) -> float:
    size_uv = uv_per_unit(given or stated or "")
    if size_uv is None:
        raise InputError(f"{path}: the column '{heading}' does not give its unit. End its name in _uv, or give --unit.")
    if stated and uv_per_unit(stated) != size_uv:
        warnings.append(f"{path}: the file says '{stated}', but was read in {given} as asked.")
    return 1000 * size_uv


def _time_column(path: Path, headings: list[str]) -> int:
    for column, heading in enumerate(headings):
        if set(_words(heading)) & set(_TIME_WORDS) and _parsed(heading) is None:
            return column
    raise InputError(f"{path}: no column is the time. {_LAYOUT}")


def _time_grid(path: Path, heading: str, times: Array) -> tuple[float, float, Array]:
    """The first time and the step in ms, and each row's place on that grid; -1 for a row with no time."""
    has_time = np.isfinite(times)
    distinct = np.unique(times[has_time])
    if len(distinct) < _FEWEST_SAMPLES:
        raise InputError(
            f"{path}: the column '{heading}' has only {len(distinct)} times. Give plain numbers, one sample to a row."
        )
    ms_per_unit = _ms_per_unit(path, heading, float(np.ptp(distinct)))
    distinct_ms = distinct * ms_per_unit
    steps_ms = np.diff(distinct_ms)
    usual_ms = steps_ms[steps_ms < 1.7 * np.median(steps_ms)].mean()
    _check_n_samples(path, np.ptp(distinct_ms) / usual_ms)
    places = np.concatenate([[0], np.cumsum(np.round(steps_ms / usual_ms))]).astype(int)
    step_ms, first_ms = np.polyfit(places, distinct_ms, 1)
    errors_ms = np.abs(distinct_ms - first_ms - step_ms * places)
    if errors_ms.max() > _MOST_TIME_ERROR_STEPS * step_ms:
        raise InputError(
            f"{path}: the times are not evenly spaced, as at {distinct[errors_ms.argmax()]:g}. Mend that row, or save "
            "the times with more decimals."
        )
    if step_ms > _LONGEST_STEP_MS * 1.001:
        raise InputError(
            f"{path}: its samples are {step_ms:.3g} ms apart, and an ABR's waves need {_LONGEST_STEP_MS:g} ms or less. "
            f"Export it at 4 kHz or more, and check the unit of '{heading}'."
        )
    row_places = np.full(len(times), -1)
    row_places[has_time] = places[np.searchsorted(distinct, times[has_time])]
    return round(float(first_ms), 6), round(float(step_ms), 9), row_places


def _ms_per_unit(path: Path, heading: str, span: float) -> float:
    """Where the heading gives none, the span fits only one unit."""
    stated = [1000 * size_s for word in _words(heading) if (size_s := seconds_per_unit(word))]
    for ms_per_unit in stated[:1] or (1.0, 1000.0, 0.001):
        if _SPANS_MS[0] <= span * ms_per_unit <= _SPANS_MS[1]:
            return ms_per_unit
    raise InputError(
        f"{path}: the column '{heading}' spans {span:g}, and an ABR's average lasts {_SPANS_MS[0]:g} to "
        f"{_SPANS_MS[1]:g} ms. Name its unit, as in time_ms or time_s."
    )


def _on_grid(path: Path, values_nv: Array, places: Array) -> Array:
    """NaN where a row or a cell is missing. A row may come twice, if it says the same."""
    known = (places >= 0) & np.isfinite(values_nv)
    placed_nv = np.full(places.max() + 1, np.nan)
    placed_nv[places[known]] = values_nv[known]
    if not np.array_equal(placed_nv[places[known]], values_nv[known]):
        raise InputError(
            f"{path}: rows with one time have different values. Give each level its own columns, and save the times "
            "with enough decimals."
        )
    return placed_nv


def _traces(pair: dict[bool, Array], first_ms: float, step_ms: float) -> tuple[Traces | None, str | None]:
    """Or else what is wrong. The ends that a buffer lacks are cut off, and short gaps are bridged."""
    if len(pair) < 2:
        return None, "there is only one buffer"
    known = np.flatnonzero(np.isfinite(pair[True] + pair[False]))
    if len(known) < _FEWEST_SAMPLES:
        return None, "a buffer is empty"
    n_missing = np.diff(known) - 1
    if n_missing.max() * step_ms > _LONGEST_GAP_MS * 1.001:
        return None, f"values are missing after {first_ms + step_ms * known[n_missing.argmax()]:.2f} ms"
    places = np.arange(known[0], known[-1] + 1)
    a_nv, b_nv = (
        tuple(np.interp(places, known, pair[is_first][known]).round(3).tolist()) for is_first in (True, False)
    )
    return Traces(first_ms=first_ms + step_ms * int(known[0]), step_ms=step_ms, a_nv=a_nv, b_nv=b_nv), None
