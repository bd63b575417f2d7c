"""The table of every test in a session."""

from collections.abc import Sequence

from assr_rig.cells.responses import response_table
from assr_rig.report import blocks
from assr_rig.report.blocks import Block
from assr_rig.report.figures import MOST_CHANNELS, by_sound
from assr_rig.results.responses import StimulusResponse

SMALL_P = 0.05
"""Under this, a reader would expect "present"."""


def response_rows(responses: Sequence[StimulusResponse], *, combined: bool) -> Block:
    """Channels that were tested together share a row. An inconclusive test with a small p has its reason under it."""
    groups = _row_groups(responses, combined)
    titles, texts = response_table([response for group in groups for response in group])
    unused = iter(texts)
    rows = [_merged([next(unused) for _ in group]) for group in groups]
    remarks = {index: remark for index, group in enumerate(groups) if (remark := why_inconclusive(group[0]))}
    return blocks.table(titles, rows, remarks)


def why_inconclusive(response: StimulusResponse) -> str:
    """Empty unless its p would make a reader wonder."""
    if response.decision != "inconclusive" or response.p is None or float(f"{response.p:.2g}") > SMALL_P:
        return ""
    if not response.reason:
        return "Inconclusive because the evidence did not reach the boundary, which allows for every look."
    return f"Inconclusive because {response.reason.removesuffix('.')}."


def key_text(responses: Sequence[StimulusResponse]) -> str:
    notes = ["At s: when the test was decided or left. p is for the deciding look alone."]
    if any(response.amplitude_inflated for response in responses):
        notes.append("* Found near its boundary, so chance has probably raised it.")
    if any(why_inconclusive(response) for response in responses):
        notes.append(
            "A test looks at its growing average many times, and chance alone often gives one look a small p. So a "
            "small p is not enough: the evidence must cross a boundary that allows for all the looks."
        )
    return " ".join(notes)


def flaw_notes(responses: Sequence[StimulusResponse]) -> list[str]:
    flawed = [response for response in responses if response.spoilt_by_flaws and not why_inconclusive(response)]
    return [f"Inconclusive because {reason}." for reason in dict.fromkeys(response.reason for response in flawed)]


def _row_groups(responses: Sequence[StimulusResponse], combined: bool) -> list[list[StimulusResponse]]:
    groups = []
    for channels in by_sound(responses):
        names = [response.channel for response in channels]
        verdicts = {(each.decision, each.unconfirmed, each.p, why_inconclusive(each)) for each in channels}
        if combined and len(verdicts) == 1 and len(set(names)) == len(names) <= MOST_CHANNELS:
            groups.append(channels)
        else:
            groups += [[response] for response in channels]
    return groups


def _merged(rows: Sequence[Sequence[str]]) -> list[str]:
    return [column[0] if len(set(column)) == 1 else " / ".join(column) for column in zip(*rows, strict=True)]
