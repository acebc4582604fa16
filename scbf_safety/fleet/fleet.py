"""The class that the node, the simulation and bag replay all drive."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from numpy.typing import ArrayLike

from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.decision.filter.safety_filter import SafetyFilter
from scbf_safety.decision.snapshot import Snapshot
from scbf_safety.errors import ConfigError
from scbf_safety.inputs.rounds import Rounds
from scbf_safety.model.diagnostics import Incidents, Level
from scbf_safety.model.reports import SPEED, Odometry, Track, Twist
from scbf_safety.outputs.step import Step
from scbf_safety.settings.building import declared, parameters_of
from scbf_safety.settings.config import Settings
from scbf_safety.world.drift import DriftEstimate
from scbf_safety.world.motion import LARGEST, not_finite
from scbf_safety.world.picture import TRACKS_TOPIC, Picture


class Fleet:
    """The safety filter, with the rules for late, missing and broken inputs around it.

    Hand it each message as it arrives, with `now` from the one clock that also times the steps.
    Step when `nominal` returns True, and at the latest one period after the last step. No message
    makes it raise: what it cannot use is dropped and shows in the step's diagnostics.

    Attributes:
        enabled: set it to False to bypass the filter. The turn limit and timeouts still hold.
        picture: all that it knows, from the first message on.
    """

    picture: Picture
    _last: Step | None
    _second_filter: SafetyFilter | None  # for agents that do not follow their commands

    def __init__(
        self,
        settings: Settings,
        topics: Mapping[str, tuple[str, str]] | None = None,
        *,
        open_loop: bool = False,
    ) -> None:
        """`topics` names odometry and command topics, by vehicle, where the templates do not.

        With `open_loop` its commands do not reach the vehicles, as in a replay. They are then
        judged only by the commands that `sent` reports.
        """
        settings.check_overrides()
        self.settings = settings
        self._topics = topics or {}
        self._filter = SafetyFilter(settings.filter)
        self._incidents = Incidents()
        self._open_loop, self.enabled = open_loop, True
        self.reset()

    @property
    def dropped(self) -> Mapping[str, int]:
        """How many messages were unusable, by topic."""
        return self._incidents.dropped

    def reset(self, hold: float = 0.0) -> None:
        """Forget every report, command and plan.

        For `hold` seconds from the next message it then only listens, so that no command is judged
        against a picture that is still half empty. Stops and the bypass work meanwhile.
        """
        self._hold = hold
        self._now = math.nan  # so the first call starts afresh, whatever its time

    def reconfigure(self, settings: Settings) -> None:
        """Change live parameters, all or none, and keep what is known."""
        old, new = parameters_of(self.settings), parameters_of(settings)
        changed = {name for name in old.keys() | new.keys() if old.get(name) != new.get(name)}
        if fixed := changed - {each.name for each in declared() if each.parameter.live}:
            raise ConfigError(f"{min(fixed)} cannot change while the filter runs")
        self._filter.reconfigure(settings.filter)
        self.settings, self._second_filter = settings, None
        if not math.isnan(self._now):
            self.picture.reconfigure(settings)
        if changed & {"drift", "estimate_drift"}:
            self._drift = DriftEstimate(complex(*settings.filter.drift))

    def odometry(self, vehicle: str, now: float, report: Odometry) -> None:
        """Take the odometry of an agent or a peer."""
        now = self._advance(now)
        self.picture.add_odometry(vehicle, now, report)

    def nominal(self, agent: str, now: float, twist: Twist) -> bool:
        """Take a planner's command. True once every active agent has a new one: time to step."""
        now = self._advance(now)
        vehicle = self.picture.agents[agent]
        if not math.hypot(*twist) < LARGEST:
            self._incidents.drop(now, vehicle.nominal_topic, not_finite("twist"))
            return False
        vehicle.nominal, vehicle.nominal_time = twist, now
        return self._rounds.hear(agent, now)

    def route(self, agent: str, now: float, frame: str, points: ArrayLike) -> None:
        """Take the (k, 2) points along which an agent's planner will steer it, if any."""
        now = self._advance(now)
        self.picture.add_route(agent, now, frame, points)

    def sent(self, agent: str, now: float, twist: Twist) -> None:
        """With `open_loop`: take a command that the vehicle was really sent."""
        now = self._advance(now)
        if math.hypot(*twist) < LARGEST:
            self.picture.agents[agent].sent(now, twist)

    def tracks(self, now: float, frame: str, tracks: Iterable[Track]) -> None:
        """Take news of any number of obstacles. Even none shows that the feed is alive."""
        now = self._advance(now)
        self.picture.add_tracks(TRACKS_TOPIC, now, frame, tracks)

    def obstacle_odometry(self, obstacle: str, now: float, report: Odometry) -> None:
        """Take an obstacle that is published as odometry."""
        now = self._advance(now)
        self.picture.add_obstacle_odometry(obstacle, now, report)

    def plan(self, peer: str, now: float, stamp: float, frame: str, path: ArrayLike) -> None:
        """Take a peer's entry of `FilterResult.plans`, from its step at `stamp`."""
        now = self._advance(now)
        self.picture.add_plan(peer, now, stamp, frame, path)

    def picture_at(self, now: float) -> Picture:
        """`picture`, once the clock is at `now`. After a jump of the clock it is a new one."""
        self._advance(now)
        return self.picture

    def step(self, now: float) -> Step:
        """Decide every agent's command."""
        now = self._advance(now)
        drift = self._current_drift(now)
        snapshot = Snapshot(self.picture, self.settings, now, drift, self.enabled, self._ready)
        self._rounds.stepped(snapshot.active)
        commands, result = self._decide(snapshot)
        if not self._open_loop:
            for name, twist in commands.items():
                self.picture.agents[name].sent(now, twist)
        self._last = Step(
            now,
            self.picture.frame.name,
            self.enabled,
            commands,
            snapshot.filtered.agents,
            snapshot.obstacles,
            drift,
            result,
            snapshot.diagnostics + self._incidents.current(now),
        )
        return self._last

    def _decide(self, snapshot: Snapshot) -> tuple[dict[str, Twist], FilterResult | None]:
        commands, filtered, unresponsive = (
            snapshot.unfiltered,
            snapshot.filtered,
            snapshot.unresponsive,
        )
        if unresponsive is None:
            self._second_filter = None
        if not filtered.members:
            if self._last and self._last.result:
                self._filter.reset()  # nobody flies its plans from here on
            return commands, None

        result = filtered.step(self._filter, snapshot.obstacles, commands)
        if unresponsive:
            obstacles = snapshot.obstacles_for(unresponsive, filtered.members)
            obstacles = replace(obstacles, plans={**obstacles.plans, **result.plans})
            self._second_filter = self._second_filter or SafetyFilter(self.settings.filter)
            unresponsive.step(self._second_filter, obstacles, commands)
        return commands, result

    def _current_drift(self, now: float) -> complex:
        if not self.settings.fleet.estimate_drift:
            return complex(*self.settings.filter.drift)
        for name, sent in self._last.commands.items() if self._last else ():
            agent = self.picture.agents[name]
            # A vehicle without way on may be moored, and then does not drift.
            if sent[SPEED] > 0 and (motion := agent.unseen_motion()):
                _, velocity, heading, _ = motion
                self._drift.observe(heading, velocity, agent.speed_through_water(now, sent[SPEED]))
        return self._drift.at(now)

    def _advance(self, now: float) -> float:
        """Follow the clock, which never runs backward for the filter: a jump starts it afresh."""
        elapsed = now - self._now
        if 0 <= elapsed <= self.settings.fleet.track_timeout:
            self._now = now
        elif not -self.settings.filter.period <= elapsed < 0:
            if not math.isnan(elapsed):
                message = f"the clock jumped by {elapsed:+.1f} s, so the filter started afresh"
                self._incidents.note(now, Level.WARN, "clock: jump", message)
            self._start(now)
        return self._now

    def _start(self, now: float) -> None:
        settings = self.settings
        self._now, self._ready, self._hold = now, now + self._hold, 0.0
        self.picture = Picture(settings, self._incidents, now)
        for name, agent in self.picture.agents.items():
            if name in self._topics:
                agent.topic, agent.nominal_topic = self._topics[name]
        self._rounds = Rounds(settings.fleet.commanded, settings.filter.period)
        self._drift = DriftEstimate(complex(*settings.filter.drift))
        self._last = self._second_filter = None
        self._filter.reset()
