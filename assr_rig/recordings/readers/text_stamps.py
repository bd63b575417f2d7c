"""Dates and times of day in a column of text, as seconds."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

import numpy as np

_HOUR_S = 3600
_DAY_S = 24 * _HOUR_S
_STAMP = re.compile(
    r"\[?'?(?:(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[T _] ?)?"
    r"(?:(?P<hours>\d{1,2}):)?(?P<minutes>[0-5]?\d):(?P<seconds>[0-6]\d)(?:(?:[.,]|:(?=\d{3}))(?P<fraction>\d{1,12}))?"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?'?\]?",
    re.ASCII | re.IGNORECASE,
)


def is_stamp(cell: str) -> bool:
    return ":" in cell and _STAMP.fullmatch(cell) is not None


class StampColumn:
    """Reads one column's stamps, in the order of its rows."""

    def __init__(self) -> None:
        self._first_s: int | None = None
        self._last_s = 0
        self._last_date: str | None = None
        self._rolled_s = 0

    def seconds(self, cell: str) -> float:
        """Since the whole second of the first stamp. NaN for a cell that is none."""
        stamp = _STAMP.fullmatch(cell)
        if stamp is None:
            return np.nan
        whole_s = _whole_seconds(stamp)
        if self._first_s is None:
            self._first_s = whole_s
        else:
            self._rolled_s += self._roll_s(stamp, whole_s)
        self._last_s = whole_s
        self._last_date = stamp["date"]
        return whole_s + self._rolled_s - self._first_s + float(f"0.{stamp['fraction'] or 0}")

    def _roll_s(self, stamp: re.Match[str], whole_s: int) -> int:
        """What has passed since the last stamp that the time of day does not show."""
        if stamp["date"] and self._last_date:
            if stamp["date"] == self._last_date:
                return 0
            today = _day_number(stamp["date"])
            before = _day_number(self._last_date)
            # Of 01/02/2024 it cannot be told which is the day, only that it is another.
            return _DAY_S if today is None or before is None else _DAY_S * (today - before)
        period_s = _DAY_S if stamp["hours"] else _HOUR_S  # a spreadsheet shows only mm:ss.f
        # A stamp that is out of order at midnight rolls back again.
        return period_s * round((self._last_s - whole_s) / period_s)


def _whole_seconds(stamp: re.Match[str]) -> int:
    hours = int(stamp["hours"] or 0)
    if stamp["half"]:
        hours = hours % 12 + (12 if stamp["half"].upper() == "PM" else 0)
    total_s = _HOUR_S * hours + 60 * int(stamp["minutes"]) + int(stamp["seconds"])
    if stamp["zone"]:
        zone_s = _HOUR_S * int(stamp["zone"][1:]) + 60 * int(stamp["zone_minutes"] or 0)
        total_s += zone_s if stamp["zone"].startswith("-") else -zone_s
    return total_s


@lru_cache(maxsize=4)
def _day_number(text: str) -> int | None:
    """`None` unless the year comes first."""
    year, month, day = re.split("[-/.]", text)
    if len(year) == 4:
        with suppress(ValueError):
            return date(int(year), int(month), int(day)).toordinal()
    return None
