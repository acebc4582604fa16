"""Each kind of fault does to the reports or the helm what the manual says, and only then."""

import math

import numpy as np
import pytest

from scbf_safety.errors import ConfigError
from scbf_safety.tools.sim.faults.kinds import KINDS
from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.metrics import Metrics
from scbf_safety.tools.sim.world import World

NORTHBOUND = [{"id": "a", "position": [0, 0], "heading": math.pi / 2, "speed": 0.5}]
OBSTACLES = [
    {"id": "tug", "position": [50, 3], "velocity": [1, 0.5]},
    {"id": "buoy", "position": [-70, 0]},
]


@pytest.fixture
def ticks(scenario_with):
    """The world at each tick by time, under a steady command, with a fault from 2 s to 6 s."""

    def run(command=0.0, **fault):
        faults = [{"start": 2, "end": 6} | fault]
        world = World(scenario_with(agents=NORTHBOUND, obstacles=OBSTACLES, faults=faults))
        found = {}
        while not world.finished:
            world.command("a", 0.5, command)
            found[world.time] = world.odometry()["a"], world.tracks(), world.frame({}, None)
            world.advance()
        return found

    return run


@pytest.mark.parametrize(
    ("fault", "heard"),
    [
        ({"kind": "jump", "offset": [0, 100]}, [("tug", 54 + 105j, 1 + 0.5j)]),
        ({"kind": "coarse", "grid": 20}, [("tug", 60, 1 + 0.5j)]),
        ({"kind": "frozen"}, [("tug", 52 + 4j, 1 + 0.5j)]),
        ({"kind": "zero_velocity"}, [("tug", 54 + 5j, 0)]),
        ({"kind": "wrong_frame"}, [("tug", 54 + 5j, 0.5 + 1j)]),
        ({"kind": "silent"}, []),
        ({"kind": "new_ids", "every": 1.5}, [("tug-2", 54 + 5j, 1 + 0.5j)]),
        ({"kind": "shared_id", "other": "buoy"}, [("buoy", 54 + 5j, 1 + 0.5j)]),
        (
            {"kind": "echo", "offset": [1, 0]},
            [("tug", 54 + 5j, 1 + 0.5j), ("tug-echo", 55 + 5j, 1 + 0.5j)],
        ),
    ],
)
def test_a_track_is_spoilt_within_the_span_and_the_truth_never(ticks, fault, heard):
    found = ticks(body="tug", **fault)

    def tracks(time):
        return [(each.id, each.position, each.velocity) for each in found[time][1]]

    assert tracks(4) == [*heard, ("buoy", -70, 0)]
    for time in (1.5, 6):
        assert tracks(time)[:-1] == [("tug", 50 + 3j + (1 + 0.5j) * time, 1 + 0.5j)]
    assert found[4][2].obstacles.position[0].tolist() == [54, 5]


@pytest.mark.parametrize(
    ("fault", "says"),
    [
        ({"kind": "jump", "offset": [30, 0]}, (30, 2, 0.5, 0, 0)),
        ({"kind": "coarse", "grid": 3}, (0, 3, 0.5, 0, 0.866)),
        ({"kind": "frozen"}, (0, 1, 0.5, 0, 0)),
        ({"kind": "zero_velocity"}, (0, 2, 0, 0, 0)),
        ({"kind": "wrong_frame"}, (0, 2, 0, 0.5, 0)),
    ],
)
def test_odometry_is_spoilt(ticks, fault, says):
    report = ticks(body="a", **fault)[4][0]
    numbers = (*report.pose[:2], *report.twist[:2], report.position_error)
    assert numbers == pytest.approx(says, abs=1e-3)


def test_an_agent_comes_back_as_a_track(ticks):
    echo = ticks(body="a", kind="echo")[4][1][-1]
    assert (echo.id, echo.position, echo.velocity) == ("a-echo", *map(pytest.approx, (2j, 0.5j)))


