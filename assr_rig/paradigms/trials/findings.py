"""What a trials session adds to the results."""

from assr_rig.results.base import Result
from assr_rig.results.session import Findings


class TokenCounts(Result):
    scheduled: int
    played: int
    unmarked: int
    """Played, but their triggers were not found in the EEG."""


class TrialFindings(Findings):
    codes: dict[str, int]
    """The trigger code of each condition."""
    tokens: TokenCounts | None = None
