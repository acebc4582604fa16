"""The routes that a scenario's planner hands to the filter."""

import numpy as np
import pytest
import shapely

from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.metrics import Metrics
from scbf_safety.tools.sim.routes import Routes


def summary_of(scenario):
    metrics = Metrics(scenario.scene)
    for frame in Simulation(scenario):
        metrics.add(frame)
    return metrics.summary()


def test_each_slot_sails_along_its_route_round_corners_and_past_the_end(scenario_with):
    slots = {"a": [5, 12], "b": [-5, -12]}
    scenario = scenario_with(
        duration=700,
        formation={"path": [[20, 0], [150, 0], [150, 150]]},
        agents=[{"id": name, "position": slot, "slot": slot} for name, slot in slots.items()],
    )
    places = np.array([frame.position for frame in Simulation(scenario, filtered=False)])
    assert places[-1, 0, 1] > 200
    for row, points in enumerate(Routes(scenario).points.values()):
        assert shapely.LineString(points).distance(shapely.points(places[:, row])).max() < 1.5


@pytest.mark.parametrize("shared", [True, False])
def test_with_its_route_a_vehicle_is_left_alone_where_it_will_turn_away(scenario_with, shared):
    found = summary_of(
        scenario_with(
            duration=160,
            agents=[{"id": "a", "position": [0, 0], "route": [[45, 0], [45, 40]]}],
            obstacles=[{"id": "buoy", "position": [62, 0]}],
            share_routes=shared,
        )
    )
    assert found["separation_kept"]
    assert (found["intervention_count"] == 0) == shared


def test_routes_are_repeated_before_they_go_stale_and_after_a_clock_steps_back(scenario_with):
    routes = Routes(scenario_with({"route_timeout": 4}))
    assert [now for now in (10, 11, 12, 13, 14, 3, 4) if routes.due(now)] == [10, 12, 14, 3]
