"""A program that drove a released command line keeps working. Later releases may add, but not take away."""

import json
import shlex

import pytest

from tests.promises import breaks, describe
from tests.support.tools import cli

COMMANDS = describe.promised("commands")
PROGRAMS = describe.promised("programs")


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_keeps_its_arguments_flags_and_defaults(name):
    now = describe.commands()[name.partition("/")[2]]
    assert breaks.in_command(COMMANDS[name], now) == []


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.slow) if "/slow-" in name else name for name in PROGRAMS]
)
def test_commands_keep_their_exit_status_and_json_keys(name, work_in):
    work_in(name.partition("/")[0])
    for step in PROGRAMS[name]:
        output = cli(*shlex.split(step["command"]), status=step["status"]).stdout
        if "keys" in step:
            assert breaks.in_result(step["keys"], describe.json_keys(json.loads(output))) == [], step["command"]


def test_a_protocol_may_have_every_key_and_kind_that_it_could():
    now = describe.schema_keys(json.loads(cli("schema").stdout))
    for then in describe.promised("protocol-keys").values():
        assert breaks.in_schema(then, now) == []
