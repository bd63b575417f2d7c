"""Plug-ins that cannot be loaded, and analyses that fail."""

import json
import sys
from dataclasses import replace

import pytest

from assr_rig import installed, registry
from assr_rig.analysis.registry import ANALYSES
from assr_rig.analysis.suite import run_analyses
from assr_rig.errors import InputError
from assr_rig.paradigms.json_schema import protocol_schema
from assr_rig.paradigms.loader import load_protocol
from assr_rig.results.plugins import PluginParts
from assr_rig.session.plugins import plugin_changes
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.workflows.replayed import Replayed
from tests.support.studies import write_trials
from tests.support.tools import SAMPLES, cli

SOUND_PART = """
import enum, sys
from typing import Literal
from assr_rig.plugins import *

@register_envelope
class Fine(Envelope):
    kind: Literal["{module}"] = "{module}"
"""
PARADIGM = """
class Keys(Model):
    {key}

@register_paradigm
class New(Paradigm):
    name = "{name}"
    settings_type = Keys
    controller = duration_s = sounding_s = None
"""
ANALYSIS = """
class Own(OnSweeps):
    kind: Literal["own"] = "own"
    {setting}

@register_sweep_analysis(Own)
def own(trials, settings, name):
    {body}
"""


def envelope(name="New", kind="kind: Literal['new'] = 'new'", base="Envelope", key=""):
    return f"@register_envelope\nclass {name}({base}):\n    {kind}\n    {key}"


def all_parts():
    return {one.noun: dict(zip(one.names(), one.parts(), strict=True)) for one in registry._LOADER.registries}


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Loads plug-ins from these sources into this process, until the test ends."""
    plugins = []
    registry.plugins()

    def load(*sources):
        for source in sources:
            module = f"plugin_{len(plugins)}"
            (tmp_path / f"{module}.py").write_text(SOUND_PART.format(module=module) + source)
            plugins.append(installed.Plugin(module, "package", "1.0", module))
        monkeypatch.syspath_prepend(tmp_path)
        for owner in (installed, registry):
            monkeypatch.setattr(owner, "declared_plugins", lambda: tuple(plugins))
        monkeypatch.setattr(registry._LOADER, "_has_begun", False)
        return registry.plugins()

    yield load
    for plugin in plugins:
        sys.modules.pop(plugin.module, None)
        for one in registry._LOADER.registries:
            one.forget(plugin)


@pytest.fixture(scope="module")
def source():
    return Replayed(SessionFolder.open(SAMPLES / "format-1" / "trials-session")).source


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("def (", "SyntaxError"),
        ("sys.exit(3)", "SystemExit: 3"),
        (envelope(kind="kind: Literal['am'] = 'am'"), "already a kind of envelope named 'am'"),
        (envelope(base="Model"), "New is not a subclass of Envelope"),
        (envelope(kind="kind: str = 'new'"), "needs the field kind: Literal['new']"),
        (envelope(kind="kind: Literal['../x'] = '../x'"), "cannot name a part"),
        (envelope(name="Stimulus"), "would hide the protocol's own"),
        (envelope(key="call: type(print) = print"), "Unable to generate"),
        (envelope(base="Carrier").replace("envelope", "carrier"), "New lacks band_hz, waveform"),
        (ANALYSIS.format(setting="", body="pass").replace('"own"', '"staircase"'), "analysis named 'staircase'"),
        (PARADIGM.format(name="steady", key="pass"), "already a paradigm named 'steady'"),
        (PARADIGM.format(name="eeg", key="pass"), "cannot be named 'eeg'"),
        (PARADIGM.format(name="new", key="beats: int"), "Keys.beats needs a default"),
        ("register_format('new', Format(('.edf',), print))", "'.edf' already have a reader"),
        ("register_format('new', Format(('',), print))", "is not a dot and lower-case letters"),
    ],
)
def test_a_broken_plugin_is_left_out_whole_and_named(install, caplog, fault, message):
    import assr_rig.plugins  # noqa: F401  # so that every registry is there to compare

    registry._LOADER.import_shipped()
    before = all_parts()
    broken, sound = install(fault, "")
    assert message in broken.failure
    assert broken.failure.rstrip(".") in caplog.text
    after = all_parts()
    assert after["envelope"].pop(sound.module)
    assert after == before


def test_of_two_plugins_with_one_name_the_first_stays_and_a_protocol_is_told_of_the_other(install, tmp_path):
    first, second = install(envelope(key="side: enum.Enum('Side', 'up down') | None = None"), envelope())
    assert first.failure is None
    assert f"named 'new', from the plug-in {first}" in second.failure
    assert '"Side"' in protocol_schema()
    with pytest.raises(InputError, match=r"'own' is not a kind.*The plug-in 'plugin_1' .* is not used"):
        load_protocol(write_trials(tmp_path, {"interval_s": 0.2}, analyses=[{"kind": "own"}]))


def test_another_version_than_was_recorded_with_is_told(install):
    (plugin,) = install("")
    recorded = PluginParts(name=plugin.name, package="package", version="1.0", parts={"envelope": (plugin.module,)})
    assert plugin_changes([recorded]) == []
    assert "version 1.0 is installed now" in plugin_changes([recorded.model_copy(update={"version": "0.9"})])[0]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("raise RuntimeError('oops')", "RuntimeError: oops, at plugin_0.py:"),
        ("sys.exit()", "SystemExit"),
        ("raise BaseException", "BaseException"),
        ("return None", "did not return a list"),
        ("return []", "did not return a list"),
        ("return [Table('../up', '', [{'a': 1}], ('a',))]", "cannot name a table's files"),
        ("return [Table(name, '', [{'a': 1}], {'a'})]", "not JSON serializable"),
        ("return [Table(name, '', [{'a': 1}], ('a',), style='pie')]", "style"),
    ],
)
def test_an_analysis_that_fails_costs_only_its_own_tables(install, source, body, message):
    install(ANALYSIS.format(setting="", body=body))
    analyses = (ANALYSES["own"].settings_type(), *source.protocol.analyses)
    analysed = run_analyses(replace(source, protocol=source.protocol.model_copy(update={"analyses": analyses})))
    assert analysed.tables[0].name == "peak"
    assert analysed.warnings[0].startswith("The analysis 'own' was not done: the plug-in 'plugin_0' (package 1.0)")
    assert message in analysed.warnings[0]


def test_an_analysis_that_would_break_the_page_of_results_is_refused_beforehand(install, tmp_path):
    install(ANALYSIS.format(setting="@property\n    def method(self): return 1 / 0", body="pass"))
    with pytest.raises(InputError, match=r"cannot state its method .ZeroDivisionError"):
        load_protocol(write_trials(tmp_path, {"interval_s": 0.2}, analyses=[{"kind": "own"}]))


def test_what_a_plugin_prints_stays_out_of_the_json(install, tmp_path):
    install(ANALYSIS.format(setting="def cautions(self, *_): return print('debug') or []", body="pass"))
    result = cli("check", write_trials(tmp_path, {"interval_s": 0.2}, analyses=[{"kind": "own"}]), "--json")
    assert json.loads(result.stdout)["errors"] == []
    assert "debug" in result.stderr
