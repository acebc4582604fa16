"""Each vehicle's motion and commands, as arrays on one timeline."""

import math
from array import array
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scbf_safety.errors import InputError
from scbf_safety.fleet.messages import read_odometry, read_twist
from scbf_safety.picture.diagnostics import UnusableError
from scbf_safety.picture.motion import LARGEST, motion_of
from scbf_safety.picture.reports import TURN_RATE
from scbf_safety.recordings.bags.clocks import Timeline
from scbf_safety.recordings.bags.discovery import choose_topics
from scbf_safety.recordings.bags.reader import Bag
from scbf_safety.recordings.bags.scanning import Channel
from scbf_safety.settings.config import FleetConfig

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

FEWEST_REPORTS = 20
_LONGEST_DELAY = 1.0  # s; stamps that are older on arrival are on another clock
_SAME_INSTANT = 1e-3  # s; rates over a shorter time are rounding
_GAP = 5.0  # usual intervals without odometry, across which nothing is measured
_ON_ITS_SIDE = math.cos(math.radians(75))  # past any steady bank; the heading means little there
_TUMBLE = 5.0  # s before and after, in which a vehicle is falling or being righted
_COLUMNS = 7  # of a report: time, x, y, heading, velocity east and north, and how upright it is
_OTHER_CLOCK = "Stamps are not on the recorder's clock, so the latency includes the odometry's own."


@dataclass(frozen=True)
class VehicleLog:
    """Vectors are east + i·north. The heading does not wrap, and the velocity is as stated."""

    name: str
    time: Floats
    position: NDArray[np.complex128]
    heading: Floats
    velocity: NDArray[np.complex128]
    command_time: Floats
    command: Floats  # the turn rate that was sent

    @cached_property
    def interval(self) -> float:
        """The usual time between two reports, s."""
        return float(np.median(np.diff(self.time)))

    def spans(self, steps: int, usable: Mask | None = None) -> NDArray[np.intp]:
        """The reports from which the next `steps` follow without a gap, and are all `usable`."""
        broken = np.diff(self.time) > _GAP * self.interval
        if usable is not None:
            broken |= ~(usable[1:] & usable[:-1])
        breaks = np.append(0, np.cumsum(broken))
        return np.flatnonzero(breaks[steps:] == breaks[:-steps])


def read_logs(
    bag: Bag, config: FleetConfig, with_commands: bool, tick: Callable[[], object]
) -> tuple[list[VehicleLog], list[str]]:
    """The log of every agent with enough odometry, and sentences on what was read."""
    topics = choose_topics(bag, config)
    odometry = {name: topics.odometry[name] for name in topics.agents}
    commands = {**topics.commands, **topics.sent} if with_commands else {}
    reference = max(odometry.values(), key=lambda channel: bag.counts[channel])
    timeline = Timeline(bag, reference, _LONGEST_DELAY)
    shifts = {each: timeline.shift_of(each, _LONGEST_DELAY) for each in odometry.values()}
    rows = {channel: array("d") for channel in (*odometry.values(), *commands.values())}
    unusable: Counter[str] = Counter()
    for channel, received, message in bag.messages(rows):
        tick()
        now = timeline.time_of(received)
        if channel not in shifts:
            if abs(turn_rate := read_twist(message)[TURN_RATE]) < LARGEST:
                rows[channel].extend((now, turn_rate))
            else:
                unusable[channel.topic] += 1
            continue
        report, shift = read_odometry(message), shifts[channel]
        try:
            position, velocity, heading, _ = motion_of(report, config.twist_frame == "body")
        except UnusableError:
            unusable[channel.topic] += 1
            continue
        time = now if shift is None else report.stamp + shift
        rows[channel].extend((time, position.real, position.imag, heading))
        rows[channel].extend((velocity.real, velocity.imag, _uprightness(*report.pose[3:])))

    logs, notes = [], [*bag.warnings, *[_OTHER_CLOCK] * bool(timeline.note and commands)]
    for topic, count in (unusable + bag.undecodable).items():
        notes.append(f"Warning: {count:,} messages on {topic} were unusable.")
    for name, channel in odometry.items():
        sent = rows[commands[name]] if name in commands else array("d")
        reports = np.reshape(rows[channel], (-1, _COLUMNS))
        if (tumbling := _tumbling(reports[:, 0], reports[:, -1])).any():
            notes.append(f"{name} fell on its side, so {tumbling.sum():,} reports are left out.")
        log = _log(name, reports[~tumbling, :-1], np.reshape(sent, (-1, 2)))
        if len(log.time) < FEWEST_REPORTS:
            notes.append(f"{channel.topic} has only {len(log.time)} usable reports.")
        else:
            logs.append(log)
            notes.append(_sources(name, channel, commands.get(name)))
    if not logs:
        causes = " ".join(notes[:3])
        raise InputError(f"{bag.path} has no vehicle with {FEWEST_REPORTS} reports. {causes}")
    return logs, notes


def _uprightness(x: float, y: float, z: float, w: float) -> float:
    """The cosine of the tilt, from a quaternion. A body frame may have its z axis downward."""
    return abs(w * w + z * z - x * x - y * y) / (w * w + z * z + x * x + y * y)


def _tumbling(time: Floats, uprightness: Floats) -> Mask:
    fallen = np.sort(time[uprightness < _ON_ITS_SIDE])
    return np.searchsorted(fallen, time - _TUMBLE) < np.searchsorted(fallen, time + _TUMBLE)


def _log(name: str, reports: Floats, commands: Floats) -> VehicleLog:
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


def _sources(name: str, odometry: Channel, commands: Channel | None) -> str:
    sent = f", commands from {commands.topic}" if commands else ""
    if commands and commands.topic.endswith("_nominal"):
        sent += ", although a filter may have changed them"
    return f"{name}: odometry from {odometry.topic}{sent}."
