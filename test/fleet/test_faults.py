"""One test or more for each row of the table in docs/faults.md, in its order."""

import math

import pytest

from scbf_safety import Status
from scbf_safety.model.diagnostics import HOLD, Level
from scbf_safety.model.reports import SPEED, TURN_RATE, Track, planar_odometry, planar_twist
from test.fleet.sea import AHEAD, STOP, Boat, agent, fleet_of, obstacle, said, tell, voyage

METHODS = pytest.mark.parametrize("method", ["predictive", "scbf"])


@METHODS
def test_no_safe_command_gives_the_least_violating_one_and_an_error(method):
    fleet = fleet_of("a", method=method)
    tell(fleet, 0, "a")
    fleet.tracks(0, "map", [Track("ferry", 0, 11 + 1j, -5 + 0j)])
    step = fleet.step(0)
    assert step.result.status == Status.NO_SAFE_COMMAND
    assert step.commands["a"][TURN_RATE] < 0  # away from the side that the ferry is on
    assert "no safe command" in said(step, Level.ERROR)
    assert "ferry" in said(step, Level.ERROR)


# Under the paper's method the depth decays at the rate γ2; the default leaves as fast as it can.
@pytest.mark.parametrize(("method", "seconds", "out"), [("predictive", 15, 10), ("scbf", 30, 9.9)])
def test_already_inside_a_safety_radius_leaves_it_without_closing(method, seconds, out):
    fleet, boat = fleet_of("a", method=method), Boat(5j, 0.0, goal=-100j)
    steps, distances = [], []
    buoy = lambda now: fleet.tracks(now, "map", [Track("buoy", now, 0j, 0j)])  # noqa: E731
    for step in voyage(fleet, {"a": boat}, seconds, before_step=buoy):
        steps.append(step)
        distances.append(abs(boat.position))
    assert steps[0].result.status == Status.SEPARATION_LOST
    assert "separation is lost" in said(steps[0], Level.ERROR)
    assert min(distances) >= 5
    assert distances[-1] > out


def test_all_zero_nominal_passes_through_and_the_agent_becomes_an_obstacle():
    fleet = fleet_of("a", "b")
    boats = {"a": Boat(0j, 0.0), "b": Boat(30 + 0j, math.pi)}
    stop_b = lambda name, boat, now: STOP if name == "b" else boat.nominal()  # noqa: E731
    for step in voyage(fleet, boats, 120, nominal=stop_b):
        assert step.commands["b"] is STOP
        assert (step.agents.ids, step.obstacles.ids) == (("a",), ("b",))
        assert abs(boats["a"].position - boats["b"].position) >= 10
    assert boats["a"].position.real > 40


def test_all_zero_nominal_passes_even_without_odometry():
    fleet = fleet_of("a")
    fleet.nominal("a", 0, STOP)
    assert fleet.step(0).commands == {"a": STOP}


def test_nominal_silent_publishes_nothing_and_the_agent_becomes_an_obstacle():
    fleet = fleet_of("a", "b")
    boats = {"a": Boat(0j, 0.0), "b": Boat(40 + 0j, math.pi)}
    b_dies = lambda name, boat, now: None if name == "b" and now else boat.nominal()  # noqa: E731
    for step in voyage(fleet, boats, 80, nominal=b_dies):
        assert ("b" in step.commands) == (step.time <= 1)
        assert ("b" in step.obstacles.ids) == (step.time > 1)
        assert abs(boats["a"].position - boats["b"].position) >= 10
    assert "b/cmd_vel_nominal silent" in said(step, Level.WARN)


def test_nominal_silent_with_loiter_keeps_it_circling_and_protected():
    fleet, boat = fleet_of("a", on_planner_loss="loiter"), Boat(0j, 0.0)
    once = lambda name, boat, now: None if now else (0.5, 0, -0.2, 0, 0, 0.0)  # noqa: E731

    def ferry(now):
        if now > 30:
            place = complex(-60 + 0.5 * now, -2)
            fleet.tracks(now, "map", [Track("ferry", now, place, 0.5 + 0j)])
            assert abs(boat.position - place) >= 10

    for step in voyage(fleet, {"a": boat}, 200, nominal=once, before_step=ferry):
        assert step.commands["a"][SPEED] == 0.5
        assert abs(boat.position) < (5 if step.time <= 30 else 40)
    assert step.commands["a"] == planar_twist(0.5, -0.25)  # level: the dive does not go on
    assert "loiters" in said(step, Level.WARN)


