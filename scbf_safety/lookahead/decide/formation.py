"""Look ahead for the formation as one body, so that it gives way early and keeps its shape."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scbf_safety.kernels.geometry import bearing, norm
from scbf_safety.kernels.jit import Table, entry_point
from scbf_safety.kernels.records import NOBODY
from scbf_safety.lookahead.decide.step import LookAheadStage
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.status import Status
from scbf_safety.paper.rows import place_barycenter

_TURN_SHARE = 0.3  # of the turn limit. The planner keeps formation with the rest.


class Lead(NamedTuple):
    bodies: Table  # with the barycenter's alteration added to every nominal
    cause: int = NOBODY
    clear: bool = False  # whether the barycenter has a clear plan


class FormationGuide:
    """Plans for the barycenter, as for a single agent."""

    def __init__(self, config: FilterConfig) -> None:
        self._stage = LookAheadStage(_at_sea(config))
        self._stage.follow(1, np.empty(0, int), np.empty(0, int))
        self._radius = config.formation_radius

    def configure(self, config: FilterConfig) -> None:
        self._stage.configure(_at_sea(config))
        self._radius = config.formation_radius

    def lead(self, bodies: Table, agents: int, elapsed: float, drift: complex) -> Lead:
        formation, usable = _as_one(bodies, agents, self._radius)
        self._stage.plan(formation, elapsed, drift, [], None)
        command = self._stage.confirm(self._stage.commands)[0]
        if not usable or command["status"] == Status.NOMINAL:
            return Lead(bodies, clear=usable)
        led, line = bodies.copy(), int(command["cause"])
        alteration = command["turn_rate"] - formation["nominal_turn_rate"][0]
        led["nominal_turn_rate"][:agents] += alteration
        cause = agents + line - 1 if line > 0 else NOBODY
        return Lead(led, cause, clear=command["status"] == Status.FILTERED)


def _at_sea(config: FilterConfig) -> FilterConfig:
    """Zones and speed are left to each agent's own look-ahead."""
    return replace(config, keep_in=None, keep_out=(), adjust_speed=False)


@entry_point
def _as_one(bodies: Table, agents: int, formation_radius: float) -> tuple[Table, bool]:
    """The barycenter, then the obstacles with radius d_bj,min; whether it is moving and outside."""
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
