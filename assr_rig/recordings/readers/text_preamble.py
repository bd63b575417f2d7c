"""The lines above a table's numbers: the rate that they give, and whether they come again further down."""

import re
from collections.abc import Sequence
from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.recordings.readers.text_cells import is_comment
from assr_rig.recordings.readers.text_layout import MAX_ROW_CHARACTERS, Layout
from assr_rig.recordings.readers.text_lines import Line

_SAMPLE_RATES = (
    re.compile(r"Sampl\w{1,3} Rate\s*[=:]\s*(\d{1,7}(?:\.\d+|,\d\d?)?)\s*Hz", re.IGNORECASE),
    re.compile(r"sampling rate: ?eeg_(\d{1,7})"),  # EmotivPRO
    re.compile(r"\bsampling: ?(\d{1,7})\s*,"),  # Emotiv TestBench
)
_DIGITS = re.compile(r"\d+")
_END_OF_KEY = re.compile("[:=]")


def stated_rate_hz(texts: Sequence[str]) -> float | None:
    for text in texts:
        for pattern in _SAMPLE_RATES:
            if rate := pattern.search(text):
                return float(rate[1].replace(",", ".")) or None
    return None


class Preamble:
    def __init__(self, path: Path, layout: Layout, first_lines: Sequence[Line]) -> None:
        self._path = path
        self._dialect = layout.dialect
        lines = [(number, text[:MAX_ROW_CHARACTERS]) for number, text in first_lines]
        above = [text for number, text in lines if number < layout.first_data_line]
        self.texts = [text for number, text in lines if number < layout.first_data_line or is_comment(text)]
        self._rate_hz = stated_rate_hz(self.texts)
        self._rows = {tuple(self._dialect.cells(text)) for text in above}
        # A header must come again as it was, since other names would be other channels.
        titles = [text for text in above if is_comment(text) or not self._may_be_header(text, layout)]
        self._keys = {_key(text) for text in titles} - {""}

    def is_repeated_by(self, line: Line) -> bool:
        """Then another recording was pasted in there."""
        number, text = line
        rate_hz = stated_rate_hz([text])
        if rate_hz and self._rate_hz and rate_hz != self._rate_hz:
            raise InputError(
                f"{self._path}:{number}: a recording at {rate_hz:g} Hz follows one at {self._rate_hz:g} Hz. "
                "Save each in a file of its own."
            )
        return tuple(self._dialect.cells(text)) in self._rows or _key(text) in self._keys

    def _may_be_header(self, text: str, layout: Layout) -> bool:
        return self._dialect.cells(text)[: layout.usual_n_cells] == (layout.headings or [])[: layout.usual_n_cells]


def _key(text: str) -> str:
    """What stays the same from one recording's title to the next: `started` of `# started: 10:05`."""
    words = _DIGITS.sub("", _END_OF_KEY.split(text, maxsplit=1)[0])
    return words if any(map(str.isalpha, words)) else ""
