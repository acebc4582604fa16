"""After an exception, no command is judged against a picture that is still half empty."""

import pytest

from scbf_safety import Level, Track
from scbf_safety.model.reports import TURN_RATE, planar_odometry
from test.fleet.sea import agent, said
from test.inputs import making
from test.inputs.lidar.scenes import cast, post
from test.inputs.lidar.test_lidar import BEARINGS
from test.inputs.rig import Rig, faults, ticks


def turns_before_a_buoy(rig, sensor, every, recover_at, dies=False):
    """The turn rates by time, and the last step. The vehicle holds its course regardless."""
    turns = {}
    for count, now in enumerate(ticks(1, 20)):
        if now == recover_at:
            rig.recover()
        rig.sail(now, 2 * now + 0j)
        if count % every == 0 and not (dies and now >= recover_at):
            if sensor == "feed":
                rig.tracks(now, "map", [Track("buoy", now, 25 + 0j, 0j)])
            else:
                rig.sense("scan", now, making.scan(now, cast(post(25 + 0j, 1), 2 * now, BEARINGS)))
        step = rig.decide(now)
        assert step.commands or "no commands are sent until" in said(step, Level.ERROR)
        if step.commands:
            turns[now] = step.commands["robot"][TURN_RATE]
    return turns, step


@pytest.mark.parametrize(
    ("sensor", "every", "parameters"),
    [
        ("feed", 1, {}),
        ("feed", 25, {"feed_timeout": 3}),
        ("feed", 25, {}),
        ("lidar", 8, {"lidar_topics": ["scan"]}),
    ],
)
def test_it_commands_again_only_once_it_sees_what_it_saw(sensor, every, parameters):
    turns, _ = turns_before_a_buoy(Rig(**parameters), sensor, every, recover_at=6.1)
    resumed = min(time for time in turns if time >= 6.1)
    assert 7.1 <= resumed < 10.5
    assert turns[resumed] != 0


@pytest.mark.parametrize(("sensor", "topics"), [("feed", []), ("lidar", ["scan"])])
def test_a_source_that_stays_silent_is_named_and_not_awaited_for_ever(sensor, topics):
    turns, step = turns_before_a_buoy(Rig(lidar_topics=topics), sensor, 1, 6.1, dies=True)
    assert min(time for time in turns if time >= 6.1) < 10.5
    assert {"feed": "obstacles: silent", "lidar": "scan: silent"}[sensor] in faults(step)


def test_the_common_frame_stays_whoever_is_heard_first():
    rig = Rig(agents=["a", "b"])
    rig.tf(0, ("map", "odom", 500 + 0j, 0.0), static=True)
    rig.sail(1.0, 0j, agent="a")
    rig.recover()
    for now in ticks(1.1, 3):
        rig.sail(now, 2 * now + 0j, agent="b", frame="odom")
        rig.sail(now, 2 * now + 0j, agent="a")
        step = rig.decide(now)
    assert (step.frame, agent(step, "b")[0]) == ("map", pytest.approx(500 + 2 * now))


def resumes_at(rig, feed, recover_at, end):
    """The first step with a command after a recovery, and the last step."""
    steps = []
    for now in ticks(1, end):
        if now == recover_at:
            rig.recover()
        feed(now)
        rig.sail(now, 2 * now + 0j)
        steps.append(rig.decide(now))
    return next(x for x in steps if x.time >= recover_at and x.commands), steps[-1]


def test_an_array_that_came_before_its_vehicles_odometry_does_not_end_the_wait():
    rig = Rig(feed_timeout=4)
    rig.tf(0, ("base_link", "radar", 0j, 0.0), static=True)

    def radar(now):
        if now % 3 == 0:
            rig.tracks(now, "radar", [Track("buoy", now, 60 - 2 * now + 0j)])

    first, _ = resumes_at(rig, radar, 6.0, 12)
    assert (first.time, first.obstacles.ids) == (9.0, ("buoy",))
    assert "unknown until its next report" in faults(first)["internal: recovered"]


def test_a_feed_that_can_never_be_placed_is_not_awaited_for_ever():
    rig = Rig(feed_timeout=2.05)
    first, _ = resumes_at(rig, lambda t: rig.tracks(t, "moon", [Track("x", t, 9j)]), 6.0, 12)
    assert first.time == 8.1


@pytest.mark.parametrize("dies_at", [0, 2])
def test_a_feed_that_was_dead_before_is_not_awaited(dies_at):
    rig = Rig(feed_timeout=5)
    first, _ = resumes_at(rig, lambda t: t < dies_at and rig.tracks(t, "map", []), 9.0, 20)
    assert first.time == 9.0 + rig.settings.source_timeout


def test_a_feed_that_was_only_expected_is_not_missed_once_the_other_is_heard():
    rig = Rig(feed_timeout=2)

    def body(now):
        if now >= 3:
            rig.obstacle_odometry("buoy", now, planar_odometry(now, 500j, 0.0, 0.0))

    _, last = resumes_at(rig, body, 2.0, 20)
    assert faults(last) == {}
