"""What must be true of the scenario `working-day`, offline and over DDS alike."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

from scbf_safety.model.diagnostics import Level
from scbf_safety.tools.sim.metrics import Metrics

BOATS = ("usv1", "usv2", "usv3")
FERRY, LATE, TAKEOVER, HAND_BACK, DISMISSAL = "257000100", 50, 205, 225, 285
RADIO_DIES, RADIO_IS_BACK = 270, 330
# The only errors of the day, by the boat that reports each, with the end of its cause.
TRUE_ERRORS = {
    ("usv1", "usv3: odometry"): DISMISSAL,
    ("usv2", "usv3: odometry"): DISMISSAL,
    ("usv3", "usv1: odometry"): RADIO_IS_BACK,
    ("usv3", "usv2: odometry"): RADIO_IS_BACK,
}
PROMPT = 5.0  # s: `source_timeout`, and some periods for the messages on their way


class Day:
    """Gathers the truth, and what the filter aboard each boat says."""

    def __init__(self, scenario):
        self.scenario, self.metrics = scenario, Metrics(scenario.scene)
        self.frames, self.interventions, self.changes = [], [], []
        self.faults = defaultdict(list)  # the times of each, by level, boat and name
        self.messages = set()
        self.plans = defaultdict(list)  # the times at which each boat shared one

    def add(self, frame):
        self.frames.append(frame)
        self.metrics.add(frame)

    def between(self, start, end):
        return [frame for frame in self.frames if start <= frame.time <= end]

    def way(self, boat, start=0, end=np.inf):
        row = BOATS.index(boat)
        return np.array([complex(*frame.position[row]) for frame in self.between(start, end)])

    def causes(self, boat, start=0, end=np.inf):
        begun = (x for x in self.interventions if x.active and start <= x.time <= end)
        return {each.cause for each in begun if each.agent == boat}

    def span(self, level, boat, name):
        times = self.faults.get((level, boat, name))
        assert times, f"{boat} never said {name}"
        return min(times), max(times)


def about(*times):
    return pytest.approx(times, abs=PROMPT)


def check_nothing_is_lost(day):
    summary = day.metrics.summary()
    assert summary["losses"] == []
    assert summary["zones"]["kept"]
    assert summary["zones"]["margin"]["kept"], summary["zones"]
    assert summary["limits_respected"]


def check_every_error_is_true(day):
    assert {key[1:] for key in day.faults if key[0] == Level.ERROR} == set(TRUE_ERRORS)
    for (boat, name), end in TRUE_ERRORS.items():
        first, last = day.span(Level.ERROR, boat, name)
        assert first >= RADIO_DIES
        assert (first, last) == about(RADIO_DIES, end)


def check_each_boat_leaves_surveys_and_comes_back(day):
    for agent in day.scenario.spec.agents:
        way = day.way(agent.id)
        for end in (agent.route[2], agent.route[3]):  # of lanes that are 160 m long
            on_lane = way[(abs(way.real - end.real) < 1) & (way.imag > 60)]
            assert len(set(on_lane.imag // 10)) >= 4, agent.id  # the day's events take the rest
        first, last = day.span(Level.WARN, agent.id, f"{agent.id}: berthing")
        assert (first,) == about(agent.departs)
        assert last > RADIO_IS_BACK


def check_each_boat_ends_at_rest_in_its_own_place(day):
    """That is 4 m from the quay and 7 m from the next, both inside the usual limits."""
    for agent in day.scenario.spec.agents:
        before, last = day.way(agent.id)[-2:]
        assert last == before
        assert abs(last - agent.position) < 2.5, agent.id


def check_the_ferry_is_avoided_by_name(day):
    said = [each for each in day.interventions if each.cause == FERRY]
    assert {each.agent for each in said} >= {"usv1", "usv2"}
    assert all("FJORDPRINS" in each.text for each in said)


def check_no_boat_flees_from_its_own_report(day):
    for agent in day.scenario.spec.agents:
        assert agent.mmsi not in day.causes(agent.id)
        assert (Level.WARN, agent.id, "obstacles: echo") not in day.faults  # nor has to guess


def check_the_late_boat_is_listed(day):
    assert len(set(day.way("usv3", end=LATE))) == 1
    listed = {boat: x.new for boat, x in day.changes if x.name == "peers"}
    assert listed["usv1"] == ["usv2", "usv3"]
    assert listed["usv2"] == ["usv1", "usv3"]


def check_the_pilot_steers_and_hands_back(day):
    headings = np.unwrap([x.agents.heading[1] for x in day.between(TAKEOVER, HAND_BACK)])
    assert np.diff(headings) == pytest.approx(0.12 * day.scenario.settings.filter.period)
    assert day.span(Level.WARN, "usv2", "usv2: manual") == about(TAKEOVER, HAND_BACK)
    # Without its plan, the others no longer count on it to give way.
    shared = day.plans["usv2"]
    assert max(pairwise(sorted(shared)), key=lambda x: x[1] - x[0]) == about(TAKEOVER, HAND_BACK)


def check_the_silent_boat_is_dismissed_until_it_is_heard(day):
    for boat in ("usv1", "usv2"):
        assert day.span(Level.WARN, boat, "usv3: dismissed") == about(DISMISSAL, RADIO_IS_BACK)


def check_the_diver_is_given_room(day):
    assert {boat for boat, x in day.changes if x.name == "keep_out.diver"} == set(BOATS)
    assert "<zone>" in day.causes("usv1", start=240)
    assert np.abs(day.way("usv1", start=240) - (-36 + 94j)).min() >= 9 + 8  # on its lane


CHECKS = [value for name, value in list(globals().items()) if name.startswith("check_")]
