"""Look ahead for the formation as one body, so that it gives way early and keeps its shape."""

from dataclasses import replace

import numpy as np

from scbf_safety.filter.config import FilterConfig
from scbf_safety.filter.geometry import bearing, norm
from scbf_safety.filter.jit import Table, entry_point
from scbf_safety.filter.lookahead.stage import LookAheadStage
from scbf_safety.filter.records import NOBODY
from scbf_safety.filter.roster import Roster
from scbf_safety.filter.rows import place_barycenter
from scbf_safety.filter.status import Status

# The share of the turn limit that the barycenter may use. The planner keeps formation with the rest.
_TURN_SHARE = 0.3


class FormationGuide:
    """Plans for the barycenter, and adds its alteration to every agent's nominal."""

    def __init__(self, config: FilterConfig) -> None:
        self._stage = LookAheadStage(config)
        self._roster = Roster()
        self.configure(config)

    def configure(self, config: FilterConfig) -> None:
        self._radius = config.formation_radius
        self._stage.configure(replace(config, keep_in=None, keep_out=(), adjust_speed=False))

    def follow(self, roster: Roster, before: Roster) -> None:
        """Only the number of obstacles matters here."""
        self._roster, before = (
            Roster(["<>"], [str(k) for k in range(len(roster.obstacle_ids))]),
            self._roster,
        )
        self._stage.follow(self._roster, before)

    def lead(
        self, bodies: Table, agents: int, elapsed: float, drift: complex
    ) -> tuple[Table, int, bool]:
        """The bodies with altered nominals, the obstacle behind that, and whether all is clear."""
        formation, usable = _as_one(bodies, agents, self._radius)
        self._stage.plan(formation, elapsed, drift, [], None)
        command = self._stage.confirm(self._stage.commands)[0]
        if not usable or command["status"] == Status.NOMINAL:
            return bodies, NOBODY, usable
        led = bodies.copy()
        led["nominal_turn_rate"][:agents] += (
            command["turn_rate"] - formation["nominal_turn_rate"][0]
        )
        cause = int(command["cause"])
        return (
            led,
            cause - 1 + agents if cause > 0 else NOBODY,
            command["status"] == Status.FILTERED,
        )


@entry_point
def _as_one(bodies: Table, agents: int, formation_radius: float) -> tuple[Table, bool]:
    """The barycenter and the obstacles at the paper's d_bj,min; whether it is under way and clear."""
    formation = bodies[agents - 1 :].copy()
    centre = formation[0]
    usable = place_barycenter(centre, bodies, agents, formation_radius)
    for obstacle in formation[1:]:
        obstacle.radius += centre.radius
        usable = usable and norm(obstacle.position - centre.position) > obstacle.radius
    centre.radius = max(centre.radius, bodies[0].radius)
    centre.heading, centre.course = bearing(centre.velocity), np.nan
    centre.nominal_turn_rate = centre.nominal_acceleration = 0.0
    for body in bodies[:agents]:
        centre.nominal_turn_rate += body.nominal_turn_rate / agents
        centre.max_turn_rate = min(centre.max_turn_rate, _TURN_SHARE * body.max_turn_rate)
    return formation, usable
