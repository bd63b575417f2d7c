"""One condition in one repeat: how many sweeps it still wants, and what it reports."""

from collections import Counter

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.arrays import Array
from assr_rig.detection.quality import Flaw
from assr_rig.detection.sweeps import FIRST_LOOK
from assr_rig.paradigms.trials.average import ConditionAverage
from assr_rig.paradigms.trials.decision import decided
from assr_rig.paradigms.trials.design import Design
from assr_rig.protocol.model import Presentation
from assr_rig.results.responses import Display, PlayedSound, StimulusResponse, TrackPoint

_MOST_PLAYED_TIMES = 2
"""Unless the protocol says otherwise, a run gives up once it has played this many times its count."""
_EXTENSIONS_PER_COUNT = 4
"""One press of Extend adds a quarter."""
_TRACK_POINTS = 25
_WAVE_POINTS = 400
"""These two are enough for the window's small plots."""


class Run:
    def __init__(self, design: Design, number: int, presentation: Presentation, cutter: Cutter) -> None:
        self._design = design
        self._cutter = cutter
        self.number = number
        """Of its presentation."""
        self.presentation = presentation
        self.condition = presentation.condition
        self.average = ConditionAverage(design, self.condition, cutter)
        self.count = design.count(self.condition)
        self.skipped = False
        self.n_waiting = 0
        """Sweeps that have been played, and whose EEG has not come yet."""
        self._polarities: Counter[int] = Counter()
        """Of the sweeps that are accepted or waiting."""
        self._stopped_early = False
        self._track: list[TrackPoint] = []
        self._closed: list[StimulusResponse] | None = None

    @property
    def n_wanted(self) -> int:
        """How many more to play, if all that are waiting are accepted."""
        if self._stopped_early or self.skipped:
            return 0
        settings = self._design.settings
        most = self.count * (settings.most or _MOST_PLAYED_TIMES * settings.count) // settings.count
        n_lacking = min(self.count - self.average.n_accepted, most - self.average.n_played)
        return max(n_lacking - self.n_waiting, 0)

    @property
    def upright_excess(self) -> int:
        return self._polarities[1] - self._polarities[-1]

    def extend(self) -> None:
        self.count += max(self._design.count(self.condition) // _EXTENSIONS_PER_COUNT, 1)

    def expect(self, polarity: int) -> None:
        self.n_waiting += 1
        self._polarities[polarity] += 1

    def call_off(self, polarity: int) -> None:
        self.n_waiting -= 1
        self._polarities[polarity] -= 1

    def add(self, sweep_uv: Array | None, flaws: Flaw, polarity: int) -> bool:
        """Takes a sweep that was expected, or `None` if it is rejected. Returns whether it was averaged."""
        if sweep_uv is None or self._stopped_early:
            self.call_off(polarity)
            self.average.add(None, flaws)
            return False
        self.n_waiting -= 1
        self.average.add(sweep_uv, flaws)
        n_accepted = self.average.n_accepted
        if self._design.settings.stop == "until-significant" and n_accepted >= FIRST_LOOK:
            self._stopped_early = self._all_significant()
        if self._cutter.watched and n_accepted > 1 and n_accepted % (1 + self.count // _TRACK_POINTS) == 0:
            first = self.average.responses()[0][0]
            point = TrackPoint(first.averaged_s, first.evidence or 0, first.evidence_needed or 0, first.noise_nv or 0)
            self._track.append(point)
        return True

    def _all_significant(self) -> bool:
        """Every rate, in the first channel."""
        alpha = self._design.protocol.detection.alpha
        p_values = [by_channel[0].p for by_channel in self.average.responses()]
        return all(p and p <= alpha for p in p_values)

    @property
    def may_be_onset_response(self) -> bool:
        """Whether some `present` rests on the start of the sweeps, at a rate that the onset's own response reaches."""
        average = self.average
        if not (average.n_accepted and average.late_tests):
            return False
        responses = self.responses(final=True, live=False)
        n_channels = len(average.channels)
        return any(
            responses[rate_number * n_channels + row].decision == "present"
            and not test.confirms(row, average.look_alpha)
            for rate_number, test in average.late_tests.items()
            for row in range(n_channels)
        )

    def close(self) -> None:
        self._closed = self.responses(final=True, live=False)

    def responses(self, *, final: bool, live: bool) -> list[StimulusResponse]:
        if self._closed is not None:
            return self._closed
        repeat = self._design.protocol.reported_repeat(self.presentation)
        stimuli = self.condition.tested or self.condition.signals
        reported = []
        for rate_number, by_channel in enumerate(self.average.responses()):
            sound = PlayedSound.of(self.condition.name, repeat, stimuli[rate_number])
            for row, response in enumerate(by_channel):
                if final:
                    response = decided(response, rate_number, self.average, stopped_early=self._stopped_early)
                display = Display.of(self._track, live=live and not final, wave=self._wave(row))
                reported.append(StimulusResponse.to_sound(sound, response, display))
        return reported

    def _wave(self, row: int) -> Array | None:
        average = self.average
        if not (self._cutter.watched and average.n_accepted):
            return None
        step = max(average.times_s.size // _WAVE_POINTS, 1)
        return np.vstack([average.times_s, average.buffers.buffers[:, row]])[:, ::step].astype(np.float32)
