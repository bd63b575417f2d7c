"""What a hearing test asks of a search for thresholds."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from assr_rig.audiometry.estimate import Estimate
from assr_rig.audiometry.evidence import LevelSetting
from assr_rig.audiometry.targets import Target

Mix = dict[Target, LevelSetting]
"""What plays together. A target that is not in it is silent."""


class Search(Protocol):
    def learn(self) -> None:
        """Take in the evidence so far."""

    def estimate(self, target: Target) -> Estimate: ...

    def done(self, target: Target) -> bool: ...

    def needed_s(self, target: Target) -> float:
        """Roughly how much longer the session must go on for this target."""

    def choose(self, wanted: Sequence[Target], manual_db: Mapping[Target, float]) -> Mix:
        """The next mix of the `wanted` targets. `manual_db` has the operator's levels, the latest last."""
