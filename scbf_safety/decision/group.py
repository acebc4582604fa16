"""A group of agents that one filter handles together, and the conversion to their commands."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.decision.filter.safety_filter import SafetyFilter
from scbf_safety.decision.speed import Ramps, acceleration_toward, beyond_limits
from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.model.config import AgentOverride, Limits
from scbf_safety.model.reports import SPEED, TURN_RATE, Twist
from scbf_safety.world.agent import Agent
from scbf_safety.world.motion import course_and_speed
from scbf_safety.world.picture import Picture


class Group:
    """The `members`, each with its nominal command, and the filter's arguments in the same order.

    The filter works in the turn rates that the vehicles really achieve. So a command is multiplied
    by the vehicle's steering gain on the way in, and divided by it on the way out.
    """

    def __init__(
        self, members: list[tuple[Agent, Twist]], picture: Picture, now: float,
        limits: Limits | None = None,
    ) -> None:  # fmt: skip
        """`limits` replace the members' own."""
        self._limits = limits
        self.trusted: Iterable[str] = ()  # members whose missions respect the zones
        drift, period = picture.drift, picture.settings.filter.period
        self.members, self._now, self._drift = members, now, drift
        numbers: list[float] = []
        asked: list[float] | None = None
        for row, (agent, wanted) in enumerate(members):
            position, velocity, heading, _ = agent.at(now, drift)
            own = limits or agent.limits
            course, speed = course_and_speed(heading, velocity - drift, agent.slowest)
            if -agent.slowest < speed < 0 < wanted[SPEED] and own.min_speed == 0:
                speed = 0.0  # It is waiting, and noise must not turn it round.
            turn_rate = wanted[TURN_RATE] * agent.steering.response.gain
            acceleration = acceleration_toward(wanted[SPEED], speed, own, period)
            numbers += position.real, position.imag, course, speed, turn_rate, acceleration
            if unforeseen := beyond_limits(wanted[SPEED], speed, own):
                asked = asked or [0.0] * len(members)
                asked[row] = unforeseen
        table = np.fromiter(numbers, float, len(numbers)).reshape(-1, 6)
        ids = tuple([agent.id for agent, _ in members])
        self.speed, self.turn_rate, self.acceleration = table[:, 3], table[:, 4], table[:, 5]
        height = climb = None
        if members and members[0][0].scales.vertical_separation:
            height, climb = np.array([(a.height.at(now), a.height.climb) for a, _ in members]).T
        routes = {a.id: a.route for a, _ in members if a.route is not None}
        missions = {
            a.id: mission
            for a, _ in members
            if a.has_autopilot and a.steering.is_manual and (mission := a.mission) is not None
        }
        more = height, climb, routes | missions, asked, None, [*missions] or None
        self.agents = Agents(ids, table[:, :2], table[:, 2], self.speed, *more)

    def step(
        self, safety: SafetyFilter, ramps: Ramps, obstacles: Obstacles, commands: dict[str, Twist],
        failure: str,
    ) -> FilterResult:  # fmt: skip
        """Filter the group, and add to `commands`. An unchanged one is the tuple that came in."""
        now, drift = self._now, (self._drift.real, self._drift.imag)
        self._describe_responses(safety)
        nominal, obeyed = (self.turn_rate, self.acceleration), self.members[0][0].steering.follows
        result = safety._step(
            now, self.agents, obstacles, *nominal, None, drift, obeyed, failure, self.trusted
        )
        rates = zip(self.members, self.turn_rate.tolist(), result.turn_rate.tolist(), strict=True)
        for (agent, twist), wanted, turn_rate in rates:
            if turn_rate != wanted:
                twist = (*twist[:TURN_RATE], turn_rate / agent.steering.response.gain)
            commands[agent.id] = agent.within_turn_limit(twist)
        if result.overridden.any():
            changed = result.overridden & (result.acceleration != self.acceleration)
            for row in np.flatnonzero(changed):
                agent, twist = self.members[row]
                speed, acceleration = float(self.speed[row]), float(result.acceleration[row])
                # Never start a vehicle that its planner has told to stop.
                if twist[SPEED] > 0 or (twist[SPEED] and result.refused[row] and not acceleration):
                    limits = self._limits or agent.limits
                    set_point = ramps.set_point(agent.id, now, speed, acceleration, limits)
                    commands[agent.id] = (set_point, *commands[agent.id][1:])
        if result.failure:  # Without a command or a way out, it is left to its own failsafe.
            for row in np.flatnonzero(result.refused & ~result._from_guard("is_clear")):
                del commands[self.members[row][0].id]
        return result

    def _describe_responses(self, safety: SafetyFilter) -> None:
        """Update the filter with each vehicle's measured turn limit and delays, if they changed."""
        config, changes = safety.config, {}
        for agent, _ in self.members:
            if agent.steering.departs or agent.id in config.overrides:
                limit, delays = (
                    agent.limits.turn_rate * abs(agent.steering.response.gain),
                    agent.delays(),
                )
                known = config.limits_of(agent.id).turn_rate, config.delays_of(agent.id)
                if (limit, delays) != known:
                    limits = replace(config.limits_of(agent.id), turn_rate=limit)
                    changes[agent.id] = AgentOverride(
                        limits, config.separation_of(agent.id), *delays
                    )
        if changes:
            safety.reconfigure(config.with_overrides({**config.overrides, **changes}))
