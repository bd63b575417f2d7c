"""The part of a paradigm that runs a session: it is told each event, and says what to play."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.analysis.sweeps.cutting import Trial
from assr_rig.arrays import Array
from assr_rig.calibration.correction import Correction
from assr_rig.calibration.transducer import Transducer
from assr_rig.errors import InputError
from assr_rig.hardware.events import Event, Override
from assr_rig.paradigms.commands import Sound
from assr_rig.results.question import Question
from assr_rig.results.responses import StimulusResponse
from assr_rig.results.session import Findings
from assr_rig.stimuli.stimulus import Stimulus

Admit = Callable[[Sequence[Stimulus]], object]
"""Raises `InputError` if the gate would refuse to play these together."""


@dataclass(frozen=True)
class SessionContext:
    """What a controller has beside its protocol."""

    cutter: Cutter
    """The session's time, and its EEG."""
    seed: int
    transducer: Transducer
    """The one that plays the tested stimuli."""
    correction: Correction | None = None
    masking_transducer: Transducer | None = None
    """The earphone in the other ear, if there is one. A masker says `conduction="air"`, so no vibrator plays it."""


class Controller(ABC):
    """It does no I/O, reads no clock but the cutter's, and draws chance only from the seed, so a replay repeats it."""

    test_time_s: float = 0.0

    @property
    @abstractmethod
    def finished(self) -> bool: ...

    @property
    @abstractmethod
    def remaining_s(self) -> float:
        """A rough guess, for display."""

    @property
    @abstractmethod
    def activity(self) -> str:
        """What is being measured, in a few words."""

    @abstractmethod
    def play(self) -> Sequence[Sound]:
        """The sound that should be on now: at the start, and after a pause."""

    @abstractmethod
    def silence(self, from_s: float) -> Sequence[Sound]:
        """The sound has been cut off, by the operator or by a fault."""

    @abstractmethod
    def handle(self, event: Event) -> Sequence[Sound]:
        """Takes every event but the EEG itself."""

    @abstractmethod
    def advance(self) -> Sequence[Sound]:
        """Time has passed: take whatever epochs are ready."""

    def responses(self, *, final: bool) -> list[StimulusResponse]:
        """With `final`, what is undecided becomes inconclusive."""
        return []

    def findings(self) -> Findings:
        return Findings()

    def final_findings(self) -> Findings:
        """Once the session has ended, for whatever reason."""
        return self.findings()

    def warnings(self) -> list[str]:
        return []

    @property
    def refusal(self) -> str | None:
        """Why the session cannot go on, where that shows only once it runs."""
        return None

    @property
    def question(self) -> Question | None:
        return None

    def trials(self) -> list[Trial]:
        """Where each trial lies in the recording, for the analyses."""
        return []

    def n_sweeps_played(self) -> dict[str, int]:
        """By condition, with those that `trials` lacks because they were unusable."""
        return {}

    def vetted(self, event: Override, admit: Admit) -> Override:
        """The operator's command as it is logged and obeyed, or `InputError` with the reason that it cannot be."""
        if event.action == "level":
            raise InputError("the levels of an average are fixed. Change them in the protocol.")
        if event.action == "repeat":
            raise InputError("an average cannot be begun again. Extend it, or run the protocol once more.")
        return Override(event.stimulus, event.action)

    def spectrum_nv(self) -> tuple[Array, Array]:
        """Frequencies, and (n_channels, n_frequencies) amplitudes, for display."""
        return no_spectrum()


def no_spectrum() -> tuple[Array, Array]:
    return np.zeros(0), np.zeros((0, 0))
