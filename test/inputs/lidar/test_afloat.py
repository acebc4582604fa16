"""A lidar on a hull that pitches and rolls, under an attitude that may be off."""

import cmath
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from scbf_safety.model.reports import Odometry
from test.inputs import making
from test.inputs.lidar.scenes import cast, hull, post
from test.inputs.rig import Rig, faults, ticks

pytestmark = pytest.mark.voyage

BEARINGS = np.arange(720) * math.tau / 720 - math.pi
PILE, PONTOON = post(40 + 1j, 0.5), [(40 - 60j, 40 + 60j)]


def sweep(now, place, attitude, height, bodies, sea, rings):
    """`bodies` are edges and their top. The `sea` may answer. One ring makes a scan."""
    flat, rise = (each.ravel() for each in np.meshgrid(BEARINGS, np.radians(rings)))
    beams = np.c_[np.cos(flat) * np.cos(rise), np.sin(flat) * np.cos(rise), np.sin(rise)]
    (x, y, z), eye = attitude.apply(beams).T, attitude.apply([0, 0, height])
    with np.errstate(divide="ignore", invalid="ignore"):
        nearest = water = np.where(z < 0, (-0.05 - eye[2]) / z, np.inf)
        for edges, top in bodies:
            ranges = cast(edges, place + complex(*eye[:2]), np.arctan2(y, x)) / np.hypot(x, y)
            nearest = np.minimum(nearest, np.where(eye[2] + ranges * z < top, ranges, np.inf))
    nearest = np.where((nearest < 60) & (sea | (nearest < water)), nearest, np.inf)
    if len(rings) == 1:
        return making.scan(now, nearest, frame="lidar")
    hit = nearest < np.inf
    return making.cloud(now, beams[hit] * nearest[hit, None], "lidar")


def afloat(world, height, tilt=(0, 0), error=(0, 0), swell=0.0, sea=False, rings=(0,), end=6):
    """Eastward at 2 m/s. Yields each step. Angles are pitch and roll in degrees, bow down."""
    rig = Rig(open_loop=True, lidar_topics=["lidar"], lidar_mount=[0, 0, height, 0])
    for now in ticks(1, 1 + end):
        true = np.array(tilt) + swell * np.sin([1.7 * now, 2.1 * now + 1])
        attitude, told = (Rotation.from_euler("YX", x, degrees=True) for x in (true, true + error))
        twist = *told.inv().apply([2, 0, 0]), 0, 0, 0
        report = Odometry(now, "map", (2 * now, 0, 0, *told.as_quat()), twist)
        rig.odometry("robot", now, report, "base_link")
        rig.sense("lidar", now, sweep(now, 2 * now + 0j, attitude, height, world(now), sea, rings))
        step = rig.decide(now)
        if now > 2.5:
            yield step


def miss(step, place):
    return min(abs(step.obstacles.position @ (1, 1j) - place), default=math.inf)


CLOUD = {"height": 1.0, "rings": np.arange(-12, 3, 0.5)}


@pytest.mark.parametrize("lidar", [{"height": 0.3}, CLOUD], ids=["scan", "cloud"])
@pytest.mark.parametrize("body", [PILE, PONTOON], ids=["pile", "pontoon"])
@pytest.mark.parametrize("error", [(1, 0), (2, -1), (-1, 0)])
@pytest.mark.parametrize("sea", [False, True], ids=["dark sea", "sea that answers"])
def test_an_attitude_that_is_a_little_off_hides_nothing(lidar, body, error, sea):
    for step in afloat(lambda _: [(body, 0.6)], error=error, sea=sea, end=3, **lidar):
        assert miss(step, 40 + 1j) < 2.5
        assert all(abs(step.obstacles.position[:, 0] - 40) < 2)
        assert not step.faults


@pytest.mark.parametrize("lidar", [{"height": 0.8}, CLOUD], ids=["scan", "cloud"])
@pytest.mark.parametrize(
    "motion", [{"tilt": (2, 0)}, {"tilt": (0, 2)}, {"tilt": (5, 3)}, {"swell": 4}, {"swell": 1.5}]
)
def test_nor_does_a_true_tilt_make_a_body_of_the_sea(lidar, motion):
    steps = list(afloat(lambda _: [], sea=True, end=4, **motion, **lidar))
    assert not any(step.obstacles.ids for step in steps if step.time > 3.5)


@pytest.mark.parametrize("lidar", [{"height": 0.8}, CLOUD], ids=["scan", "cloud"])
def test_a_sea_that_shows_for_a_moment_is_not_remembered(lidar):
    steps = afloat(lambda _: [], error=(0.5, 0), swell=2, sea=True, end=8, **lidar)
    assert np.mean([len(step.obstacles.ids) for step in steps]) < 10


def test_a_true_list_does_not_vouch_for_the_pitch():
    *_, step = afloat(lambda _: [(PILE, 0.6)], 0.3, tilt=(0, 3), error=(1, 0), end=2)
    assert miss(step, 40 + 1j) < 1


def test_a_near_quay_abeam_is_not_hidden_by_a_degree_of_roll():
    for step in afloat(lambda _: [([(-99 - 10j, 99 - 10j)], 0.6)], 0.3, error=(0, 1)):
        assert miss(step, 2 * step.time - 10j) < 2.5


