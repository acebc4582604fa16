"""Reads each vehicle's motion and commands from a bag."""

import math
from array import array
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from scbf_safety.errors import InputError
from scbf_safety.inputs.gnss.compass import CAPSIZED
from scbf_safety.inputs.gnss.navigator import Navigator
from scbf_safety.inputs.gnss.origin import GeoOrigin
from scbf_safety.inputs.messages import read_odometry, read_stamp, read_twist
from scbf_safety.inputs.ned import enu_odometry
from scbf_safety.inputs.sensor_messages import (
    FIX,
    Sensor,
    read_fix,
    read_orientation,
    read_velocity,
)
from scbf_safety.inputs.tf.hull import HullFrame
from scbf_safety.model.checks import LARGEST, check_odometry, not_finite
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import TURN_RATE, Odometry
from scbf_safety.settings.config import Settings
from scbf_safety.tools.calibration.logs import Floats, Mask, VehicleLog
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.clocks import BagClock
from scbf_safety.tools.recordings.bags.discovery import choose_topics
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.scanning import Channel
from scbf_safety.tools.recordings.bags.sensors import add_sensors
from scbf_safety.tools.recordings.bags.settings import settings_as_recorded
from scbf_safety.tools.recordings.bags.topics import Topics
from scbf_safety.tools.recordings.bags.transforms import RecordedTf, tf_channels
from scbf_safety.world.motion import motion_of

FEWEST_REPORTS = 20
_LONGEST_DELAY = 1.0  # s; stamps that are older on arrival are on another clock
_SAME_INSTANT = 1e-3  # s; samples closer together than this are duplicates
_TUMBLE = 5.0  # s discarded before and after a vehicle lies on its side
_COLUMNS = 7  # of a report: time, x, y, heading, velocity east and north, and how upright it is
_OTHER_CLOCK = (
    "The stamps are not on the recorder's clock, so latency includes the odometry's own delay."
)


def read_logs(
    bag: Bag, settings: Settings, tick: Callable[[], object]
) -> tuple[list[VehicleLog], list[str]]:
    """The log of every agent with enough odometry or fixes, and notes on what was read."""
    topics = choose_topics(bag, settings.fleet, settings.sensors.fix_topic)
    settings = settings_as_recorded(bag, topics, settings)
    add_sensors(bag, topics, settings)
    reader = _Reader(bag, topics, settings)
    unusable: Counter[str] = Counter()
    for channel, received, message in bag.messages(reader.channels):
        tick()
        try:
            reader.take(channel, received, message)
        except UnusableError:
            unusable[channel.topic] += 1

    logs, notes = [], [*bag.warnings, *[_OTHER_CLOCK] * bool(reader.timeline.note and reader.sent)]
    for topic, count in (unusable + bag.undecodable).items():
        notes.append(f"Warning: {count:,} messages on {topic} were unusable.")
    for name in topics.agents:
        channel, sent = topics.odometry[name], reader.sent.get(name)
        reports = np.reshape(reader.rows[channel], (-1, _COLUMNS))
        if (tumbling := _tumbling(reports[:, 0], reports[:, -1])).any():
            notes.append(f"{name} fell on its side, so {tumbling.sum():,} reports are left out.")
        commands = np.reshape(reader.rows[sent] if sent else (), (-1, 2))
        log = log_of(name, reports[~tumbling, :-1], commands)
        if channel.kind == FIX:
            heard = reader.heard[name]  # if the heading sensor fails, the course replaces it
            own_heading = "heading_topic" in heard and not log.heading_is_course
            log = replace(log, own_heading=own_heading, own_velocity="velocity_topic" in heard)
        if len(log.time) < FEWEST_REPORTS:
            notes.append(f"{channel.topic} has only {len(log.time)} usable reports.")
        else:
            logs.append(log)
            notes.append(_sources(log, channel, sent))
    if not logs:
        causes = " ".join(notes[:3])
        raise InputError(f"{bag.path} has no vehicle with {FEWEST_REPORTS} reports. {causes}")
    return logs, notes


