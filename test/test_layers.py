"""Imports point toward the mathematics, nothing aboard imports a tool, and only `ros/` has ROS."""

import ast
from collections import Counter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "scbf_safety"
# A part may import itself, and the parts on earlier lines.
LAYERS = (
    {"errors", "names"},
    {"dependencies"},
    {"kernels"},
    {"model"},
    {"paper", "decision/qp", "guard"},
    {"decision/lookahead"},
    {"decision/escape"},
    {"decision/filter"},
    {"files"},
    {"settings"},
    {"world"},
    {"inputs", "decision"},
    {"outputs", "autopilot"},
    {"fleet"},
    {"__init__"},
    {"msg", "srv", "fleet/settings"},
    {"ros/spin", "ros/domain", "ros/processes"},
    {"ros", "ros/shared"},
    {"ros/filter_node", "ros/nmea_node", "ros/mavlink_node", "ros/recorder"},
    # All that runs aboard is above this line, so none of it can import a tool.
    {"tools", "tools/files", "tools/guidance"},
    {"tools/sim"},
    {"tools/recordings", "tools/report"},
    {"tools/calibration", "tools/assessment"},
    {"ros/simulation", "recordings"},
    {"cli"},
)
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
MODULES = sorted(
    p.relative_to(PACKAGE) for p in PACKAGE.rglob("*.py") if p.parent.name not in ("msg", "srv")
)
NO_FILES_OR_CLOCK = {"datetime", "io", "json", "os", "pathlib", "time", "yaml"}
# Packages and the kernels' cache lie in folders, and a time budget needs a clock.
EXCUSED = {
    "dependencies.py": {"pathlib"},
    "kernels/cache.py": {"os", "pathlib"},
    "kernels/sources.py": {"pathlib"},
    "decision/filter/safety_filter.py": {"time"},
}


def imports(module):
    """Every imported name in full, those inside functions too."""
    for node in ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def part_of(names):
    """The innermost part that holds a module, given by its names below the package."""
    return next((part for k in (2, 1) if (part := "/".join(names[:k])) in DEPTH), "__init__")


PARTS = {module: part_of(module.with_suffix("").parts) for module in MODULES}


def test_every_folder_has_a_layer():
    assert [str(module) for module, part in PARTS.items() if part == "__init__"] == ["__init__.py"]


@pytest.mark.parametrize("part", sorted(set(PARTS.values())))
def test_a_part_imports_only_what_lies_beneath_it(part):
    for module in (module for module in MODULES if PARTS[module] == part):
        for top, *rest in imports(module):
            if top == "scbf_safety":
                used = part_of(rest)
                assert used == part or DEPTH[used] < DEPTH[part], f"{module} imports {used}"
            if top == "rclpy" or top.endswith(("_msgs", "_srvs", "_interfaces")):
                assert part.startswith("ros"), f"{module} imports {top}"
            if DEPTH[part] <= DEPTH["decision/filter"] and top in NO_FILES_OR_CLOCK:
                assert top in EXCUSED.get(module.as_posix(), ()), f"{module} imports {top}"


def test_no_class_name_means_two_things():
    names = Counter(
        node.name.lstrip("_")
        for module in MODULES
        for node in ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_guard_is_small_enough_to_read_and_knows_nothing_of_what_it_guards():
    own = [module for module in MODULES if PARTS[module] == "guard"]
    assert sum(len((PACKAGE / x).read_text(encoding="utf-8").splitlines()) for x in own) <= 600
    used = {part_of(name[1:]) for x in own for name in imports(x) if name[0] == "scbf_safety"}
    assert used == {"guard", "kernels", "model"}
