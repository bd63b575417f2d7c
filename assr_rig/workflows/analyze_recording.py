"""A protocol's analyses, run on someone else's recording or on a session that was recorded with another."""

from dataclasses import dataclass
from pathlib import Path

from assr_rig.analysis.pages.inputs import RecordingPage
from assr_rig.analysis.registry import AnalysisInput
from assr_rig.analysis.suite import Analysed, printed_rows, run_and_save
from assr_rig.analysis.sweeps.from_markers import Codes, trials_in
from assr_rig.errors import InputError
from assr_rig.files.text import safe_name
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.progress import Progress, ignore_progress
from assr_rig.protocol.model import Protocol
from assr_rig.protocol.recorded_channels import on_electrodes
from assr_rig.recordings.open_recording import open_recording
from assr_rig.recordings.recording import Recording
from assr_rig.results.base import Status
from assr_rig.results.recording import AnalysisResults
from assr_rig.session.plan import stored_plan
from assr_rig.storage import brainvision
from assr_rig.storage.anonymous import anonymous_path
from assr_rig.storage.session_folder import ANALYSES_FOLDER, HEADER_FILE, SessionFolder
from assr_rig.storage.tables import has_tables
from assr_rig.workflows.reanalysis import reanalysis, shares_paradigm

_SESSION_EEG_FILES = (brainvision.HEADER_FILE, brainvision.DATA_FILE, brainvision.MARKER_FILE)


@dataclass(frozen=True)
class Prepared:
    """A recording or a session, ready for a protocol's analyses."""

    name: str
    source: AnalysisInput
    warnings: list[str]
    duration_s: float
    delay_s: float
    """By which its onsets were corrected."""
    simulated: bool | None
    """Known only of our own sessions and their exports."""
    session: SessionFolder | None = None
    status: Status = "completed"


def open_origin(
    path: Path,
    *,
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    on_progress: Progress = ignore_progress,
) -> Recording | SessionFolder:
    """A session, if the path is its folder or its EEG file and nothing that it stored is overruled."""
    folder = path.parent if path.name in _SESSION_EEG_FILES else path
    if (folder / HEADER_FILE).is_file() and not (sample_rate_hz or unit or stream):
        return SessionFolder.open(folder)
    return open_recording(path, sample_rate_hz=sample_rate_hz, unit=unit, stream=stream, on_progress=on_progress)


def prepare(
    origin: Recording | SessionFolder,
    protocol: Protocol,
    codes: Codes,
    delay_s: float = 0.0,
    on_progress: Progress = ignore_progress,
) -> Prepared:
    """A session of another paradigm has no trials of its own for this protocol, so its markers are searched."""
    if isinstance(origin, SessionFolder):
        if shares_paradigm(stored_plan(origin).protocol, protocol) or not origin.n_samples:
            return _prepare_session(origin, protocol, codes, delay_s, on_progress)
        origin = open_recording(origin.path, on_progress=on_progress)
    try:
        recorded = on_electrodes(protocol, origin.labels)
    except InputError as error:
        raise InputError(f"{origin.name}: {error}") from None
    design = paradigm_of(recorded.protocol).trial_design
    if design is None or not protocol.analyses:
        raise InputError(f"'{protocol.name}' has no analyses of trials. Choose another protocol, or use detect.")
    if all(condition.duration_s for condition in protocol.conditions):
        origin = origin.without_noted_pauses()
    trials, warnings = trials_in(origin, design, codes, delay_s=delay_s)
    source = AnalysisInput(recorded.protocol, trials, on_progress=on_progress)
    return Prepared(
        origin.name,
        source,
        [*origin.warnings, *recorded.notes, *warnings],
        origin.duration_s,
        delay_s,
        origin.simulated,
    )


def _prepare_session(
    folder: SessionFolder, protocol: Protocol, codes: Codes, delay_s: float, on_progress: Progress
) -> Prepared:
    found = reanalysis(folder, protocol, codes, on_progress)
    own_delay_s = folder.header.delay_s
    warnings = list(found.warnings)
    if found.status != "completed":
        warnings.insert(0, f"This session was {found.status}, so its results are incomplete.")
    if delay_s:
        warnings.append(
            f"The delay of {1000 * delay_s:g} ms is not applied: a session's trials already begin at the ear, by its "
            f"rig's own {1000 * own_delay_s:.3g} ms."
        )
    recordings = found.source.trials.recordings if found.source.trials else []
    duration_s = sum(recording.duration_s for recording in recordings)
    return Prepared(
        str(folder.path), found.source, warnings, duration_s, own_delay_s, folder.is_simulated, folder, found.status
    )


def analyze_recording(
    origin: Recording | SessionFolder,
    protocol: Protocol,
    out: Path | None,
    codes: Codes,
    *,
    delay_s: float = 0.0,
    on_progress: Progress = ignore_progress,
) -> AnalysisResults:
    """With no `out`, a session's new tables go into a folder beside its own."""
    out = _out_folder(origin, protocol, out)
    prepared = prepare(origin, protocol, codes, delay_s, on_progress)
    analysed = run_and_save(prepared.source, out, simulated=bool(prepared.simulated))
    warnings = prepared.warnings + analysed.warnings
    analyses = printed_rows(analysed.tables)
    if not (analyses and has_tables(out)):
        place = f"{prepared.name}: "
        raise InputError(*(place + warning.removeprefix(place) for warning in warnings))
    warnings += _write_page(prepared, analysed, warnings, out)
    return AnalysisResults(
        status=prepared.status,
        file=prepared.name,
        protocol=protocol.name,
        out=str(out),
        simulated=prepared.simulated,
        test_time_s=prepared.duration_s,
        warnings=tuple(warnings),
        analyses=analyses,
    )


def _out_folder(origin: Recording | SessionFolder, protocol: Protocol, out: Path | None) -> Path:
    if isinstance(origin, Recording):
        if out is None:
            raise InputError("Someone else's recording needs both --protocol and --out. A session needs no flag.")
        return out
    if out and out.resolve() == origin.analyses_path.resolve():
        raise InputError(f"--out {out} holds the analyses that the session's results rest on. Give another folder.")
    return out or origin.path / f"{ANALYSES_FOLDER}-{safe_name(protocol.name)}"


def _write_page(prepared: Prepared, analysed: Analysed, warnings: list[str], out: Path) -> list[str]:
    """Returns a warning if it cannot be written."""
    from assr_rig.analysis.pages.writing import write_recording_page  # Jinja takes a while to load

    trials = prepared.source.trials
    session = prepared.session
    page = RecordingPage(
        study=paradigm_of(prepared.source.protocol).study,
        file=anonymous_path(session, prepared.name) if session else prepared.name,
        sample_rate_hz=trials.recordings[0].sample_rate_hz if trials else 0,
        tables=analysed.tables,
        exclusions=[count.row() for count in analysed.counts],
        warnings=warnings,
        delay_s=prepared.delay_s,
        mains_hz=trials.mains_hz if trials else None,
        simulated=bool(prepared.simulated),
    )
    try:
        write_recording_page(page, out)
    except InputError as error:
        return [f"The page of results could not be saved: {error}"]
    return []
