"""The analysis `time-frequency`, and its tables."""

from dataclasses import dataclass, field

from assr_rig.analysis.measures.left_out import LeftOut
from assr_rig.analysis.measures.rows import column_names, columns
from assr_rig.analysis.measures.time_frequency.artefact import ARTEFACT, artefact_warning
from assr_rig.analysis.measures.time_frequency.coherence import Coherence, LockingTest, require_enough
from assr_rig.analysis.measures.time_frequency.head import head_map, head_table
from assr_rig.analysis.measures.time_frequency.maps import map_rows, map_table
from assr_rig.analysis.measures.time_frequency.power import RAW_COLUMNS, Baseline, baseline_of, baselined_columns
from assr_rig.analysis.measures.time_frequency.settings import Box, TimeFrequency
from assr_rig.analysis.measures.time_frequency.wavelets import window_of
from assr_rig.analysis.measures.time_frequency.windows import Power, Sinusoid, measure_window
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.results.table import SAMPLE_RATE, Row, Table, ambiguous_column

_WINDOW = "window"


@dataclass
class _Rows:
    coherence: list[Row] = field(default_factory=list)
    power: list[Row] = field(default_factory=list)
    phase: list[Row] = field(default_factory=list)
    maps: list[Row] = field(default_factory=list)
    head: list[Row] = field(default_factory=list)


@register_sweep_analysis(TimeFrequency)
def time_frequency(trials: TrialSet, settings: TimeFrequency, name: str) -> list[Table]:
    left_out = LeftOut(name)
    rows = _Rows()
    for sweeps in trials.each(settings):
        with left_out.if_unmeasurable(sweeps.condition.name):
            require_enough(sweeps)
            baseline = baseline_of(trials, sweeps, settings)
            rows.maps += map_rows(sweeps, settings, baseline, left_out)
            for box in _boxes(sweeps, settings, left_out):
                with left_out.if_unmeasurable(sweeps.condition.name):
                    _add_window(rows, sweeps, settings, baseline, box, left_out)
                    if settings.head_map and box.name == settings.windows[0].name:
                        _add_head(rows, trials, sweeps, settings, box, left_out)
    return left_out.told_in(
        [
            _coherence_table(rows.coherence, settings, name),
            _power_table(rows.power, settings, name),
            _phase_table(rows.phase, name),
            map_table(rows.maps, settings, name),
            head_table(rows.head, settings, name),
        ]
    )


def _boxes(sweeps: Sweeps, settings: TimeFrequency, left_out: LeftOut) -> list[Box]:
    boxes = []
    for window in settings.windows:
        if not (window.band_hz or sweeps.condition.tested):
            left_out.add(sweeps.condition.name, f"there is no rate for the window '{window.name}'. Give it a band_hz.")
        with left_out.if_unmeasurable(sweeps.condition.name):
            boxes += settings.boxes(window, sweeps.condition, window_of(sweeps))
    return boxes


def _labels(sweeps: Sweeps, box: Box) -> Row:
    return sweeps.about() | (box.modulated.labels if box.modulated else {}) | {_WINDOW: box.name}


def _add_window(
    rows: _Rows, sweeps: Sweeps, settings: TimeFrequency, baseline: Baseline, box: Box, left_out: LeftOut
) -> None:
    for found in measure_window(sweeps, settings, baseline, box):
        labels = _labels(sweeps, box) | {"channel": found.channel}
        about = {"holds": _holds(sweeps, box), "n_sweeps": len(sweeps.samples_uv)}
        rows.coherence.append(
            labels | about | columns(found.coherence) | columns(found.test) | {ARTEFACT: found.artefact}
        )
        baselined = dict(zip(baselined_columns(settings), found.baselined, strict=False))
        flags = dict.fromkeys(_total_power_flags(settings), found.artefact)
        rows.power.append(labels | baselined | columns(found.power) | flags | {SAMPLE_RATE: 1 / sweeps.step_s})
        if found.artefact:
            where = f"total power is marked as ambiguous in the window '{box.name}', which holds"
            left_out.add(sweeps.condition.name, artefact_warning(where))
        if found.sinusoid:
            rows.phase.append(labels | columns(found.sinusoid))
    if box.why_untested:
        left_out.add(sweeps.condition.name, box.why_untested)


def _total_power_flags(settings: TimeFrequency) -> list[str]:
    powers = (*baselined_columns(settings), *RAW_COLUMNS)
    return [ambiguous_column(column) for column in powers if column.startswith("total")]


def _holds(sweeps: Sweeps, box: Box) -> str:
    """So that the 40 Hz of a 20 Hz train, or the answer to an onset, is not read as a response at the rate."""
    if box.modulated:
        name = "rate" if box.harmonic == 1 else f"harmonic {box.harmonic}"
        return name if box.tested_s else f"{name} or transient"
    lowest_hz, highest_hz = box.frequencies_hz[0], box.frequencies_hz[-1]
    orders = {
        order
        for rate_hz in sweeps.condition.rates_hz
        for order in range(1, int(highest_hz / rate_hz) + 1)
        if order * rate_hz >= lowest_hz
    }
    if not orders:
        return "band"
    return "band with the rate" if 1 in orders else f"band with harmonic {min(orders)}"


def _add_head(
    rows: _Rows, trials: TrialSet, sweeps: Sweeps, settings: TimeFrequency, box: Box, left_out: LeftOut
) -> None:
    found = head_map(trials, sweeps, settings, box)
    rows.head += [_labels(sweeps, box) | row for row in found.rows]
    if found.bad_electrodes:
        reason = f"the head map leaves out {', '.join(found.bad_electrodes)}, as flat or far noisier than the rest."
        left_out.add(sweeps.condition.name, reason if found.rows else f"{reason} Too few are left for a map.")


def _coherence_table(rows: list[Row], settings: TimeFrequency, name: str) -> Table:
    return Table(
        name,
        "Phase coherence in each window, with 95 % intervals",
        rows,
        measures=("holds", "n_sweeps", *column_names(Coherence), *column_names(LockingTest), ARTEFACT),
        drawn=("itpc_corrected", "significant"),
        panels=(_WINDOW,),
        remark=(
            "itpc is the mean of MNE's, and noise alone gives itpc_noise. itpc_corrected, the signed root of the mean "
            "ppc, does not grow as sweeps get fewer, and can pass itpc where the window is uneven. "
            f"Noise is significant in some channel of {100 * settings.alpha:g} % of windows."
        ),
    )


def _power_table(rows: list[Row], settings: TimeFrequency, name: str) -> Table:
    return Table(
        f"{name}-power",
        "Evoked and total power in each window",
        rows,
        measures=(*baselined_columns(settings), *column_names(Power), *_total_power_flags(settings), SAMPLE_RATE),
        drawn=baselined_columns(settings) or RAW_COLUMNS,
        panels=(_WINDOW,),
        remark=(
            "Power in µV² is on MNE's scale, which grows with the sample rate. Evoked power against its baseline "
            "grows with the number of sweeps."
        ),
    )


def _phase_table(rows: list[Row], name: str) -> Table:
    return Table(
        f"{name}-phase",
        "Amplitude and phase at the rate, with 95 % intervals",
        rows,
        measures=column_names(Sinusoid),
        drawn=("amplitude_nv", "phase_delay_deg"),
        panels=(_WINDOW,),
        remark="The delay is from the envelope's peak, or a click, at the ear. It is ambiguous without a response.",
    )
