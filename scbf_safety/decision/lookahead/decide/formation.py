"""Look ahead for the formation as one body, so that it gives way early and keeps its shape."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scbf_safety.decision.lookahead.decide.step import LookAhead
from scbf_safety.kernels.geometry import bearing, norm
from scbf_safety.kernels.jit import entry_point
from scbf_safety.kernels.records import NOBODY, Body
from scbf_safety.kernels.tables import Table
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.status import Status
from scbf_safety.paper.rows import place_barycenter

_TURN_SHARE = 0.3  # of the turn limit. The planner keeps formation with the rest.


class Guided(NamedTuple):
    """The result of the formation's look-ahead, which is the input of the agents' own."""

    bodies: Table[Body]  # with the barycenter's change of turn rate added to every nominal one
    cause: int = NOBODY
    clear: bool = False  # whether the barycenter has a clear plan


class FormationGuide:
    """Plans for the barycenter, as for a single agent."""

    def __init__(self, config: FilterConfig) -> None:
        self._look_ahead = LookAhead(_turning_only(config))
        self._look_ahead.follow(1, np.empty(0, int), np.empty(0, int))
        self._radius = config.formation_radius

    def configure(self, config: FilterConfig) -> None:
        self._look_ahead.configure(_turning_only(config))
        self._radius = config.formation_radius

    def guide(self, bodies: Table[Body], agents: int, elapsed: float, drift: complex) -> Guided:
        """Plan for the barycenter, and add its change of turn rate to each nominal command."""
        formation, usable = _as_one_body(bodies, agents, self._radius)
        self._look_ahead.plan(formation, elapsed, drift, [], None)
        command = self._look_ahead.confirm(self._look_ahead.commands)[0]
        if not usable or command["status"] == Status.NOMINAL:
            return Guided(bodies, clear=usable)
        guided, line = bodies.copy(), int(command["cause"])
        alteration = command["turn_rate"] - formation["nominal_turn_rate"][0]
        guided["nominal_turn_rate"][:agents] += alteration
        cause = agents + line - 1 if line > 0 else NOBODY
        return Guided(guided, cause, clear=command["status"] == Status.FILTERED)


def _turning_only(config: FilterConfig) -> FilterConfig:
    """The configuration without zones and speed changes, which each agent handles itself."""
    return replace(config, keep_in=None, keep_out=(), adjust_speed=False)


@entry_point
def _as_one_body(
    bodies: Table[Body], agents: int, formation_radius: float
) -> tuple[Table[Body], bool]:
    """A table of the barycenter, followed by the obstacles enlarged to the paper's d_bj,min.

    Also returns whether the barycenter is moving and lies outside all of those obstacles.
    """
    formation = bodies[agents - 1 :].copy()
    centre = formation[0]
    usable = place_barycenter(centre, bodies, agents, formation_radius)
    for obstacle in formation[1:]:
        obstacle.radius += centre.radius
        usable = usable and norm(obstacle.position - centre.position) > obstacle.radius
    centre.radius = max(centre.radius, bodies[0].radius)
    centre.heading, centre.course, centre.route.known = bearing(centre.velocity), np.nan, False
    centre.nominal_turn_rate = centre.nominal_acceleration = 0.0
    for body in bodies[:agents]:
        centre.nominal_turn_rate += body.nominal_turn_rate / agents
        centre.max_turn_rate = min(centre.max_turn_rate, _TURN_SHARE * body.max_turn_rate)
    return formation, usable
