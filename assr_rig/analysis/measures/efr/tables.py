"""The `efr` analysis: the tables of its responses, and the warnings that go with them."""

from dataclasses import dataclass, replace

import numpy as np

from assr_rig.analysis.measures.efr.cycles import ADDED, SUBTRACTED
from assr_rig.analysis.measures.efr.reading import Locking, Reading, p_of, response_p
from assr_rig.analysis.measures.efr.responses import Response, measure_responses
from assr_rig.analysis.measures.efr.settings import Efr
from assr_rig.analysis.measures.efr.sums import Size, measure_size, resynthesised_nv
from assr_rig.analysis.measures.left_out import LeftOut
from assr_rig.analysis.measures.phasor_mean import PhasorMean
from assr_rig.analysis.measures.rates import transient_warnings
from assr_rig.analysis.measures.rows import column_names, columns, curve_rows, thinned
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.protocol.timing_needs import LEAST_KEPT, kept_share
from assr_rig.results.table import CONDITION, Row, Table

_SHOWN_POINTS_PER_CYCLE = 4
"""Of the highest frequency in the spectrum. A judgement: enough to draw it, in a table of modest size."""
_CYCLE_POINTS = 64
"""A judgement: a dozen to a cycle of the fifth harmonic."""


@dataclass(frozen=True)
class _Component:
    """One line's columns."""

    frequency_hz: float
    amplitude_nv: float
    amplitude_nv_low: float
    amplitude_nv_high: float
    noise_nv: float
    corrected_nv: float
    phase_deg: float
    phase_deg_ambiguous: bool
    p: float
    kept_by_sync: float
    """The share of its amplitude that survives the uncertainty of the onsets."""


@register_sweep_analysis(Efr)
def efr(trials: TrialSet, settings: Efr, name: str) -> list[Table]:
    left_out = LeftOut(name)
    responses = measure_responses(trials, settings, left_out)
    for response in responses:
        for caution in _cautions(response, settings, n_clamped=sum(other.clamped for other in responses)):
            left_out.add(response.labels[CONDITION], caution)
    tables = [response_table(responses, settings, name), _harmonics_table(responses, settings, name)]
    if any(response.fine_structure for response in responses):
        tables.append(_carrier_table(responses, settings, name))
    tables += [_spectrum_table(responses, name), _curve_table(responses, name), _cycle_table(responses, name)]
    main, *others = left_out.told_in(tables)
    warnings = [*main.warnings, *transient_warnings(trials, settings, name, from_s=settings.from_s)]
    if not settings.remove_hum:
        warnings.append(
            f"'{name}': with remove_hum false, hum leaks into the harmonics near it, and is taken for a response if "
            "the tokens keep step with it. Remove that key, unless their spacing is jittered by 20 ms or more."
        )
    return [replace(main, warnings=warnings), *others]


def _cautions(response: Response, settings: Efr, n_clamped: int) -> list[str]:
    cautions = []
    readings = list(response.harmonics.values())
    if response.clamped and p_of([*readings, *response.fine_structure.values()]) <= settings.alpha / n_clamped:
        cautions.append(
            f"with the tubes clamped, the {response.polarity} average still follows the sound. That is stimulus "
            "artefact, and the other runs hold it too. Move the earphones' drivers away from the electrodes."
        )
    if measure_size(readings, response.rate_hz).sum_nv_ambiguous:
        cautions.append(
            "something lies on the harmonics with a phase that changes from sweep to sweep. Their floors miss it, so "
            "every size may be far too large, and the sum is marked as ambiguous. Stimulus artefact does that when "
            "it is aliased: move the carrier away from multiples of the EEG's sample rate. So do wrong markers."
        )
    spoiled = [reading.frequency_hz for reading in readings if _kept_by_sync(reading, response) < LEAST_KEPT]
    if spoiled:
        cautions.append(f"uncertain onsets take over a tenth from {spoiled[0]:g} Hz and above. See kept_by_sync.")
    return cautions


def _kept_by_sync(reading: Reading, response: Response) -> float:
    return float(np.mean([kept_share(reading.frequency_hz, error_s) for error_s in response.onset_errors_s]))


