"""Writes out a condition with `vary:` as one condition for each combination of its factors."""

import itertools
import math
import re
from dataclasses import replace
from typing import Any

from assr_rig.errors import InputError, suggest
from assr_rig.files.document import Document
from assr_rig.files.yaml_tree import MAX_NODES, Mapping, Sequence, Text, like
from assr_rig.protocol.model import MAX_CONDITIONS

_LONGEST_TEXT, _LONGEST_LABEL = 300, 200
_PLACEHOLDER = re.compile(r"\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})")


def expand_factors(document: Document) -> Document:
    conditions = document.tree.get("conditions")
    if not isinstance(conditions, Sequence):
        return document
    expanded, room = Sequence(), MAX_NODES
    expanded.line = conditions.line
    for n, condition in enumerate(conditions):
        if not (isinstance(condition, Mapping) and "vary" in condition):
            expanded.append(condition)
            continue
        place, factors = document.place("conditions", n, "vary"), condition["vary"]
        if not isinstance(factors, dict) or not all(isinstance(v, list) and v for v in factors.values()):
            raise InputError(f"{place}: vary needs a list of values for each factor, as in {{rate: [40, 80]}}.")
        if (total := len(expanded) + math.prod(map(len, factors.values()))) > MAX_CONDITIONS:
            raise InputError(f"{place}: that makes {total} conditions; the limit is {MAX_CONDITIONS}. Vary less.")
        for values in itertools.product(*factors.values()):
            expanded.append(_one(document, place, condition, dict(zip(factors, values, strict=True))))
            if (room := _room_after(expanded[-1], room)) < 0:
                raise InputError(f"{place}: written out, the conditions pass {MAX_NODES} values. Vary less.")
    return replace(document, tree=like(document.tree, {**document.tree, "conditions": expanded}))


def _room_after(node: Any, room: int) -> int:
    for item in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        if (room := _room_after(item, room)) < 0:
            break
    return room - 1


def _one(document: Document, place: str, condition: Mapping, values: dict[str, Any]) -> Mapping:
    used: set[str] = set()

    def value_of(match: re.Match[str], line: int) -> Any:
        factor = match[1] or match[2]
        if factor not in values:
            raise InputError(f"{document.path}:{line}: '${factor}' is not listed under vary. {suggest(factor, values)}")
        used.add(factor)
        return values[factor]

    def fill(node: Any) -> Any:
        if isinstance(node, Mapping):
            return like(node, {key: fill(item) for key, item in node.items()})
        if isinstance(node, Sequence):
            return like(node, [fill(item) for item in node])
        if not isinstance(node, Text):
            return node
        if whole := _PLACEHOLDER.fullmatch(node):
            value = value_of(whole, node.line)
            return like(value, {k: v for k, v in value.items() if k != "label"}) if isinstance(value, dict) else value
        if len(node) > _LONGEST_TEXT:
            raise InputError(f"{document.path}:{node.line}: this text is over {_LONGEST_TEXT} characters. Shorten it.")
        return Text(_PLACEHOLDER.sub(lambda match: _label(value_of(match, node.line)), node), node.line)

    one = fill(like(condition, {key: item for key, item in condition.items() if key not in ("name", "vary")}))
    if unused := [factor for factor in values if factor not in used]:
        raise InputError(f"{place}: no stimulus uses the factor '{unused[0]}'. Write ${unused[0]} where it belongs.")
    if isinstance(name := condition.get("name"), Text):
        labelled = fill(name) if "$" in name else "-".join([name, *map(_label, values.values())])
        one["name"] = Text(_label(labelled), name.line)
    one["vary"] = {str(factor): _label(value) for factor, value in values.items()}
    return one


def _label(value: Any) -> str:
    if isinstance(value, dict) and "label" in value:
        return _label(value["label"])
    if isinstance(value, dict | list):
        return "-".join(map(_label, itertools.islice(value.values() if isinstance(value, dict) else value, 12)))[
            :_LONGEST_LABEL
        ]
    return "none" if value is None else str(value)[:_LONGEST_LABEL]
