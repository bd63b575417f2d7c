"""The analysis `sweep-following`, and its tables."""

import numpy as np

from assr_rig.analysis.measures.left_out import LeftOut, UnmeasurableError
from assr_rig.analysis.measures.rows import column_names, columns
from assr_rig.analysis.measures.sweep_following.peak import Peak, amplitude_peak, coherence_peak
from assr_rig.analysis.measures.sweep_following.reading import Reading, read_along
from assr_rig.analysis.measures.sweep_following.settings import FEWEST_SEARCHED, SweepFollowing, modulators
from assr_rig.analysis.measures.time_frequency.artefact import ARTEFACT, ArtefactTest, artefact_warning
from assr_rig.analysis.measures.time_frequency.coherence import (
    Coherence,
    LockingTest,
    coherence,
    locking_tests,
    require_enough,
    unit_phasors,
)
from assr_rig.analysis.measures.time_frequency.maps import map_rows, map_table
from assr_rig.analysis.measures.time_frequency.power import baseline_of
from assr_rig.analysis.measures.time_frequency.wavelets import span_text, window_of
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.results.table import CHANNEL, Row, Table, ambiguous_column, high_column, low_column

_PEAK = "peak_hz"
_AMPLITUDE_PEAK = "amplitude_peak_hz"
_NOTE = "note"
_NO_RESPONSE = "no response"


@register_sweep_analysis(SweepFollowing)
def sweep_following(trials: TrialSet, settings: SweepFollowing, name: str) -> list[Table]:
    left_out = LeftOut(name)
    swept = []
    for condition in trials.conditions(settings):
        if modulators(condition):
            swept.append(condition)
        else:
            left_out.add(condition.name, "there is no sweep to follow. Leave it out with conditions.")
    peaks: list[Row] = []
    bands: list[Row] = []
    curves: list[Row] = []
    maps: list[Row] = []
    for sweeps in trials.each(settings, swept):
        with left_out.if_unmeasurable(sweeps.condition.name):
            require_enough(sweeps)
            reading = read_along(sweeps, settings, settings.track(sweeps.condition, window_of(sweeps)))
            own_peaks = peak_rows(sweeps, reading, settings)
            artefact = _artefact_columns(sweeps, reading, left_out)
            peaks += [row | artefact[row[CHANNEL]] for row in own_peaks]
            curves += _curve_rows(sweeps, reading)
            for band in settings.bands_hz:
                with left_out.if_unmeasurable(sweeps.condition.name):
                    bands += [row | artefact[row[CHANNEL]] for row in band_rows(sweeps, reading, settings, band)]
            maps += map_rows(sweeps, settings, baseline_of(trials, sweeps, settings), left_out)
    tables = [_peak_table(peaks, settings, name), _band_table(bands, name), _curve_table(curves, settings, name)]
    return left_out.told_in([*tables, map_table(maps, settings, name)])


def _artefact_columns(sweeps: Sweeps, reading: Reading, left_out: LeftOut) -> dict[str, Row]:
    """By channel, from the whole of the usable track."""
    found = ArtefactTest(sweeps).found_in(list(reading.amplitudes_nv[..., reading.is_usable]))
    if any(found):
        left_out.add(sweeps.condition.name, artefact_warning("along the sweep there is"))
    return {channel: {ARTEFACT: own} for channel, own in zip(sweeps.channels, found, strict=True)}


def peak_rows(sweeps: Sweeps, reading: Reading, settings: SweepFollowing) -> list[Row]:
    """Noise has a highest point too, so a channel with no response has no peak."""
    searched = reading.track.within(settings.search_hz) & reading.is_usable
    if searched.sum() < FEWEST_SEARCHED:
        raise UnmeasurableError(
            f"too little of search_hz {span_text(settings.search_hz)} is inside band_hz and clear of the mains. "
            "Widen them, and keep 'remove_hum: true'."
        )
    tests = locking_tests(list(unit_phasors(reading.amplitudes_nv[..., searched])), settings.alpha)
    rows = []
    for row, (channel, test) in enumerate(zip(sweeps.channels, tests, strict=True)):
        found: Row = {_NOTE: _NO_RESPONSE}
        if test.significant:
            peak = coherence_peak(reading, row, settings)
            found = _peak_columns(_PEAK, peak) | {_NOTE: peak.doubt}
            found |= _peak_columns(_AMPLITUDE_PEAK, amplitude_peak(reading, row, settings))
        rows.append(sweeps.about(channel) | {"n_sweeps": len(sweeps.samples_uv)} | columns(test) | found)
    return rows


