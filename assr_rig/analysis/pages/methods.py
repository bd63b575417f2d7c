"""The methods of a session, a recording or a group, as paragraphs that could stand in a paper."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from assr_rig import __version__
from assr_rig.analysis.pages.apparatus import channels_text, eeg_text, notch_text, sound_text
from assr_rig.analysis.pages.exclusions import used_conditions
from assr_rig.analysis.pages.inputs import GroupSection, RecordingPage, SessionPage, Setup
from assr_rig.analysis.pages.paths import file_name
from assr_rig.analysis.pages.processing import analyses_text, statistics_text, sweeps_text
from assr_rig.analysis.pages.prose import conditions_text, counted, hertz, listed, number, quoted, sentences
from assr_rig.analysis.pages.stimuli import stimuli_text
from assr_rig.protocol.model import Protocol
from assr_rig.wording import capitalised

_SIMULATED = "come from a virtual listener on a virtual rig, and not from a person."


@dataclass(frozen=True)
class Paragraph:
    heading: str
    text: str


def session_methods(page: SessionPage) -> list[Paragraph]:
    study = page.study
    protocol = study.protocol
    results = page.results
    setups = [page.setup]
    departures = []
    if results.status != "completed":
        departures.append(f"The session was {results.status} before its end, so this plan was not carried out in full.")
    if results.responses:
        recorded = {response.condition for response in results.responses}
        departures.append(_of_others(protocol, recorded, "Nothing was recorded in {}."))
    if any(note.action for note in results.notes):
        departures.append("The operator intervened, as listed among the warnings.")
    return _paragraphs(
        Data=f"These data are simulated: they {_SIMULATED}" if results.simulated else "",
        Stimuli=sentences(stimuli_text(study), sound_text(protocol, setups)),
        Procedure=sentences(study.procedure, *departures),
        Recording=sentences(eeg_text(protocol, setups, results.clock), sweeps_text(study.design)),
        Analysis=sentences(analyses_text(study, page.tables, page.exclusions, screened=True), _software(setups)),
    )


def recording_methods(page: RecordingPage) -> list[Paragraph]:
    """Nothing is known of how the sounds were made or played."""
    study = page.study
    protocol = study.protocol
    source = f"The recording {quoted([file_name(page.file)])} was analysed with the protocol {quoted([protocol.name])}."
    onsets = ""
    if page.delay_s:
        onsets = f"Onsets were corrected for a delay of {number(round(1000 * page.delay_s, 3))} ms."
    eeg = sentences(
        f"The sample rate was {hertz(page.sample_rate_hz)}.",
        channels_text(protocol),
        onsets,
        capitalised(notch_text(protocol, page.mains_hz)),
        sweeps_text(study.design),
    )
    unused = ""
    if page.exclusions:
        unused = _of_others(protocol, used_conditions(page.exclusions), "No sweep of {} was analysed.")
    return _paragraphs(
        Data=sentences(source, "Its data are simulated, and do not come from a person." if page.simulated else ""),
        Stimuli=sentences(stimuli_text(study, played=False), "How the sounds were presented is not described here."),
        Recording=eeg if page.sample_rate_hz else "",
        Analysis=sentences(
            analyses_text(study, page.tables, page.exclusions, screened=False),
            unused,
            f"The software was assr-rig {__version__}.",
        ),
    )


def group_methods(section: GroupSection) -> list[Paragraph]:
    recorded = section.study
    analysed = section.reanalysed_as or recorded
    reanalysis = ""
    if section.reanalysed_as:
        reanalysis = (
            f"The sessions were analysed again with another protocol file, {quoted([analysed.protocol.name])}, than "
            "the one that they were recorded with."
        )
    unused = ""
    if section.exclusions:
        unused = _of_others(analysed.protocol, used_conditions(section.exclusions), "No sweep of {} was analysed.")
    tables = [*section.pooled, *section.tables]
    analyses = analyses_text(analysed, tables, section.exclusions, screened=section.reanalysed_as is None)
    totals = "The counts of sweeps are totals over all sessions." if section.exclusions else ""
    return _paragraphs(
        Data=_subjects(section),
        Stimuli=sentences(stimuli_text(recorded), sound_text(recorded.protocol, section.setups)),
        Procedure=recorded.procedure,
        Recording=sentences(eeg_text(analysed.protocol, section.setups), sweeps_text(analysed.design)),
        Analysis=sentences(reanalysis, analyses, totals, unused),
        Statistics=sentences(
            section.means_method,
            statistics_text(analysed.protocol.group, section.tables),
            _software(section.setups),
        ),
    )


def _subjects(section: GroupSection) -> str:
    n_sessions = len(section.setups)
    n_simulated = sum(setup.rig.virtual is not None for setup in section.setups)
    texts = [f"The data are from {counted(len(section.subjects), 'subject')}, in {counted(n_sessions, 'session')}."]
    if n_simulated == n_sessions:
        texts.append(f"All are simulated: they {_SIMULATED}")
    elif n_simulated:
        texts.append(f"The data of {counted(n_simulated, 'session')} are simulated: they {_SIMULATED}")
    if section.protocols_differ:
        texts.append("The sessions' protocols differed, and what follows describes only the first session's.")
    return sentences(*texts)


def _of_others(protocol: Protocol, names: Collection[str], template: str) -> str:
    """A sentence on the conditions that are not among `names`, if there are any."""
    others = [condition for condition in protocol.conditions if condition.name not in names]
    return template.format(conditions_text(others, protocol.conditions)) if others else ""


def _software(setups: Sequence[Setup]) -> str:
    versions = sorted({setup.version for setup in setups})
    packages = sorted({f"{plugin.package} {plugin.version}" for setup in setups for plugin in setup.plugins})
    plugins = f"Plug-ins came from {listed(packages)}." if packages else ""
    if versions in ([], [__version__]):
        return sentences(f"The software was assr-rig {__version__}.", plugins)
    return sentences(
        f"The data were recorded with assr-rig {listed(versions)}, and these results are from version {__version__}.",
        plugins,
    )


def _paragraphs(**texts: str) -> list[Paragraph]:
    return [Paragraph(heading, text) for heading, text in texts.items() if text]
