"""When a run's next pulses play."""

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.paradigms.abr.design import envelope_of
from assr_rig.paradigms.abr.run import Run
from assr_rig.paradigms.commands import LEAD_S, Train
from assr_rig.stimuli.pulse_train import drawn_pulses

_RANDOM_STREAM = 2
"""Sets the jitter apart from the seed's other uses."""


class TrainScheduler:
    def __init__(self, cutter: Cutter, seed: int) -> None:
        self._cutter = cutter
        self._random = np.random.RandomState([seed, _RANDOM_STREAM])
        self.end_s = 0.0
        """Of the last pulse that was asked for."""

    def restart(self) -> None:
        """The pulses that were placed have been called off."""
        self.end_s = 0.0

    def due(self, run: Run, n_blocks: int, not_before_s: float) -> list[Train]:
        """At most this many trains, of one block each."""
        cutter = self._cutter
        if self.end_s < max(cutter.now_s + LEAD_S / 2, not_before_s):
            self.end_s = max(cutter.now_s + LEAD_S, not_before_s)
        stimuli = (run.stimulus, *run.steady_sounds)
        trains: list[Train] = []
        while self.end_s <= cutter.now_s + LEAD_S and len(trains) < n_blocks:
            after_frame = cutter.frame(self.end_s)
            pulses = drawn_pulses(
                envelope_of(run.condition), run.polarities, after_frame, cutter.frame_rate_hz, self._random
            )
            trains.append(Train(run.number, stimuli, pulses, run.presentation.noise_seed))
            self.end_s = cutter.seconds(pulses[-1].frame)
        return trains
