"""All that one replay tells of a session: its trials, and where its sounds and breaks lie in the recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from assr_rig.acquisition.segments import SegmentStart
from assr_rig.analysis.registry import AnalysisInput
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.errors import InputError
from assr_rig.hardware.events import Event, SoundGap
from assr_rig.progress import Progress, ignore_progress, part_of
from assr_rig.session.conclusion import analysis_input
from assr_rig.session.engine import Engine
from assr_rig.session.plan import Plan
from assr_rig.session.replay import replay
from assr_rig.storage.bids.events import RecordedEvent
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.storage.session_recording import session_recordings
from assr_rig.workflows.clock_trace import ClockTrace
from assr_rig.workflows.steady_epochs import SteadyDesign, SteadyEpoch, SteadySounds
from assr_rig.workflows.timeline import Timeline


@dataclass(frozen=True)
class ReplayedPart:
    """One opening of the devices. Its samples are counted in its own recording."""

    folder: SessionFolder
    plan: Plan
    mains_hz: float | None
    drift_ppm: float | None
    events: Sequence[RecordedEvent]
    n_unrecorded_tokens: int
    segment_starts: Sequence[SegmentStart]
    breaks: Sequence[tuple[float, float]]
    """The first and last sample of each stretch in which sound and EEG were not matched."""
    sound_gaps: Sequence[tuple[float, float]]
    """The same where the sound faded because the computer was busy."""
    steady_epochs: Sequence[SteadyEpoch]


class Replayed:
    def __init__(self, folder: SessionFolder, on_progress: Progress = ignore_progress) -> None:
        self._folder = folder
        self.parts: list[ReplayedPart] = []
        """Earliest first."""
        engine = None
        parts = folder.parts()
        for number, part in enumerate(reversed(parts)):
            engine = self._replay_part(part, engine, part_of(on_progress, number, len(parts)))
        assert engine, "a session is one of its own parts"
        self.engine = engine

    def _replay_part(self, folder: SessionFolder, earlier: Engine | None, on_progress: Progress) -> Engine:
        timeline = Timeline()
        clock = ClockTrace()
        sounds = SteadySounds()
        sound_gaps = []

        def take(engine: Engine, event: Event) -> None:
            cutter = engine.cutter
            timeline.take(engine, event)
            clock.follow(cutter)
            sounds.take(engine, event)
            if isinstance(event, SoundGap):
                first = cutter.sample_at(cutter.seconds(event.first_frame))
                sound_gaps.append((first, cutter.sample_at(cutter.seconds(event.stop_frame))))

        engine = replay(folder, on_progress, on_event=take if folder.n_samples else None, earlier=earlier)
        clock.finish(engine.cutter)
        events = timeline.finish(engine, clock, folder.n_samples)
        self.parts.append(
            ReplayedPart(
                folder=folder,
                plan=engine.plan,
                mains_hz=engine.cutter.mains_hz,
                drift_ppm=engine.sync.status().drift_ppm,
                events=events,
                n_unrecorded_tokens=timeline.n_unrecorded_tokens,
                segment_starts=engine.sync.segments.starts,
                breaks=clock.breaks(folder.n_samples),
                sound_gaps=sound_gaps,
                steady_epochs=[] if engine.paradigm.trial_design else list(sounds.epochs(engine, clock)),
            )
        )
        return engine

    @property
    def plan(self) -> Plan:
        return self.engine.plan

    @property
    def mains_hz(self) -> float | None:
        return self.engine.cutter.mains_hz

    @cached_property
    def source(self) -> AnalysisInput:
        return analysis_input(self.engine, self._folder, ignore_progress)

    def trial_set(self) -> TrialSet:
        """Its paradigm's trials, or else the epochs of its steady sounds."""
        if self.source.trials:
            return self.source.trials
        epochs = [epoch for part in self.parts for epoch in part.steady_epochs]
        if not epochs:
            raise InputError(
                f"{self._folder.path}: has no trials, and no steady sound that lasted a whole epoch. Use its raw()."
            )
        design = SteadyDesign(self.plan.protocol, self.plan.eeg.sample_rate_hz)
        return TrialSet(design, session_recordings(self._folder), epochs, self.mains_hz, screened=False)
