"""Walls stand still, however rough they are and however the odometry wanders. Boats do not."""

import cmath
import math

import numpy as np
import pytest

from test.inputs import making
from test.inputs.lidar.scenes import QUAY, hull, post, sweep
from test.inputs.rig import Rig, ticks

pytestmark = pytest.mark.voyage

CANAL = [(-300 + 12j, 300 + 12j), (-300 - 12j, 300 - 12j)]
MARINA = [x for k in range(-3, 11) for s in (1, -1) for x in hull(6 * k + 17j * s, s * 1.5)]
ERRORS = {
    "reeds": {"noise": 0.2},
    "wandering heading": {"yaw": 0.05},
    "wandering position": {"sway": 0.5},
    "late heading": {"weave": 0.25, "lag": 0.15},
}


def passage(
    world, noise=0.03, yaw=0.0, sway=0.0, weave=0.0, lag=0.0, speed=2.0, view=math.tau, **more
):
    """Yields each step of five seconds eastward."""
    rig, rng = Rig(lidar_topics=["scan"], open_loop=True, **more), np.random.default_rng(4)
    position = 0j
    for now in ticks(0, 5):
        heading = weave * math.sin(now)
        position += cmath.rect(speed / 10, heading)
        off = sway * complex(math.sin(0.9 * now + 1), math.sin(1.3 * now))
        told = weave * math.sin(now - lag) + yaw * math.sin(now)
        rig.sail(now + 1, position + off, told, speed)
        angles, ranges = sweep(world(now), position, heading, rng, view=view, noise=noise)
        rig.sense("scan", now + 1, making.scan(now + 1, ranges, angles[0], angles[1] - angles[0]))
        yield now, rig.decide(now + 1, speed)


@pytest.mark.parametrize("error", ERRORS)
@pytest.mark.parametrize("scene", [CANAL, QUAY, MARINA], ids=["canal", "quay", "marina"])
def test_nothing_moves_in_a_harbour_at_rest(scene, error):
    for _, step in passage(lambda _: scene, **ERRORS[error]):
        assert not step.obstacles.velocity.any()
    assert len(step.obstacles.ids) > 20


@pytest.mark.parametrize("error", ["reeds", "wandering heading"])
def test_nor_where_a_wall_leaves_a_forward_lidars_view(error):
    for _, step in passage(lambda _: QUAY, view=math.pi, **ERRORS[error]):
        assert not step.obstacles.velocity.any()
    assert len(step.obstacles.ids) > 10


def test_a_robot_is_left_alone_in_a_cluttered_corridor():
    edges = []
    for x in range(-6, 24, 3):
        for side in (1j, -1j):
            corners = [x + side * 1.2, x + 2 + side * 1.2, x + 2 + side * 1.6, x + 3 + side * 1.6]
            edges += [*zip(corners, [*corners[1:], x + 3 + side * 1.2], strict=True)]
            edges += post(x + 0.5 + side * 1.05, 0.05)
    limits = {"turn_rate": 1.5, "min_speed": 0.2, "max_speed": 0.8, "acceleration": 1}
    errors = {"noise": 0.015, "yaw": 0.02}
    for _, step in passage(lambda _: edges, speed=0.6, limits=limits, separation=0.5, **errors):
        assert not step.obstacles.velocity.any()
        assert not step.commands["robot"][5]
    assert len(step.obstacles.ids) > 50


@pytest.mark.parametrize("error", [*ERRORS, None])
@pytest.mark.parametrize("velocity", [-2, 0.8], ids=["meeting", "slow and near"])
def test_a_boat_in_a_canal_still_gets_its_velocity(velocity, error):
    def centre(time):
        return 20 + 4j + velocity * (time - 2)

    misses = []
    errors = {"view": math.pi} if error is None else ERRORS[error]
    for now, step in passage(lambda t: CANAL + hull(centre(t), 0, 6, 4), **errors):
        if now > 2:
            nearest = np.argmin(abs(step.obstacles.position @ (1, 1j) - centre(now)))
            misses.append(abs(complex(*step.obstacles.velocity[nearest]) - velocity))
    assert np.median(misses) < 0.15 + 0.9 * errors.get("sway", 0)


GROUPS = {
    "a long ship that is set sideways": (-1j, lambda: hull(5 + 24j, 0, 120, 10)),
    "two barges that hem us in": (-1j, lambda: hull(22j, 0, 90, 8) + hull(-14j, 0, 90, 8)),
    "boats in company": (2, lambda: [x for k in range(6) for x in hull(cmath.rect(14, k), 0)]),
}


@pytest.mark.parametrize("group", GROUPS)
def test_what_fills_the_view_and_keeps_moving_is_not_our_own_wander(group):
    velocity, edges = GROUPS[group][0], np.array(GROUPS[group][1]())
    *_, (_, step) = passage(lambda time: list(edges + velocity * time))
    nearest = np.argmin(abs(step.obstacles.position @ (1, 1j) - 10 - 12j))
    assert complex(*step.obstacles.velocity[nearest]) == pytest.approx(velocity, abs=0.3)


def test_a_slow_boat_keeps_its_speed():
    for now, step in passage(lambda time: hull(30 + 0.5j * time, math.pi / 2)):
        assert now < 2 or abs(step.obstacles.velocity @ (1, 1j) - 0.5j).min() < 0.2


def test_thin_legs_that_slip_between_the_beams_stand_still():
    walls = [(-9 + 1.3j, 20 + 1.3j), (-9 - 1.3j, 20 - 1.3j)]
    legs = [x for k in range(12) for x in post(4 + 0.3 * k + 1j * (-1) ** (k // 2), 0.015)]
    limits = {"turn_rate": 1.5, "min_speed": 0.1, "max_speed": 0.6, "acceleration": 1}
    steps = passage(lambda _: walls + legs, noise=0.01, speed=0.5, limits=limits, separation=0.4)
    assert not any(step.obstacles.velocity.any() for _, step in steps)
