"""What an analysis cannot measure rightly under its protocol, and the warnings that say so."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from assr_rig.errors import InputError
from assr_rig.results.table import Table
from assr_rig.wording import first_names


class UnmeasurableError(InputError):
    """Its message gives the reason, the key to change and the remedy."""


class LeftOut:
    """One warning for each reason, however many conditions it holds for."""

    def __init__(self, table_name: str) -> None:
        self._table_name = table_name
        self._conditions_by_reason: dict[str, list[str]] = {}

    def add(self, condition: str, reason: str) -> None:
        conditions = self._conditions_by_reason.setdefault(reason, [])
        if condition not in conditions:
            conditions.append(condition)

    @contextmanager
    def if_unmeasurable(self, condition: str) -> Iterator[None]:
        """The rest of the block is passed over, and the analysis goes on."""
        try:
            yield
        except UnmeasurableError as refusal:
            self.add(condition, str(refusal))

    @property
    def warnings(self) -> list[str]:
        return [f"'{self._table_name}', {reason}" for reason in self._reasons()]

    def told_in(self, tables: list[Table]) -> list[Table]:
        """The first table carries the warnings. If they have left it empty, the analysis is refused."""
        main, *others = tables
        if self._conditions_by_reason and not main.rows:
            raise InputError(" Also, ".join(self._reasons()))
        return [replace(main, warnings=self.warnings), *others]

    def _reasons(self) -> list[str]:
        return [f"in {first_names(conditions)}: {reason}" for reason, conditions in self._conditions_by_reason.items()]
