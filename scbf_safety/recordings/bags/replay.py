"""Runs the node's own logic over a bag."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.fleet.step import Step
from scbf_safety.picture.diagnostics import UnusableError
from scbf_safety.picture.frames import CommonFrame
from scbf_safety.recordings.bags import message_types as kinds
from scbf_safety.recordings.bags.discovery import choose_topics
from scbf_safety.recordings.bags.feed import Feed
from scbf_safety.recordings.bags.reader import Bag
from scbf_safety.recordings.bags.recorded import recorded_command, recorded_frame
from scbf_safety.recordings.bags.topics import Topics
from scbf_safety.settings.config import LONE_AGENT, Settings
from scbf_safety.settings.zones import zone_notes
from scbf_safety.sim.record import Frame

_MOST_FAULTS = 20
_SAME_INSTANT = 1e-5  # s; a float holds a Unix time to a quarter of a microsecond


class Replay:
    """What the filter would have commanded. The vehicles move as recorded: it is open loop."""

    def __init__(self, bag: Bag, settings: Settings) -> None:
        self.topics = choose_topics(bag, settings.fleet)
        self.settings = _settings_for(self.topics, settings)
        _check_frames(bag, self.topics, self.settings)
        self._bag = bag
        self._fleet = Fleet(self.settings, self.topics.names, open_loop=True)
        self._feed = Feed(bag, self.topics, self._fleet)
        self._unplanned = [name for name in self.topics.agents if name not in self.topics.commands]
        self._faults: dict[str, str] = {}
        self._first_places: list[complex] = []
        self._drift = complex(*settings.filter.drift)

    def run(self, tick: Callable[[], object] = lambda: None) -> Iterator[tuple[Step, float, Frame]]:
        """Each step, with the recorder's time of it and the recorded state of the world."""
        start = None
        for now in self._step_times(tick):
            step = self._step(now)
            start = now if start is None else start
            for _, name, message in step.faults:
                if name not in self._faults and len(self._faults) < _MOST_FAULTS:
                    self._faults[name] = f"At {now - start:.1f} s: {message}."
            frame = recorded_frame(self._fleet, step, start)
            if not self._first_places:
                self._first_places = [complex(*p) for p in frame.position[: len(frame.agents.ids)]]
            yield step, self._feed.timeline.received_at(now), frame
        if not self._first_places:
            causes = " ".join([*self._faults.values(), *self._undecodable()][:2])
            raise InputError(f"{self._bag.path} has no usable odometry. {causes}")

    def notes(self) -> list[str]:
        """What was chosen, and what was wrong with the recording."""
        found = [*self._bag.warnings, *self._undecodable(), *self.topics.notes(), *self._feed.notes]
        return [*found, *zone_notes(self.settings, self._first_places), *self._faults.values()]

    def summary(self) -> dict[str, Any]:
        """Replay's own entries of summary.json."""
        chosen = {
            name: {
                "odometry": channel.topic,
                "commands": getattr(self.topics.commands.get(name), "topic", None),
            }
            for name, channel in self.topics.odometry.items()
        }
        return {"topics": chosen, "dropped": dict(self._fleet.dropped)}

    def _step_times(self, tick: Callable[[], object]) -> Iterator[float]:
        """Deliver the messages, and pause whenever the node would step."""
        period = self.settings.filter.period
        patience = self.settings.source_timeout + period
        due, last, stepped = math.inf, -math.inf, -math.inf
        for channel, received, message in self._bag.messages(self.topics.channels):
            now = self._feed.timeline.time_of(received)
            # Once everything has timed out, further steps in a gap would all be the same.
            while due < now - _SAME_INSTANT and due <= last + patience:
                yield (stepped := due)
                due = round(due + period, 9)
            if due < now or last == -math.inf:
                due = now
            # A complete round steps after the messages of the same instant, in whatever order.
            if self._feed.deliver(channel, now, message):
                due = now
            last = now
            tick()
        if last > stepped + _SAME_INSTANT:
            yield last

    def _step(self, now: float) -> Step:
        for name in self._unplanned:
            agent = self._fleet.picture.agents[name]
            if now - agent.time <= self.settings.source_timeout:
                self._fleet.nominal(name, now, recorded_command(agent, self._drift))
        step = self._fleet.step(now)
        self._drift = step.drift
        return step

    def _undecodable(self) -> list[str]:
        return [
            f"Warning: {count:,} messages on {topic} could not be decoded."
            for topic, count in self._bag.undecodable.items()
        ]


def _settings_for(topics: Topics, settings: Settings) -> Settings:
    """The settings with the vehicles that were found, and the recording's type of command."""
    config = settings.fleet
    changes: dict[str, Any] = {}
    if not config.agents and topics.agents != (LONE_AGENT,):
        changes["agents"] = topics.agents
    if topics.commands:
        stamped = any(each.kind == kinds.TWIST_STAMPED for each in topics.commands.values())
        changes["enable_stamped_cmd_vel"] = stamped
    return Settings(settings.filter, dataclasses.replace(config, **changes), notes=settings.notes)


def _check_frames(bag: Bag, topics: Topics, settings: Settings) -> None:
    """The node would carry on without the refused bodies; a verdict without them is worthless."""
    frame = CommonFrame(settings.fleet.frame)
    placed = [(n, each) for n, each in topics.odometry.items() if n not in settings.fleet.origins]
    for name, channel in (*placed, *((None, each) for each in topics.others)):
        for _, message in bag.sample(channel, 1):
            try:
                if name is not None:
                    frame.admit_vehicle(name, message.header.frame_id)
                elif getattr(message, "tracks", True):
                    frame.admit_track(message.header.frame_id)
            except UnusableError as error:
                raise InputError(f"cannot use {channel.topic}: {error}") from error
