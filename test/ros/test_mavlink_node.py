"""The mavlink node in this process, with an autopilot that repeats what the test gives it."""

import json
import socket
from contextlib import suppress

import numpy as np
import pytest
import shapely
from nav_msgs.msg import Odometry
from pymavlink.dialects.v20 import ardupilotmega as mavlink
from rosgraph_msgs.msg import Clock

from examples.boat.gpsd import free_port
from scbf_safety.errors import ConfigError
from scbf_safety.inputs.messages import read_stamp
from scbf_safety.model.bodies import MAX_OBSTACLES
from scbf_safety.model.diagnostics import Level
from scbf_safety.msg import ControlChange, TrackNames
from scbf_safety.ros.mavlink_node import MavlinkNode
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.conversions import time_message
from test.autopilot.standin import LOCATED, heartbeat, position
from test.autopilot.test_vehicle import listed, parameters, ship, square
from test.inputs.nmea.sentences import ORIGIN
from test.ros.harness import level

TICK = 0.3  # s of simulated time, in which the node looks at the fence once
FENCED = mavlink.MAVLink_sys_status_message(*[mavlink.MAV_SYS_STATUS_GEOFENCE] * 3, *[0] * 10)
CROSSED = [(5002, 200 + corner, [4]) for corner in (0, 20 + 20j, 20, 30j)]


class Autopilot:
    """In each tick it sends its state and `extra`, unless it is silent, and moves the clock."""

    def __init__(self, probe, link):
        self._probe, self._link, self._coder = probe, link, mavlink.MAVLink(None, 1, 1)
        self._address = "127.0.0.1", free_port(socket.SOCK_DGRAM)
        self.settings = {"agents": None, "geo_origin": list(ORIGIN), "use_sim_time": True}
        self.settings["mavlink_link"] = f"udp://:{self._address[1]}"
        self.time, self.extra, self.is_silent, self.lines = 100.0, [], False, []
        self.odometry, self.faults = probe.hear("odom", Odometry), probe.faults()
        self._told = probe.hear("safety_filter/settings", ControlChange, qos.LATCHED)

    def until(self, condition):
        return self._probe.until(lambda: self._tick() or condition())

    def sail(self, ticks=3):
        count = len(self.odometry) + ticks
        self.until(lambda: len(self.odometry) >= count)

    def fence(self, items):
        self.extra = [FENCED, *parameters(FENCE_TYPE=4), *listed(items, 1)]

    def water(self):
        """The west edge of the zone that the filter stays inside, to the metre, or None."""
        known = json.loads(self._told[-1].new_value)["parameters"] if self._told else {}
        corners = known.get("keep_in")
        return round(shapely.Polygon(np.reshape(corners, (-1, 2))).bounds[0]) if corners else None

    def _tick(self):
        self.time += TICK
        state = heartbeat(), LOCATED, position(self.time, 0j, 0.5 + 0j)
        if not self.is_silent:
            packets = (each.pack(self._coder) for each in (*self.extra, *state))
            self._link.sendto(b"".join(packets), self._address)
        self._probe.send("/clock", Clock(clock=time_message(self.time)))
        self._probe.settle()
        with suppress(BlockingIOError):
            while True:
                heard = self._coder.parse_buffer(self._link.recv(300, socket.MSG_DONTWAIT))
                self.lines += [x.text for x in heard if x.get_type() == "STATUSTEXT"]


@pytest.fixture
def autopilot(probe):
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.bind(("127.0.0.1", 0))
        yield Autopilot(probe, link)


@pytest.fixture
def fenced(probe, autopilot, config_file, start_filter):
    """Starts both nodes, and gives the filter once it has a fence whose west edge is at -50."""
    probe.host(MavlinkNode(config_file(**autopilot.settings)))
    node = start_filter(**autopilot.settings)
    autopilot.fence(square(0))
    autopilot.until(lambda: autopilot.water() == -50)
    return node


