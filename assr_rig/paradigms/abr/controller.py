"""Plays one level at a time, until its average is decided."""

from collections.abc import Sequence

from assr_rig.analysis.sweeps.cutting import Trial
from assr_rig.errors import InputError
from assr_rig.hardware.events import Answer, Event, Override, Reach, SoundOn, TokenOn
from assr_rig.paradigms.abr.collector import BlockCollector
from assr_rig.paradigms.abr.design import Design, pulses_of
from assr_rig.paradigms.abr.planner import Planner, Step
from assr_rig.paradigms.abr.rig_needs import LOOSEST_ONSET_S, loose_sync_text
from assr_rig.paradigms.abr.run import Run
from assr_rig.paradigms.abr.scheduler import TrainScheduler
from assr_rig.paradigms.commands import Play, Sound, silence
from assr_rig.paradigms.controller import Admit, Controller, SessionContext
from assr_rig.paradigms.shared.clamp import CLAMP, CLAMP_SKIPPED
from assr_rig.paradigms.shared.timing import Stopwatch
from assr_rig.results.question import Question
from assr_rig.results.session import Findings
from assr_rig.timing.clock import WINDOW_S, Line

USUAL_LEVELS = 6
USUAL_SHARE = 0.3
"""For a guess at the time: a search takes about this many levels, and each this share of its count."""
_SETTLE_S = 0.5
"""From a masker's full level to the first pulse, for the response to its onset to pass."""
_CLOCK_LAG_S = 2.0
"""The clock is judged this long ago, since the newest anchors are still on their way."""
_LONGEST_CLOCK_WAIT_S = 1.25 * WINDOW_S
"""Once its window is full, the clock gets no better."""


