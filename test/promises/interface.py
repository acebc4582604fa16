"""The public interface of whichever scbf_safety is on the path, as facts that may only grow.

At a release, `python test/promises/interface.py > test/promises/VERSION/interface/facts.txt`.
"""

import argparse
import ast
import dataclasses
import enum
import importlib
import inspect
import re
import tempfile
from pathlib import Path

import scbf_safety

SETTINGS = "{limits: {turn_rate: 1, min_speed: 1, max_speed: 2, acceleration: 1}, separation: 9}"


def library():
    for name in scbf_safety.__all__:
        thing = getattr(scbf_safety, name)
        yield f"name {name}"
        if not inspect.isclass(thing):
            yield from arguments(name, thing)
        elif issubclass(thing, enum.Enum):
            yield from (f"member {name}.{each.name} = {each.value}" for each in thing)
        elif issubclass(thing, Exception):
            yield from (f"error {name} is {base.__name__}" for base in thing.__mro__[1:-2])
        else:
            yield from members(name, thing)


def members(name, kind):
    if name not in ("FilterResult", "Step"):  # only the filter makes these
        yield from arguments(name, kind)
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in sorted({*dir(kind), *fields, *inspect.get_annotations(kind)}):
        if not member.startswith("_"):
            yield f"attribute {name}.{member}"
            if inspect.isfunction(method := getattr(kind, member, None)):
                yield from arguments(f"{name}.{member}", method)


def arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"needs {name}: {sum(each.default is each.empty for each in parameters)}"
    for place, each in enumerate(parameters):
        if each.kind is not each.KEYWORD_ONLY:
            yield f"argument {name} {place} is {each.name}"
        yield f"argument {name} {each.name}"
        if each.default is not each.empty:
            yield f"argument {name} {each.name} is optional"
        if isinstance(each.default, bool | int | float | str):
            yield f"argument {name} {each.name} = {each.default!r}"


def commands():
    parsers = argparse.ArgumentParser().add_subparsers()
    for name in importlib.import_module("scbf_safety.cli.main").COMMANDS:
        importlib.import_module(f"scbf_safety.cli.{name}").register(parsers)
    for name, parser in parsers.choices.items():
        yield f"needs scbf {name}: {sum(each.required for each in parser._actions)}"
        for action in parser._actions:
            for flag in action.option_strings or ["WORD"]:
                yield f"flag {name} {flag}" + (" alone" if action.nargs == 0 else "")
                yield from (f"choice {name} {flag} {each}" for each in action.choices or ())


def launch_files(root):
    shared = (root / "scbf_safety/ros/launching.py").read_text(encoding="utf-8")
    for path in sorted(root.glob("launch/*.py")):
        text = path.read_text(encoding="utf-8")
        text += shared if "filter_arguments()" in text else ""
        found = re.findall(r'(?:Argument|switch)\(\s*"(\w+)"|^ +"(\w+)": \("', text, re.MULTILINE)
        yield from (f"launch {path.name} {first or second}" for first, second in found)


def launch_imports(root):
    """Users copy the launch files, so what those import has to stay."""
    for path in root.glob("launch/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("scbf_safety"):
                yield from (f"import {node.module} {alias.name}" for alias in node.names)


def nodes():
    from scbf_safety.ros.filter_node import FilterNode
    from scbf_safety.ros.simulation.formation_node import FormationNode
    from scbf_safety.ros.simulation.simulator_node import SimulatorNode
    from scbf_safety.ros.spin import ros_context

    with ros_context(), tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "filter.yaml")
        config.write_text(SETTINGS[:-1] + ", agents: [a], peers: [b]}")
        simulator = SimulatorNode()
        simulator.start(lambda _frame: None)
        for node in (FilterNode(config), FormationNode(), simulator):
            name = node.get_name()
            for key, parameter in node.get_parameters_by_prefix("").items():
                yield f"parameter {name} {key}"
                if parameter.value is not None:
                    yield f"default {name} {key} = {parameter.value!r}"
            for verb, ends in (("publishes", node.publishers), ("hears", node.subscriptions)):
                yield from (f"{verb} {name} {e.topic_name} {e.msg_type.__name__}" for e in ends)
            yield from (f"serves {name} {each.srv_name}" for each in node.services)
            node.destroy_node()


if __name__ == "__main__":
    root = Path(scbf_safety.__file__).parents[1]
    facts = {*library(), *commands(), *launch_files(root), *launch_imports(root), *nodes()}
    # ROS's own differ between its distributions.
    print("\n".join(sorted(each for each in facts if "type_description" not in each)))
