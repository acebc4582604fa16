"""The scenario `working-day` offline. test/ros/test_working_day.py sails it over DDS."""

import re

import pytest
import yaml

from scbf_safety.model.diagnostics import Level
from scbf_safety.outputs.wording import change_line
from scbf_safety.tools.sim.builtin import builtin_document
from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.scenario import build_scenario
from test.test_docs import ROOT
from test.tools.sim.day import CHECKS, FERRY, HAND_BACK, TAKEOVER, Day


def sail(document, filtered=True):
    day = Day(build_scenario("working-day", document))
    simulation = Simulation(day.scenario, filtered=filtered)
    for frame in simulation:
        day.add(frame)
        for boat, step in simulation.steps.items():
            day.interventions += step.interventions
            day.changes += [(boat, change) for change in step.changes]
            if step.result and boat in step.result.plans:
                day.plans[boat].append(frame.time)
            for fault in step.diagnostics:
                day.faults[fault.level, boat, fault.name].append(frame.time)
                day.messages.add(fault.message)
    return day


@pytest.fixture(scope="module")
def day():
    return sail(builtin_document("working-day"))


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_the_day_goes_well(day, check):
    check(day)


def test_the_pilot_crosses_a_neighbour_that_gives_way(day):
    """Over DDS the detours for the ferry take other times, so the two need not meet there."""
    assert any("usv2" in day.causes(boat, TAKEOVER, HAND_BACK) for boat in ("usv1", "usv3"))


def test_bypassed_the_boats_meet_the_ferry_and_cross_the_divers_zone():
    summary = sail(builtin_document("working-day"), filtered=False).metrics.summary()
    assert {(x["agent"], x["other"]) for x in summary["losses"]} >= {
        ("usv1", FERRY),
        ("usv2", FERRY),
    }
    assert (summary["zones"]["kept"], summary["zones"]["agent"]) == (False, "usv1")


def test_a_filter_that_is_not_told_its_mmsi_has_to_guess_whose_report_it_hears():
    document = builtin_document("working-day") | {"duration": 60, "actions": [], "faults": []}
    del document["filter"]["overrides"]
    assert (Level.WARN, "usv1", "obstacles: echo") in sail(document).faults


def test_the_manual_shows_the_days_own_parameters_and_words(day):
    page = (ROOT / "docs" / "working-day.md").read_text(encoding="utf-8")
    (parameters,) = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    assert yaml.safe_load(parameters) == builtin_document("working-day")["filter"]
    said = [each.text for each in day.interventions] + [change_line(x) for _, x in day.changes]
    said += day.messages
    quoted = "".join(re.findall(r"```text\n(.*?)```", page, re.DOTALL)).splitlines()
    assert quoted
    assert {_gist(line) for line in quoted} <= set(map(_gist, said))


def _gist(line):
    """Without the figures and the manoeuvre, which any change to the look-ahead may move."""
    return re.sub(r"\d+(\.\d+)?|: .*? for |, but which may manoeuvre", "", line)
