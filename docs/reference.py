"""Write docs/api.md from the docstrings of the exported names: `python -m docs.reference`.

The page is kept in the repository, so that it can be read without building the site.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import griffe

PAGE = Path(__file__).with_name("api.md")
INTRODUCTION = """\
# API reference

These are the names that `scbf_safety` exports, and they stay compatible from release to release.
[The library](library.md) shows how to use them. `make docs` writes this page from their docstrings.

Units are SI, x is east, y is north, and a turn to starboard is negative.
"""
_FIRST = ("Fleet", "SafetyFilter")  # the rest are their arguments and results
_RESULTS = ("FilterResult", "Step")  # only the filter builds these, so their arguments are no help
_WIDEST = 88  # characters of a signature on one line
_TITLES = {"parameters": "Argument", "attributes": "Attribute", "raises": "Raises"}


def page() -> str:
    root = PAGE.parents[1]
    package = griffe.load("scbf_safety", search_paths=[root], docstring_parser="google")
    exported = [package[str(name)].final_target for name in package.exports or ()]
    exported.sort(key=lambda each: each.name not in _FIRST)
    index = ", ".join(f"[`{each.name}`](#{each.name.lower()})" for each in exported)
    blocks = [block for each in exported for block in _entry(each, "##", each.name)]
    return "\n\n".join([INTRODUCTION.strip(), index, *blocks]) + "\n"


def _entry(item: Any, level: str, title: str) -> Iterator[str]:
    """A class with its public methods, properties and constants, or a function."""
    yield f"{level} `{title}`"
    if signature := _signature(item):
        yield f"```python\n{signature}\n```"
    if item.docstring is None:
        raise ValueError(f"{item.path} is exported, and has no docstring")
    yield from map(_section, item.docstring.parsed)
    if not item.is_class:
        return
    if (start := item.members.get("__init__")) and start.docstring:
        yield from map(_section, start.docstring.parsed[1:])
    for name, member in item.all_members.items():
        is_described = member.is_function or "property" in member.labels or member.docstring
        if is_described and not name.startswith("_"):
            yield from _entry(member, level + "#", f"{title}.{name}")


def _signature(item: Any) -> str:
    if item.is_attribute or item.name in _RESULTS:
        return ""
    shown = []
    if item.is_class and "NamedTuple" in map(str, item.bases):
        fields = [x for x in item.attributes.values() if "property" not in x.labels]
        shown = [_argument(x.name, x.value) for x in fields]
    for each in item.parameters:
        if each.kind is griffe.ParameterKind.keyword_only and "*" not in shown:
            shown.append("*")
        if each.name != "self":
            shown.append(_argument(each.name, each.default))
    if item.is_class and not shown:
        return ""
    line = f"{item.name}({', '.join(shown)})"
    tall = "\n".join([f"{item.name}(", *(f"    {each}," for each in shown), ")"])
    return line if len(line) <= _WIDEST else tall


def _argument(name: str, default: object) -> str:
    return name if default is None else f"{name}={default}".replace("'", '"')  # as ruff has it


def _section(section: Any) -> str:
    kind = section.kind.value
    if kind == "text":
        return str(section.value)
    if kind == "returns":
        return "**Returns:** " + " ".join(_one_line(each.description) for each in section.value)
    rows = [f"| {_TITLES[kind]} | Meaning |", "|---|---|"]
    for each in section.value:
        name = each.annotation if kind == "raises" else each.name
        rows.append(f"| `{name}` | {_one_line(each.description)} |")
    return "\n".join(rows)


def _one_line(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
