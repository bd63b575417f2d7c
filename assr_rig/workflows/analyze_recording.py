"""A protocol's analyses, run on someone else's recording."""

from pathlib import Path

from assr_rig.analysis.registry import AnalysisInput
from assr_rig.analysis.suite import printed_rows, run_and_save
from assr_rig.analysis.sweeps.from_markers import Codes, trials_in
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.errors import InputError
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.progress import Progress, ignore_progress
from assr_rig.protocol.model import Protocol
from assr_rig.protocol.recorded_channels import on_electrodes
from assr_rig.recordings.recording import Recording
from assr_rig.results.recording import AnalysisResults
from assr_rig.storage.tables import has_tables


def marked_trials(recording: Recording, protocol: Protocol, codes: Codes, delay_s: float) -> tuple[TrialSet, list[str]]:
    """The trials, and the warnings about them and about the recording."""
    try:
        recorded = on_electrodes(protocol, recording.labels)
    except InputError as error:
        raise InputError(f"{recording.name}: {error}") from None
    design = paradigm_of(recorded.protocol).trial_design
    if design is None or not protocol.analyses:
        raise InputError(f"'{protocol.name}' has no analyses of trials. Choose another protocol, or use detect.")
    trials, warnings = trials_in(recording, design, codes, delay_s=delay_s)
    return trials, [*recording.warnings, *recorded.notes, *warnings]


def analyze_recording(
    recording: Recording,
    protocol: Protocol,
    out: Path,
    codes: Codes,
    *,
    delay_s: float = 0.0,
    on_progress: Progress = ignore_progress,
) -> AnalysisResults:
    trials, warnings = marked_trials(recording, protocol, codes, delay_s)
    analysed = run_and_save(AnalysisInput(trials.design.protocol, trials, on_progress=on_progress), out)
    warnings += analysed.warnings
    analyses = printed_rows(analysed.tables)
    if not (analyses and has_tables(out)):
        raise InputError(*(f"{recording.name}: {warning}" for warning in warnings))
    return AnalysisResults(
        file=recording.name,
        protocol=protocol.name,
        out=str(out),
        test_time_s=recording.duration_s,
        warnings=tuple(warnings),
        analyses=analyses,
    )
