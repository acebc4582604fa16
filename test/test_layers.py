"""Imports point toward the mathematics, never back, and only `ros/` touches ROS."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "scbf_safety"
# A part may import itself, and the parts on earlier lines.
LAYERS = (
    {"errors", "names"},
    {"dependencies"},
    {"moved"},
    {"kernels"},
    {"model"},
    {"paper", "qp"},
    {"lookahead"},
    {"filter"},
    {"files"},
    {"settings"},
    {"picture"},
    {"fleet", "guidance"},
    {"__init__"},
    {"sim"},
    {"sensors"},
    {"recordings", "report"},
    {"calibration", "assessment"},
    {"msg"},
    {"ros"},
    {"cli"},
)
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
MODULES = sorted(p.relative_to(PACKAGE) for p in PACKAGE.rglob("*.py") if p.parent.name != "msg")
NO_FILES_OR_CLOCK = {"datetime", "io", "json", "os", "pathlib", "time", "yaml"}
# Packages and the kernels' cache lie in folders, and a time budget needs a clock.
EXCUSED = {
    "dependencies.py": {"pathlib"},
    "kernels/cache.py": {"os", "pathlib"},
    "kernels/sources.py": {"pathlib"},
    "filter/safety_filter.py": {"time"},
}


def imports(module):
    """Every imported name in full, those inside functions too."""
    for node in ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def part_of(module):
    return module.parts[0].removesuffix(".py")


@pytest.mark.parametrize("part", sorted({part_of(module) for module in MODULES}))
def test_a_part_imports_only_what_lies_beneath_it(part):
    for module in (module for module in MODULES if part_of(module) == part):
        for top, *rest in imports(module):
            if top == "scbf_safety":
                used = rest[0] if rest and rest[0] in DEPTH else "__init__"
                assert used == part or DEPTH[used] < DEPTH[part], f"{module} imports {used}"
            if top == "rclpy" or top.endswith(("_msgs", "_srvs", "_interfaces")):
                assert part == "ros", f"{module} imports {top}"
            if DEPTH[part] <= DEPTH["filter"] and top in NO_FILES_OR_CLOCK:
                assert top in EXCUSED.get(module.as_posix(), ()), f"{module} imports {top}"