def test_nominal_silent_on_manual_promises_to_loiter_only_once_handed_back():
    fleet = fleet_of("a", on_planner_loss="loiter")
    fleet.in_command("a", 0, False)
    tell(fleet, 0, "a")
    tell(fleet, 2, "a", 1 + 0j, nominal=None)
    assert "will loiter once it is handed back" in " ".join(x.message for x in fleet.step(2).faults)
    fleet.in_command("a", 2, True)
    step = fleet.step(2)
    assert step.commands["a"] == planar_twist(0.5, -0.25)
    assert "handed back" not in " ".join(x.message for x in step.faults)


def test_nominal_silent_after_a_stop_never_loiters():
    fleet = fleet_of("a", on_planner_loss="loiter")
    tell(fleet, 0, "a", nominal=STOP)
    tell(fleet, 2, "a", nominal=None)
    assert fleet.step(2).commands == {}


@pytest.mark.parametrize("on_planner_loss", ["silence", "loiter"])
def test_nothing_is_published_before_a_first_nominal(on_planner_loss):
    fleet = fleet_of("a", on_planner_loss=on_planner_loss)
    steps = list(voyage(fleet, {"a": Boat(0j, 0.0)}, 2, nominal=lambda *_: None))
    assert not any(step.commands for step in steps)
    assert steps[0].diagnostics == []
    assert "no nominal command yet on a/cmd_vel_nominal" in said(steps[-1], Level.WARN)


def test_odometry_late_is_extrapolated_to_the_present():
    fleet = fleet_of("a")
    fleet.odometry("a", 10.8, planar_odometry(10.0, 0j, 0.0, 0.5, turn_rate=0.5))
    fleet.nominal("a", 10.8, AHEAD)
    position, heading, speed = agent(fleet.step(10.8), "a")
    assert position == pytest.approx(complex(math.sin(0.4), 1 - math.cos(0.4)))
    assert (heading, speed) == pytest.approx((0.4, 0.5))


def test_odometry_late_is_extrapolated_by_the_commands_sent_since():
    fleet, boat = fleet_of("a"), Boat(0j, 0.0, turn_rate=0.5)
    fleet.odometry("a", 0, boat.odometry(0))
    for tick in range(10):
        fleet.nominal("a", tick / 10, planar_twist(0.5, -0.5 if tick < 6 else 0.2))
        step = fleet.step(tick / 10)
        if tick > 1:
            assert agent(step, "a")[:2] == pytest.approx((boat.position, boat.heading))
        boat.sail(step.commands["a"], 0.1)


def test_odometry_timed_out_publishes_nothing_and_its_radius_grows():
    fleet, radii = fleet_of("a", "b"), []
    tell(fleet, 0, "b", 100j)
    for now in (1.1, 5.0, 20.0):
        tell(fleet, now, "a")
        fleet.nominal("b", now, AHEAD)
        step = fleet.step(now)
        assert list(step.commands) == ["a"]
        assert "b/odom" in said(step, Level.ERROR)
        centre, _, radius = obstacle(step, "b")
        for place in (0.5 + 100j, 0.5 * now + 100j):  # stopped by its failsafe, or gone on
            assert abs(place - centre) + 10 <= radius
        radii.append(radius)
    assert 10 < radii[0] < radii[1] < radii[2]

    tell(fleet, 20.1, "b", 100j)
    step = fleet.step(20.1)
    assert (set(step.commands), step.diagnostics) == ({"a", "b"}, [])


@pytest.mark.parametrize("failsafe", [STOP, AHEAD, planar_twist(0.5, 0.25)], ids=str)
def test_odometry_timed_out_the_rest_keep_clear_whatever_its_failsafe_does(failsafe):
    fleet, a, b = fleet_of("a", "b", period=0.2), Boat(0j, 0.0), Boat(60 + 3j, math.pi)
    fleet.odometry("b", 0, b.odometry(0))
    for step in voyage(fleet, {"a": a}, 200):
        b.sail(AHEAD if step.time < 1 else failsafe, 0.2)
        assert abs(a.position - b.position) >= 10


def test_odometry_never_heard_is_an_error():
    fleet = fleet_of("a", "b")
    *_, step = voyage(fleet, {"a": Boat(0j, 0.0)}, 2)
    assert "no usable odometry yet on b/odom" in said(step, Level.ERROR)


@pytest.mark.parametrize("velocity", [2j, 0j])
def test_track_not_refreshed_coasts_with_a_growing_radius_until_track_timeout(velocity):
    fleet, radii = fleet_of("a"), []
    fleet.tracks(0, "map", [Track("ship", 0, 500j, velocity, safety_radius=30)])
    for now in (0, 60, 180, 399):  # an AIS station at anchor reports every three minutes
        position, _, radius = obstacle(fleet.step(now), "ship")
        assert position == 500j + velocity * now
        radii.append(radius)
    assert 30 == radii[0] < radii[1] < radii[2] < radii[3]
    assert fleet.step(401).obstacles.ids == ()


