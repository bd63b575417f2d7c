"""Finds parts of one sort by name: paradigms, analyses, carriers, envelopes and file formats."""

import importlib
import pkgutil
from typing import Generic, TypeVar

Part = TypeVar("Part")


class Registry(Generic[Part]):
    """A part adds itself when its module is imported, and every module under `homes` is imported on first use.

    So a new part is one new module, and no list of parts has to be kept up.
    """

    def __init__(self, sort: str, *homes: str) -> None:
        self._sort = sort
        self._homes = homes
        self._parts: dict[str, Part] = {}
        self._searched = False

    def add(self, name: str, part: Part) -> None:
        if name in self._parts:
            raise ValueError(f"There is already a {self._sort} named '{name}'. Give the new one another name.")
        self._parts[name] = part

    def __getitem__(self, name: str) -> Part:
        self._search()
        return self._parts[name]

    def names(self) -> list[str]:
        """Sorted, so that nothing depends on the order of imports."""
        self._search()
        return sorted(self._parts)

    def parts(self) -> list[Part]:
        return [self._parts[name] for name in self.names()]

    def _search(self) -> None:
        if self._searched:
            return
        for home in self._homes:
            _import_with_submodules(home)
        self._searched = True


def _import_with_submodules(name: str) -> None:
    module = importlib.import_module(name)
    for submodule in pkgutil.iter_modules(getattr(module, "__path__", []), f"{name}."):
        _import_with_submodules(submodule.name)
