"""The plug-ins that other installed packages declare. `registry.py` loads them."""

import traceback
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from pathlib import Path

GROUP = "assr_rig.plugins"
"""Of the entry points."""
_LONGEST_DETAIL = 300
"""Characters of an exception's own text. A judgement: some hold a whole array."""


@dataclass(eq=False)
class Plugin:
    name: str
    """Of its entry point."""
    package: str
    version: str
    module: str
    """Importing it registers the parts."""
    failure: str | None = None
    """Why it could not be loaded. None of its parts is then used."""

    def __str__(self) -> str:
        return f"'{self.name}' ({self.package} {self.version})"


@cache
def declared_plugins() -> tuple[Plugin, ...]:
    """Sorted, so that the same one wins a contested name on every computer."""
    from importlib import metadata  # it takes a while to load, and `--help` has no need of it

    found = []
    for distribution in metadata.distributions():
        try:
            for entry in distribution.entry_points.select(group=GROUP):
                module = entry.value.partition(":")[0].strip()
                found.append((entry.name, distribution.name, distribution.version, module))
        except Exception:  # any package on the computer may have damaged metadata
            continue
    first_on_path: dict[tuple[str, str], Plugin] = {}
    for name, package, version, module in found:
        first_on_path.setdefault((str(package), name), Plugin(name, str(package), str(version), module))
    return tuple(first_on_path[key] for key in sorted(first_on_path))


def is_shipped(module: str) -> bool:
    return module.partition(".")[0] == __package__


def owner_of(module: str, loading: Plugin | None = None) -> Plugin | None:
    """The plug-in whose module lies nearest to this one, since one plug-in may import another."""

    def n_shared(plugin: Plugin) -> int:
        pairs = zip(module.split("."), plugin.module.split("."), strict=False)
        return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))

    candidates = [loading, *declared_plugins()] if loading else declared_plugins()
    nearest = max(candidates, key=n_shared, default=None)
    return nearest if nearest and n_shared(nearest) else loading


def author_text(part: type) -> str:
    """Who to turn to about a class that is not the product's own."""
    plugin = owner_of(part.__module__)
    return f"the plug-in {plugin}" if plugin else f"the module {part.__module__}"


def exception_text(error: BaseException) -> str:
    """With the last place that it passed outside the product, which is where a plug-in's author should look."""
    detail = " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_DETAIL].removesuffix(":")
    places = [
        f", at {Path(frame.f_code.co_filename).name}:{line}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if owner_of(frame.f_globals.get("__name__", ""))
    ]
    return detail + "".join(places[-1:])
