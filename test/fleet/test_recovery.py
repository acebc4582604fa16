"""After an exception, no command is judged against a picture that is still half empty."""

import pytest

from scbf_safety import Level, Track
from scbf_safety.model.reports import TURN_RATE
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
