"""Each condition's count, band, window and spacing: its own where it gives one, or else the trials section's."""

from collections.abc import Iterable
from dataclasses import dataclass

from assr_rig.paradigms.trials.oddball import Shares
from assr_rig.paradigms.trials.settings import TrialSettings
from assr_rig.protocol.model import Condition, Protocol

MASKER_SETTLE_S = 2.0
"""From a masker's full level to the first sweep. A judgement: several times the length of the response to its onset."""
_FIXED_WITHIN_S = 0.005
"""A quarter of a cycle of the mains. With less jitter, the notch's ringing still keeps step from token to token."""


@dataclass(frozen=True)
class Design:
    protocol: Protocol
    settings: TrialSettings

    @property
    def reject_uv(self) -> float:
        return self.settings.reject_uv

    @property
    def alternating(self) -> bool:
        return self.settings.polarity == "alternating"

    @property
    def noise_bins(self) -> int:
        return self.settings.noise_bins

    def count(self, condition: Condition) -> int:
        return condition.count or self.settings.count

    def block_of(self, condition: Condition) -> list[Condition]:
        """It, and the conditions that it is interleaved with."""
        if not self.settings.interleave:
            return [condition]
        return [other for other in self.protocol.conditions if other.stage == condition.stage]

    def shares(self, block: Iterable[Condition]) -> Shares | None:
        """`None` unless the block is an oddball sequence."""
        oddball = self.settings.oddball
        counts = {condition.name: self.count(condition) for condition in block}
        if oddball is None or not any(map(oddball.is_deviant, counts)):
            return None
        return Shares(oddball, counts)

    @property
    def oddball_blocks(self) -> list[Shares]:
        """Of one repeat."""
        one_of_each_stage = {condition.stage: condition for condition in self.protocol.conditions}
        found = (self.shares(self.block_of(one_of_each_stage[stage])) for stage in sorted(one_of_each_stage))
        return [shares for shares in found if shares]

    def recovery_s(self, block: Iterable[Condition]) -> float:
        """After the sound has faded out and come back, for how long a sweep is not what the protocol asks for."""
        conditions = list(block)
        recovery_s = MASKER_SETTLE_S if any(condition.maskers for condition in conditions) else 0.0
        if shares := self.shares(conditions):  # the standards before a deviant may have been lost
            _, longest_s = self.interval_range_s(max(condition.duration_s or 0.0 for condition in conditions))
            recovery_s = max(recovery_s, shares.oddball.least_standards * longest_s)
        return recovery_s

    def band_hz(self, condition: Condition) -> tuple[float, float]:
        return condition.band_hz or self.settings.band_hz

    def window_s(self, condition: Condition) -> tuple[float, float]:
        if condition.duration_s is None:
            return 0.0, self.protocol.eeg.epoch_s
        return condition.window_s or self.settings.window_s or (0.0, condition.duration_s)

    def interval_range_s(self, token_s: float) -> tuple[float, float]:
        """The shortest and the longest time from a token's onset to the next."""
        if self.settings.interval_s:
            return self.settings.interval_s
        shortest_s, longest_s = self.settings.silence_s or (0.0, 0.0)
        return shortest_s + token_s, longest_s + token_s

    def period_s(self, condition: Condition) -> float | None:
        """From each of a condition's tokens to its next, if that is fixed."""
        if condition.duration_s is None or (self.settings.interleave and len(self.protocol.conditions) > 1):
            return None
        shortest_s, longest_s = self.interval_range_s(condition.duration_s)
        return (shortest_s + longest_s) / 2 if longest_s - shortest_s < _FIXED_WITHIN_S else None

    def spacing_s(self, condition: Condition) -> float:
        """From one sweep to the next, on average."""
        if condition.duration_s is None:
            return self.protocol.eeg.epoch_s
        if self.settings.interval_s:
            return sum(self.settings.interval_s) / 2
        return condition.duration_s + sum(self.settings.silence_s or ()) / 2

    @property
    def averaging_s(self) -> float:
        """Of the whole session, if no sweep is rejected."""
        repeat_s = sum(self.count(condition) * self.spacing_s(condition) for condition in self.protocol.conditions)
        return self.protocol.repeats * repeat_s