def test_silent_feed_is_a_diagnostic_not_an_empty_sea():
    fleet = fleet_of("a")
    fleet.tracks(0, "map", [Track("ship", 0, 500j, 0j)])
    fleet.tracks(5, "map", [])
    assert "feed" not in said(fleet.step(5.5), Level.WARN)
    step = fleet.step(7)
    assert "feed has been silent for 2 s" in said(step, Level.WARN)
    assert step.obstacles.ids == ("ship",)
    fleet.step(300)
    assert "feed has been silent" in said(fleet.step(500), Level.ERROR)


def test_silent_feed_that_was_never_heard_is_an_error_only_where_one_is_expected():
    for parameters, expected in (({}, False), ({"feed_timeout": 2}, True)):
        *_, step = voyage(fleet_of("a", **parameters), {"a": Boat(0j, 0.0)}, 3)
        assert ("feed" in said(step, Level.ERROR)) == expected


def test_silent_feed_is_not_hidden_by_the_other_feed():
    fleet = fleet_of("a", feed_timeout=2)
    for now in range(5):
        fleet.obstacle_odometry("buoy", now, planar_odometry(now, 500j, 0.0, 0.0))
    assert "feed" not in said(fleet.step(4), Level.ERROR)  # one feed is all that was expected
    for now in range(5, 10):
        fleet.tracks(now, "map", [])
    silent = [each.name for each in fleet.step(9).faults if "feed" in each.message]
    assert silent == ["obstacle_odom: silent"]


GOOD = planar_odometry(10.1, 99j, 0.0, 0.5)


@pytest.mark.parametrize(
    ("report", "cause"),
    [
        (GOOD._replace(pose=(math.nan, *GOOD.pose[1:])), "pose holds NaN"),
        (GOOD._replace(pose=(1e300, *GOOD.pose[1:])), "pose holds NaN"),
        (GOOD._replace(twist=(0.5, 0, 0, 0, 0, math.inf)), "twist holds NaN"),
        (GOOD._replace(pose=(0, 99, 0, 0, 0, 0, 0)), "zero quaternion"),
        (GOOD._replace(stamp=9.9), "0.1 s older"),
        (GOOD._replace(stamp=0.0), "10 s older"),
    ],
)
def test_nan_zero_quaternion_or_older_stamp_is_dropped_counted_and_named(report, cause):
    fleet = fleet_of("a")
    tell(fleet, 10.0, "a")
    fleet.odometry("a", 10.1, report)
    fleet.odometry("a", 10.1, report)
    step = fleet.step(10.1)
    assert agent(step, "a")[0] == pytest.approx(0.05)
    assert fleet.dropped == {"a/odom": 2}
    assert "a/odom (2 so far)" in said(step, Level.WARN)
    assert cause in said(step, Level.WARN)

    tell(fleet, 11 + HOLD, "a")
    assert fleet.step(11 + HOLD).diagnostics == []


@pytest.mark.parametrize("field", range(6))
def test_nan_in_a_nominal_is_dropped_counted_and_named(field):
    fleet = fleet_of("a")
    tell(fleet, 0, "a")
    assert not fleet.nominal("a", 0, tuple(math.nan if k == field else 0.1 for k in range(6)))
    step = fleet.step(0)
    assert step.commands == {"a": AHEAD}
    assert "a/cmd_vel_nominal (1 so far)" in said(step, Level.WARN)


def test_nan_in_one_track_does_not_cost_the_others():
    fleet = fleet_of("a")
    fleet.tracks(0, "map", [Track("bad", 0, complex(math.nan, 0), 0j), Track("good", 0, 50j, 0j)])
    step = fleet.step(0)
    assert step.obstacles.ids == ("good",)
    assert "on obstacles (1 so far): its track bad holds NaN" in said(step, Level.WARN)


@pytest.mark.parametrize("unknown", [None, complex(math.nan, math.nan)])
@pytest.mark.parametrize("interval", [0.1, 70.0])
def test_unknown_track_velocity_is_estimated_from_positions(unknown, interval):
    fleet = fleet_of("a")
    for now in (0, interval, 2 * interval):
        fleet.tracks(now, "map", [Track("ship", now, 500j + (3 - 1j) * now, unknown)])
    assert obstacle(fleet.step(now), "ship")[1] == pytest.approx(3 - 1j)
    assert not fleet.dropped


