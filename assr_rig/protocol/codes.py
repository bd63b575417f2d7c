"""Which sounds of a protocol its trigger codes cannot tell apart."""

from collections.abc import Callable, Sequence

from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.model import HIGHEST_CODE, Condition, Protocol
from assr_rig.wording import joined

Polarities = Callable[[Condition], Sequence[int]]
_LISTED_CODES = 3
"""A protocol of hundreds of conditions shares every code, and one line says so as well as a hundred."""


def shared_codes(protocol: Protocol, polarities: Polarities) -> dict[int, list[Condition]]:
    """Each code that marks more than one condition."""
    by_code: dict[int, list[Condition]] = {}
    for condition in protocol.conditions:
        for code in sorted({protocol.code(condition, polarity) for polarity in polarities(condition)}):
            by_code.setdefault(code, []).append(condition)
    return {code: conditions for code, conditions in by_code.items() if len(conditions) > 1}


def shared_codes_text(shared: dict[int, list[Condition]]) -> str:
    parts = []
    for code, conditions in list(shared.items())[:_LISTED_CODES]:
        names = joined([f"'{condition.name}'" for condition in conditions])
        parts.append(f"{names} share the code {code}")
    if len(shared) > _LISTED_CODES:
        parts.append(f"{len(shared) - _LISTED_CODES} more codes are shared")
    return "; ".join(parts)


def code_cautions(file: ProtocolFile, polarities: Polarities) -> list[str]:
    """Not errors: the session knows each sound from its own log, and an export names each."""
    protocol = file.protocol
    cautions = []
    if shared := shared_codes(protocol, polarities):
        second = next(iter(shared.values()))[1]
        remedy = "Give each its own code and inverted_code."
        if len(protocol.conditions) > HIGHEST_CODE:
            remedy = f"There are only {HIGHEST_CODE} codes, so split the protocol if another program needs them."
        cautions.append(
            f"{_place(file, second)}: {shared_codes_text(shared)}, so the codes in the recording do not tell them "
            f"apart. The results and the names in a BIDS export do. {remedy}"
        )
    for condition in protocol.conditions:
        if len(set(polarities(condition))) > 1 and protocol.code(condition, 1) == protocol.code(condition, -1):
            cautions.append(
                f"{_place(file, condition)}: '{condition.name}' has the code {protocol.code(condition)} in both "
                "polarities, so the codes in the recording do not show which tokens were inverted. The polarity column "
                "of a BIDS export does. Give each condition an inverted_code, or keep every code under 64."
            )
            break
    return cautions


def _place(file: ProtocolFile, condition: Condition) -> str:
    return file.document.place("conditions", file.protocol.conditions.index(condition), "code")
