"""Detect the frame of a bag's twists in advance. The live node needs a few seconds to do so."""

import math
from contextlib import suppress
from dataclasses import replace

from scbf_safety.inputs.messages import read_odometry
from scbf_safety.model.checks import check_odometry
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.settings.config import Settings
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.scanning import Channel
from scbf_safety.tools.recordings.bags.topics import Topics
from scbf_safety.world.motion import motion_of
from scbf_safety.world.scales import Scales
from scbf_safety.world.twists import Twists

_SAMPLES = 2_000  # messages of each vehicle


def with_twist_frame(bag: Bag, topics: Topics, settings: Settings) -> Settings:
    """Switch `twist_frame`, with a note, if at least half of the vehicles call for it."""
    odometry = [each for each in topics.odometry.values() if each.kind == kinds.ODOMETRY]
    if settings.sensors.axes != "enu":
        return settings
    in_body = settings.fleet.twist_frame == "body"
    others = [each.topic for each in odometry if _is_in_other_frame(bag, each, settings)]
    if not others or 2 * len(others) < len(odometry):
        return settings
    frame = "world" if in_body else "body"
    note = (
        f"The twist on {', '.join(others)} fits the positions only in the {frame} frame, and is "
        f"read so. Set twist_frame: {frame}."
    )
    fleet = replace(settings.fleet, twist_frame=frame)
    return replace(settings, fleet=fleet, notes=(*settings.notes, note))


def _is_in_other_frame(bag: Bag, channel: Channel, settings: Settings) -> bool:
    """Whether the filter's own test would mostly find this topic's twists in the other frame."""
    scales, declared = Scales(settings), settings.fleet.twist_frame == "body"
    scales.source_timeout = math.inf  # the samples of a long bag lie far apart
    twists, votes = Twists(scales, declared), 0
    for _, message in bag.sample(channel, _SAMPLES):
        with suppress(UnusableError):
            check_odometry(report := read_odometry(message))
            position, velocity, heading, _ = motion_of(report, twists.in_body)
            twists.update(scales, report.stamp, report, velocity, heading, position, 0j)
            if velocity and twists.confirmed and not twists.wrong:
                votes += 1 if twists.in_body != declared else -1
    return votes > 0