@pytest.mark.parametrize(("body", "pause"), [(PONTOON, 0.5), (PILE, 0.0)], ids=["pontoon", "pile"])
def test_a_barge_that_was_taken_for_the_sea_hides_nothing_once_it_has_gone(body, pause):
    def world(time):
        barge = [(2 * time + 30 - 60j, 2 * time + 30 + 60j)]
        return [(barge if time < 5 else body if time >= 5 + pause else [], 0.6)]

    steps = {step.time: step for step in afloat(world, 0.3, error=(1, 0), end=5.5)}
    assert "discarded as sea" in faults(steps[4.9])["lidar: tilt"]
    assert miss(steps[6.0], 40 + 1j) < 2.5


def test_a_scanner_that_dips_for_good_is_named():
    *_, step = afloat(lambda _: [(PILE, 0.6)], 0.3, error=(4, 0), end=2)
    assert "dips by 4.0°" in faults(step)["lidar: tilt"]


@pytest.mark.parametrize("quay", [[], [([(-99 - 30j, 99 - 30j)], 9.0)]], ids=["alone", "by a quay"])
@pytest.mark.parametrize("velocity", [0, cmath.rect(2, -2)], ids=["moored", "crossing"])
def test_waves_do_not_erase_a_boat(quay, velocity):
    def centre(time):
        return 30 + 12j + velocity * (time - 6)

    steps = afloat(lambda t: [(hull(centre(t), -2, 5, 2), 1.5), *quay], 0.8, swell=4, end=9)
    for step in steps:
        assert step.time < 4.5 or miss(step, centre(step.time)) < 4
        if step.time > 6:
            assert min(abs(step.obstacles.velocity @ (1, 1j) - velocity)) < 0.5
            assert velocity or not step.obstacles.velocity.any()


def test_nor_do_they_set_a_row_of_moored_boats_moving():
    row = [x for k in range(10) for x in hull(7 * k + 16j, 1.5)]
    for step in afloat(lambda _: [(row, 1.5), ([(-99 - 30j, 99 - 30j)], 2.0)], 0.8, swell=4, end=9):
        assert not step.obstacles.velocity.any()
    assert len(step.obstacles.ids) > 20


def test_but_one_that_has_gone_is_forgotten():
    *_, step = afloat(lambda t: [(PILE, 1.5)] * (t < 5), 0.8, swell=4, end=21)
    assert not step.obstacles.ids


def still(rig, message):
    for now in ticks(1, 5):
        rig.sail(now, 0j, speed=0.0)
        rig.sense("lidar", now, message(now))
    return faults(rig.decide(now, 0.0))


WALL = np.c_[np.full(100, 20.0), np.linspace(-5, 5, 100), np.zeros(100)]


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (lambda now: making.cloud(now, WALL - (0, 0, 2)), "returns below lidar_heights"),
        (lambda now: making.cloud(now, WALL + np.array([0, 0, 7])), "returns above lidar_heights"),
        (lambda now: making.scan(now, [0.5] * 100), "returns within hull_radius"),
        (
            lambda now: making.scan(now, np.arange(100) + 5e3),
            "returns outside the scan's own limits",
        ),
    ],
    ids=["mounted higher than said", "lower than said", "covered", "in millimetres"],
)
def test_a_lidar_that_yields_nothing_usable_is_a_fault(message, reason):
    rig = Rig(lidar_topics=["lidar"])
    assert reason in still(rig, message)["lidar: blind"]
    assert rig.left_out == {"lidar": {reason: 4000}}


def test_a_slope_that_ends_nearby_hides_nothing_beyond():
    ground = (np.arange(5, 10)[:, None] * np.exp(1j * BEARINGS[::5])).ravel()
    body = [(40, y, z) for y in np.arange(-1, 1, 0.1) for z in (0.3, 0.5)]
    points = np.r_[np.c_[ground.real, ground.imag, 0.02 * ground.real], body]
    rig = Rig(lidar_topics=["lidar"])
    still(rig, lambda now: making.cloud(now, points))
    assert miss(rig.decide(4.9), 40) < 1


def test_lone_points_of_a_cloud_are_counted():
    rig = Rig(lidar_topics=["lidar"])
    still(rig, lambda now: making.cloud(now, WALL[::20] + np.array([0, 0, 1])))
    assert rig.left_out == {"lidar": {"stray returns": 200}}


def test_the_sea_and_the_deck_alone_are_counted_and_are_no_fault():
    rig = Rig(lidar_topics=["lidar"])
    assert not still(rig, lambda now: making.cloud(now, np.r_[WALL - (0, 0, 0.3), WALL / 10]))
    assert sorted(rig.left_out["lidar"].values()) == [4000, 4000]


@pytest.mark.parametrize(("radius", "is_cut"), [(10, False), (50, True)])
def test_the_limit_on_discs_says_when_it_bites(radius, is_cut):
    rig = Rig(lidar_topics=["lidar"], separation=2)
    found = still(rig, lambda now: making.scan(now, [radius] * 720))
    assert ("bodies 50 m away or farther are left out" in found.get("lidar: discs", "")) == is_cut
    assert ("discs past the limit of 200" in rig.left_out["lidar"]) == is_cut
