"""Waits for the EEG of each block of pulses, then cuts, filters and screens its sweeps, and gives them to their run."""

import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from assr_rig.acquisition.cutter import Cutter, Epoch
from assr_rig.arrays import Array
from assr_rig.detection.quality import REJECTING, Flaw
from assr_rig.detection.sweeps import band_pass
from assr_rig.paradigms.abr.design import Design
from assr_rig.paradigms.abr.rig_needs import LOOSEST_ONSET_S
from assr_rig.paradigms.abr.run import Run
from assr_rig.paradigms.shared.trial_log import TrialLog
from assr_rig.timing.resample import REACH, resample

_PAD_CYCLES = 3.0
"""Of the band's lowest frequency, at each end of a block, for the filter's ringing to die in."""
_CLOCK_MARGIN = 1.5
"""The sound waits for a clock that is good enough. Once it plays, the fit may waver by this much."""
_QUIETEST_UV = 0.5
"""RMS. A judgement: two 5 kΩ electrodes alone give 0.7 µV over 3 kHz, so less than this is a bridge or a wrong unit."""
_QUIETEST_WIDTH_HZ = 3000.0


@dataclass
class _Block:
    run: Run
    onsets_s: list[float] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        return len(self.onsets_s) == len(self.run.polarities)


class BlockCollector:
    def __init__(self, design: Design, cutter: Cutter) -> None:
        self._design = design
        self._cutter = cutter
        self._waiting: deque[_Block] = deque()
        self.log = TrialLog(cutter)

    @property
    def n_waiting(self) -> int:
        return len(self._waiting)

    def expect(self, run: Run, onset_s: float) -> None:
        """Trains are whole blocks, so a run's pulses come in the order of its polarities."""
        if not self._waiting or self._waiting[-1].is_whole:
            self._waiting.append(_Block(run))
        self._waiting[-1].onsets_s.append(onset_s)

    def call_off(self, from_s: float) -> None:
        """Drops the blocks that reach past the moment at which the sound was cut off."""
        self.log.settle_all()
        self._waiting = deque(
            block for block in self._waiting if block.is_whole and block.onsets_s[-1] + block.run.times_s[-1] <= from_s
        )

    def clear(self) -> None:
        self._waiting.clear()

    def collect(self) -> None:
        while self._waiting and (self._waiting[0].run.decision or self._take(self._waiting[0])):
            self._waiting.popleft()
        self.log.settle_middle()

    def _take(self, block: _Block) -> bool:
        """Returns whether its EEG had come."""
        if not block.is_whole:
            return False
        run = block.run
        step_s = run.times_s[1] - run.times_s[0]
        pad_s = _PAD_CYCLES / self._design.settings.band_hz[0] + (REACH + 1) * step_s
        from_s = block.onsets_s[0] + run.times_s[0] - pad_s
        to_s = block.onsets_s[-1] + run.times_s[-1] + pad_s
        epoch = self._cutter.cut_span(from_s, step_s, math.ceil((to_s - from_s) / step_s))
        if epoch is None:
            return False
        row = self._design.protocol.eeg.channels.index(run.channel)
        flaws = Flaw(int(epoch.flaws[row])) | self._clock_flaws(epoch)
        if epoch.samples_uv is None or epoch.line is None or flaws & (REJECTING | Flaw.JITTER):
            self._reject(block, flaws)
            return True
        filtered_uv = band_pass(epoch.samples_uv[[row]], 1 / step_s, self._design.settings.band_hz)
        positions = (np.add.outer(block.onsets_s, run.times_s) - from_s) / step_s
        sweeps_uv = resample(filtered_uv, positions.ravel()).reshape(positions.shape)
        flaws |= self._sweep_flaws(sweeps_uv[:, run.tested])
        accepted = Flaw.LARGE not in flaws
        if accepted:
            run.add(sweeps_uv, flaws)
        else:
            self._reject(block, flaws)
        for onset_s, polarity in zip(block.onsets_s, run.polarities, strict=True):
            self.log.add(run.presentation, onset_s, polarity, epoch.line, accepted=accepted)
        return True

    def _clock_flaws(self, epoch: Epoch) -> Flaw:
        is_loose = epoch.line is not None and self._cutter.error_s(epoch.line) > _CLOCK_MARGIN * LOOSEST_ONSET_S
        return Flaw.JITTER if is_loose else Flaw(0)

    def _sweep_flaws(self, tested_uv: Array) -> Flaw:
        """By the test's window alone, so that a large stimulus artefact rejects nothing."""
        settings = self._design.settings
        if np.abs(tested_uv).max() > settings.reject_uv:
            return Flaw.LARGE
        quietest_uv = _QUIETEST_UV * math.sqrt((settings.band_hz[1] - settings.band_hz[0]) / _QUIETEST_WIDTH_HZ)
        return Flaw.QUIET if tested_uv.std() < quietest_uv else Flaw(0)

    def _reject(self, block: _Block, flaws: Flaw) -> None:
        block.run.add(None, flaws)
        self._cutter.note_rejected(block.onsets_s[0], block.onsets_s[-1] + block.run.times_s[-1])
