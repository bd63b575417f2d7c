"""The promises' own checks must notice a break, and let an addition pass."""

import pytest

from tests.promises import breaks, describe

FLAG = {"values": 1, "default": 10}


@pytest.mark.parametrize(
    ("flags", "n_breaks"),
    [
        ({"--a": FLAG, "--b": {"values": 0}}, 0),
        ({"--a": FLAG | {"repeats": True}}, 0),
        ({}, 1),
        ({"--a": FLAG | {"values": 2}}, 1),
        ({"--a": FLAG | {"default": 11}}, 1),
        ({"--a": FLAG, "--b": {"values": 1, "required": True}}, 1),
    ],
)
def test_flags(flags, n_breaks):
    then = {"arguments": [], "flags": {"--a": FLAG}}
    assert len(breaks.in_command(then, {"arguments": [], "flags": flags})) == n_breaks


@pytest.mark.parametrize(
    ("function", "is_broken"),
    [
        (lambda a, b, c=0, *, d=1, e=2, **more: None, False),
        (lambda b, a, *, d=1: None, True),
        (lambda a, *, b, d=1: None, True),
        (lambda a, b: None, True),
        (lambda a, b, *, d=2: None, True),
        (lambda a, b, *, d=1, e: None, True),
    ],
)
def test_arguments(function, is_broken):
    then = describe.parameters(lambda a, b, *, d=1: None)
    assert bool(breaks.in_function(then, describe.parameters(function))) is is_broken


@pytest.mark.parametrize(
    ("result", "is_broken"),
    [
        ({"rows": [{"n": 1, "p": 1, "more": None}], "warnings": []}, False),
        ({"rows": [{"n": 1}], "warnings": []}, True),
        ({"rows": [{"n": 1.5, "p": 0.5}], "warnings": []}, True),
        ({"rows": [{"n": 1, "p": 0.5}, {"n": 1, "p": None}], "warnings": []}, True),
        ({"rows": [], "warnings": []}, True),
        ({"rows": [{"n": 1, "p": 0.5}], "warnings": [{}]}, True),
        ({"rows": [{"n": 1, "p": 0.5}]}, True),
    ],
)
def test_results(result, is_broken):
    then = {
        ".": {"rows": "array", "rows[]": "object", "warnings": "array", "warnings[]": "string"},
        "rows[]": {"n": "integer", "p": "number"},
    }
    assert bool(breaks.in_result(then, describe.json_keys(result))) is is_broken


@pytest.mark.parametrize(
    ("tone", "is_broken"),
    [
        ({"properties": {"kind": {"const": "tone"}, "ear": {"enum": ["left", "both"]}, "new": {}}}, False),
        ({"properties": {"kind": {"const": "tone"}, "ear": {"type": "string"}}}, False),
        ({"properties": {"kind": {"const": "tone"}, "ear": {"enum": ["both"]}}}, True),
        ({"properties": {"kind": {"const": "sine"}, "ear": {"enum": ["left"]}}}, True),
        ({"properties": {"kind": {"const": "tone"}, "ear": {"enum": ["left"]}}, "required": ["ear"]}, True),
    ],
)
def test_protocol_keys(tone, is_broken):
    then = {"carrier(tone)": {"kind": "=tone", "ear": "=left"}}
    schema = {"properties": {"carrier": {"oneOf": [{"$ref": "#/$defs/Tone"}]}}, "$defs": {"Tone": tone}}
    assert bool(breaks.in_schema(then, describe.schema_keys(schema))) is is_broken
