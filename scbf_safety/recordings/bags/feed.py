"""Hands a bag's messages to a fleet, as the node's subscriptions would."""

from typing import Any

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.fleet.messages import read_odometry, read_plan, read_stamp, read_tracks, read_twist
from scbf_safety.recordings.bags import message_types as kinds
from scbf_safety.recordings.bags.clocks import Timeline
from scbf_safety.recordings.bags.reader import Bag
from scbf_safety.recordings.bags.scanning import Channel
from scbf_safety.recordings.bags.topics import Topics


class Feed:
    """Routes each message to its vehicle, with its stamp moved onto the timeline."""

    def __init__(self, bag: Bag, topics: Topics, fleet: Fleet) -> None:
        self._fleet = fleet
        self._vehicles = {channel: name for name, channel in topics.odometry.items()}
        self._planners = {channel: name for name, channel in topics.commands.items()}
        self._receivers = {channel: name for name, channel in topics.sent.items()}
        settings = fleet.settings
        delay = settings.source_timeout / 2 + settings.filter.uncertainty.latency
        reference = max(self._vehicles, key=lambda channel: bag.counts[channel])
        self.timeline = Timeline(bag, reference, delay)
        # The stamps of tracks are rightly minutes old where they come from AIS.
        delays = dict.fromkeys(self._vehicles, delay)
        delays.update(dict.fromkeys(topics.others, settings.fleet.track_timeout))
        self._shifts = {each: self.timeline.shift_of(each, most) for each, most in delays.items()}

        self.notes = [self.timeline.note] if self.timeline.note else []
        moved = [each.topic for each, shift in self._shifts.items() if shift != 0]
        if moved := [topic for topic in moved if topic != reference.topic]:
            self.notes.append(f"The stamps of {', '.join(moved)} were aligned by arrival time.")

    def deliver(self, channel: Channel, now: float, message: Any) -> bool:
        """True if the node would step now."""
        fleet = self._fleet
        if channel in self._planners or channel in self._receivers:
            twist = read_twist(message)
            due = channel in self._planners and fleet.nominal(self._planners[channel], now, twist)
            if channel in self._receivers:
                fleet.sent(self._receivers[channel], now, twist)
            return due
        shift = self._shifts[channel]
        if shift is None:
            shift = now - read_stamp(message.header.stamp)
        if channel.kind == kinds.TRACKS:
            tracks = [track._replace(stamp=track.stamp + shift) for track in read_tracks(message)]
            fleet.tracks(now, message.header.frame_id, tracks)
        elif channel.kind == kinds.PLAN:
            stamp, frame, path = read_plan(message)
            path[:, :1] += shift
            fleet.plan(message.id, now, stamp + shift, frame, path)
        else:
            report = read_odometry(message)
            report = report._replace(stamp=report.stamp + shift)
            if channel in self._vehicles:
                fleet.odometry(self._vehicles[channel], now, report)
            else:
                fleet.obstacle_odometry(message.child_frame_id, now, report)
        return False
