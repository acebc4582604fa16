"""A program written against a release keeps working. Each release has a folder here."""

import importlib
import importlib.util
import re
from pathlib import Path

import pytest

from test.promises import interface

ROOT = Path(__file__).parents[2]
RELEASES = sorted(Path(__file__).parent.glob("*/interface"))
NO_ROS = pytest.mark.skipif(not importlib.util.find_spec("rclpy"), reason="needs ROS")

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.parent.name)


def released(release, *kinds):
    lines = (release / "facts.txt").read_text(encoding="utf-8").splitlines()
    facts = {line for line in lines if line.partition(" ")[0] in kinds}
    assert facts
    return facts


def test_names_arguments_and_flags_stay(release):
    kinds = "name", "member", "error", "attribute", "argument", "flag", "choice", "launch"
    now = {*interface.library(), *interface.commands(), *interface.launch_files(ROOT)}
    assert released(release, *kinds) - now == set()


def test_no_call_or_command_needs_more_than_it_did(release):
    facts = (*interface.library(), *interface.commands())
    now = dict(fact.split(": ") for fact in facts if fact.startswith("needs "))
    for call, count in (fact.split(": ") for fact in released(release, "needs")):
        assert int(now[call]) <= int(count), call


@NO_ROS
def test_parameters_topics_and_services_stay(release):
    facts = released(release, "parameter", "default", "publishes", "hears", "serves")
    assert facts - set(interface.nodes()) == set()


def test_all_that_copies_of_the_launch_files_import_is_there(release):
    launching = (ROOT / "scbf_safety" / "ros" / "launching.py").read_text(encoding="utf-8")
    for _, module, name in map(str.split, released(release, "import")):
        if module == "scbf_safety.ros.launching":  # which only a ROS distribution can import
            assert re.search(rf"^(def|class) {name}\(", launching, re.MULTILINE)
        else:
            assert hasattr(importlib.import_module(module), name)


def test_a_released_message_never_changes(release):
    messages = list(release.glob("*.msg"))
    assert messages
    for path in messages:
        assert (ROOT / "msg" / path.name).read_bytes() == path.read_bytes()
