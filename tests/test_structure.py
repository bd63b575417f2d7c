"""Rules of docs/architecture.md that import-linter cannot see."""

import ast
import re

import pytest

from assr_rig.files.shipped import ROOT
from assr_rig.paradigms.paradigm import PARADIGMS

PACKAGE = ROOT / "assr_rig"
TREES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")
}
RESULT_FOLDERS = (
    *("api/", "cells/", "wording.py", "cli/", "gui/", "report/", "workflows/", "session/", "paradigms/"),
    *("audiometry/", "analysis/", "acquisition/", "results/", "storage/", "technician/"),
)
OTHER_DICTS = {
    "api/arguments.py": {"loc", "msg"},  # pydantic's errors
    "api/mne_raw.py": {"chs", "unit"},  # MNE's info
    "cli/common.py": {"loc", "msg", "input"},
    "storage/session_folder.py": {"loc", "msg"},
    "results/session.py": {"loc"},
    "paradigms/json_schema.py": {"$defs", "properties", "required", "channels", "Condition", "EegSettings", "Stimulus"},
    "paradigms/trials/settings.py": {"anyOf", "oddball"},  # the JSON schema, and the section as it was typed
    "analysis/statistics/logistic.py": {"converged"},  # statsmodels
    "technician/doctor.py": {"name", "host_api", "max_output_channels", "max_input_channels"},  # PortAudio
    "gui/theme.py": {"light"},
}


def texts_in(node):
    return {part.value for part in ast.walk(node) if isinstance(part, ast.Constant) and isinstance(part.value, str)}


def keys_read(tree):
    """By `x["key"]` or `x.get("key")`."""
    keys = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Load) and ast.unparse(node.value) != "Literal":
            keys.append(node.slice)
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", None) == "get":
            keys += node.args[:1]
    return {key.value for key in keys if isinstance(key, ast.Constant) and isinstance(key.value, str)}


def names_tested(tree):
    """Texts that are compared, matched, or made the keys of a table."""
    texts = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare | ast.MatchValue):
            texts |= texts_in(node)
        elif isinstance(node, ast.Dict):
            texts |= {key.value for key in node.keys if isinstance(key, ast.Constant)}
    return texts


def test_the_searches_find_what_they_look_for():
    assert keys_read(ast.parse("a['x'] + b.get('y', 0); c['z'] = 1")) == {"x", "y"}
    assert names_tested(ast.parse("p == 'a' or p in ('b', 'c') or {'d': f}[p] or print('e')")) == set("abcd")


@pytest.mark.parametrize("paradigm", PARADIGMS.names())
def test_no_module_outside_a_paradigms_folder_tests_its_name(paradigm):
    outside = {name: tree for name, tree in TREES.items() if not name.startswith(f"paradigms/{paradigm}")}
    assert [name for name, tree in outside.items() if paradigm in names_tested(tree)] == []


def test_only_the_registry_and_the_summary_read_which_paradigm_a_protocol_names():
    readers = {name for name, tree in TREES.items() if re.search(r"protocol\.paradigm\b", ast.unparse(tree))}
    assert readers == {"paradigms/paradigm.py", "workflows/check.py"}


def test_no_module_reads_a_result_by_a_string_key():
    handlers = {name: tree for name, tree in TREES.items() if name.startswith(RESULT_FOLDERS)}
    keys = {name: keys_read(tree) - OTHER_DICTS.get(name, set()) for name, tree in handlers.items()}
    not_variables = {name: {key for key in found if not key.isupper()} for name, found in keys.items()}  # os.environ
    assert {name: found for name, found in not_variables.items() if found} == {}
