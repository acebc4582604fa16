"""The system clock is set while the filter runs."""

import subprocess
import time
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.inputs.messages import read_stamp
from scbf_safety.model.reports import Track
from scbf_safety.msg import FilterStatus, ObstacleTrack, ObstacleTrackArray
from scbf_safety.ros.shared.clock import NodeClock
from test.ros.harness import Boat

START = 1.7e9

# The process sees the system clock an hour back from the moment that a file exists.
AN_HOUR_BACK = """
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
int clock_gettime(clockid_t id, struct timespec *now) {
    int status = syscall(SYS_clock_gettime, id, now);
    if (id == CLOCK_REALTIME && access("set_back", F_OK) == 0) now->tv_sec -= 3600;
    return status;
}
"""


class Computer:
    """Its two clocks. Reading the system's takes `delay`."""

    ros_time_is_active = False

    def __init__(self):
        self.uptime, self.lead, self.delay = 0.0, START, 0.0
        self.timeline = NodeClock(self, lambda: self.uptime)
        self.timeline.now()

    def now(self):
        reading = SimpleNamespace(nanoseconds=round((self.uptime + self.lead) * 1e9))
        self.uptime += self.delay
        return reading

    def after(self, seconds, step=0.0):
        self.uptime += seconds
        self.lead += step
        return self.timeline.now()


STEPS = st.just(0.0) | st.floats(0.1, 1e8) | st.floats(-1e8, -0.1)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 100), STEPS), max_size=8))
def test_time_runs_evenly_and_stamps_follow_the_clock(events):
    computer = Computer()
    for wait, step in events:
        now = computer.after(wait, step)
        reading = computer.uptime + computer.lead
        assert now == pytest.approx(START + computer.uptime, abs=1e-4)
        assert computer.timeline.stamp_of(now) == pytest.approx(reading, abs=1e-4)
        for live in (True, False):
            assert computer.timeline.restamp(reading + 1e-3, now, live) == pytest.approx(
                now, abs=0.01
            )


def test_a_process_that_is_kept_waiting_sees_no_step():
    computer = Computer()
    for computer.delay in (0.5, 0.0, 2.0, 0.0):
        now = computer.after(0.1)
        assert computer.timeline.stamp_of(now) == now
    assert computer.timeline.faults(now) == []


@pytest.mark.parametrize("step", [-3600, -10, 10, 3600])
def test_stamps_of_the_clock_as_it_was_keep_their_meaning(step):
    computer = Computer()
    computer.after(5, step)
    now, timeline = computer.after(1), computer.timeline
    assert timeline.restamp(START + 6, now, live=True) == now  # a computer that has not stepped
    assert timeline.restamp(START + 2, now, live=False) == START + 2  # a track that is repeated
    assert timeline.restamp(0.0, now, live=True) == 0.0
    assert f"jumped by {step:+.3f} s" in timeline.faults(now)[0].message


@pytest.mark.parametrize("step", [-3600, 3600])
def test_tracks_from_before_and_after_a_step_keep_their_ages(step):
    computer = Computer()
    computer.after(5, step)
    now = computer.after(1)
    tracks = [Track("old", START + 2, 9j), Track("new", START + step + 5.5, 20j)]
    assert computer.timeline.tracks(tracks, now) == [
        Track("old", now - 4, 9j),
        Track("new", now - 0.5, 20j),
    ]


def test_simulated_time_is_taken_as_it_comes():
    computer = Computer()
    computer.ros_time_is_active = True
    assert computer.after(0, step=7 - START) == 7
    assert computer.timeline.restamp(6.0, 7.0, live=True) == 6


def test_a_boat_loiters_on_and_remembers_an_obstacle(
    probe, spawn, config_file, tmp_path, monkeypatch
):
    library = tmp_path / "clock.so"
    build = ["cc", "-shared", "-fPIC", "-x", "c", "-o", library, "-"]
    subprocess.run(build, input=AN_HOUR_BACK, text=True, check=True)
    monkeypatch.setenv("LD_PRELOAD", str(library))
    path = config_file(agents=["a"], on_planner_loss="loiter", track_timeout=600)
    spawn("safety_filter", "--config", path)
    boat, faults = Boat(probe, "a"), probe.faults()
    statuses = probe.hear("safety_filter/status", FilterStatus)
    buoy = ObstacleTrackArray(tracks=[ObstacleTrack(id="buoy")])
    buoy.tracks[0].position.x = 14.0

    def sees_the_buoy():
        return statuses and statuses[-1].agents and statuses[-1].agents[0].clearance < 100

    probe.until(lambda: probe.send("obstacles", buoy) or sees_the_buoy(), every=0.1)
    boat.nominal = None  # from here on, only the deadline makes a step
    probe.until(lambda: "a loiters" in getattr(faults.get("a: planner"), "message", ""))

    (tmp_path / "set_back").touch()
    assert "-3600.0" in probe.until(lambda: faults.get("clock: set")).message
    boat.next_command()
    assert sees_the_buoy()
    assert read_stamp(statuses[-1].header.stamp) < time.time() - 3500