class AbrController(Controller):
    def __init__(self, design: Design, context: SessionContext) -> None:
        self._design = design
        self._cutter = context.cutter
        self._presentations = design.protocol.presentations(context.seed)
        self._planner = Planner(design, context)
        self._scheduler = TrainScheduler(context.cutter, context.seed)
        self._collector = BlockCollector(design, context.cutter)
        self._stopwatch = Stopwatch()
        self._run: Run | None = None
        self._pulses_from_s: float | None = None
        """`None` until the run's steady sounds are on."""
        self._asks_for_clamp = False
        self._tubes_clamped = False
        self._ready_part = -1
        """The part of the session whose clock has been found good enough."""
        self._finished = False
        self._refusal: str | None = None

    @property
    def finished(self) -> bool:
        return self._finished

    @property
    def refusal(self) -> str | None:
        return self._refusal

    @property
    def question(self) -> Question | None:
        return CLAMP if self._asks_for_clamp and self._stopwatch.running else None

    @property
    def activity(self) -> str:
        if self._run is None:
            return "waiting for the tubes to be clamped" if self._asks_for_clamp else "matching the clocks"
        clamped = ", tube clamped" if self._run.condition.clamped else ""
        return f"{self._series_name(self._run)} at {self._run.stimulus.level}{clamped}"

    @property
    def remaining_s(self) -> float:
        total_s = 0.0
        for series in self._planner.series:
            condition = series.conditions[0]
            n_levels = len(series.conditions) if self._design.settings.search == "all" else USUAL_LEVELS
            n_left = max(n_levels - sum(bool(run.decision) for run in series.runs), 0.5)
            total_s += n_left * USUAL_SHARE * self._design.goals(condition).n_blocks * self._design.block_s(condition)
        return 0.0 if self._finished else total_s

    def play(self) -> list[Sound]:
        """Pulses are left to `advance`."""
        self._stopwatch.start(self._cutter.now_s)
        if not self._clock_is_ready():
            return []
        if self._run is None or self._run.decision:
            self._run = None
            self._open(self._planner.next_step())
        run = self._run
        if run is None:
            return [silence()]
        masker = run.masker
        play = Play(
            run.number,
            run.steady_sounds,
            [run.level_db],
            run.presentation.noise_seed,
            self._design.protocol.pause_s,
            masked_ear=masker.ear if masker else None,
            maskers_db=[run.masker_db],
        )
        return [play]

    def _open(self, step: Step | None) -> None:
        self._pulses_from_s = None
        self._collector.clear()
        self._finished = step is None
        self._asks_for_clamp = step is not None and step.condition.clamped and not self._tubes_clamped
        if step is None or self._asks_for_clamp:
            return
        number = [played.condition.name for played in self._presentations].index(step.condition.name)
        is_thorough = pulses_of(step.condition).level.db in self._planner.always_db(step.series)
        self._run = Run(self._design, number, self._presentations[number], step.masker_db, is_thorough=is_thorough)
        step.series.runs.append(self._run)

    def _clock_is_ready(self) -> bool:
        """No sound plays before its pulses can be placed exactly enough."""
        cutter = self._cutter
        if self._ready_part == cutter.part:
            return True
        line = cutter.line_at(cutter.now_s - _CLOCK_LAG_S)
        if isinstance(line, Line) and cutter.error_s(line) <= LOOSEST_ONSET_S:
            self._ready_part = cutter.part
        elif cutter.since_start_s > _LONGEST_CLOCK_WAIT_S:
            self._refusal = f"The ABR was not run, since {loose_sync_text(cutter.jitter_s)}"
        return self._ready_part == cutter.part

    def silence(self, from_s: float) -> list[Sound]:
        self._stopwatch.stop()
        self._pulses_from_s = None
        self._scheduler.restart()
        self._collector.call_off(from_s)
        return [silence()]

    def handle(self, event: Event) -> list[Sound]:
        if isinstance(event, TokenOn):
            if self._run and self._run.number == event.presentation:
                self._collector.expect(self._run, self._cutter.seconds(event.frame))
        elif isinstance(event, SoundOn) and event.levels_db:
            self._follow(event)
        elif isinstance(event, Reach):
            names = [condition.name for condition in self._design.protocol.conditions]
            self._planner.loudest_maskers_db = dict(zip(names, event.loudest_maskers_db or (), strict=True))
            self._planner.leave_out(event.held_back or ())
        elif isinstance(event, Answer) and self.question:
            self._tubes_clamped = bool(event.value)
            self._planner.clamp_declined = not event.value
            return self.play()
        elif isinstance(event, Override) and self._run and not self._run.decision:
            return self._override(event, self._run)
        return []

    def _follow(self, event: SoundOn) -> None:
        """A replay follows the levels that were really played, should it choose differently."""
        if self._run is None or self._run.number != event.presentation:
            self._abandon_run()
            name = self._presentations[event.presentation].condition.name
            for series in self._planner.series:
                for condition in series.conditions:
                    if condition.name == name and not series.has_played(condition):
                        self._tubes_clamped = condition.clamped
                        self._open(Step(series, condition))
        if self._run:
            self._run.masker_db = event.maskers_db[0] if event.maskers_db else None
            self._pulses_from_s = self._cutter.seconds(event.frame) + _SETTLE_S

    def _abandon_run(self) -> None:
        run = self._run
        self._run = None
        if run and run.n_blocks_played:
            run.cut_short()
        elif run:
            for series in self._planner.series:
                series.runs = [other for other in series.runs if other is not run]

    def vetted(self, event: Override, admit: Admit) -> Override:
        vetted = super().vetted(event, admit)
        if self._run is None or self._run.decision or self._series_name(self._run) != event.stimulus:
            raise InputError("none of its levels is being averaged just now.")
        return vetted

    def _override(self, event: Override, run: Run) -> list[Sound]:
        if event.action == "extend":
            run.extend()
            return []
        run.skip()
        self._scheduler.restart()  # the sound may be what disturbs the patient, so it does not play out
        return self.play() if self._stopwatch.running else []

    def advance(self) -> Sequence[Sound]:
        now_s = self._cutter.now_s
        self.test_time_s = self._stopwatch.read(now_s)
        self._collector.collect()
        if self._finished or self._asks_for_clamp or not self._stopwatch.running:
            return []
        run = self._run
        if run is None or self._ready_part != self._cutter.part:
            return self.play()
        if run.decision:  # pulses that are in the log play out, so that the log stays true
            return self.play() if now_s > self._scheduler.end_s else []
        if self._pulses_from_s is None:
            return []
        return self._scheduler.due(run, run.n_blocks_wanted - self._collector.n_waiting, self._pulses_from_s)

    def _series_name(self, run: Run) -> str:
        return next(series.name for series in self._planner.series if run in series.runs)

    def findings(self) -> Findings:
        return self._findings(final=False)

    def final_findings(self) -> Findings:
        return self._findings(final=True)

    def _findings(self, *, final: bool) -> Findings:
        return Findings(abr_series=tuple(self._planner.result(series, final=final) for series in self._planner.series))

    def warnings(self) -> list[str]:
        warnings = [CLAMP_SKIPPED] if self._planner.clamp_declined else []
        for series in self._planner.series:
            for run in series.runs:
                if run.lacked_eeg:
                    warnings.append(f"'{series.name}' was given up at {run.stimulus.level}: {run.flaw}.")
        return warnings

    def trials(self) -> list[Trial]:
        return self._collector.log.trials()

    def n_sweeps_played(self) -> dict[str, int]:
        runs = [run for series in self._planner.series for run in series.runs]
        return {run.condition.name: run.n_blocks_played * len(run.polarities) for run in runs}
