"""Hands a bag's messages to the filter, as the node's subscriptions would."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.inputs.messages import (
    read_odometry,
    read_plan,
    read_route,
    read_stamp,
    read_tracks,
    read_twist,
)
from scbf_safety.inputs.sensor_messages import (
    Sensor,
    sensors_of,
    stamp_in,
)
from scbf_safety.model.events import plain_name
from scbf_safety.settings.config import Settings
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.clocks import BagClock
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.scanning import Channel
from scbf_safety.tools.recordings.bags.topics import Topics
from scbf_safety.tools.recordings.bags.transforms import RecordedTf


class Feed:
    """Routes each message to its vehicle in `fleet`, with its stamp moved onto the timeline."""

    def __init__(self, bag: Bag, topics: Topics, settings: Settings, every: Settings) -> None:
        """`every` is `settings` with the peers added that joined later in the recording."""
        self._bag, self._topics = bag, topics
        self.names: dict[str, str] = {}
        self._helms = {channel: name for name, channel in topics.in_command.items()}
        self._vehicles = {channel: name for name, channel in topics.odometry.items()}
        self._planners = {channel: name for name, channel in topics.commands.items()}
        self._receivers = {channel: name for name, channel in topics.sent.items()}
        self._sensors: dict[Channel, Sensor] = {
            channel: each for each in sensors_of(every) if (channel := topics.channel_of(each))
        }
        names = {sensor.topic: channel.topic for channel, sensor in self._sensors.items()}
        self._routes = {channel: name for name, channel in topics.routes.items()}
        for channel, name in self._routes.items():
            names[settings.fleet.topic(settings.fleet.route_topic, name)] = channel.topic
        names |= {topic: channel.topic for topic, channel in topics.renamed.items()}
        self._tf = RecordedTf(bag, topics.transforms)
        self.fleet = Fleet(
            settings,
            topics.names,
            open_loop=True,
            transforms=self._tf.tree,
            name_of=lambda topic: names.get(topic, topic),
        )

        delay = settings.source_timeout / 2 + settings.filter.uncertainty.latency
        reference = max(self._vehicles, key=lambda channel: bag.counts[channel])
        self.timeline = BagClock(bag, reference, delay)
        stamped = (each for each in self._sensors if each.kind != kinds.COMPASS)
        delays = dict.fromkeys((*self._vehicles, *stamped), delay)
        # The stamps of tracks can legitimately be minutes old if they come from AIS.
        delays.update(dict.fromkeys(topics.others, settings.fleet.track_timeout))
        self._shifts = {each: self.timeline.shift_of(each, most) for each, most in delays.items()}
        self._clocks = {each: self._shifts[each] or 0.0 for each in self._vehicles}

        self.notes = [self.timeline.note] if self.timeline.note else []
        moved = [each.topic for each, shift in self._shifts.items() if shift != 0]
        if moved := [topic for topic in moved if topic != reference.topic]:
            self.notes.append(f"The stamps of {', '.join(moved)} were aligned by arrival time.")

    def messages(self, tick: Callable[[], object]) -> Iterator[tuple[Channel, float, Any]]:
        """Yield (topic, time, message) to deliver. Transforms are applied here, and not yielded."""
        for channel, received, message in self._bag.messages(self._topics.channels):
            now = self.timeline.arrival(received)
            if channel in self._topics.transforms:
                self._tf.add(channel, message, partial(self._restamp, now))
            else:
                yield channel, now, message
            tick()

    def deliver(self, channel: Channel, now: float, message: Any) -> bool:
        """Pass one message to the fleet. Returns True if the node would step now."""
        fleet = self.fleet
        if channel in self._planners or channel in self._receivers:
            twist = read_twist(message)
            due = channel in self._planners and fleet.nominal(self._planners[channel], now, twist)
            if channel in self._receivers:
                fleet.sent(self._receivers[channel], now, twist)
            return due
        if channel in self._helms:
            fleet.in_command(self._helms[channel], now, bool(message.data))
            return False
        if channel.kind == kinds.NAMES:
            self.name(dict(zip(message.ids, message.names, strict=False)))
            return False
        sensor = self._sensors.get(channel)
        vehicle = sensor.vehicle if sensor else self._vehicles.get(channel)
        if vehicle and vehicle not in fleet.picture.vehicles:  # a peer that joins only later
            return False
        shift = self._shift(channel, now, message)
        if sensor:
            time = None if (own := stamp_in(message)) is None else own + shift
            fleet.sense(sensor.topic, now, message, time)
        elif channel in self._routes:
            stamp, frame, points = read_route(message)
            fleet.route(self._routes[channel], now, frame, points, self._restamp(now, stamp))
        elif channel.kind == kinds.TRACKS:
            tracks = [track._replace(stamp=track.stamp + shift) for track in read_tracks(message)]
            fleet.tracks(now, message.header.frame_id, tracks)
        elif channel.kind == kinds.LOST:
            fleet.lost(now, message.ids)
        elif channel.kind == kinds.PLAN:
            stamp, frame, path = read_plan(message)
            path[:, :1] += shift
            fleet.plan(message.id, now, stamp + shift, frame, path)
        else:
            report = read_odometry(message)
            report = report._replace(stamp=report.stamp + shift)
            if channel in self._vehicles:
                fleet.odometry(self._vehicles[channel], now, report, message.child_frame_id)
            else:
                fleet.obstacle_odometry(message.child_frame_id, now, report)
        return False

    def name(self, names: dict[str, str]) -> None:
        """Record the display names of tracks, by id."""
        self.names.update((body, plain_name(name)) for body, name in names.items() if name.strip())
        self.fleet.names(names)

    def _shift(self, channel: Channel, now: float, message: Any) -> float:
        if (shift := self._shifts.get(channel, 0.0)) is None:
            shift = now - read_stamp(message.header.stamp)
        if channel in self._clocks:
            self._clocks[channel] = shift
        return shift

    def _restamp(self, now: float, stamp: float) -> float:
        """Convert a stamp to the timeline, by the vehicle clock that puts it nearest to `now`."""
        times = (stamp + shift for shift in self._clocks.values())
        return min(times, key=lambda time: abs(time - now)) if stamp else now
