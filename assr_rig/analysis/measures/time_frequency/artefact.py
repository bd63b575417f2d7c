"""The test for stimulus artefact, which cancels in the average but stays in every sweep's power and phase."""

from collections.abc import Sequence

import numpy as np

from assr_rig.analysis.measures.time_frequency.coherence import locking_tests, unit_phasors
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array
from assr_rig.stimuli.carriers import Tone

ARTEFACT = "artefact"
"""The column that says what the test found."""
ARTEFACT_ALPHA = 0.005
"""A judgement: a session has several of these tests, and a false alarm costs a value in the group's mean."""
_FEWEST_PAIRS = 12
"""They have 2048 patterns of sign, and so can reach the least p that the draws give."""
_MOST_FOLDS = 4
"""Each adds two tests that share that alpha, and with more none could reach its share."""
ARTEFACT_METHOD = (
    "Stimulus artefact was sought in the differences between sweeps in which it would have had opposite signs, by the "
    f"same test at alpha = {ARTEFACT_ALPHA:g}."
)


class ArtefactTest:
    """Sweeps in which an artefact would have opposite signs are subtracted in pairs.

    That takes out any response to the envelope, and leaves noise that is as likely upside down.
    """

    def __init__(self, sweeps: Sweeps) -> None:
        pairings = (_pairs(signs) for signs in _artefact_signs(sweeps))
        self._pairings = [pairs for pairs in pairings if len(pairs) >= _FEWEST_PAIRS]

    def found_in(self, by_place: Sequence[Array]) -> Sequence[bool | None]:
        """Each place, such as a channel, has complex (n_sweeps, n_points). `None` where there are too few pairs."""
        if not (self._pairings and by_place):
            return [None] * len(by_place)
        found = np.zeros(len(by_place), bool)
        for pairs in self._pairings:
            differences = [unit_phasors(own[pairs[:, 0]] - own[pairs[:, 1]]) for own in by_place]
            tests = locking_tests(differences, ARTEFACT_ALPHA / len(self._pairings))
            found |= [test.significant for test in tests]
        return found.tolist()


def _artefact_signs(sweeps: Sweeps) -> list[Array]:
    """The polarity; and for an aliased tone, whose phase turns with the onset's place between two samples, that too.

    The tone's phase at the electrodes is not known, so it is tried as a cosine and as a sine.
    """
    polarities = np.array([trial.polarity for trial in sweeps.trials])
    onsets = np.array([trial.sample for trial in sweeps.trials])
    carriers = (stimulus.carrier for stimulus in sweeps.condition.signals)
    sample_rate_hz = sweeps.trials[0].samples_per_s
    folds = {round(carrier.frequency_hz / sample_rate_hz) for carrier in carriers if isinstance(carrier, Tone)}
    signs = [polarities]
    for fold in sorted(folds - {0})[:_MOST_FOLDS]:
        angles = 2 * np.pi * fold * onsets
        signs += [polarities * np.cos(angles), polarities * np.sin(angles)]
    return signs


def _pairs(signs: Array) -> Array:
    """(n_pairs, 2): the numbers of a positive sweep and of a negative one, in the order of playing."""
    pairs = zip(np.flatnonzero(signs > 0), np.flatnonzero(signs < 0), strict=False)
    return np.array(list(pairs))


def artefact_warning(where: str) -> str:
    return (
        f"{where} something that follows the sound's own waveform, as stimulus artefact does. It may cancel in the "
        "average, but it raises total power and lowers coherence. Move the earphones' drivers away from the "
        "electrodes, and check with the tubes clamped."
    )
