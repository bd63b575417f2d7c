"""Manual control: what the operator has asked for each stimulus, and for how long that holds."""

from dataclasses import dataclass

from assr_rig.audiometry.targets import Target


@dataclass
class _Instruction:
    skip: bool = False
    level_db: float | None = None
    until_epoch: int = 0
    """The stimulus plays at least this long, even if the search has done with it."""


class ManualControl:
    """A new instruction for a stimulus replaces the last."""

    def __init__(self) -> None:
        self._instructions: dict[Target, _Instruction] = {}

    def skip(self, target: Target) -> None:
        self._give(target, _Instruction(skip=True))

    def keep_playing(self, target: Target, until_epoch: int, level_db: float | None = None) -> None:
        self._give(target, _Instruction(level_db=level_db, until_epoch=until_epoch))

    def _give(self, target: Target, instruction: _Instruction) -> None:
        self._instructions.pop(target, None)  # so that the latest comes last
        self._instructions[target] = instruction

    def release_decided(self, epoch: int) -> None:
        """The operator's level holds until its time is up and its test is decided."""
        for target, instruction in self._instructions.items():
            if instruction.level_db is None or epoch < instruction.until_epoch:
                continue
            tests = target.evidence.tests
            if any(setting.level_db == instruction.level_db and test.decision for setting, test in tests.items()):
                instruction.level_db = None

    @property
    def levels_db(self) -> dict[Target, float]:
        return {
            target: instruction.level_db
            for target, instruction in self._instructions.items()
            if instruction.level_db is not None
        }

    def is_skipped(self, target: Target) -> bool:
        return self._instructions.get(target, _Instruction()).skip

    def is_kept_playing(self, target: Target, epoch: int) -> bool:
        instruction = self._instructions.get(target, _Instruction())
        return instruction.level_db is not None or epoch < instruction.until_epoch
