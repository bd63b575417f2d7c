"""The plug-ins that a session uses, and how those that are installed now differ from them."""

from collections.abc import Sequence
from typing import Any

from assr_rig.analysis.registry import ANALYSES
from assr_rig.installed import Plugin
from assr_rig.paradigms.paradigm import PARADIGMS, paradigm_of
from assr_rig.protocol.model import Protocol
from assr_rig.registry import Registry, plugins
from assr_rig.results.plugins import PluginParts
from assr_rig.stimuli.carriers import CARRIERS
from assr_rig.stimuli.envelopes import ENVELOPES

_REGISTRIES: tuple[Registry[Any], ...] = (ANALYSES, CARRIERS, ENVELOPES, PARADIGMS)


def plugins_used(protocol: Protocol) -> tuple[PluginParts, ...]:
    named: dict[Registry[Any], set[str]] = {
        ANALYSES: {analysis.kind for analysis in protocol.analyses},
        CARRIERS: {stimulus.carrier.kind for stimulus in protocol.stimuli},
        ENVELOPES: {stimulus.envelope.kind for stimulus in protocol.stimuli if stimulus.envelope},
        PARADIGMS: {paradigm_of(protocol).name},
    }
    used = []
    for plugin in plugins():
        own = {registry.noun: names & registry.added_by(plugin).keys() for registry, names in named.items()}
        if parts := {noun: tuple(sorted(names)) for noun, names in own.items() if names}:
            used.append(PluginParts(name=plugin.name, package=plugin.package, version=plugin.version, parts=parts))
    return tuple(used)


def _lacking(used: PluginParts, registry: Registry[Any]) -> list[str]:
    return [name for name in used.parts.get(registry.noun, ()) if name not in registry.names()]


def uninstalled_analyses(recorded: Sequence[PluginParts]) -> list[str]:
    return [kind for used in recorded for kind in _lacking(used, ANALYSES)]


def needed_for_replay(recorded: Sequence[PluginParts]) -> list[PluginParts]:
    """Those whose sounds or paradigm are not installed."""
    registries = [registry for registry in _REGISTRIES if registry is not ANALYSES]
    return [used for used in recorded if any(_lacking(used, registry) for registry in registries)]


def plugin_changes(recorded: Sequence[PluginParts]) -> list[str]:
    """As warnings."""
    changes = []
    for used in recorded:
        now = _installed(used)
        if any(_lacking(used, registry) for registry in _REGISTRIES):
            changes.append(f"The plug-in {used} is not installed, so its analyses cannot be done again.")
        elif now and now.version != used.version:
            changes.append(f"The plug-in {used} was used to record this, and version {now.version} is installed now.")
    return changes


def _installed(used: PluginParts) -> Plugin | None:
    return next((plugin for plugin in plugins() if (plugin.name, plugin.package) == (used.name, used.package)), None)