def test_different_frames_are_refused_and_both_named():
    fleet = fleet_of("a", "b")
    tell(fleet, 0, "a", frame="a/odom")
    tell(fleet, 0, "b", 50j, frame="b/odom")
    fleet.tracks(0, "utm", [Track("ship", 0, 500j, 0j)])
    step = fleet.step(0)
    assert (list(step.commands), step.obstacles.ids) == (["a"], ())
    assert "frame b/odom, but the fleet is in frame a/odom" in said(step, Level.ERROR)
    assert "frame utm, but the fleet is in frame a/odom" in said(step, Level.ERROR)


def test_different_frames_are_joined_by_the_configured_origin():
    fleet = fleet_of("a", "b", overrides={"b": {"origin": [100, 50, math.pi / 2]}})
    tell(fleet, 0, "b", 10 + 0j, frame="b/odom")
    tell(fleet, 0, "a", frame="map")
    step = fleet.step(0)
    assert agent(step, "b") == pytest.approx((100 + 60j, math.pi / 2, 0.5))
    assert (step.frame, step.diagnostics) == ("map", [])


def test_different_frames_a_track_heard_first_does_not_lock_the_vehicles_out():
    fleet = fleet_of("a")
    fleet.tracks(0, "radar", [Track("ship", 0, 500j, 0j)])
    tell(fleet, 0, "a", frame="/map")
    step = fleet.step(0)
    assert (list(step.commands), step.obstacles.ids, step.frame) == (["a"], (), "map")


@pytest.mark.parametrize("after", [100.0, 1e9])
def test_clock_jump_resets_and_carries_on(after):
    fleet = fleet_of("a")
    tell(fleet, 160, "a", 30j)
    fleet.tracks(160, "map", [Track("ship", 160, 500j, 0j)])
    fleet.step(160)
    assert tell(fleet, after, "a")
    step = fleet.step(after)
    assert (step.commands, step.obstacles.ids, agent(step, "a")[0]) == ({"a": AHEAD}, (), 0j)
    assert "clock jumped" in said(step, Level.WARN)
    assert not fleet.dropped


def test_clock_jitter_is_no_jump():
    fleet = fleet_of("a")
    tell(fleet, 5.0, "a")
    step = fleet.step(4.99)
    assert (step.time, step.commands, step.diagnostics) == (5.0, {"a": AHEAD}, [])


@pytest.mark.parametrize(("now", "stamp"), [(1.7e9, 12.0), (12.0, 1.7e9), (50.0, 0.0)])
def test_stamps_on_another_clock_name_use_sim_time(now, stamp):
    fleet = fleet_of("a")
    fleet.odometry("a", now, planar_odometry(stamp, 0j, 0.0, 0.5))
    fleet.nominal("a", now, AHEAD)
    step = fleet.step(now)
    assert "use_sim_time" in said(step, Level.WARN)
    assert (step.commands, agent(step, "a")[0]) == ({"a": AHEAD}, 0j)


def test_stamps_seconds_behind_cannot_be_told_from_delay_and_are_not_trusted():
    fleet = fleet_of("a")
    fleet.odometry("a", 100, planar_odometry(95, 0j, 0.0, 0.5))
    fleet.nominal("a", 100, AHEAD)
    step = fleet.step(100)
    assert step.commands == {}
    assert "5.0 s old on arrival" in said(step, Level.ERROR)
    assert "use_sim_time" in said(step, Level.ERROR)


def test_a_track_older_than_track_timeout_on_arrival_is_refused_alone():
    fleet = fleet_of("a", track_timeout=20)
    tell(fleet, 100, "a")
    fleet.tracks(100, "map", [Track("old", 79, 60j, 0j), Track("late", 81, -60j, 0j)])
    step = fleet.step(100)
    assert (step.obstacles.ids, [report.id for report, _ in step.set_aside]) == (("late",), ["old"])
    assert "track old is 21 s old on arrival" in said(step, Level.ERROR)
    assert "use_sim_time" in said(step, Level.ERROR)


def test_stamps_on_another_clock_that_restarts_are_taken_up_again():
    fleet = fleet_of("a")
    fleet.odometry("a", 1.7e9, planar_odometry(60.0, 30j, 0.0, 0.5))
    fleet.odometry("a", 1.7e9, planar_odometry(0.1, 0j, 0.0, 0.5))
    fleet.nominal("a", 1.7e9, AHEAD)
    assert agent(fleet.step(1.7e9), "a")[0] == 0j
