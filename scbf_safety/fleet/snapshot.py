"""One consistent moment: who is filtered, who is an obstacle, and why."""

import numpy as np

from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.picture.agent import Agent
from scbf_safety.picture.diagnostics import Diagnostic, Level
from scbf_safety.picture.motion import course_and_speed
from scbf_safety.picture.picture import Picture
from scbf_safety.picture.reports import SPEED, TURN_RATE, Twist
from scbf_safety.picture.tracks import ObstacleRows
from scbf_safety.picture.vehicle import Vehicle
from scbf_safety.settings.config import Settings

_SPEED_TOLERANCE = 1.2  # for overshoot and noise


class Snapshot:
    """The fault rules, applied to a picture at one time.

    Attributes:
        filtered: the agents whose commands go through the filter, each with the command wanted.
        agents, turn_rate, acceleration: the filter's arguments, in the order of `filtered`.
        obstacles: tracks, peers, and the agents that the filter does not command.
        unfiltered: commands that go out as they came: stops, and all of them under bypass.
        active: the agents whose planner is alive.
    """

    def __init__(
        self, picture: Picture, settings: Settings, now: float, drift: complex, enabled: bool
    ) -> None:
        self.filtered: list[tuple[Agent, Twist]] = []
        self.unfiltered: dict[str, Twist] = {}
        self.active: set[str] = set()
        self.diagnostics: list[Diagnostic] = []
        self._picture, self._settings, self._now = picture, settings, now
        self._oldest = oldest = now - settings.source_timeout

        bystanders: list[Vehicle] = []
        numbers: list[float] = []
        for agent in picture.agents.values():
            if agent.nominal_time >= oldest:
                wanted = agent.nominal
                self.active.add(agent.id)
            else:
                wanted = self._without_planner(agent)
            located = agent.time >= oldest
            if not located or agent.twist_is_missing:
                self._report_odometry(agent, "no commands are sent to it")
            if wanted is not None and not (enabled and any(wanted)):
                self.unfiltered[agent.id] = agent.within_turn_limit(wanted)
            elif wanted is not None and located:
                position, velocity, heading, _ = agent.at(now, drift)
                course, speed = course_and_speed(heading, velocity - drift, agent.slowest)
                if speed > _SPEED_TOLERANCE * agent.limits.max_speed:
                    self._report_speed(agent, speed)
                acceleration = agent.acceleration(wanted[SPEED], speed)
                numbers += position.real, position.imag, course, speed
                numbers += wanted[TURN_RATE], acceleration
                self.filtered.append((agent, wanted))
                continue
            agent.turns_sent.clear()
            bystanders.append(agent)

        table = np.array(numbers).reshape(-1, 6)
        ids = tuple([agent.id for agent, _ in self.filtered])
        self.agents = Agents(ids, table[:, :2], table[:, 2], table[:, 3])
        self.turn_rate, self.acceleration = table[:, 4], table[:, 5]
        self.obstacles = self._obstacles(bystanders, drift)

    def _obstacles(self, bystanders: list[Vehicle], drift: complex) -> Obstacles:
        picture, now, rows = self._picture, self._now, ObstacleRows()
        for peer in picture.peers.values():
            bystanders.append(peer)
            if peer.time < self._oldest or peer.twist_is_missing:
                self._report_odometry(peer, "it cannot be avoided precisely")
            if peer.time >= self._oldest:
                plan = picture.plan_of(peer.id, self._oldest)
                if plan is not None:
                    rows.plans[peer.id] = plan
        if bystanders:
            # A radius holds for all agents alike, so it has to suit the most demanding one.
            asked = max((agent.separation for agent, _ in self.filtered), default=0.0)
            for vehicle in bystanders:
                if now - vehicle.time <= self._settings.fleet.track_timeout:
                    position, velocity, doubt = vehicle.as_obstacle(now, drift)
                    radius = max(vehicle.separation, asked) + doubt
                    rows.add(vehicle.id, position, velocity, 0j, radius)
        picture.tracks.coast(now, rows)
        if silence := picture.tracks.silence(now):
            self.diagnostics.append(silence)
        return rows.obstacles()

    def _without_planner(self, agent: Agent) -> Twist | None:
        topic, name = agent.nominal_topic, f"{agent.id}: planner"
        if agent.nominal is None:
            if self._picture.started < self._oldest:
                self._report(Level.WARN, name, f"no nominal command yet on {topic}")
            return None
        loiter = agent.loiter() if self._settings.fleet.on_planner_loss == "loiter" else None
        outcome = "loiters" if loiter else "gets no commands and is an obstacle to the rest"
        silent = self._now - agent.nominal_time
        self._report(Level.WARN, name, f"{topic} silent for {silent:.1f} s; {agent.id} {outcome}")
        return loiter

    def _report_odometry(self, vehicle: Vehicle, outcome: str) -> None:
        topic, name = vehicle.topic, f"{vehicle.id}: odometry"
        if vehicle.motion is None:
            if self._picture.started < self._oldest:
                message = f"no usable odometry yet on {topic}; nobody can avoid {vehicle.id}"
                self._report(Level.ERROR, name, message)
        elif vehicle.time >= self._oldest:
            message = f"{topic} reports no velocity while its position moves; it is estimated"
            self._report(Level.WARN, name, message)
        elif vehicle.arrival - vehicle.time > self._settings.source_timeout:
            self._report(
                Level.ERROR,
                name,
                f"{topic} is {vehicle.arrival - vehicle.time:.1f} s old on arrival, so {outcome}; "
                "if its stamps are on another clock, synchronise them or check use_sim_time",
            )
        else:
            age = self._now - vehicle.time
            self._report(Level.ERROR, name, f"{topic} is {age:.1f} s old, so {outcome}")

    def _report_speed(self, agent: Agent, speed: float) -> None:
        message = (
            f"{agent.id} moves at {speed:.3g} m/s, but its limits.max_speed is "
            f"{agent.limits.max_speed:g} m/s; check the limits and drift"
        )
        self._report(Level.WARN, f"{agent.id}: speed", message)

    def _report(self, level: Level, name: str, message: str) -> None:
        self.diagnostics.append(Diagnostic(level, name, message))
