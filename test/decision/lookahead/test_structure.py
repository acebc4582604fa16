"""The look-ahead's groups keep their order, and each part of an agent's state has one writer."""

import ast
import re
from typing import get_type_hints

from scbf_safety.decision.lookahead.state import AgentState
from test.test_layers import MODULES, PACKAGE, imports

ORDER = ["__init__", "state", "records", "scales", "predict", "check", "search", "decide"]
OWN = [module for module in MODULES if module.parts[:2] == ("decision", "lookahead")]


def test_a_group_imports_only_the_groups_before_it():
    for module in OWN:
        group = ORDER.index(module.parts[2].removesuffix(".py"))
        for name in imports(module):
            if name[:3] == ["scbf_safety", "decision", "lookahead"]:
                assert ORDER.index(name[3]) <= group, f"{module} imports {name[3]}"


def test_each_part_of_the_state_is_written_by_the_module_that_it_names():
    parts = {name: part for name, part in get_type_hints(AgentState).items() if part is not bool}
    writers = {name: set() for name in parts}
    for module in OWN:
        for node in ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
                for name in parts.keys() & ast.unparse(node.value).split("."):
                    writers[name].add(module.relative_to("decision/lookahead").as_posix())
    assert writers == {
        name: set(re.findall("`(.*)`", part.__doc__)) for name, part in parts.items()
    }
