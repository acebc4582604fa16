"""Everything that has been heard about the world, checked and in one frame."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scbf_safety.errors import InputError
from scbf_safety.model.bodies import checked_route
from scbf_safety.model.diagnostics import Incidents, UnusableError
from scbf_safety.model.reports import Odometry, Track
from scbf_safety.settings.config import Settings
from scbf_safety.world.agent import Agent
from scbf_safety.world.frames import CommonFrame
from scbf_safety.world.heights import climb_of
from scbf_safety.world.motion import LARGEST, motion_of, not_finite
from scbf_safety.world.stamps import Stamps
from scbf_safety.world.tracks import Tracks
from scbf_safety.world.vehicle import Vehicle

TRACKS_TOPIC, OBSTACLE_ODOM_TOPIC, PLANS_TOPIC = "obstacles", "obstacle_odom", "plans"
MAX_PLAN_POINTS = 1_000


class Picture:
    """What is believed of each body. What is unusable is dropped, counted and named."""

    def __init__(self, settings: Settings, incidents: Incidents, started: float) -> None:
        self.started = started
        self.agents = {name: Agent(name, settings, incidents) for name in settings.fleet.commanded}
        self.peers = {name: Vehicle(name, settings, incidents) for name in settings.fleet.peers}
        self.frame = CommonFrame(settings.fleet.frame)
        self._stamps = Stamps(settings, incidents)
        self._vehicles: dict[str, Vehicle] = {**self.agents, **self.peers}
        self.tracks = Tracks(settings, self._vehicles, self._stamps, incidents, started)
        self._plans: dict[str, tuple[tuple[float, float], NDArray[np.float64]]] = {}
        self._incidents = incidents
        self._body_twist = settings.fleet.twist_frame == "body"

    def reconfigure(self, settings: Settings) -> None:
        """Take new margins and timeouts."""
        self.tracks.reconfigure(settings)
        self._stamps.reconfigure(settings)
        for vehicle in self._vehicles.values():
            vehicle.reconfigure(settings)
        for agent in self.agents.values():
            agent.steering.reconfigure(settings)

    def add_odometry(self, name: str, now: float, report: Odometry) -> None:
        """Take the odometry of an agent or a peer."""
        vehicle = self._vehicles[name]
        try:
            motion = motion_of(report, vehicle.twists.in_body)
            if not vehicle.origin and self.frame.admit_vehicle(name, report.frame):
                self.tracks.clear()
            before = vehicle.stamp, vehicle.time
            time = self._stamps.time_of(vehicle.topic, now, report.stamp, before)
            vehicle.update(now, report, time, motion)
        except UnusableError as error:
            self._incidents.drop(now, vehicle.topic, error)
            return
        if isinstance(vehicle, Agent) and not vehicle.steering.follows:
            vehicle.learn_manoeuvres(self.tracks.waters)

    def add_route(self, name: str, now: float, frame: str, points: ArrayLike) -> None:
        """Take the route of an agent's planner. One of under two points withdraws the last."""
        agent = self.agents[name]
        agent.route = None  # an unusable route still replaces the one before
        try:
            route = checked_route(name, points)
            if not agent.origin:
                self.frame.admit_track(frame)
        except InputError as error:
            self._incidents.drop(now, agent.route_topic, UnusableError("shape", str(error)))
        except UnusableError as error:
            self._incidents.drop(now, agent.route_topic, error)
        else:
            agent.take_route(now, route, own_frame=frame.lstrip("/") != self.frame.name)

    def add_tracks(self, topic: str, now: float, frame: str, tracks: Iterable[Track]) -> None:
        """Take news of obstacles. One bad track does not cost the others in its message."""
        tracks = list(tracks)
        self.tracks.begin(topic, now, tracks)
        for track in self.tracks.news(now, tracks) if frame == self.frame.name else tracks:
            try:
                self.frame.admit_track(frame)
                self.tracks.update(topic, now, track)
            except UnusableError as error:
                self._incidents.drop(now, topic, error)

    def add_obstacle_odometry(self, name: str, now: float, report: Odometry) -> None:
        """Take an obstacle that is published as odometry. A zero twist counts as unknown."""
        try:
            position, velocity, _, _ = motion_of(_with_known_twist(report), self._body_twist)
        except UnusableError as error:
            self._incidents.drop(now, OBSTACLE_ODOM_TOPIC, error)
        else:
            track = Track(
                name,
                report.stamp,
                position,
                velocity or None,
                position_error=report.position_error,
                height=report.pose[2] or math.nan,
                climb=climb_of(report, self._body_twist),
            )
            self.add_tracks(OBSTACLE_ODOM_TOPIC, now, report.frame, [track])

    def add_plan(self, peer: str, now: float, stamp: float, frame: str, path: ArrayLike) -> None:
        """Take a peer's plan. Those of others, the filter's own among them, are of no concern."""
        if peer not in self.peers:
            return
        try:
            rows = _checked_plan(peer, stamp, path)
            self.frame.admit_track(frame)
            before = self._plans[peer][0] if peer in self._plans else None
            time = self._stamps.time_of(PLANS_TOPIC, now, stamp, before)
        except UnusableError as error:
            self._incidents.drop(now, PLANS_TOPIC, error)
        else:
            rows[:, 0] += time - stamp
            self._plans[peer] = (stamp, time), rows

    def plan_of(self, peer: str, since: float) -> NDArray[np.float64] | None:
        """The peer's plan, if it has committed to one since then."""
        if peer not in self._plans:
            return None
        (_, time), rows = self._plans[peer]
        return rows if time >= since and len(rows) > 1 else None


def _with_known_twist(report: Odometry) -> Odometry:
    unknown = any(value != value for value in report.twist)
    return report._replace(twist=(0.0,) * 6) if unknown else report


def _checked_plan(peer: str, stamp: float, path: ArrayLike) -> NDArray[np.float64]:
    try:
        rows = np.array(path, dtype=float).reshape(len(path), 3)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise UnusableError("shape", f"the plan of {peer} is not rows of time, x, y") from None
    if len(rows) > MAX_PLAN_POINTS:
        raise UnusableError("shape", f"the plan of {peer} has over {MAX_PLAN_POINTS:,} points")
    if not (np.abs(rows - (stamp, 0, 0)) < LARGEST).all():
        raise not_finite(f"plan of {peer}")
    if not (np.diff(rows[:, 0]) >= 0).all():
        raise UnusableError("shape", f"the times in the plan of {peer} run backward")
    return rows
