"""Describes an interface as plain data, in the form in which tests/samples/format-*/interface keeps a release's."""

import inspect
from collections import defaultdict

import typer
from ruamel.yaml import YAML

from tests.support.tools import SAMPLES, app

TOP = "."
"""The place of the outermost object."""
JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", dict: "object", list: "array"}
"""In this order, since a bool is an int too."""


def read_yaml(path):
    return YAML(typ="safe", pure=True).load(path)


def promised(name):
    """What every format promised in that file, as {"format-1/entry": facts}."""
    paths = sorted(SAMPLES.glob(f"format-*/interface/{name}.yaml"))
    assert paths
    return {f"{path.parents[1].name}/{key}": facts for path in paths for key, facts in read_yaml(path).items()}


def commands():
    """Each command's positional arguments in order, and its flags by name."""
    program = typer.main.get_command(app)
    described = {}
    for name, command in {"assr-rig": program, **program.commands}.items():
        arguments = []
        flags = {}
        for parameter in command.params:
            if parameter.param_type_name == "argument":
                arguments.append(_parameter(parameter))
            else:
                flags.update(dict.fromkeys(parameter.opts + parameter.secondary_opts, _parameter(parameter)))
        described[name] = {"arguments": arguments, "flags": flags}
    return described


def _parameter(parameter):
    facts = {"values": 0 if getattr(parameter, "is_flag", False) else parameter.nargs}
    if parameter.multiple:
        facts["repeats"] = True
    if parameter.required:
        facts["required"] = True
    elif parameter.default is not None:
        facts["default"] = parameter.default
    return facts


def parameters(function):
    described = {}
    for name, parameter in inspect.signature(function).parameters.items():
        facts = {"kind": parameter.kind.description}
        if parameter.default is not parameter.empty:
            facts["default"] = repr(parameter.default)
        described[name] = facts
    return described


def json_keys(result):
    """For each place in a result, such as `responses[].measures`, its keys and the types of their values."""
    places = defaultdict(lambda: defaultdict(set))
    for key, value in result.items():
        _add_value(places, TOP, key, value)
    return places


def _add_value(places, place, key, value):
    places[place][key].add(_json_type(value))
    if isinstance(value, dict):
        for inner_key, inner_value in value.items():
            _add_value(places, _below(place, key), inner_key, inner_value)
    elif isinstance(value, list):
        for entry in value:
            _add_value(places, place, f"{key}[]", entry)


def _json_type(value):
    if value is None:
        return "null"
    return next((name for kind, name in JSON_TYPES.items() if isinstance(value, kind)), type(value).__name__)


def _below(place, key):
    return key if place == TOP else f"{place}.{key}"


def schema_keys(schema):
    """For each place in a protocol, such as `analyses[](peak)`, its keys and the types and words that they take."""
    places = defaultdict(lambda: defaultdict(set))
    _add_object(places, schema, TOP, schema)
    return places


def _add_object(places, schema, place, node):
    for form in _forms(schema, node):
        properties = form.get("properties", {})
        kind = properties.get("kind", {}).get("const")
        own_place = f"{place}({kind})" if kind else place
        for key, inner in properties.items():
            _add_key(places, schema, own_place, key, inner)
        for key in form.get("required", ()):
            places[own_place][key].add("required")


def _add_key(places, schema, place, key, node):
    for form in _forms(schema, node):
        if "enum" in form or "const" in form:
            places[place][key].update(f"={word}" for word in form.get("enum", [form.get("const")]))
        elif form.get("pattern") == r"\$":
            places[place][key].add("$factor")
        elif "type" in form:
            places[place][key].add(form["type"])
        if "items" in form:
            _add_key(places, schema, place, f"{key}[]", form["items"])
    _add_object(places, schema, _below(place, key), node)


def _forms(schema, node):
    """A node of a JSON Schema, and all that it refers to or offers as an alternative."""
    yield node
    if "$ref" in node:
        yield from _forms(schema, schema["$defs"][node["$ref"].rpartition("/")[2]])
    for keyword in ("anyOf", "oneOf", "allOf"):
        for alternative in node.get(keyword, ()):
            yield from _forms(schema, alternative)
