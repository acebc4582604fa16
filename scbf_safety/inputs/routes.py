"""Handles planners' routes, and keeps them transformed into the common frame until they expire."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scbf_safety.errors import InputError
from scbf_safety.inputs.frames import Frames
from scbf_safety.inputs.sources import Sources
from scbf_safety.inputs.tf.moving import moved_points
from scbf_safety.kernels.tables import Floats
from scbf_safety.model.bodies import checked_route
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.transform import IDENTITY, Transform
from scbf_safety.world.agent import Agent
from scbf_safety.world.picture import Picture


@dataclass
class _ReceivedRoute:
    arrival: float
    stamp: float
    frame: str
    points: Floats
    is_common: bool
    placement: Transform | None = None  # the transform that was last applied
    is_laid: bool = False  # a route from a moving frame stays where it was first placed


class RouteInput:
    """Stores each agent's route.

    A route may be sent only once, so it is kept until its transform is available, and is
    transformed again when localisation corrects its frame.
    """

    def __init__(self, picture: Picture, sources: Sources, frames: Frames) -> None:
        self._picture, self._frames, fleet = picture, frames, picture.settings.fleet
        self._sources = {
            agent: sources.named(fleet.topic(fleet.route_topic, name))
            for name, agent in picture.agents.items()
        }
        self._routes: dict[Agent, _ReceivedRoute] = {}

    def take(
        self, name: str, now: float, stamp: float | None, frame: str, points: ArrayLike
    ) -> None:
        """Replace an agent's route. An unusable one, or one of under two points, withdraws it."""
        agent = self._picture.agents[name]
        self._withdraw(agent)
        try:
            points = checked_route(name, points).copy()
        except InputError as error:
            self._sources[agent].drop(now, UnusableError("shape", str(error)))
            return
        if self._picture.settings.sensors.axes == "ned":
            frame, points = frame.removesuffix("_ned"), points[:, ::-1]
        if len(points) > 1:
            # A message may bear the common frame's name only because its vehicle's odometry does.
            is_common = stamp is None and frame.lstrip("/") == self._frames.common
            route = _ReceivedRoute(now, stamp or 0.0, frame.lstrip("/"), points, is_common)
            self._routes[agent] = route

    def advance(self, now: float) -> None:
        """Before a step: expire old routes, and transform new ones or those whose frame moved."""
        for agent, route in list(self._routes.items()):
            if now - route.arrival > self._picture.settings.fleet.route_timeout:
                self._withdraw(agent)
            elif agent.is_located(now) and not route.is_laid:
                self._place(agent, now, route)

    def _withdraw(self, agent: Agent) -> None:
        agent.route = None
        self._routes.pop(agent, None)

    def _place(self, agent: Agent, now: float, route: _ReceivedRoute) -> None:
        source = self._sources[agent]
        try:
            if (placement := self._placement(agent, now, route)) != route.placement:
                with np.errstate(invalid="ignore", over="ignore"):  # `checked_route` reports it
                    agent.route = checked_route(agent.id, moved_points(route.points, placement))
                route.placement = placement
        except InputError as error:
            self._withdraw(agent)
            source.drop(now, UnusableError("shape", str(error)))
        except UnusableError as error:
            agent.route = route.placement = None
            if not source.awaits_tf(now, error):
                source.warn(now, error.kind, f"cannot use {source.topic}: {error}")

    def _placement(self, agent: Agent, now: float, route: _ReceivedRoute) -> Transform:
        frames, own = self._frames, self._frames.own[agent]
        if route.is_common:
            return IDENTITY
        # A planner works in the frame of its odometry, even if others have one of that name.
        if route.frame in ("", own) or (agent.origin and not own and route.frame != frames.common):
            return frames.of_own(agent)
        stamp = now if route.placement else route.stamp
        time = stamp if 0 <= now - stamp <= self._picture.settings.fleet.route_timeout else now
        placement, anchor = frames.of(route.frame, stamp, time, of_track=False)
        route.is_laid = anchor != route.frame
        return placement