def _peak_column_names(measure: str) -> tuple[str, ...]:
    return measure, low_column(measure), high_column(measure), ambiguous_column(measure)


def _peak_columns(measure: str, peak: Peak) -> Row:
    values = (peak.frequency_hz, peak.low_hz, peak.high_hz, peak.doubt is not None)
    return dict(zip(_peak_column_names(measure), values, strict=True))


def band_rows(sweeps: Sweeps, reading: Reading, settings: SweepFollowing, band: str) -> list[Row]:
    used = reading.track.within(settings.bands_hz[band]) & reading.is_usable
    if misfit := settings.band_misfit(band, used):
        raise UnmeasurableError(misfit)
    by_channel = list(unit_phasors(reading.amplitudes_nv[..., used]))
    tests = locking_tests(by_channel, settings.alpha)
    return [
        sweeps.about(channel)
        | {"band": band, "n_frequencies": used.sum()}
        | columns(coherence(phasors))
        | columns(test)
        for channel, phasors, test in zip(sweeps.channels, by_channel, tests, strict=True)
    ]


def _curve_rows(sweeps: Sweeps, reading: Reading) -> list[Row]:
    track = reading.track
    rows = []
    for channel, amplitudes_nv in zip(sweeps.channels, reading.amplitudes_nv, strict=True):
        for column, frequency_hz in enumerate(track.frequencies_hz):
            own_nv = amplitudes_nv[:, column]
            found = coherence(unit_phasors(own_nv[:, None]))
            row = sweeps.about(channel) | {"frequency_hz": frequency_hz, "time_s": track.times_s[column]}
            if reading.is_usable[column]:
                rows.append(row | columns(found) | {"amplitude_nv": np.abs(own_nv.mean())})
            else:
                rows.append(row | {"itpc": found.itpc, "itpc_noise": found.itpc_noise})
    return rows


def _peak_table(rows: list[Row], settings: SweepFollowing, name: str) -> Table:
    peaks = (*_peak_column_names(_PEAK), _NOTE, *_peak_column_names(_AMPLITUDE_PEAK))
    return Table(
        name,
        f"The peak frequency from {settings.search_hz[0]:g} to {settings.search_hz[1]:g} Hz, with 95 % intervals",
        rows,
        measures=("n_sweeps", *column_names(LockingTest), *peaks, ARTEFACT),
        drawn=(_PEAK, _AMPLITUDE_PEAK),
        remark=(
            "peak_hz is the coherence's. The EEG's noise falls with frequency, so the amplitude peaks a little lower. "
            "There is no peak without a response, and note says why peak_hz is ambiguous."
        ),
    )


def _band_table(rows: list[Row], name: str) -> Table:
    return Table(
        f"{name}-bands",
        "Phase coherence along the sweep in each band, with 95 % intervals",
        rows,
        measures=("n_frequencies", *column_names(Coherence), *column_names(LockingTest), ARTEFACT),
        drawn=("itpc_corrected", "significant"),
        x="band",
        remark=(
            "itpc and ppc are means of the curve's points that have an itpc_corrected. itpc_corrected is the signed "
            "root of that ppc, and can pass itpc where the band is uneven."
        ),
    )


def _curve_table(rows: list[Row], settings: SweepFollowing, name: str) -> Table:
    return Table(
        f"{name}-curve",
        "Phase coherence and amplitude along the sweep, with 95 % intervals",
        rows,
        measures=("time_s", *column_names(Coherence), "amplitude_nv"),
        drawn=("itpc_corrected", "amplitude_nv"),
        x="frequency_hz",
        curve=True,
        remark=(
            f"Read {settings.delay_ms:g} ms after the sound. Only the raw itpc is given at the mains notch, in the "
            "response to the onset, and at the sound's end. The amplitude includes the average's noise."
        ),
    )
