"""What `check` says of an oddball design."""

import fnmatch

from assr_rig.errors import suggest
from assr_rig.paradigms.paradigm import KeyPath
from assr_rig.paradigms.trials.design import Design
from assr_rig.paradigms.trials.oddball import Shares
from assr_rig.schema import problem

_FORESEEN_CHANCE = 0.5
"""Above this, a listener who expects a deviant as soon as one is allowed is right more often than not."""


def validate_oddball(design: Design, at: KeyPath) -> None:
    oddball = design.settings.oddball
    if oddball is None:
        return
    names = [condition.name for condition in design.protocol.conditions]
    for pattern in oddball.deviants:
        if not any(fnmatch.fnmatchcase(name, pattern) for name in names):
            raise problem(f"no condition is '{pattern}'. {suggest(pattern, names)}", *at, "deviants")
    for shares in design.oddball_blocks:
        if not shares.standards:
            raise problem(
                f"'{shares.deviants[0]}' is a deviant with no standard in its block. Add a condition that is no "
                "deviant, with the same first, last and clamped, or take this one out of deviants.",
                *at,
                "deviants",
            )
        if shares.n_free < 0:
            raise problem(_too_few_standards(shares), *at)


def _too_few_standards(shares: Shares) -> str:
    oddball = shares.oddball
    return (
        f"{shares.n_deviants} deviants need {shares.n_fixed} standards, {oddball.opening} to begin with and "
        f"{oddball.least_standards} between each two, and the counts give {shares.n_standards}. Raise the standards' "
        "count, or lower the deviants' count, least_standards or first_standards."
    )


def oddball_cautions(design: Design, place: str) -> list[str]:
    return [
        f"{place}: {100 * shares.deviant_chance:.0f} % of the deviants come as soon as least_standards allows, so a "
        f"listener can foresee them. Unless that is meant, give the standards a count of "
        f"{shares.n_fixed + shares.n_deviants} or more in all, or lower least_standards."
        for shares in design.oddball_blocks
        if shares.deviant_chance > _FORESEEN_CHANCE
    ]
