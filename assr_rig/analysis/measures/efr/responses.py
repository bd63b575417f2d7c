"""Everything that is measured of each rate in each condition."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.measures.efr.cycles import SUBTRACTED, Cycles, combinations, whole_cycles
from assr_rig.analysis.measures.efr.lines import Line, is_in_band, measure_line
from assr_rig.analysis.measures.efr.reading import Reading, read
from assr_rig.analysis.measures.efr.settings import Efr
from assr_rig.analysis.measures.efr.spectra import Spectrum, measure_spectrum
from assr_rig.analysis.measures.left_out import LeftOut
from assr_rig.analysis.measures.rates import ModulatedStimulus, modulated_stimuli
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.detection.at_rate import Modulation
from assr_rig.results.table import Row
from assr_rig.stimuli.carriers import Tone

_SIDEBANDS = {"lower sideband": -1, "carrier": 0, "upper sideband": 1}
"""How many times the rate each lies from the carrier."""
_OTHERS_HARMONICS = 4
"""A judgement: of a stimulus that plays with the measured one, at least these are large enough to leak."""


@dataclass(frozen=True)
class Response:
    labels: Row
    polarity: str
    clamped: bool
    rate_hz: float
    onset_errors_s: Array
    """One for each sweep."""
    harmonics: dict[int, Reading]
    """By their number. The fundamental is always among them."""
    fine_structure: dict[str, Reading]
    """Of a tone that is low enough, with the polarities subtracted."""
    times_s: Array
    average_nv: Array
    spectrum: Spectrum


def measure_responses(trials: TrialSet, settings: Efr, left_out: LeftOut) -> list[Response]:
    """One for each rate of each condition, each way to combine its polarities, and each channel."""
    periodic = [condition for condition in trials.conditions(settings) if settings.followed(condition)]
    responses: list[Response] = []
    for sweeps in trials.each(settings, periodic):
        for followed in settings.followed(sweeps.condition):
            with left_out.if_unmeasurable(sweeps.condition.name):
                responses += _responses(sweeps, followed, settings, left_out)
    return responses


def _responses(sweeps: Sweeps, followed: ModulatedStimulus, settings: Efr, left_out: LeftOut) -> Iterator[Response]:
    cycles = whole_cycles(sweeps, followed.rate_hz, followed.stimulus.duration_s, settings)
    others = _other_lines(sweeps, followed, settings)

    def line_at(frequency_hz: float) -> Line:
        return measure_line(sweeps, cycles, frequency_hz, others, settings.noise_bins)

    harmonics = {1: line_at(followed.rate_hz)}  # without it, a sum would say little of the response
    for number in range(2, settings.harmonics + 1):
        with left_out.if_unmeasurable(sweeps.condition.name):
            harmonics[number] = line_at(number * followed.rate_hz)

    for combination in combinations(sweeps):
        carrier_hz = _low_carrier_hz(sweeps, followed) if combination.polarity == SUBTRACTED else None
        fine_structure = {}
        for component, frequency_hz in _components_hz(sweeps, cycles, carrier_hz).items():
            with left_out.if_unmeasurable(sweeps.condition.name):
                fine_structure[component] = line_at(frequency_hz)
        for index, channel in enumerate(sweeps.channels):
            average_nv = 1000 * combination.mean(sweeps.samples_uv[:, index])
            yield Response(
                labels=sweeps.about(channel) | followed.labels | {"polarity": combination.polarity},
                polarity=combination.polarity,
                clamped=sweeps.condition.clamped,
                rate_hz=followed.rate_hz,
                onset_errors_s=np.array([trial.error_s for trial in sweeps.trials]),
                harmonics={number: read(line, combination, index) for number, line in harmonics.items()},
                fine_structure={name: read(line, combination, index) for name, line in fine_structure.items()},
                times_s=sweeps.times_s,
                average_nv=average_nv,
                spectrum=measure_spectrum(sweeps, cycles, average_nv, settings.harmonics, carrier_hz),
            )


def _other_lines(sweeps: Sweeps, followed: ModulatedStimulus, settings: Efr) -> list[Modulation]:
    numbers = range(1, max(settings.harmonics, _OTHERS_HARMONICS) + 1)
    return [
        Modulation(number * other.rate_hz, other.stimulus.duration_s)
        for other in modulated_stimuli(sweeps.condition)
        if other.stimulus != followed.stimulus
        for number in numbers
        if number * other.rate_hz < 0.5 / sweeps.step_s
    ]


def _low_carrier_hz(sweeps: Sweeps, followed: ModulatedStimulus) -> float | None:
    carrier = followed.stimulus.carrier
    if isinstance(carrier, Tone) and is_in_band(sweeps, carrier.frequency_hz):
        return carrier.frequency_hz
    return None


def _components_hz(sweeps: Sweeps, cycles: Cycles, carrier_hz: float | None) -> dict[str, float]:
    if carrier_hz is None:
        return {}
    components_hz = {name: carrier_hz + order * cycles.rate_hz for name, order in _SIDEBANDS.items()}
    return {name: frequency_hz for name, frequency_hz in components_hz.items() if is_in_band(sweeps, frequency_hz)}