@pytest.mark.parametrize(
    ("items", "why"),
    [
        (square(10) + square(500), "do not overlap in one piece"),
        (square(10) + CROSSED, "keep_out.robot_fence_1"),
    ],
    ids=["that makes no zone", "that the filter refuses"],
)
@pytest.mark.usefixtures("fenced")
def test_a_bad_fence_is_an_error_and_the_last_valid_one_stays_in_force(autopilot, items, why):
    autopilot.fence(items)
    fault = autopilot.until(lambda: autopilot.faults.get("robot: fence"))
    autopilot.sail()
    assert (level(fault), why in fault.message, autopilot.water()) == (Level.ERROR, True, -50)
    autopilot.fence(square(20))
    autopilot.until(lambda: level(autopilot.faults["robot: fence"]) == Level.OK)
    autopilot.until(lambda: autopilot.water() == -30)


@pytest.mark.usefixtures("fenced")
def test_the_old_fence_holds_until_the_new_one_has_been_read_in_full(autopilot):
    autopilot.fence([*square(20), (5000, 0j)])
    last = autopilot.extra.pop()
    autopilot.sail(5)
    assert (autopilot.water(), autopilot.faults.get("robot: fence")) == (-50, None)
    autopilot.extra.append(last)
    autopilot.until(lambda: autopilot.water() == -30)


def test_a_fence_that_changes_while_the_filter_is_down_reaches_the_next_filter(
    probe, autopilot, fenced, start_filter
):
    probe.end(fenced)
    autopilot.fence(square(20))
    autopilot.sail()
    start_filter(**autopilot.settings)
    autopilot.until(lambda: autopilot.water() == -30)


def test_so_does_one_that_a_filter_was_sent_but_died_before_it_answered(
    probe, autopilot, fenced, start_filter
):
    probe.neglect(fenced)
    autopilot.fence(square(20))
    autopilot.sail()
    assert autopilot.water() == -50
    probe.end(fenced)
    start_filter(**autopilot.settings)
    autopilot.until(lambda: autopilot.water() == -30)


def test_heartbeats_from_before_a_restart_of_simulated_time_do_not_count(
    probe, autopilot, config_file
):
    probe.host(MavlinkNode(config_file(**autopilot.settings)))
    autopilot.time = 1e6
    autopilot.sail()
    autopilot.time, autopilot.is_silent = 1.0, True
    assert level(autopilot.until(lambda: autopilot.faults.get("robot: link"))) == Level.ERROR
    autopilot.is_silent = False
    autopilot.sail()
    assert read_stamp(autopilot.odometry[-1].header.stamp) == pytest.approx(autopilot.time, abs=3)


def test_on_the_system_clock_a_position_becomes_odometry_with_a_stamp_of_that_clock(
    probe, autopilot, config_file
):
    before = probe.get_clock().now().nanoseconds / 1e9
    probe.host(MavlinkNode(config_file(**autopilot.settings | {"use_sim_time": False})))
    autopilot.sail(1)
    first = autopilot.odometry[0]
    assert (first.header.frame_id, first.twist.twist.linear.x) == ("map", pytest.approx(0.5))
    assert read_stamp(first.header.stamp) >= before


def test_a_ship_is_called_by_its_name_after_more_names_than_are_kept(
    probe, autopilot, config_file, start_filter
):
    probe.host(MavlinkNode(config_file(**autopilot.settings)))
    start_filter(**autopilot.settings)
    autopilot.sail()
    ids = [str(number) for number in range(MAX_OBSTACLES + 1)]
    probe.send("obstacle_names", TrackNames(ids=ids, names=ids))
    autopilot.sail()
    autopilot.extra = [ship(11, 0)]
    autopilot.until(lambda: "SCBF: NOT avoiding TUG" in autopilot.lines)


@pytest.mark.usefixtures("probe")
def test_without_a_link_the_node_does_not_start(config_file):
    with pytest.raises(ConfigError, match="mavlink_link must be set"):
        MavlinkNode(config_file(geo_origin=list(ORIGIN)))
