"""Takes the blocks in turn. A block is one run, or several whose tokens are interleaved."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from assr_rig.analysis.sweeps.cutting import Trial
from assr_rig.arrays import Array
from assr_rig.hardware.events import Answer, Event, Override, SoundGap, SoundOn, TokenOn
from assr_rig.paradigms.commands import Play, Sound, silence
from assr_rig.paradigms.controller import Controller, SessionContext, no_spectrum
from assr_rig.paradigms.shared.clamp import CLAMP, CLAMP_SKIPPED
from assr_rig.paradigms.shared.timing import Stopwatch, first_settled_epoch
from assr_rig.paradigms.trials.collector import SweepCollector
from assr_rig.paradigms.trials.design import Design
from assr_rig.paradigms.trials.findings import TokenCounts, TrialFindings
from assr_rig.paradigms.trials.masker import first_token_s, start_masker
from assr_rig.paradigms.trials.onset import onset_warning
from assr_rig.paradigms.trials.run import Run
from assr_rig.paradigms.trials.scheduler import TokenScheduler
from assr_rig.results.question import Question
from assr_rig.results.responses import StimulusResponse

# These shape only what is shown.
_SHORTEST_NAMED_REST_S = 5.0
_SPECTRUM_S = 2
"""A shorter sweep is padded to this, for points half a hertz apart."""
_SPECTRUM_HARMONICS = 3.5
_SPECTRUM_DEFAULT_RATE_HZ = 30


class TrialsController(Controller):
    def __init__(self, design: Design, context: SessionContext) -> None:
        self._design = design
        self._cutter = context.cutter
        presentations = design.protocol.presentations(context.seed)
        self._runs = [Run(design, number, played, context.cutter) for number, played in enumerate(presentations)]
        self._blocks = _interleaved(self._runs) if design.settings.interleave else [[run] for run in self._runs]
        self._index = 0
        """Of the block that is open."""
        self._scheduler = TokenScheduler(design, context.cutter, context.seed)
        self._collector = SweepCollector(design, context.cutter)
        self._stopwatch = Stopwatch()
        self._rest_until_s = 0.0
        self._next_steady_epoch: int | None = None
        """While a steady sound plays, each of its epochs is a sweep."""
        self._masker_settled_s: float | None = None
        """While a masker is on, when the first token may come."""
        self._tubes_clamped: bool | None = None
        """What the operator has answered."""
        self._n_tokens_played = 0

    @property
    def finished(self) -> bool:
        return self._index >= len(self._blocks)

    @property
    def _block(self) -> list[Run]:
        return [] if self.finished else self._blocks[self._index]

    @property
    def _plays_tokens(self) -> bool:
        return self._block[0].condition.duration_s is not None

    @property
    def _is_masked(self) -> bool:
        return any(run.condition.maskers for run in self._block[:1])

    @property
    def question(self) -> Question | None:
        needs_clamp = not self.finished and self._block[0].condition.clamped
        if needs_clamp and self._stopwatch.running and self._tubes_clamped is None:
            return CLAMP
        return None

    @property
    def activity(self) -> str:
        if self._cutter.now_s < self._rest_until_s - _SHORTEST_NAMED_REST_S:
            name = "resting"
        elif len(self._block) == 1:
            name = self._block[0].condition.name
        else:
            name = "all conditions"
        return f"{name} ({min(self._index + 1, len(self._blocks))} of {len(self._blocks)})"

    @property
    def remaining_s(self) -> float:
        runs = _runs_in(self._blocks[self._index :])
        return sum((run.n_wanted + run.n_waiting) * self._design.spacing_s(run.condition) for run in runs)

    def play(self) -> list[Sound]:
        """Tokens are left to `advance`."""
        self._stopwatch.start(self._cutter.now_s)
        if self.finished or self.question:
            return []
        pause_s = max(self._rest_until_s - self._cutter.now_s, 0)
        if self._plays_tokens:
            return [start_masker(self._block, pause_s)] if self._is_masked else []
        run = self._block[0]
        code = self._design.protocol.code(run.condition)
        # The one level only tells this sound from silence.
        return [Play(run.number, run.condition.stimuli, [0.0], run.presentation.noise_seed, pause_s, code=code)]

    def silence(self, from_s: float) -> list[Sound]:
        self._stopwatch.stop()
        self._next_steady_epoch = None
        self._masker_settled_s = None
        self._scheduler.restart()
        self._collector.call_off(from_s)
        return [silence()]

    def handle(self, event: Event) -> list[Sound]:
        if isinstance(event, SoundOn) and event.levels_db and self._catch_up_with(event.presentation):
            self._sound_on(self._cutter.seconds(event.frame))
        elif isinstance(event, SoundGap):
            self._allow_recovery(self._cutter.seconds(event.stop_frame))
        elif isinstance(event, TokenOn) and self._catch_up_with(event.presentation):
            self._collector.expect(self._runs[event.presentation], self._cutter.seconds(event.frame), event.polarity)
            self._n_tokens_played += 1
            if self._scheduler.placed(event.frame) and self._stopwatch.running:
                return self._due_tokens()
        elif isinstance(event, Answer) and self.question:
            self._tubes_clamped = bool(event.value)
            if not self._tubes_clamped:
                del self._blocks[self._index :]
            return self.play()
        elif isinstance(event, Override):
            self._override(event)
        return []

    def _sound_on(self, full_level_s: float) -> None:
        if self._is_masked:
            self._masker_settled_s = first_token_s(self._block, full_level_s)
        else:
            self._next_steady_epoch = first_settled_epoch(full_level_s, self._cutter.epoch_s)

    def _allow_recovery(self, back_s: float) -> None:
        if recovery_s := self._design.recovery_s(run.condition for run in self._block):
            self._cutter.sound_gap(back_s, back_s + recovery_s)

    def _override(self, event: Override) -> None:
        for run in self._block:
            if any(stimulus.name == event.stimulus for stimulus in run.condition.signals):
                run.skipped = event.action == "skip"
                if event.action == "extend":
                    run.extend()
        shares = self._design.shares(run.condition for run in self._block if not run.skipped)
        if shares and not shares.standards:  # deviants alone would be no deviants
            for run in self._block:
                run.skipped = True

    def _catch_up_with(self, presentation: int) -> bool:
        """A replay follows the sounds that were really played, should it count differently.

        Returns whether that presentation is now open.
        """
        while any(run.number == presentation for run in _runs_in(self._blocks[self._index + 1 :])):
            self._close_block()
        return any(run.number == presentation for run in self._block)

    def advance(self) -> list[Sound]:
        self.test_time_s = self._stopwatch.read(self._cutter.now_s)
        self._collector.collect()
        if self.finished or self.question or not self._stopwatch.running:
            return []
        if not self._collector.waiting and not any(run.n_wanted for run in self._block):
            return self._next_block()
        self._expect_steady_epochs()
        return self._due_tokens()

    def _due_tokens(self) -> list[Sound]:
        not_before_s = self._masker_settled_s if self._is_masked else self._rest_until_s
        if self._plays_tokens and not_before_s is not None:
            return [*self._scheduler.due(self._block, not_before_s)]
        return []

    def _expect_steady_epochs(self) -> None:
        epoch_s = self._cutter.epoch_s
        run = self._block[0]
        while self._next_steady_epoch is not None and self._next_steady_epoch * epoch_s < self._cutter.now_s:
            if run.n_wanted:
                self._collector.expect(run, self._next_steady_epoch * epoch_s, polarity=1)
            self._next_steady_epoch += 1

    def _next_block(self) -> list[Sound]:
        was_steady = not self._plays_tokens
        was_masked = self._is_masked
        self._close_block()
        sounds = self.play()
        if was_masked:  # so that the log says when it ended
            return [silence(), *sounds]
        if was_steady and not sounds:
            return [silence()]
        return sounds

    def _close_block(self) -> None:
        for run in self._block:
            run.close()
        self._collector.clear()
        self._next_steady_epoch = None
        self._masker_settled_s = None
        self._index += 1
        settings = self._design.settings
        rest_is_due = settings.rest_every and self._index % settings.rest_every == 0
        rest_s = settings.rest_s if rest_is_due else self._design.protocol.pause_s
        self._rest_until_s = self._cutter.now_s + rest_s

    def responses(self, *, final: bool) -> list[StimulusResponse]:
        begun = _runs_in(self._blocks[: self._index + 1])
        return [response for run in begun for response in run.responses(final=final, live=self._stopwatch.running)]

    def trials(self) -> list[Trial]:
        return self._collector.log.trials()

    def n_sweeps_played(self) -> dict[str, int]:
        counts: Counter[str] = Counter()
        for run in self._runs:
            counts[run.condition.name] += run.average.n_played
        return counts

    def _token_counts(self) -> TokenCounts:
        return TokenCounts(
            scheduled=self._scheduler.n_scheduled, played=self._n_tokens_played, unmarked=self._collector.n_unmarked
        )

    def findings(self) -> TrialFindings:
        protocol = self._design.protocol
        codes = {condition.name: protocol.code(condition) for condition in protocol.conditions}
        tokens = self._token_counts()
        return TrialFindings(codes=codes, tokens=tokens if tokens.scheduled else None)

    def warnings(self) -> list[str]:
        warnings = []
        for run in _runs_in(self._blocks[: self._index]):
            if run.average.n_accepted < run.count and self._design.settings.stop == "count":
                warnings.append(
                    f"'{run.condition.name}' has only {run.average.n_accepted} of its {run.count} sweeps; "
                    f"{run.average.n_played} were played."
                )
        doubted = [run.condition.name for run in _runs_in(self._blocks[: self._index + 1]) if run.may_be_onset_response]
        if doubted:
            warnings.append(onset_warning(list(dict.fromkeys(doubted))))
        if self._tubes_clamped is False:
            warnings.append(CLAMP_SKIPPED)
        tokens = self._token_counts()
        if tokens.scheduled > tokens.played or tokens.unmarked:
            warnings.append(
                f"Of {tokens.scheduled} tokens scheduled, {tokens.played} were played and "
                f"{tokens.played - tokens.unmarked} had their trigger in the EEG. The others were left out."
            )
        return warnings

    def spectrum_nv(self) -> tuple[Array, Array]:
        """Of the latest average that has any sweeps."""
        averages = [run.average for run in [*self._block, *reversed(self._runs)] if run.average.n_accepted]
        if not averages:
            return no_spectrum()
        average = averages[0]
        times_s = average.times_s
        n_fft = max(times_s.size, round(_SPECTRUM_S * self._cutter.sample_rate_hz))
        frequencies_hz = np.fft.rfftfreq(n_fft, times_s[1] - times_s[0])
        highest_rate_hz = max(average.condition.rates_hz, default=_SPECTRUM_DEFAULT_RATE_HZ)
        top_hz = min(average.band_hz[1], _SPECTRUM_HARMONICS * highest_rate_hz)
        shown = (frequencies_hz >= average.band_hz[0]) & (frequencies_hz <= top_hz)
        amplitudes_uv = 2 * np.abs(np.fft.rfft(average.buffers.mean, n_fft)) / times_s.size
        return frequencies_hz[shown], 1000 * amplitudes_uv[:, shown]


def _interleaved(runs: Sequence[Run]) -> list[list[Run]]:
    """One block for each stage of each repeat."""
    blocks: dict[tuple[int, int], list[Run]] = {}
    for run in runs:
        blocks.setdefault((run.condition.stage, run.presentation.repeat), []).append(run)
    return list(blocks.values())


def _runs_in(blocks: Sequence[list[Run]]) -> list[Run]:
    return [run for block in blocks for run in block]
