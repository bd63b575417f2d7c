"""What `check` says of analyses whose results the design is bound to lose."""

from assr_rig.files.document import Document
from assr_rig.paradigms.trials.design import Design
from assr_rig.protocol.analyses import OnSweeps, PlannedSweeps
from assr_rig.protocol.model import Condition
from assr_rig.wording import first_names


def analysis_cautions(design: Design, document: Document) -> list[str]:
    """One for each reason, however many conditions it holds for."""
    protocol = design.protocol
    cautions = []
    for number, analysis in enumerate(protocol.analyses):
        if not isinstance(analysis, OnSweeps):
            continue
        planned = [_planned(design, analysis, own) for own in protocol.conditions if analysis.covers(own.name)]
        names_by_reason: dict[str, list[str]] = {}
        for condition, reason in dict.fromkeys(analysis.losses(planned)):
            names_by_reason.setdefault(reason, []).append(condition)
        place = document.place("analyses", number)
        cautions += [f"{place}: in {first_names(names)}, {reason}" for reason, names in names_by_reason.items()]
    return cautions


def _planned(design: Design, analysis: OnSweeps, condition: Condition) -> PlannedSweeps:
    before = design.block_of(condition)
    oddball = design.settings.oddball
    if oddball and oddball.least_standards and oddball.is_deviant(condition.name):
        before = [other for other in before if not oddball.is_deviant(other.name)]
    longest_s = max(other.duration_s or 0 for other in before)
    return PlannedSweeps(
        condition=design.protocol.as_played(condition),
        window_s=analysis.window_s or design.window_s(condition),
        band_hz=analysis.band_hz or design.band_hz(condition),
        n_sweeps=design.count(condition) * design.protocol.repeats,
        silence_s=design.interval_range_s(longest_s)[0] - longest_s,
        follows=[other.name for other in before],
    )
