"""Which of a rig's transducers plays a stimulus."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from assr_rig.calibration.transducer import Transducer
from assr_rig.schema import ConductionName, EarName, opposite_ear
from assr_rig.stimuli.carriers import Silence
from assr_rig.stimuli.stimulus import Stimulus


@dataclass(frozen=True)
class Routing:
    main: Transducer
    """The one that the rig file names."""
    at_ear: Mapping[EarName, Transducer]
    """The main one in each ear that has a channel, and a masking rig's in the other."""
    vibrators: Mapping[EarName, Transducer] = field(default_factory=dict)
    """Those that are worn beside the earphones."""

    def playing(self, ear: EarName, conduction: ConductionName | None) -> Transducer | None:
        if conduction == "bone" and ear in self.vibrators:
            return self.vibrators[ear]
        transducer = self.at_ear.get(ear)
        return transducer if transducer and conduction in (None, transducer.conduction) else None

    def first_tested(self, stimuli: Sequence[Stimulus], by: ConductionName) -> tuple[Stimulus, Transducer] | None:
        """The first tested stimulus that plays by air, or by bone, with its transducer."""
        for stimulus in _tested(stimuli):
            for ear in stimulus.ears:
                transducer = self.playing(ear, stimulus.conduction)
                if transducer and transducer.conduction == by:
                    return stimulus, transducer
        return None

    def tested_transducer(self, stimuli: Sequence[Stimulus]) -> Transducer:
        """Where both kinds play, it is the vibrator, since the earphone's sound is then as a rule the masker."""
        found = self.first_tested(stimuli, "bone") or self.first_tested(stimuli, "air")
        if found is None:
            return self.main
        _, transducer = found
        return transducer

    def masking_transducer(self, stimuli: Sequence[Stimulus]) -> Transducer | None:
        """The earphone opposite a tested ear, if there is one."""
        masked_ears = [opposite_ear(ear) for stimulus in _tested(stimuli) for ear in stimulus.ears]
        return next(filter(None, (self.playing(ear, "air") for ear in masked_ears)), None)


def _tested(stimuli: Sequence[Stimulus]) -> list[Stimulus]:
    """Those with a rate, or all that sound if none has one."""
    sounding = [stimulus for stimulus in stimuli if not isinstance(stimulus.carrier, Silence)]
    return [stimulus for stimulus in sounding if stimulus.rate_hz] or sounding
