"""YAML as a tree that remembers its lines.

Scalars stay text and the schema gives them their type, so `no`, `1e3` and `007` mean what their key says.
"""

import io
import re
import unicodedata
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, SequenceNode

from assr_rig.errors import InputError
from assr_rig.files.yaml_size import nodes_in

MAX_NODES = 200_000
MAX_DEPTH = 30
_KEPT_CASE = ("vary", "where", "couplers", "work", "readings")
"""The keys of these mappings are names, and not the schema's words."""
_SURROGATE = re.compile("[\ud800-\udfff]")


class Text(str):
    line: int

    def __new__(cls, value: str, line: int = 1) -> Self:
        text = super().__new__(cls, value)
        text.line = line
        return text


class Mapping(dict[str, Any]):
    line = 1


class Sequence(list[Any]):
    line = 1


def like(node: Any, content: Any) -> Any:
    """A mapping or sequence with other content, on the same line."""
    copy = type(node)(content)
    copy.line = node.line
    return copy


def parse_yaml(text: str, path: Path) -> Mapping:
    text = _as_meant(text)
    _check_written_size(text, path)
    try:
        root = _composed(text)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        begun = error.context_mark
        opened = f" in what begins on line {begun.line + 1}" if begun and begun.line != mark.line else ""
        raise InputError(
            f"{path}:{mark.line + 1}: this is not valid YAML: {error.problem}{opened}. "
            "Check brackets and quotes, and indent with spaces, not tabs."
        ) from None
    except (YAMLError, RecursionError, ValueError, OverflowError, KeyError, AssertionError):
        # The parser raises the last four for an escape, a tag or a version that does not exist.
        raise InputError(f"{path}: this is not YAML that can be read. Is it the right file?") from None
    if not isinstance(root, MappingNode):
        found = "is empty" if root is None else "does not hold 'key: value' lines"
        raise InputError(f"{path}:1: the file {found}. Start from a sample; its first line is 'format: 1'.")
    return _Builder(path).build(root, 0)


def _check_written_size(text: str, path: Path) -> None:
    """The parser takes half a minute to reach the limit on values, so they are counted without it first."""
    for n_nodes, (position, depth) in enumerate(nodes_in(text), 1):
        if n_nodes > MAX_NODES or depth > MAX_DEPTH:
            line = text.count("\n", 0, position) + 1
            raise _too_large(f"{path}:{line}", depth, with_aliases=False)


def _too_large(place: str, depth: int, *, with_aliases: bool) -> InputError:
    limit = f"{MAX_DEPTH} levels of nesting" if depth > MAX_DEPTH else f"{MAX_NODES} values"
    written_out = "with its aliases written out, " if with_aliases else ""
    return InputError(f"{place}: {written_out}the file passes {limit}, which is the limit. Simplify it.")


@lru_cache(maxsize=64)
def _composed(text: str) -> Any:
    """The slow part, which the window asks of the same files at each choice. The nodes are only ever read."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a reused anchor is legal
        return YAML(typ="safe", pure=True).compose(text)


def _as_meant(text: str) -> str:
    """Undoes what web pages and editors do, and moves no line. Tabs count only where no line is indented by spaces."""
    text = re.sub(r"(?m)^```\w* *$", "", unicodedata.normalize("NFC", text).replace("\xa0", " "))
    return text if re.search(r"(?m)^ +[^ #\n]", text) else re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text)


class _Builder:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._n_nodes = 0
        self._seen: set[int] = set()
        """An alias is the same node again."""

    def build(self, node: Any, depth: int, *, users_keys: bool = False) -> Any:
        line = node.start_mark.line + 1
        self._n_nodes += 1
        self._seen.add(id(node))
        if self._n_nodes > MAX_NODES or depth > MAX_DEPTH:
            raise _too_large(f"{self._path}:{line}", depth, with_aliases=len(self._seen) < self._n_nodes)
        if isinstance(node, MappingNode):
            mapping = self._mapping(node, depth, users_keys)
            mapping.line = line
            return mapping
        if isinstance(node, SequenceNode):
            items = Sequence(self.build(item, depth + 1) for item in node.value)
            items.line = line
            return items
        if _SURROGATE.search(node.value):
            raise InputError(f"{self._path}:{line}: an escape such as \\ud800 is half a character. Type the character.")
        return None if str(node.tag).endswith(":null") else Text(node.value, line)

    def _mapping(self, node: Any, depth: int, users_keys: bool) -> Mapping:
        own: dict[str, Any] = {}
        sources: list[dict[str, Any]] = []
        for key_node, value_node in node.value:
            key = self.build(key_node, depth + 1)
            key = Text(key.lower(), key.line) if isinstance(key, Text) and not users_keys else key
            value = self.build(value_node, depth + 1, users_keys=key in _KEPT_CASE)
            if key == "kind" and isinstance(value, Text) and "$" not in value:
                value = Text(value.lower(), value.line)
            place = f"{self._path}:{key_node.start_mark.line + 1}"
            if not isinstance(key, Text):
                raise InputError(f"{place}: a key must be a word or a number. Put quotes around the value.")
            if key in own:
                raise InputError(f"{place}: the key '{key}' is given twice. Keep one.")
            if key != "<<":
                own[key] = "" if value is None and key in ("title", "description") else value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise InputError(f"{place}: '<<' merges a mapping, not '{source}'. Give it an alias of one.")
                sources.append(source)
        merged = {key: value for source in reversed(sources) for key, value in source.items()}  # the first one wins
        return Mapping({**own, **{key: value for key, value in merged.items() if key not in own}})


def to_yaml(data: dict[str, Any]) -> str:
    yaml = YAML(typ="safe", pure=True)
    yaml.default_flow_style = None
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 120
    stream = io.StringIO()
    yaml.dump(data, stream)
    return stream.getvalue()


def with_values(text: str, section: str, values: dict[str, Any]) -> str:
    """`text` with some keys of one section set, and its comments kept."""
    yaml, stream = YAML(), io.StringIO()
    yaml.width = 120
    tree = yaml.load(text)
    tree[section].update(values)
    yaml.dump(tree, stream)
    return stream.getvalue()
