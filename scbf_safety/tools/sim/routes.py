"""The routes that a scenario's planner hands to the filter."""

import math

import numpy as np
from numpy.typing import NDArray

from scbf_safety.model.bodies import MAX_ROUTE_POINTS
from scbf_safety.tools.sim.scenario import Scenario

Route = NDArray[np.float64]  # (k, 2)

_REPEAT = 5.0  # s between repeats, for a filter that starts late or misses a message
# Routes are extended by this many seconds of travel. The filter assumes that a vehicle stops where
# its route ends, and most simulated vehicles do not.
_RUN_ON = 86_400.0


class Routes:
    """`points` holds the route of each agent's slot. It is empty if `share_routes` is off."""

    def __init__(self, scenario: Scenario) -> None:
        self.points: dict[str, Route] = {}
        for formation in scenario.guidance().formations if scenario.spec.share_routes else ():
            beyond = formation.speed * (scenario.duration + _RUN_ON)
            for agent, slot in formation.slots.items():
                stops = formation.plan and formation.plan.stops
                points = np.array(formation.path.outline(slot, 0.0 if stops else beyond))
                if len(points) <= MAX_ROUTE_POINTS:  # the filter would refuse a longer one
                    self.points[agent] = points.view(float).reshape(-1, 2)
        self._interval = min(_REPEAT, scenario.settings.fleet.route_timeout / 2)
        self._sent = -math.inf

    def due(self, now: float) -> dict[str, Route]:
        """The routes to send at `now`: all of them if a repeat is due, or else none."""
        if 0 <= now - self._sent < self._interval:
            return {}
        self._sent = now
        return self.points
