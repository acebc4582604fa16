"""Planners' routes, in the common frame for as long as they hold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.transform import IDENTITY, Transform
from scbf_safety.sensors.placing import Placing

_NOWHERE = np.empty((0, 2))


@dataclass
class _Route:
    topic: str
    arrival: float
    stamp: float
    frame: str
    points: NDArray[np.float64]
    placement: Transform | None = None  # by which the fleet has it


class Routes:
    """A route may be sent only once. So it waits for its transform, and follows corrections."""

    def __init__(self, fleet: Fleet, placing: Placing) -> None:
        self._fleet, self._placing = fleet, placing
        self._routes: dict[str, _Route] = {}

    def take(
        self, agent: str, topic: str, now: float, stamp: float, frame: str, points: NDArray
    ) -> None:
        """Replace an agent's route by (k, 2) points."""
        self._fleet.picture.agents[agent].route_topic = topic
        self._fleet.route(agent, now, "", _NOWHERE)
        self._routes[agent] = _Route(topic, now, stamp, frame.lstrip("/"), points)
        if not len(points):
            del self._routes[agent]

    def prepare(self, now: float) -> None:
        """Before a step: hand the fleet each route that is new, or whose frame has moved."""
        fleet = self._fleet
        for name, route in list(self._routes.items()):
            if now - route.arrival > fleet.settings.fleet.route_timeout:
                del self._routes[name]
            elif fleet.picture.agents[name].is_located(now):
                try:
                    self._hand_on(name, now, route)
                except UnusableError as error:
                    fleet.route(name, now, "", _NOWHERE)
                    route.placement = None
                    self._placing.lack(now, route.topic, error)

    def _hand_on(self, name: str, now: float, route: _Route) -> None:
        placement, is_final = self._placement(name, now, route)
        if placement != route.placement:
            with np.errstate(invalid="ignore", over="ignore"):  # the fleet names what is not finite
                points = route.points @ placement.matrix[:2, :2] + (placement.x, placement.y)
            picture, route.placement = self._fleet.picture, placement
            self._fleet.route(name, now, picture.frame.name, points)
            picture.agents[name].route_time = route.arrival
            is_final |= picture.agents[name].route is None
        if is_final:
            del self._routes[name]

    def _placement(self, name: str, now: float, route: _Route) -> tuple[Transform, bool]:
        """The place of its frame, and whether that is for good."""
        frames, carrier = self._placing.frames, self._placing.carriers[name]
        # A planner works in the frame of its odometry, even if others have one of that name.
        if route.frame in ("", carrier.frame):
            return frames.of_odometry(carrier, carrier.stamp), False
        if route.frame == self._fleet.picture.frame.name:
            return IDENTITY, True
        stamp = now if route.placement else route.stamp
        placement, fixed = frames.of(route.frame, stamp, self._placing.time_of(now, stamp))
        return placement, fixed != route.frame  # one from a moving frame stays where it was laid
