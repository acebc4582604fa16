"""The frame of a bag's twists. The node needs a few seconds to tell it; a replay can read ahead."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from scbf_safety.inputs.messages import read_odometry
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.settings.config import Settings
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.scanning import Channel
from scbf_safety.tools.recordings.bags.topics import Topics
from scbf_safety.world.motion import motion_of
from scbf_safety.world.twists import BETTER, MISSED

_SAMPLES = 2_000  # messages of each vehicle
_LEGS = 20  # few enough for the noise of positions not to count
_STRAIGHT = 1 - math.cos(math.radians(5))


def with_twist_frame(bag: Bag, topics: Topics, settings: Settings) -> Settings:
    """With the other `twist_frame` and a note, if at least half the vehicles' positions show it."""
    odometry = [each for each in topics.odometry.values() if each.kind == kinds.ODOMETRY]
    if settings.sensors.axes != "enu":
        return settings
    in_body = settings.fleet.twist_frame == "body"
    others = [each.topic for each in odometry if _is_in_other_frame(bag, each, in_body)]
    if not others or 2 * len(others) < len(odometry):
        return settings
    frame = "world" if in_body else "body"
    note = (
        f"The twist on {', '.join(others)} fits the positions only in the {frame} frame, and is "
        f"read so. Set twist_frame: {frame}."
    )
    fleet = replace(settings.fleet, twist_frame=frame)
    return replace(settings, fleet=fleet, notes=(*settings.notes, note))


def _is_in_other_frame(bag: Bag, channel: Channel, in_body: bool) -> bool:
    """Whether dead reckoning over the whole bag does much better in the frame not declared."""
    rows = []
    for _, message in bag.sample(channel, _SAMPLES):
        report = read_odometry(message)
        with suppress(UnusableError):
            declared, other = (motion_of(report, each) for each in (in_body, not in_body))
            rows.append((report.stamp, declared[0], declared[1], other[1]))
    if len(rows) <= _LEGS:
        return False
    table = np.array(rows)
    time, position, velocities = table[:, :1].real, table[:, 1:2], table[:, 2:]
    # A body twist that points straight ahead is what it claims to be, wherever the tide sets.
    stated = velocities[:, 1]
    if in_body and (np.abs(stated) - stated.real).sum() <= _STRAIGHT * np.abs(stated).sum():
        return False
    reckoned = np.diff(time, axis=0) * (velocities[1:] + velocities[:-1]) / 2
    legs = np.array_split(np.diff(position, axis=0) - reckoned, _LEGS)
    miss, other_miss = np.abs([leg.sum(axis=0) for leg in legs]).sum(axis=0)
    return bool(miss > BETTER * other_miss and miss > MISSED * np.abs(reckoned[:, 0]).sum())
