"""YAML and JSON documents, read within stated limits."""

import json
import re
from pathlib import Path
from typing import Any

import yaml

from scbf_safety.errors import InputError
from scbf_safety.files.names import folded
from scbf_safety.files.text import read_text

MAX_YAML_CHARACTERS = 2_000_000
MAX_JSON_CHARACTERS = 20_000_000
MAX_DEPTH = 32
MAX_YAML_VALUES = 200_000  # an alias counts as all that it stands for

_NEXT_VALUE = re.compile(r"\S")
_TAG = "tag:yaml.org,2002:"
_Base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_Base):
    """PyYAML's safe loader with YAML 1.2's numbers: `1e-1` is one, `12:30` and `007` are text."""

    yaml_implicit_resolvers = {  # noqa: RUF012 (PyYAML's own class attribute)
        first: [
            (tag, pattern)
            for tag, pattern in resolvers
            if tag.removeprefix(_TAG) not in ("int", "float", "timestamp", "value")
        ]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        # PyYAML lets the last of two equal keys win, which would hide a limit in silence.
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _TAG + "merge":
                if key.value in seen:
                    problem = f"{key.value} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(
    _TAG + "int", re.compile(r"[-+]?(0|[1-9][0-9_]{0,99})$"), list("-+0123456789")
)
_Loader.add_implicit_resolver(
    _TAG + "float",
    re.compile(
        r"[-+]?((\d[\d_]*\.\d*|\.\d+)(e[-+]?\d+)?|\d+e[-+]?\d+|\.inf)$|\.nan$", re.IGNORECASE
    ),
    list("-+.0123456789"),
)


def read_yaml(path: Path) -> Any:
    """The one document in a YAML file, or None if there is none."""
    text = read_text(path, MAX_YAML_CHARACTERS)
    try:
        _check_yaml_size(path, text)
        documents = [found for found in yaml.load_all(text, _Loader) if found is not None]
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # libyaml's own limit, met while it looks ahead
            raise too_deep(path) from error
        mark = error.problem_mark
        line = text.split("\n")[mark.line : mark.line + 1] if mark else []
        hint = " (indent with spaces, not tabs)" if line and line[0].startswith("\t") else ""
        where = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{where}: {error.problem}{hint}") from error
    except InputError:
        raise
    except yaml.YAMLError as error:
        raise InputError(f"{path}: {str(error).splitlines()[0]}") from error
    except (ValueError, LookupError, AttributeError) as error:
        raise InputError(f"{path}: a value does not suit its !! tag") from error
    if len(documents) > 1:
        raise InputError(f"{path} holds {len(documents)} YAML documents; keep one")
    return documents[0] if documents else None


def read_json(path: Path) -> Any:
    """The value in a JSON file."""
    return parse_json(path, read_text(path, MAX_JSON_CHARACTERS))


def parse_json(path: Path, text: str, sequence: bool = False) -> Any:
    """The value in a file's text. With `sequence`, several in a row are taken as a list."""
    try:
        document = _json_values(text) if sequence else json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not JSON: {error.msg}") from error
    except ValueError as error:
        raise InputError(f"{path} holds a number with too many digits") from error
    except RecursionError as error:
        raise too_deep(path) from error
    level = [document]
    for _ in range(MAX_DEPTH + 1):
        level = [value for value in level if isinstance(value, dict | list)]
        if not level:
            return document
        level = [v for each in level for v in (each.values() if isinstance(each, dict) else each)]
    raise too_deep(path)


def lookup(node: Any, *keys: str) -> Any:
    """A nested value or None. `ownShip`, `own_ship` and `OwnShip` are one key."""
    for key in keys:
        members = node.items() if isinstance(node, dict) else ()
        node = next((value for name, value in members if folded(str(name)) == folded(key)), None)
    return node


def _json_values(text: str) -> Any:
    decoder, values, end = json.JSONDecoder(), [], 0
    while start := _NEXT_VALUE.search(text, end):
        value, end = decoder.raw_decode(text, start.start())
        values.append(value)
    return values[0] if len(values) == 1 else values


def _check_yaml_size(path: Path, text: str) -> None:
    """Measure the document as if its aliases were written out, without writing them out."""
    anchored: dict[str | None, tuple[int, int]] = {}  # anchor: values, levels
    unclosed: list[list[Any]] = []  # anchor, values before it, deepest level within it
    values = 0
    for event in yaml.parse(text, _Loader):
        depth = len(unclosed)
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
            anchored[event.anchor] = (0, MAX_DEPTH + 1)  # an alias inside its anchor never ends
            unclosed.append([event.anchor, values, depth])
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, depth = unclosed.pop()
            anchored[anchor] = (values - before, depth - len(unclosed))
        elif isinstance(event, yaml.AliasEvent):
            size, levels = anchored.get(event.anchor, (1, 0))
            values, depth = values + size, depth + levels
        elif isinstance(event, yaml.ScalarEvent):
            values += 1
        if unclosed:
            unclosed[-1][2] = max(unclosed[-1][2], depth)
        if depth > MAX_DEPTH:
            raise too_deep(path)
        if values > MAX_YAML_VALUES:
            raise InputError(
                f"{path} holds more than the limit of {MAX_YAML_VALUES:,} values, aliases included"
            )


def too_deep(path: Path) -> InputError:
    """The error for a file that is nested deeper than `MAX_DEPTH`."""
    return InputError(f"{path} is nested deeper than the limit of {MAX_DEPTH} levels")