class _Reader:
    """Collects samples in `rows` by channel. `sent` maps each vehicle to its command channel.

    `heard` holds, for each vehicle, the parameters of the heading and velocity sensors that
    published.
    """

    def __init__(self, bag: Bag, topics: Topics, settings: Settings) -> None:
        by_turn_rate = settings.sensors.steering == "turn_rate"
        self.sent = {**topics.commands, **topics.sent} if by_turn_rate else {}
        self._vehicles = {topics.odometry[name]: name for name in topics.agents}
        self._aids = {
            channel: sensor
            for sensor, channel in topics.sensors.items()
            if sensor.parameter != "lidar_topics" and sensor.vehicle in topics.agents
        }
        self.rows = {channel: array("d") for channel in (*self._vehicles, *self.sent.values())}
        self._tf_channels = list(tf_channels(bag, topics)) if settings.sensors.fix_topic else []
        self._tf, base_frame = RecordedTf(bag, self._tf_channels), settings.sensors.base_frame
        self._hulls = {name: HullFrame(name, base_frame, self._tf.tree) for name in topics.agents}
        self.channels = [*self.rows, *self._aids, *self._tf_channels]
        reference = max(self._vehicles, key=lambda channel: bag.counts[channel])
        self.timeline = BagClock(bag, reference, _LONGEST_DELAY)
        stamped = (each for each in (*self._vehicles, *self._aids) if each.kind != kinds.COMPASS)
        self._shifts = {each: self.timeline.shift_of(each, _LONGEST_DELAY) for each in stamped}
        self._navigators = {name: Navigator(name, settings) for name in topics.agents}
        self._geo_origin, self._ned = GeoOrigin(settings), settings.sensors.axes == "ned"
        self.heard: dict[str, set[str]] = {name: set() for name in topics.agents}
        self._body_twist = settings.fleet.twist_frame == "body"

    def take(self, channel: Channel, received: float, message: Any) -> None:
        """Store one message. Raises `UnusableError` if the filter would discard it."""
        time = self.timeline.arrival(received)
        if (shift := self._shifts.get(channel)) is not None:
            time = read_stamp(message.header.stamp) + shift
        if channel in self._tf_channels:
            self._tf.add(channel, message, float)
        elif channel in self._aids:
            self._aid(self._aids[channel], time, message)
        elif channel not in self._vehicles:
            if not abs(turn_rate := read_twist(message)[TURN_RATE]) < LARGEST:
                raise not_finite("twist")
            self.rows[channel].extend((time, -turn_rate if self._ned else turn_rate))
        elif report := self._report(channel, time, message):
            check_odometry(report)
            position, velocity, heading, _ = motion_of(report, self._body_twist)
            row = (time, position.real, position.imag, heading, velocity.real, velocity.imag)
            told = abs(self._navigators[self._vehicles[channel]].compass.uprightness)
            self.rows[channel].extend((*row, min(told, _uprightness(*report.pose[3:]))))

    def _aid(self, sensor: Sensor, time: float, message: Any) -> None:
        navigator = self._navigators[sensor.vehicle]
        if sensor.parameter == "heading_topic":
            told = read_orientation(message)
            navigator.heading(time, told, self._hulls[sensor.vehicle].mount(time, told.frame))
        else:
            navigator.velocity(time, read_velocity(message))
        self.heard[sensor.vehicle].add(sensor.parameter)

    def _report(self, channel: Channel, time: float, message: Any) -> Odometry | None:
        if channel.kind != FIX:
            report = read_odometry(message)
            return enu_odometry(report, not self._body_twist) if self._ned else report
        fix = read_fix(message)
        fix.check()
        name = self._vehicles[channel]
        antenna = self._hulls[name].antenna(time, fix.frame)[:3]
        return self._navigators[name].odometry(time, fix, self._geo_origin, "", antenna)


def _uprightness(x: float, y: float, z: float, w: float) -> float:
    """The cosine of the tilt, from a quaternion. A body frame may have its z axis downward."""
    return abs(w * w + z * z - x * x - y * y) / (w * w + z * z + x * x + y * y)


def _tumbling(time: Floats, uprightness: Floats) -> Mask:
    fallen = np.sort(time[uprightness < CAPSIZED])
    return np.searchsorted(fallen, time - _TUMBLE) < np.searchsorted(fallen, time + _TUMBLE)


def log_of(name: str, reports: Floats, commands: Floats) -> VehicleLog:
    """Build a log from rows of (time, x, y, heading, east, north speed) and (time, turn rate)."""
    reports = reports[np.argsort(reports[:, 0], kind="stable")]
    distinct = np.diff(np.floor(reports[:, 0] / _SAME_INSTANT), prepend=-math.inf) > 0
    time, x, y, heading, east, north = reports[distinct].T
    start = time[0] if len(time) else 0.0
    return VehicleLog(
        name,
        time - start,
        x + 1j * y,
        np.unwrap(heading),
        east + 1j * north,
        commands[:, 0] - start,
        commands[:, 1],
    )


def _sources(log: VehicleLog, state: Channel, commands: Channel | None) -> str:
    text = f"{log.name}: {'fixes' if state.kind == FIX else 'odometry'} from {state.topic}"
    if commands:
        text += f", commands from {commands.topic}"
        text += ", although a filter may have changed them" * commands.topic.endswith("_nominal")
    if not log.own_heading:
        text += (
            ". There is no heading sensor, so the course over ground is used, which responds later"
        )
    return f"{text}."