@pytest.mark.parametrize(
    ("fault", "turned"),
    [
        ({"kind": "manual"}, 0),
        ({"kind": "manual", "turn_rate": -0.05}, -0.2),
        ({"kind": "weak", "gain": 0.25}, 0.1),
        ({"kind": "late", "delay": 3}, 0.3),
        ({"kind": "mirrored"}, -0.4),
    ],
)
def test_a_helm_turns_otherwise_than_it_is_told(ticks, fault, turned):
    found = ticks(0.1, body="a", **fault)
    heading = [found[time][2].agents.heading[0] for time in (0, 2, 6, 8)]
    assert np.diff(heading) == pytest.approx([0.2, turned, 0.2])
    assert found[4][2].turn_rate[0] == 0.1


def test_chance_is_seeded_and_leaves_the_worlds_noise_alone(scenario_with):
    def heard(*faults):
        noisy = {"position_noise": 1, "seed": 5}
        keys = {"duration": 300, "obstacles": OBSTACLES, "world": noisy, "faults": list(faults)}
        world, found = World(scenario_with(**keys)), []
        while not world.finished:
            found.append(world.tracks()[0][2:4])
            world.advance()
        return np.array(found)

    fault = {"kind": "noisy_velocity", "body": "tug", "error": 0.2, "share": 0.25}
    position, velocity = (heard(fault) - heard()).T
    assert (heard(fault) == heard(fault)).all()
    assert not position.any()
    assert np.mean(velocity != 0) == pytest.approx(0.25, abs=0.05)
    assert velocity[velocity != 0].real.std() == pytest.approx(0.2, rel=0.2)


def test_a_mirrored_vehicle_follows_its_own_planner_until_the_filter_speaks(scenario_with):
    agents = [{"id": "a", "position": [0, 0], "heading": 1, "route": [[100, 0]]}]
    honest, mirrored = (
        list(Simulation(scenario_with(agents=agents, faults=faults), filtered=False))[-1]
        for faults in ([], [{"kind": "mirrored", "body": "a", "start": 2}])
    )
    assert mirrored.position == pytest.approx(honest.position)
    assert mirrored.turn_rate == pytest.approx(-honest.turn_rate)


@pytest.mark.parametrize(
    ("fault", "doubted"),
    [
        ({"kind": "wrong_frame"}, "set twist_frame"),
        ({"kind": "frozen", "start": 5}, "has not changed"),
        ({"kind": "weak", "gain": 0.3}, "of the commanded rate"),
        ({"kind": "manual"}, "does not follow"),
    ],
)
def test_the_filter_is_not_told_and_finds_out(scenario_with, fault, doubted):
    agents = [{"id": "a", "position": [0, 0], "heading": 0, "route": [[-10, 100]]}]
    scenario = scenario_with(duration=40, agents=agents, faults=[{"body": "a"} | fault])
    metrics = Metrics(scenario.scene)
    for frame in Simulation(scenario):
        metrics.add(frame)
    assert any(d["body"] == "a" and doubted in d["message"] for d in metrics.summary()["doubts"])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"kind": "frozn", "body": "a"}, "kind frozn is unknown.*frozen"),
        ({"kind": "frozen", "body": "tugg"}, "no body is called tugg.*tug"),
        ({"kind": "frozen", "body": []}, "names nobody"),
        ({"kind": "jump", "body": "a"}, "offset is missing"),
        ({"kind": "frozen", "body": "a", "gain": 0.5}, "gain does not apply to frozen"),
        ({"kind": "manual", "body": ["a", "tug"]}, "needs an agent, and tug is an obstacle"),
        ({"kind": "shared_id", "body": "tug", "other": "tug"}, "another obstacle"),
        ({"kind": "silent", "body": "tug", "share": 30}, "at most 1"),
        ({"kind": "silent", "body": "tug", "start": 5, "end": 5}, "not after its start"),
        ({"kind": "silent", "body": "tug", "start": 50}, "after the end of the run"),
    ],
)
def test_a_fault_that_could_not_act_is_refused(scenario_with, fault, message):
    with pytest.raises(ConfigError, match=rf"faults\[0\].*{message}"):
        scenario_with(obstacles=OBSTACLES, faults=[fault])


def test_the_manual_lists_every_kind(request):
    page = (request.config.rootpath / "docs" / "scenarios.md").read_text(encoding="utf-8")
    assert [kind for kind in KINDS if f"`{kind}`" not in page] == []
