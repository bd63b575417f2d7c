"""Whether EEG and anchors keep arriving, and whether the EEG comes at the rate that its stream declares."""

from typing import NamedTuple

import numpy as np

_SILENT_S = 1.4
"""Without EEG. A judgement: it rides out a hiccup, and still shows the fault within the two seconds promised."""
_NO_ANCHOR_S = 1.35
"""Of EEG without an anchor, in which six or so were due. The same judgement as `_SILENT_S`."""
_START_UP_S = 5.0
"""For the first EEG and the first anchor. A judgement: time for devices to start, against a wait on a dead rig."""
_NO_LOCK_S = 15.0
"""For the clocks to lock once anchors come. A judgement: about six times what the twelve anchors of a lock take."""
_SILENT_CHUNKS = 2
"""An amplifier with very long chunks is silent only once it has missed a whole one."""
_KEPT_ARRIVALS = 2000
"""A bound on memory if the clocks never lock: a minute's worth at one chunk every 30 ms."""
_FEWEST_ARRIVALS = 4
"""With the first left out, this leaves one more than a line needs."""
_SKIPPED_SHARE = 0.25
"""Of the arrivals, the first are left out of the rate, since a stream may open with a backlog. A judgement."""
_SHORTEST_PERIOD_S = 1e-9
"""Keeps the rate finite if all chunks arrived at once."""


class _Arrival(NamedTuple):
    host_s: float
    n_samples: int
    """So far, with this chunk."""


class ArrivalWatch:
    """`now_s` is on the sound's clock throughout."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._sample_rate_hz = sample_rate_hz
        self.n_samples = 0
        self._latest_chunk_at_s = 0.0
        self._chunk_length_s = 0.0
        self._n_samples_at_anchor = 0
        self._arrivals: list[_Arrival] = []

    def note_chunk(self, n_samples: int, arrived_s: float, now_s: float, *, locked: bool) -> None:
        """The stream's habits are learnt before the clocks lock."""
        self.n_samples += n_samples
        self._latest_chunk_at_s = now_s
        if not locked and len(self._arrivals) < _KEPT_ARRIVALS:
            self._arrivals.append(_Arrival(arrived_s, self.n_samples))
            self._chunk_length_s = n_samples / self._sample_rate_hz

    def note_anchor(self) -> None:
        self._n_samples_at_anchor = self.n_samples

    def eeg_is_overdue(self, now_s: float) -> bool:
        patience_s = _SILENT_S if self.n_samples else _START_UP_S
        return now_s - self._latest_chunk_at_s > max(patience_s, _SILENT_CHUNKS * self._chunk_length_s)

    def anchor_is_overdue(self) -> bool:
        unanchored_s = (self.n_samples - self._n_samples_at_anchor) / self._sample_rate_hz
        return unanchored_s > _NO_ANCHOR_S + self._chunk_length_s

    def lock_is_overdue(self, now_s: float) -> bool:
        patience_s = _NO_LOCK_S if self._n_samples_at_anchor else _START_UP_S
        return now_s > patience_s

    def rate_complaint(self, tolerance: float) -> str | None:
        """What to tell the operator if the rate is out by more than this share of the declared one."""
        if len(self._arrivals) < _FEWEST_ARRIVALS:
            return None
        rate_hz = self._measured_rate_hz()
        if abs(rate_hz / self._sample_rate_hz - 1) > tolerance:
            return (
                f"The EEG stream declares {self._sample_rate_hz:g} Hz, but about {rate_hz:.0f} samples arrive each "
                "second. If none is being lost, set eeg.true_rate_hz in the rig."
            )
        return None

    def _measured_rate_hz(self) -> float:
        """By arrival times, since the sound card's own can be far out in its first seconds."""
        n_skipped = int(_SKIPPED_SHARE * len(self._arrivals))
        times_s, samples = np.array(self._arrivals[n_skipped:]).T
        period_s, _ = np.polyfit(samples, times_s - times_s[0], 1)
        return 1 / max(period_s, _SHORTEST_PERIOD_S)
