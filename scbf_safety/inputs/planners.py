"""Handles each agent's nominal commands, and each peer's plans."""

from contextlib import suppress

from numpy.typing import ArrayLike

from scbf_safety.inputs.frames import Frames
from scbf_safety.inputs.ned import flipped_twist
from scbf_safety.inputs.rounds import Rounds
from scbf_safety.inputs.sources import Source, Sources
from scbf_safety.inputs.tf.moving import moved_points
from scbf_safety.model.checks import check_twist, checked_plan
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import Twist
from scbf_safety.model.transform import IDENTITY
from scbf_safety.names import PLANS_TOPIC
from scbf_safety.world.picture import Picture


class PlannerInput:
    """Passes commands and plans to the picture, and detects when a step is due."""

    def __init__(self, picture: Picture, sources: Sources, frames: Frames) -> None:
        self._picture, self._frames, settings = picture, frames, picture.settings
        self._nominals = {x.id: Source(x.nominal_topic, sources) for x in picture.agents.values()}
        self._shared, self._plans = sources, dict[str, Source]()
        self._rounds = Rounds(settings.fleet.commanded, settings.filter.period)
        self._ned = settings.sensors.axes == "ned"
        self._by_course = settings.sensors.steering == "course"
        self.reconfigure()

    def reconfigure(self) -> None:
        """Update the sources after peers were added or removed."""
        peers, named = self._picture.peers, self._shared.named
        self._plans = {peer: self._plans.get(peer) or named(PLANS_TOPIC) for peer in peers}

    def nominal(self, name: str, now: float, twist: Twist) -> bool:
        """Store a nominal command. Returns True once every active agent has a new one."""
        agent = self._picture.agents[name]
        try:
            check_twist(twist)
        except UnusableError as error:
            self._nominals[name].drop(now, error)
            return False
        agent.nominal = flipped_twist(twist, self._by_course) if self._ned else twist
        agent.nominal_time = now
        return self._rounds.hear(name, now)

    def next_round(self, now: float) -> None:
        """Call at each step, to start collecting the next round of commands."""
        oldest, agents = now - self._picture.settings.source_timeout, self._picture.agents
        self._rounds.stepped({name for name, x in agents.items() if x.nominal_time >= oldest})

    def sent(self, name: str, now: float, twist: Twist) -> None:
        """Store the command that a vehicle really received, from a recording.

        With `steering: course` it is ignored, because a course does not determine the turn rate.
        """
        agent = self._picture.agents[name]
        if self._by_course:
            return
        with suppress(UnusableError):
            check_twist(twist)
            agent.sent(now, flipped_twist(twist, False) if self._ned else twist, agent.nominal)

    def plan(self, peer: str, now: float, stamp: float, frame: str, path: ArrayLike) -> None:
        """Store a peer's plan. Plans of other vehicles, including our own agents, are ignored."""
        if (source := self._plans.get(peer)) is None:
            return
        try:
            rows, time = checked_plan(peer, stamp, path), source.time_of(now, stamp)
            if (place := self._frames.of(frame, stamp, time)[0]) is not IDENTITY:
                rows[:, 1:] = moved_points(rows[:, 1:], place)
                checked_plan(peer, stamp, rows)
        except UnusableError as error:
            source.drop(now, error)
        else:
            rows[:, 0] += time - stamp
            source.heard(stamp, time)
            self._picture.add_plan(peer, time, rows)
