"""Reads the words on a set of trigger lines, from a file or a live stream, as the lines settle."""

import numpy as np

from assr_rig.arrays import Array

_SETTLING_S = 0.0003
"""A judgement: longer than a port or a microcontroller takes to switch its lines, and shorter than any pulse."""
_NO_CHANGE = -1
"""Brain Products' connectors send this between changes."""
_LARGEST_WORD = 2**53


class WordReader:
    """Lines that are switched together may be sampled on either side of the switch, so 17 can begin as 16.

    A brief word is such a passage if each of its lines is as it was before or as it is after. The word that follows
    then begins where the passage did.
    """

    def __init__(self, sample_rate_hz: float, n_lines: int | None, *, settles: bool = True) -> None:
        """Lines above `n_lines` are not looked at. Unless it `settles`, every word counts."""
        self._n_brief = max(round(_SETTLING_S * sample_rate_hz), 1) if settles else 0
        self._mask = -1 if n_lines is None else 2**n_lines - 1
        self._n_samples = 0
        self._settled = 0
        self._latest = 0
        self._latest_start = 0
        self._change_start: int | None = None
        """Where the lines left the settled word, until they settle again."""

    def push(self, values: Array) -> list[tuple[int, int]]:
        """The sample at which each word begins, and the word. One that may yet prove a passage waits for more."""
        usable = (np.abs(values) < _LARGEST_WORD) & (values != _NO_CHANGE)
        words = np.rint(np.where(usable, values, 0)).astype(np.int64) & self._mask
        changes = np.flatnonzero(np.diff(words, prepend=self._latest))
        found = []
        for sample, word in zip((self._n_samples + changes).tolist(), words[changes].tolist(), strict=True):
            if sample - self._latest_start > self._n_brief or not self._is_on_the_way_to(word):
                found += self.flush()
            if self._change_start is None:
                self._change_start = sample
            self._latest = word
            self._latest_start = sample
        self._n_samples += values.size
        if self._n_samples - self._latest_start > self._n_brief:
            found += self.flush()
        return found

    def flush(self) -> list[tuple[int, int]]:
        """Takes the latest word as settled."""
        start = self._change_start
        if start is None:
            return []
        self._change_start = None
        self._settled = self._latest
        return [(start, self._latest)]

    def _is_on_the_way_to(self, word: int) -> bool:
        return not (self._latest ^ self._settled) & (self._latest ^ word)
