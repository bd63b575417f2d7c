"""Finds parts of one sort by name: paradigms, analyses, carriers, envelopes and file formats.

The shipped parts are imported first, and then the plug-ins, each of which is taken whole or not at all.
"""

import importlib
import logging
import pkgutil
import sys
import threading
from contextlib import redirect_stdout
from typing import Any, Generic, TypeVar

from assr_rig.installed import Plugin, declared_plugins, exception_text, is_shipped, owner_of

Part = TypeVar("Part")

_VETTING = "assr_rig.plugins.vetting"
"""It knows every sort of part, and so stands above the registries. It is imported only if there is a plug-in."""
_NO_PART = "it registers no part"
_SEARCH_LOCK = threading.RLock()


class Registry(Generic[Part]):
    """A part adds itself when its module is imported, and every module under `homes` is imported on first use.

    So a new part is one new module, and no list of parts has to be kept up.
    """

    def __init__(self, sort: str, *homes: str) -> None:
        self._sort = sort
        self._homes = homes
        self._parts: dict[str, Part] = {}
        self._owners: dict[str, Plugin] = {}
        self._is_importing = False
        self._has_imported = False
        if any(map(is_shipped, homes)):
            _LOADER.registries.append(self)

    @property
    def noun(self) -> str:
        return self._sort.removeprefix("kind of ")

    def add(self, name: str, part: Part, module: str | None = None) -> None:
        """`module` is where the part was written, if the part is not itself a class."""
        module = module or getattr(part, "__module__", __name__)
        owner = None
        if _LOADER.loading or not is_shipped(module):
            _LOADER.import_shipped()  # so that a name is never taken before the product's own part has it
            owner = owner_of(module, _LOADER.loading)
        if name in self._parts:
            of = f", from the plug-in {self._owners[name]}" if name in self._owners else ""
            raise ValueError(f"There is already a {self._sort} named '{name}'{of}. Give the new one another name.")
        if owner and owner.failure:  # another plug-in, or a script, has imported it again
            return
        self._parts[name] = part
        if owner:
            self._owners[name] = owner

    def __getitem__(self, name: str) -> Part:
        self._search()
        return self._parts[name]

    def names(self) -> list[str]:
        """Sorted, so that nothing depends on the order of imports."""
        self._search()
        return sorted(self._parts)

    def parts(self) -> list[Part]:
        return [self._parts[name] for name in self.names()]

    def owner(self, name: str) -> Plugin | None:
        """`None` for a part that no plug-in added."""
        self._search()
        return self._owners.get(name)

    def added_by(self, plugin: Plugin) -> dict[str, Part]:
        return {name: self._parts[name] for name, owner in self._owners.items() if owner is plugin}

    def forget(self, plugin: Plugin) -> None:
        for name in self.added_by(plugin):
            del self._parts[name]
            del self._owners[name]

    def import_homes(self) -> None:
        if self._has_imported or self._is_importing:
            return
        self._is_importing = True
        try:
            for home in self._homes:
                _import_with_submodules(home)
        finally:
            self._is_importing = False
        self._has_imported = True

    def _search(self) -> None:
        if self._has_imported and _LOADER.is_done:
            return
        with _SEARCH_LOCK:
            self.import_homes()
            _LOADER.load_plugins()


class _Loader:
    def __init__(self) -> None:
        self.registries: list[Registry[Any]] = []
        self.loading: Plugin | None = None
        self.is_done = False
        self._has_begun = False

    def import_shipped(self) -> None:
        with _SEARCH_LOCK:
            for registry in self.registries:
                registry.import_homes()

    def load_plugins(self) -> None:
        with _SEARCH_LOCK:
            if self._has_begun:
                return
            self._has_begun = True
            try:
                for plugin in declared_plugins():
                    if not plugin.failure:
                        self._load(plugin)
                self.is_done = True
            finally:
                self._has_begun = self.is_done  # after Ctrl-C, the next search begins again

    def _load(self, plugin: Plugin) -> None:
        vetting = importlib.import_module(_VETTING)
        self.import_shipped()
        is_new = plugin.module not in sys.modules  # otherwise a script may be half-way through importing it
        self.loading = plugin
        try:
            with redirect_stdout(sys.stderr):  # what it prints must not get into --json
                importlib.import_module(plugin.module)
            vetting.vet(plugin)
            if is_new and not parts_of(plugin):
                plugin.failure = _NO_PART
        except (Exception, SystemExit) as error:
            plugin.failure = exception_text(error)
        finally:
            self.loading = None
        if plugin.failure:
            for registry in self.registries:
                registry.forget(plugin)
            logging.getLogger(__package__).warning("Warning: %s", plugin_failure_text(plugin))


_LOADER = _Loader()


def plugins() -> tuple[Plugin, ...]:
    """Every one that is installed, loaded or not."""
    _LOADER.load_plugins()
    return declared_plugins()


def parts_of(plugin: Plugin) -> dict[str, tuple[str, ...]]:
    """The names that it has added, by sort."""
    added = {registry.noun: tuple(sorted(registry.added_by(plugin))) for registry in _LOADER.registries}
    return {noun: names for noun, names in sorted(added.items()) if names}


def plugin_failure_text(plugin: Plugin) -> str:
    return f"The plug-in {plugin} is not used: {(plugin.failure or '').rstrip('.')}. Update or uninstall it."


def not_installed_text() -> str:
    """To follow the refusal of a kind that no registry has."""
    broken = [plugin_failure_text(plugin) for plugin in plugins() if plugin.failure]
    return " ".join(["If a plug-in adds it, that plug-in is not installed or could not be loaded.", *broken])


def _import_with_submodules(name: str) -> None:
    module = importlib.import_module(name)
    for submodule in pkgutil.iter_modules(getattr(module, "__path__", []), f"{name}."):
        _import_with_submodules(submodule.name)
