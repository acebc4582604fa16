"""Runs the node's own logic over a bag."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.outputs.step import Step
from scbf_safety.tools.files.zone_notes import zone_notes
from scbf_safety.tools.recordings.bags.changes import RecordedChanges
from scbf_safety.tools.recordings.bags.choice import ReplayChoice
from scbf_safety.tools.recordings.bags.described import node_of
from scbf_safety.tools.recordings.bags.discovery import choose_topics, of_kind
from scbf_safety.tools.recordings.bags.feed import Feed
from scbf_safety.tools.recordings.bags.message_types import STATUS
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.recorded import (
    recorded_command,
    recorded_frame,
    witnessed_frame,
)
from scbf_safety.tools.recordings.bags.sensors import add_declarations, add_routes, add_sensors
from scbf_safety.tools.recordings.bags.settings import settings_as_recorded, with_recorded_origin
from scbf_safety.tools.recordings.bags.transforms import transforms_needed
from scbf_safety.tools.recordings.bags.witness import Witness
from scbf_safety.tools.recordings.open_loop import Arrival, OpenLoopRun
from scbf_safety.tools.sim.in_force import InForce
from scbf_safety.tools.sim.places import dated
from scbf_safety.tools.sim.record import Frame, RunSetup


class Replay(OpenLoopRun):
    """Replays a bag: what the filter did if the bag records that, or what it would have done.

    Either way a `Fleet` runs open loop, to position the bodies and to find faults in the inputs.
    """

    def __init__(self, bag: Bag, choice: ReplayChoice) -> None:
        settings, described = choice.settings, choice.described
        if described:
            self.settings = with_recorded_origin(bag, settings, described.topics)
            every = described.with_every_peer(self.settings)
            self.topics = described.wiring(bag, every)
        else:
            self.topics = choose_topics(bag, settings.fleet, settings.sensors.fix_topic)
            self.settings = every = settings_as_recorded(bag, self.topics, settings)
            add_sensors(bag, self.topics, every)
            add_routes(bag, self.topics, every.fleet)
            add_declarations(bag, self.topics, every.fleet)
        self.topics.transforms = transforms_needed(bag, self.topics, every)
        self._bag, self._choice = bag, choice
        self._feed = Feed(bag, self.topics, self.settings, every)
        super().__init__(bag.path, self._feed.fleet)
        self._witness = Witness(bag, self.topics, described, choice.node)
        if choice.node and not self._witness.statuses:
            held = ", ".join(map(node_of, of_kind(bag, STATUS))) or "none"
            raise InputError(f"{bag.path} has no status of {choice.node}; its filters are: {held}")
        self._changes = RecordedChanges(self._fleet, described.first)
        self.scene = RunSetup(
            f"Replay of {bag.path.resolve().name}",
            self.settings.filter,
            open_loop=choice.afresh or not self._witness.statuses,
            names=self._feed.names,
            had_filter=bool(self._witness.statuses),
        )
        self._unplanned = [name for name in self.topics.agents if name not in self.topics.commands]
        self._in_force = InForce()

    def notes(self) -> list[str]:
        """Notes for the user on what replay chose, and on what was wrong with the recording."""
        found = [*self._bag.warnings, *self._undecodable(), *self.topics.notes(), *self._feed.notes]
        found += [*self._choice.notes, *self._changes.refusals]
        if (origin := self._fleet.geo_origin) and not self.settings.fleet.geo_origin:
            found.append(f"The first fix, {origin[0]:.7f}, {origin[1]:.7f}, is the geo_origin.")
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
        left_out = {topic: dict(counts) for topic, counts in self._fleet.left_out.items()}
        return {"topics": chosen, "dropped": dict(self._fleet.dropped), "left_out": left_out}

    def _arrivals(self, tick: Callable[[], object]) -> Iterator[Arrival]:
        for channel, now, message in self._feed.messages(tick):
            yield now, partial(self._feed.deliver, channel, now, message)

    def _received_at(self, now: float) -> float:
        return self._feed.timeline.received_at(now)

    def _step_and_frame(self, now: float, start: float) -> tuple[Step, Frame]:
        fleet, witness, timeline = self._fleet, self._witness, self._feed.timeline
        # The recorded filter answered a moment after the messages that make this step due.
        answered = timeline.received_at(now + self.settings.filter.period / 2)
        said = witness.advance(answered, self._changes.hear)
        self._feed.name({each.cause: each.name for each in said if each.name})
        changes, clock = self._changes.make(now), dated(timeline.received_at(now)) or now
        as_recorded = not self.scene.open_loop
        unprotected = witness.unprotected(fleet.settings.source_timeout) if as_recorded else {}
        # Bypass the replay too, so that no fault message claims an action that was not taken.
        fleet.enabled = any(unprotected.get(name) != "bypassed" for name in self.topics.agents)
        step = self._step(now)
        frame = recorded_frame(fleet, step, start)
        if as_recorded:
            frame = witnessed_frame(frame, fleet, now, witness)
        else:
            changes, said = step.changes, step.interventions
        frame = replace(
            frame, changes=changes, interventions=said, unprotected=unprotected,
            unix_time=dated(clock), geo_origin=fleet.geo_origin,
        )  # fmt: skip
        return step, self._in_force.complete(frame, fleet.settings, step.drift)

    def _step(self, now: float) -> Step:
        picture = self._fleet.picture_at(now)
        for name in self._unplanned:
            if picture.agents[name].is_located(now):
                self._fleet.nominal(name, now, recorded_command(picture, name, now))
        return self._fleet.step(now)

    def _undecodable(self) -> list[str]:
        return [
            f"Warning: {count:,} messages on {topic} could not be decoded."
            for topic, count in self._bag.undecodable.items()
        ]
