import dataclasses
import math
import typing
from pathlib import Path

import pytest
import yaml

from scbf_safety.errors import ConfigError
from scbf_safety.model.parameters import declarations
from scbf_safety.tools.sim.scenario import Start
from scbf_safety.tools.sim.schema import ScenarioSpec

MANUAL = Path(__file__).parents[3] / "docs" / "scenarios.md"
AGENT = {"id": "a", "position": [0, 0], "heading": 0}
MEMBER = {**AGENT, "slot": [0, 0]}
BUOY = {"id": "buoy", "position": [50, 0]}
PATH = [[0, 0], [0, 100]]


def test_what_is_left_out_follows_from_the_rest(scenario_with):
    scenario = scenario_with(
        formation={"path": PATH},
        agents=[
            {"id": 1, "position": [5, 0], "slot": [20, 0]},
            {"id": 2, "position": [5, 50], "slot": [0, 0]},
            {"id": "b", "position": [0, 20], "speed": 0.4, "route": [[-9, 20]]},
        ],
        changes={"drift": [0.1, 0]},
    )
    assert scenario.starts[0] == Start("1", 5, math.pi / 2, 0.55)
    assert scenario.starts[2] == Start("b", 20j, math.pi, 0.4)
    assert scenario.settings.fleet.agents == ("1", "2", "b")
    assert scenario.settings.filter.formation_radius == 10
    assert scenario.conditions.drift == 0.1
    assert scenario.steps == 21


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"duraton": 5}, r"unknown key duraton \(did you mean duration\?\)"),
        ({"agents": [{**AGENT, "Speed": 1}]}, r"agents\[0\].Speed \(did you mean speed\?\)"),
        ({"world": {"xyz": 1}}, r"unknown key world.xyz \(known: latency, "),
        ({"guidance": {"lookahead": -1}}, "guidance.lookahead must be above 0"),
        ({"filter": {"seperation": 1}}, r"filter: .*did you mean separation\?"),
        ({"filter": 3}, "filter must hold"),
        ({"duration": None}, "duration is missing"),
        ({"duration": "long"}, "duration must be a number"),
        ({"duration": math.inf}, "duration must be finite"),
        ({"duration": 1e8}, "the limit is 2,000,000"),
        ({"version": 2, "novelty": 1}, "version 2 is newer"),
        ({"agents": []}, "agents must list 1 to"),
        ({"agents": AGENT}, "agents must be a list"),
        ({"agents": ["a"]}, r"agents\[0\] must be a mapping"),
        ({"agents": [{**AGENT, "position": [1]}]}, r"agents\[0\].position must be \[x, y\]"),
        ({"agents": [{**AGENT, "position": [1e10, 0]}]}, r"position\[0\] must be within"),
        ({"agents": [{**AGENT, "route": [[1, "2,5"]]}]}, r"route\[0\]\[1\] must be a number"),
        ({"agents": [{**AGENT, "route": [[0, 0]]}]}, r"route has a leg of no length at \[0, 0\]"),
        ({"agents": [{**AGENT, "heading": 90}]}, "heading is in radians"),
        ({"agents": [{**AGENT, "heading": None}]}, "needs a slot, a route or a heading"),
        ({"agents": [{**AGENT, "speed": 2}]}, r"speed \(2\) is outside the limits of a"),
        ({"agents": [MEMBER]}, "slot needs formation.path"),
        ({"agents": [{**MEMBER, "route": [[1, 1]]}]}, "both a slot and a route"),
        ({"agents": [MEMBER], "formation": {"path": PATH[:1]}}, "two or more waypoints"),
        ({"agents": [MEMBER], "formation": {"path": PATH, "speed": 9}}, r"formation.speed \(9\)"),
        ({"formation": {"path": PATH}}, "formation has no members"),
        ({"obstacles": [BUOY, BUOY]}, "the id buoy is used twice"),
        ({"obstacles": [{**BUOY, "speed": 1}]}, "speed needs a route"),
        ({"obstacles": [{**BUOY, "route": PATH}]}, r"obstacles\[0\].speed must be one number"),
        ({"obstacles": [{**BUOY, "route": PATH, "velocity": [1, 0]}]}, "a velocity and a route"),
        ({"world": {"latency": 1e8}}, "latency .* is longer than duration"),
    ],
)
def test_a_wrong_scenario_is_told_its_key(scenario_with, keys, message):
    with pytest.raises(ConfigError, match=message):
        scenario_with(**keys)


def test_the_file_of_a_real_installation_serves_a_simulation(scenario_with, tmp_path):
    (tmp_path / "boats").mkdir()
    (tmp_path / "boats" / "quay.geojson").write_text(
        '{"type": "Polygon", "coordinates": [[[0, 50], [9, 50], [9, 60]]]}'
    )
    (tmp_path / "boats" / "node.yaml").write_text("""
        safety_filter:
          ros__parameters:
            agents: [a, elsewhere]
            limits: {turn_rate: 1e-1, min_speed: 1, max_speed: 1, acceleration: 0}
            separation: 7
            twist_frame: world
            time_budget: 0.01
            keep_out: [quay.geojson]
            overrides: {a: {origin: [5, 5], separation: 8}, elsewhere: {separation: 9}}
    """)
    settings = scenario_with(filter="boats/node.yaml").settings
    assert (settings.filter.limits.turn_rate, settings.filter.separation_of("a")) == (0.1, 8)
    assert len(settings.filter.keep_out) == 1
    assert settings.filter.time_budget is None
    assert (settings.fleet.twist_frame, settings.fleet.origins) == ("body", {})


@pytest.mark.parametrize(("method", "gamma0"), [("hocbf", 1), ("predictive", None)])
def test_the_papers_gains_stay_with_the_papers_methods(scenario_with, method, gamma0):
    own = {**scenario_with().spec.filter, "method": "scbf", "gamma0": 1}
    assert scenario_with({"method": method}, filter=own).settings.filter.gamma0 == gamma0


def keys_of(owner):
    for declaration in declarations(owner):
        yield declaration.name
        for kind in (declaration.kind, *typing.get_args(declaration.kind)):
            if dataclasses.is_dataclass(kind):
                yield from keys_of(kind)


def test_the_manual_has_every_key():
    manual = MANUAL.read_text(encoding="utf-8")
    assert [key for key in keys_of(ScenarioSpec) if f"`{key}`" not in manual] == []


def test_the_manuals_example_is_a_scenario(scenario_with):
    example = MANUAL.read_text(encoding="utf-8").split("```")[1].removeprefix("yaml")
    assert [len(team.slots) for team in scenario_with(**yaml.safe_load(example)).teams] == [2, 1]


def test_the_overrides_of_a_vehicles_peers_are_left_out_with_them(scenario_with):
    changes = {"agents": ["a"], "peers": ["b"], "overrides.b.separation": 30}
    assert scenario_with(changes).settings.filter.overrides == {}
