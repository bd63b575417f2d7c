"""A plug-in, as a session records it and as `doctor` lists it."""

from assr_rig.results.base import Result


class PluginParts(Result):
    name: str
    package: str
    version: str
    parts: dict[str, tuple[str, ...]]
    """Their names by sort, such as `analysis`: those that a session used, or for `doctor` all."""
    failure: str | None = None
    """Why it could not be loaded."""

    def __str__(self) -> str:
        return f"'{self.name}' ({self.package} {self.version})"
