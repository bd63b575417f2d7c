"""Finds the values in YAML text far faster than the parser, so that a file past a limit is refused at once.

It is exact for the usual forms. It misses values in rare ones, such as `? key`, and never finds too many in valid YAML.
"""

import re
from collections.abc import Generator, Iterator

_QUOTED = r""""(?:[^"\\]|\\.)*+"?|'(?:[^']|'')*+'?"""
_PROPERTIES = r"(?:[&!]\S*+[ \t]*+)*+"
_INDENT = re.compile(r" *")
_DASH = re.compile(r"-(?: +|(?=\n)|\Z)")
_KEY = re.compile(
    rf"""{_PROPERTIES}(?:(?>{_QUOTED})[ \t]*+|(?![\[{{"'#|>])(?:[^:\n#]|:(?=\S)|(?<=\S)\#)++):(?:[ \t]+|(?=\n)|\Z)"""
)
_BEFORE_VALUE = re.compile(rf"[ \t]*+{_PROPERTIES}")
_QUOTED_VALUE = re.compile(_QUOTED, re.DOTALL)
_FLOW_TOKEN = re.compile(
    rf"\s*+(?:(?P<skipped>\#[^\n]*+|[&!][^\s,\[\]{{}}]*+)|(?P<sign>[\[\]{{}},:])|(?>{_QUOTED})"
    r"|(?:[^,\[\]{}:#]|:(?=[^\s,\[\]{}])|(?<=\S)\#)++)",
    re.DOTALL,
)

Node = tuple[int, int]
"""Its position in the text, and how many mappings and sequences it lies in."""


def nodes_in(text: str) -> Iterator[Node]:
    """Each key and each value, in order. An alias is one value."""
    yield 0, 0
    open_columns: list[float] = []  # where the entries of each open block begin

    in_scalar = False
    start = 0
    while start < len(text):
        position = _end_of(_INDENT, text, start)
        is_blank = text[position : position + 1] in ("", "\n", "#")
        goes_on = in_scalar and (not open_columns or position - start > open_columns[-1])
        if not is_blank and not goes_on and not text.startswith(("---", "%"), start):
            while dash := _DASH.match(text, position):
                # A sequence may stand in the column of the key that it belongs to, and is still one level further in.
                yield position, _enter(open_columns, position - start + 0.5)
                position = dash.end()
            if key := _KEY.match(text, position):
                depth = _enter(open_columns, position - start)
                yield from ((position, depth), (position, depth))
                position = key.end()
            position = _end_of(_BEFORE_VALUE, text, position)
            first = text[position : position + 1]
            in_scalar = first not in ("", "\n", "#")
            if first in ("[", "{"):
                position = yield from _flow_nodes(text, position, len(open_columns))
            elif first in ('"', "'"):
                position = _end_of(_QUOTED_VALUE, text, position)
        start = text.find("\n", position) + 1 or len(text)


def _end_of(pattern: re.Pattern[str], text: str, position: int) -> int:
    found = pattern.match(text, position)
    return found.end() if found else position


def _enter(open_columns: list[float], column: float) -> int:
    while open_columns and open_columns[-1] >= column:
        open_columns.pop()
    open_columns.append(column)
    return len(open_columns)


def _flow_nodes(text: str, position: int, depth: int) -> Generator[Node, None, int]:
    """Those within the brackets that open at `position`. Returns where they close."""
    brackets: list[str] = []
    entry_begins = False
    has_pair = False
    while token := _FLOW_TOKEN.match(text, position):
        position = token.end()
        sign = token["sign"]
        if token["skipped"]:
            continue
        node = (position, depth + len(brackets))
        if sign in ("]", "}"):
            brackets.pop()
            if not brackets:
                break
        elif entry_begins and sign != ",":
            yield from [node] * (2 if brackets[-1] == "{" else 1)
            has_pair = False
        elif sign == ":" and brackets[-1] == "[" and not has_pair:  # [key: value] holds a mapping
            yield from (node, node)
            has_pair = True
        if sign in ("[", "{"):
            brackets.append(sign)
        entry_begins = sign in ("[", "{", ",")
    return position
