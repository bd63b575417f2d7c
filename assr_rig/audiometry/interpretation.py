"""From estimates to the thresholds that are reported, and the cautions that go with them."""

from collections.abc import Mapping

from assr_rig.audiometry.estimate import Estimate
from assr_rig.audiometry.frequencies import nominal_hz
from assr_rig.audiometry.masking import crossover
from assr_rig.audiometry.targets import Target, neighbours, opposite
from assr_rig.results.thresholds import Threshold

_STEEP_DB = 25.0
"""A judgement: with a neighbour this much better, a sound that is an octave wide may be heard at its edge."""
_ARTEFACT_DB_HL = {"air": 90.0, "bone": 40.0}
"""Above these, artefact and the vestibule can pass for hearing."""


def reported(target: Target, estimate: Estimate, *, conduction: str, correction: str) -> Threshold:
    stimulus = target.stimulus
    return Threshold(
        ear=stimulus.ear,
        stimulus=stimulus.name,
        unit=stimulus.level.unit,
        conduction=conduction,
        frequency_hz=nominal_hz(stimulus.frequency_hz) if stimulus.frequency_hz else None,
        status=estimate.status,
        assr_db_hl=_whole(estimate.assr_db_hl),
        estimated_db_hl=_whole(estimate.estimated_db_hl),
        low_db_hl=_whole(estimate.low_db_hl),
        high_db_hl=_whole(estimate.high_db_hl),
        lowest_present_db_hl=_whole(estimate.lowest_present_db_hl),
        no_response_at_db_hl=_whole(estimate.no_response_at_db_hl),
        masked=estimate.masked,
        correction=correction,
    )


def _whole(level_db: float | None) -> int | None:
    return None if level_db is None else round(level_db)


def cautions(target: Target, estimates: Mapping[Target, Estimate], *, conduction: str) -> list[str]:
    name = target.stimulus.name
    lowest_present_db = estimates[target].lowest_present_db_hl
    if lowest_present_db is None:
        return []
    found = []
    if _may_be_a_shadow(target, estimates):
        found.append(
            f"'{name}': the other ear could be answering. Repeat it with masking before assigning it to this ear."
        )
    if _is_steep(target, estimates) and target.stimulus.carrier.kind != "tone":
        found.append(
            f"'{name}': the audiogram is steep here, and this sound may be heard at the edge of its band, so the "
            "loss may be greater than estimated. Check it with a tone."
        )
    if lowest_present_db > _ARTEFACT_DB_HL[conduction]:
        found.append(
            f"'{name}': its only responses are at {lowest_present_db:g} dB or more, where artefact or the vestibule "
            "can pass for hearing. Check with the sound blocked."
        )
    return found


def _may_be_a_shadow(target: Target, estimates: Mapping[Target, Estimate]) -> bool:
    estimate = estimates[target]
    if estimate.masked:
        return False
    other = opposite(target, list(estimates))
    other_threshold_db = estimates[other].low_db_hl if other else None
    return crossover(target.cross_path, estimate.high_db_hl or 0, other_threshold_db).may_be_heard


def _is_steep(target: Target, estimates: Mapping[Target, Estimate]) -> bool:
    own_db = estimates[target].estimated_db_hl or 0
    beside_db = [estimates[neighbour].estimated_db_hl for neighbour in neighbours(target, list(estimates))]
    return any(own_db - level_db >= _STEEP_DB for level_db in beside_db if level_db is not None)
