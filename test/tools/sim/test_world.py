import math

import numpy as np
import pytest

from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.world import World
from scbf_safety.world.motion import motion_of


def ticks(world):
    while not world.finished:
        yield world.frame({}, None)
        world.advance()


def test_obstacles_lie_still_go_straight_follow_routes_and_appear(scenario_with):
    obstacles = [
        {"id": "still", "position": [1, 2]},
        {"id": "straight", "position": [0, 0], "velocity": [1, -1], "safety_radius": 3},
        {"id": "routed", "position": [0, 0], "route": [[4, 0], [4, 2]], "speed": [2, 1]},
        {"id": "late", "position": [0, 0], "velocity": [1, 0], "appears": 5},
    ]
    frames = {frame.time: frame for frame in ticks(World(scenario_with(obstacles=obstacles)))}
    assert frames[1].obstacles.position.tolist() == [[1, 2], [1, -1], [2, 0]]
    assert frames[10].obstacles.position.tolist() == [[1, 2], [10, -10], [4, 8], [10, 0]]
    assert frames[10].obstacles.safety_radius == [10, 3, 10, 10]


def sensor_errors(scenario):
    world, errors = World(scenario), []
    for frame in ticks(world):
        position, _, heading, _ = motion_of(world.odometry()["a"], body_twist=True)
        own, buoy = frame.position @ (1, 1j)
        errors.append((abs(position - own), abs(world.tracks()[0].position - buoy), abs(heading)))
    return np.array(errors)


def test_noise_is_bounded_and_seeded(scenario_with):
    def errors(seed):
        noise = {"position_noise": 0.5, "heading_noise": 0.1, "seed": seed}
        buoy = {"id": "buoy", "position": [0, 50]}
        return sensor_errors(scenario_with(world=noise, obstacles=[buoy], duration=50))

    share_of_bound = errors(1).max(axis=0) / (0.5, 0.5, 0.1)
    assert ((share_of_bound > 0.9) & (share_of_bound <= 1)).all()
    assert (errors(1) == errors(1)).all()
    assert (errors(1) != errors(2)).all()


def test_odometry_is_over_ground_and_on_a_clock_of_whole_nanoseconds(scenario_with):
    world = World(scenario_with({"period": 0.1}, world={"drift": [0, 0.2]}))
    for _ in range(3):
        world.advance()
    report = world.odometry()["a"]
    assert (world.nanoseconds, report.stamp) == (300_000_000, 0.3)
    assert motion_of(report, body_twist=True)[1] == pytest.approx(0.55 + 0.2j)


def test_a_command_holds_until_the_next_finite_one(scenario_with):
    world = World(scenario_with())
    world.command("a", 0.55, 0.1)
    world.command("a", 0.55, math.nan)
    *_, last = ticks(world)
    assert last.agents.heading[0] == pytest.approx(1.0)


def test_passing_the_end_far_from_the_path_is_no_arrival(scenario_with):
    def arrived(start):
        agent = {"id": "a", "position": start, "slot": [0, 0]}
        scenario = scenario_with(agents=[agent], formation={"path": [[0, 0], [9, 0]]})
        return World(scenario).frame({}, None).tracking.arrived["a"]

    assert [arrived(start) for start in ([8, 0], [10, 5], [10, 50])] == [False, True, False]


def test_a_declared_rough_world_keeps_separation_and_repeats_exactly(scenario_with):
    world = {"latency": 1, "turn_lag": 0.5, "position_noise": 0.3, "heading_noise": 0.03}
    declared = {"latency": 1, "turn_lag": 0.5, "position_error": 0.3, "heading_error": 0.03}
    scenario = scenario_with(
        {f"uncertainty.{name}": value for name, value in declared.items()},
        world=world,
        duration=120,
        obstacles=[{"id": "other", "position": [70, 0], "velocity": [-0.3, 0]}],
    )
    first, second = (np.array([f.position for f in Simulation(scenario)]) for _ in range(2))
    assert (first == second).all()
    assert 10 <= np.hypot(*(first[:, 0] - first[:, 1]).T).min() < 20