def response_table(responses: list[Response], settings: Efr, name: str) -> Table:
    rows = []
    for response in responses:
        readings = list(response.harmonics.values())
        p = response_p(readings)
        # It is a key, so that `group` never averages sums of different harmonics.
        summed = {"harmonics": "+".join(map(str, response.harmonics))}
        rows.append(
            response.labels
            | summed
            | {"n_sweeps": response.onset_errors_s.size}
            | columns(measure_size(readings, response.rate_hz))
            | columns(response.harmonics[1].locking)
            | {"p": p, "response": p <= settings.alpha}
        )
    remark = (
        "'sum' is of the harmonics' magnitudes less their floors, which takes up to 'noise' too much from a clear "
        "response; its interval allows for that. PLV is at the rate. "
        f"Noise alone gives a response in at most {100 * settings.alpha:g} % of rows."
    )
    if not any(response.polarity == SUBTRACTED for response in responses):
        remark += " The sweeps had one polarity, so 'added' keeps the fine structure and any stimulus artefact."
    return Table(
        name,
        "Envelope-following response, with 95 % intervals",
        rows,
        measures=("n_sweeps", *column_names(Size), *column_names(Locking), "p", "response"),
        drawn=("sum_nv", "noise_nv", "plv"),
        lines=("polarity",),
        remark=remark,
    )


def _component_columns(reading: Reading, response: Response, alpha: float) -> Row:
    noise = reading.noise
    low_nv, high_nv = PhasorMean(reading.phasor_nv, noise.rms_nv / 2**0.5, 2 * noise.n_values).amplitude_interval
    p = p_of([reading])
    component = _Component(
        frequency_hz=reading.frequency_hz,
        amplitude_nv=reading.amplitude_nv,
        amplitude_nv_low=low_nv,
        amplitude_nv_high=high_nv,
        noise_nv=reading.floor_nv,
        corrected_nv=reading.corrected_nv,
        phase_deg=float(np.degrees(np.angle(reading.phasor_nv)) % 360),
        phase_deg_ambiguous=p > alpha,
        p=p,
        kept_by_sync=_kept_by_sync(reading, response),
    )
    return columns(component) | columns(reading.locking)


def _harmonics_table(responses: list[Response], settings: Efr, name: str) -> Table:
    return Table(
        f"{name}-harmonics",
        "Harmonics of the EFR, with 95 % intervals",
        [
            response.labels | {"harmonic": number} | _component_columns(reading, response, settings.alpha)
            for response in responses
            for number, reading in response.harmonics.items()
        ],
        measures=(*column_names(_Component), *column_names(Locking)),
        drawn=("amplitude_nv", "plv"),
        x="harmonic",
        panels=("polarity",),
    )


def _carrier_table(responses: list[Response], settings: Efr, name: str) -> Table:
    return Table(
        f"{name}-carrier",
        "What follows the carrier, with 95 % intervals",
        [
            response.labels | {"component": component} | _component_columns(reading, response, settings.alpha)
            for response in responses
            for component, reading in response.fine_structure.items()
        ],
        measures=(*column_names(_Component), *column_names(Locking)),
        drawn=("amplitude_nv", "plv"),
        x="component",
        remark="Stimulus artefact and the cochlear microphonic follow it too. Clamped tubes leave only artefact.",
    )


def _spectrum_table(responses: list[Response], name: str) -> Table:
    rows: list[Row] = []
    for response in responses:
        spectrum = response.spectrum
        rows += curve_rows(response.labels, frequency_hz=spectrum.frequencies_hz, amplitude_nv=spectrum.amplitudes_nv)
    return Table(
        f"{name}-spectrum",
        "Spectrum of the EFR",
        rows,
        measures=("amplitude_nv",),
        drawn=("amplitude_nv",),
        x="frequency_hz",
        curve=True,
        panels=(CONDITION,),
        lines=("polarity",),
    )


def _curve_table(responses: list[Response], name: str) -> Table:
    rows: list[Row] = []
    for response in responses:
        shown_step_s = 1 / (_SHOWN_POINTS_PER_CYCLE * response.spectrum.frequencies_hz[-1])
        shown = thinned(response.times_s[1] - response.times_s[0], shown_step_s)
        times_ms = 1000 * response.times_s[shown]
        rows += curve_rows(response.labels, time_ms=times_ms, average_nv=response.average_nv[shown])
    return Table(
        f"{name}-curves",
        "The EFR's average",
        rows,
        measures=("average_nv",),
        drawn=("average_nv",),
        x="time_ms",
        curve=True,
        style="stack",
        panels=("polarity",),
    )


def _cycle_table(responses: list[Response], name: str) -> Table:
    rows: list[Row] = []
    for response in responses:
        if response.polarity == ADDED:
            times_s = np.linspace(0, 1 / response.rate_hz, _CYCLE_POINTS + 1)
            cycle_nv = resynthesised_nv(list(response.harmonics.values()), times_s)
            rows += curve_rows(response.labels, time_ms=1000 * times_s, response_nv=cycle_nv)
    return Table(
        f"{name}-cycle",
        "One cycle of the EFR, from its harmonics less their floors",
        rows,
        measures=("response_nv",),
        drawn=("response_nv",),
        x="time_ms",
        curve=True,
    )
