"""A user's YAML file checked against a model, with errors that give file, line, value and remedy."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from assr_rig.errors import InputError, suggest
from assr_rig.files.text import read_text
from assr_rig.files.yaml_tree import Mapping, parse_yaml
from assr_rig.registry import not_installed_text
from assr_rig.schema import Model

M = TypeVar("M", bound=Model)

MAX_MESSAGES = 100
"""A judgement: nobody mends more at once, and each takes a search for its line."""
_REMEDIES = {
    "greater_than": "is too small. Give a value above {gt:g}.",
    "greater_than_equal": "is too small. Give at least {ge:g}.",
    "less_than": "is too large. Give a value below {lt:g}.",
    "less_than_equal": "is too large. Give at most {le:g}.",
    "float_parsing": "is not a number. Write digits with a decimal point and no unit.",
    "float_type": "is not a number. Give one number.",
    "finite_number": "is not a finite number. Give one.",
    "int_parsing": "is not a whole number. Give one.",
    "int_type": "is not a whole number. Give one.",
    "bool_parsing": "is neither true nor false. Write one of those.",
    "bool_type": "is neither true nor false. Write one of those.",
    "string_type": "is not text. Give a word, in quotes if it holds brackets.",
    "string_too_short": "is empty. Give a name.",
    "string_too_long": "is too long. Keep to {max_length} characters.",
    "too_short": "has too few entries. Give at least {min_length}.",
    "too_long": "has {actual_length} entries. Give at most {max_length}.",
    **dict.fromkeys(("list_type", "tuple_type"), "is not a list. Write it as [first, second]."),
    **dict.fromkeys(
        ("dict_type", "model_type", "model_attributes_type"), "is not a mapping. Write it as {{key: value}}."
    ),
}


@dataclass(frozen=True)
class Document:
    path: Path
    text: str
    tree: Mapping

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls.parse(path, read_text(path))

    @classmethod
    def parse(cls, path: Path, text: str) -> Self:
        return cls(path, text, parse_yaml(text, path))

    def place(self, *keys: str | int) -> str:
        """`file:line` of the value at a key path, or of as much of the path as exists."""
        return f"{self.path}:{self._follow(keys)[0]}"

    def validate(self, model: type[M]) -> M:
        try:
            return model.model_validate(self.tree)
        except ValidationError as error:
            # A list whose entries all failed is also reported as too short.
            errors = [e for e in error.errors() if not (e["type"] == "too_short" and e["input"])]
            errors = errors or error.errors()
            messages = list(dict.fromkeys(self._explain(e) for e in errors[:MAX_MESSAGES]))
            if len(errors) > MAX_MESSAGES:
                messages.append(f"{self.path}: has more mistakes. Mend these first.")
            raise InputError(*messages) from None

    def _follow(self, keys: Iterable[str | int]) -> tuple[int, str]:
        node: Any = self.tree
        line, name = self.tree.line, "the file"
        for key in keys:  # the path also holds the tags of unions, which the tree does not
            if isinstance(node, dict) and key in node:
                line = getattr(next(found for found in node if found == key), "line", line)
                node, name = node[key], str(key)
                line = getattr(node, "line", line) if isinstance(node, str) else line
            elif isinstance(node, list) and isinstance(key, int) and key < len(node):
                node, name = node[key], f"entry {key + 1} of {name}"
                line = getattr(node, "line", line)
        return line, name

    def _explain(self, error: ErrorDetails) -> str:
        kind, context, value, keys = error["type"], error.get("ctx", {}), error["input"], error["loc"]
        line, name = self._follow((*keys, *context.get("at", ())))
        shown = f"{name} '{value}'" if isinstance(value, str) else name
        if kind == "problem":
            message = context["message"]
        elif kind == "missing":
            message = f"{self._follow(keys[:-1])[1]} lacks '{keys[-1]}'. Add it."
        elif kind == "union_tag_not_found":
            message = f"{name} lacks {context['discriminator']}. Add it."
        elif kind == "union_tag_invalid":
            line = self._follow((*keys, "kind"))[0]
            choices = _quoted(context["expected_tags"])
            message = f"'{context['tag']}' is not a kind of {name}. {suggest(context['tag'], choices)}"
            message += f" {not_installed_text()}"
        elif value is None:
            message = f"{name} has no value. Give it one or remove the line."
        elif kind == "literal_error":
            message = f"{shown} is not known. {suggest(str(value), _quoted(context['expected']))}"
        elif kind in _REMEDIES:
            message = f"{shown} {_REMEDIES[kind].format(**context)}"
        else:
            message = f"{shown} cannot be used: {error['msg']}."
        return f"{self.path}:{line}: {message}"


def _quoted(text: str) -> list[str]:
    return re.findall(r"'([^']*)'", text)
