import dataclasses
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety import AgentOverride, Agents, FilterConfig, Limits, Obstacles, Status
from scbf_safety.tools.sim.episodes import MAX_LISTED, Episodes
from scbf_safety.tools.sim.metrics import Metrics
from scbf_safety.tools.sim.record import Frame, RunSetup
from scbf_safety.tools.sim.separation import approaches

CONFIG = FilterConfig(Limits(0.5, 0.3, 0.8, 0.25), separation=10, period=1)


def frame(time, agents, obstacles=None, radius=5, speed=0.5, turn_rate=0, decision=None):
    obstacles, ones = obstacles or {}, np.ones(len(agents))
    places = list(obstacles.values())
    return Frame(
        time,
        Agents(tuple(agents), list(agents.values()), 0 * ones, speed * ones),
        Obstacles(tuple(obstacles), places, np.zeros_like(places), radius),
        turn_rate * ones,
        0 * ones,
        decision,
    )


def summary_of(*frames, **settings):
    metrics = Metrics(RunSetup("test", dataclasses.replace(CONFIG, **settings)))
    for each in frames:
        metrics.add(each)
    return metrics.summary()


def test_a_loss_between_two_ticks_is_found():
    summary = summary_of(
        frame(0, {"a": (0, 0)}, {"far": (99, 0), "jet": (-30, 4)}),
        frame(1, {"a": (0, 0)}, {"jet": (10, 4), "new": (0, 6)}),
    )
    closest = {"ratio": 0.8, "distance": 4, "limit": 5, "time": 0.75, "agent": "a", "other": "jet"}
    assert summary["closest"] == closest | dict.fromkeys(("utc", "latitude", "longitude"))
    assert (summary["separation_kept"], summary["loss_count"]) == (False, 1)


def test_two_agents_keep_the_larger_separation_and_the_limit_itself_is_no_loss():
    summary = summary_of(
        frame(0, {"a": (0, 0), "b": (12, 0)}), overrides={"b": AgentOverride(separation=12)}
    )
    assert (summary["closest"]["ratio"], summary["separation_kept"]) == (1, True)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 9999))
def test_only_level_pairs_count_between_ticks_too(seed):
    random = np.random.default_rng(seed)
    start = random.uniform(0, 60, (5, 3))
    start[4, 2] = np.nan
    end = start + random.uniform(-20, 20, (5, 3)) * (random.random((5, 3)) < 0.6)

    def at(time, places):
        flat = frame(time, {"a": places[0, :2]}, dict(zip("bcde", places[1:, :2], strict=True)))
        agents = dataclasses.replace(flat.agents, height=places[:1, 2])
        obstacles = dataclasses.replace(flat.obstacles, height=places[1:, 2])
        return dataclasses.replace(flat, agents=agents, obstacles=obstacles)

    config = dataclasses.replace(CONFIG, vertical_separation=10)
    places = np.linspace(start, end, 4001)
    gaps = places[:, 1:] - places[:, :1]
    sampled = np.hypot(gaps[..., 0], gaps[..., 1])[~(abs(gaps[..., 2]) >= 10)].min()
    assert approaches(at(0, start), at(1, end), config)[0].distance == pytest.approx(
        sampled, abs=0.02
    )


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 9999), st.integers(2, 6), st.integers(0, 6), st.sampled_from([20, 500]))
def test_the_search_misses_no_pair(seed, agents, obstacles, spread):
    random = np.random.default_rng(seed)
    start = random.uniform(0, spread, (agents + obstacles, 2))
    end = start + random.uniform(-8, 8, start.shape)
    radii = np.append([10] * agents, random.uniform(1, 30, obstacles))

    def at(time, places):
        named = list(enumerate(places))
        return frame(time, dict(named[:agents]), dict(named[agents:]), radii[agents:])

    sampled = np.linspace(start, end, 2001)
    ratios = {
        (i, j): np.hypot(*(sampled[:, i] - sampled[:, j]).T).min() / radii[j]
        for i, j in combinations(range(len(start)), 2)
        if i < agents
    }
    found = approaches(at(0, start), at(1, end), CONFIG)
    assert found[0].ratio == pytest.approx(min(ratios.values()), abs=2e-3)
    lost = {pair for pair, ratio in ratios.items() if ratio < 1}
    assert {(each.agent, each.other) for each in found if each.ratio < 1} == lost


@pytest.mark.parametrize(
    ("motion", "respected"),
    [
        ({"speed": 0.8, "turn_rate": -0.5}, True),
        ({"turn_rate": np.nan}, True),
        ({"turn_rate": -0.51}, False),
        ({"speed": 0.29}, False),
        ({"speed": 0.81}, False),
    ],
)
def test_limits_are_checked_in_every_frame(motion, respected):
    frames = frame(0, {"a": (0, 0)}, **motion), frame(9, {"a": (0, 0)})
    summary = summary_of(*frames)
    assert summary["limits_respected"] == respected
    if not respected:
        assert {summary["first_breach"]["quantity"]: summary["first_breach"]["value"]} == motion


@pytest.mark.parametrize(
    ("position", "distance"), [((10, 3), 3), ((-4, 50), -4), ((42, 50), -2), ((35, 50), 5)]
)
def test_the_distance_to_a_zone_is_negative_on_its_wrong_side(position, distance):
    basin = [(0, 0), (100, 0), (100, 100), (0, 100)]
    island = [(40, 40), (60, 40), (60, 60), (40, 60)]
    zones = summary_of(frame(0, {"a": position}), keep_in=basin, keep_out=[island])["zones"]
    assert (zones["distance"], zones["kept"]) == (distance, distance > 0)


def test_overrides_close_in_time_are_one_intervention_with_all_its_causes():
    def override(time, cause):
        decision = SimpleNamespace(
            ids=("a",),
            agent_status=[Status.FILTERED],
            overridden=[True],
            causes={"a": (cause,)},
            switches=[("a", cause, -1)],
            assured=[cause == "x"],
            refused=[time == 1],
            guard_causes={"a": (cause,)},
        )
        return frame(time, {"a": (0, 0)}, decision=decision)

    summary = summary_of(override(1, "x"), override(4, "y"), override(40, "x"))
    told = [{k: x for k, x in each.items() if x is not None} for each in summary["interventions"]]
    assert told == [
        {"start": 1, "end": 4, "agent": "a", "causes": ["x", "y"]},
        {"start": 40, "end": 40, "agent": "a", "causes": ["x"]},
    ]
    assert summary["q_switches"] == summary["status_steps"]["filtered"] == 3


def test_endless_episodes_are_counted_but_not_kept():
    episodes = Episodes(gap=1)
    for time in range(3 * MAX_LISTED):
        episodes.extend(time, time)
    assert (episodes.count, len(episodes.listed)) == (3 * MAX_LISTED, MAX_LISTED)


def test_one_quay_is_one_loss_however_many_discs_a_lidar_makes_of_it():
    quay = {f"lidar1_{k}": (2 * k, 4) for k in range(12)}
    along = [frame(time, {"a": (time, 0)}, quay | {"buoy": (9, -4)}) for time in range(23)]
    summary = summary_of(*along, frame(40, {"a": (22, -99)}, quay), frame(60, {"a": (0, 0)}, quay))
    assert [(x["start"], x["other"][:4]) for x in summary["losses"]] == [
        (0, "lida"),
        (7, "buoy"),
        (40, "lida"),
        (60, "lida"),
    ]
