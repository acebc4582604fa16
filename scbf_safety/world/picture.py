"""The picture: the filter's whole world model, in one frame and on one clock."""

import cmath
import math
from collections.abc import Collection, Mapping

from scbf_safety.kernels.tables import Floats
from scbf_safety.model.diagnostics import Incidents
from scbf_safety.model.reports import SPEED, Odometry, Twist
from scbf_safety.model.transform import Transform
from scbf_safety.settings.config import Settings
from scbf_safety.world.agent import Agent
from scbf_safety.world.chart import LidarDisc
from scbf_safety.world.drift import DriftEstimate
from scbf_safety.world.identities import Identities
from scbf_safety.world.ledger import Batch, Ledger
from scbf_safety.world.tracking.endings import is_overdue
from scbf_safety.world.tracking.source_track import Anchor
from scbf_safety.world.tracks import Tracks
from scbf_safety.world.vehicle import Vehicle


class Picture:
    """The world model. The inputs write it, and the decision and the outputs read it.

    Attributes:
        vehicles: the `agents` and the `peers`, by id.
        ledger: the reports of obstacles, against which the guard checks the `tracks`.
        drift: the current or wind as of the last `advance`, east + i·north.
        lidar_discs: the extent of the returns behind each lidar track, by topic and by id.
    """

    def __init__(
        self, settings: Settings, topics: Mapping[str, tuple[str, str]], incidents: Incidents,
        started: float,
    ) -> None:  # fmt: skip
        """`topics` names each vehicle's odometry and nominal commands, for the diagnostics."""
        self.settings, self.started, fleet = settings, started, settings.fleet
        self.agents = {x: Agent(x, topics[x], settings, incidents) for x in fleet.commanded}
        self.peers = {x: Vehicle(x, topics[x][0], settings, incidents) for x in fleet.peers}
        self.vehicles: dict[str, Vehicle] = {**self.agents, **self.peers}
        for vehicle in self.vehicles.values():
            vehicle.listed = started
        self.identities = Identities(settings, self.vehicles)
        self.tracks = Tracks(settings, self.vehicles, incidents, self.identities)
        self.ledger, self._incidents = Ledger(), incidents
        self.drift = complex(*settings.filter.drift)
        self._drift_estimate = DriftEstimate(self.drift)
        self.lidar_discs: dict[str, Mapping[str, LidarDisc]] = {}
        self._tracker_error: Exception | None = None
        self._plans: dict[str, tuple[float, Floats]] = {}
        self._commands: Mapping[str, Twist] = {}

    def reconfigure(
        self, settings: Settings, topics: Mapping[str, tuple[str, str]], now: float
    ) -> None:
        """Take new margins, timeouts and peers."""
        before, self.settings = self.settings, settings
        for name in self.peers.keys() - settings.fleet.peers:
            del self.peers[name], self.vehicles[name]
            self._plans.pop(name, None)
        for name in (each for each in settings.fleet.peers if each not in self.peers):
            peer = Vehicle(name, topics[name][0], settings, self._incidents)
            self.peers[name] = self.vehicles[name] = peer
            peer.listed = now
        self.identities.reconfigure(settings)
        self.tracks.reconfigure(settings)
        for vehicle in self.vehicles.values():
            vehicle.reconfigure(settings)
        for agent in self.agents.values():
            agent.steering.reconfigure(settings)
        old, new = ((each.filter.drift, each.fleet.estimate_drift) for each in (before, settings))
        if old != new:
            self._drift_estimate = DriftEstimate(complex(*settings.filter.drift))

    @property
    def longest_timeout(self) -> float:
        """The longest odometry timeout of any vehicle, s."""
        return max(each.scales.source_timeout for each in self.vehicles.values())

    def last_heard(self, body: str) -> float:
        """The time of the last new data for a vehicle or a track's id. Repeats do not count."""
        if body in self.vehicles:
            return self.vehicles[body].arrival
        return max((track.time for track in self.tracks.named(body)), default=-math.inf)

    def is_silent(self, body: str, now: float) -> bool:
        """Whether new data for a vehicle, or for a track's id, is overdue."""
        if vehicle := self.vehicles.get(body):
            return now - vehicle.arrival > vehicle.scales.source_timeout
        return all(is_overdue(self.tracks.scales, x, now) for x in self.tracks.named(body))

    def dismiss(self, body: str, is_dismissed: bool) -> None:
        """Start or end the dismissal of a silent vehicle or track, which steps then leave out."""
        (self.identities.dismissed.add if is_dismissed else self.identities.dismissed.discard)(body)

    def is_dismissed(self, vehicle: str) -> bool:
        """Whether the operator has dismissed this vehicle."""
        return vehicle in self.identities.dismissed

    def add_odometry(self, vehicle: Vehicle, now: float, time: float, report: Odometry) -> None:
        """Take a report in the vehicle's own frame, or raise `UnusableError`."""
        jumps = vehicle.history.jumps
        vehicle.update(now, time, report)
        if vehicle.history.jumps != jumps:  # its sensors' tracks move with the vehicle
            jump = vehicle.history.jumps - jumps
            east, north, _ = vehicle.smooth_frame.rotate((jump.real, jump.imag, 0.0))
            self._move(vehicle, complex(east, north), 1)
        if isinstance(vehicle, Agent) and not vehicle.steering.follows:
            vehicle.learn_manoeuvres(self.tracks.statistics)

    def correct(
        self, frame: str, vehicles: Collection[Vehicle], old: Transform, new: Transform
    ) -> None:
        """Apply a localisation correction of a fixed frame to the tracks and vehicles in it."""
        by = new @ old.inverse()
        self._move(frame, by.position, cmath.rect(1.0, by.yaw))
        for vehicle in vehicles:
            before = vehicle.smooth_frame
            vehicle.place(new)
            by = vehicle.smooth_frame @ before.inverse()
            self._move(vehicle, by.position, cmath.rect(1.0, by.yaw))

    def add_tracks(self, topic: str, batch: Batch, outlines: bool = False) -> None:
        """Take one message of obstacles. With `outlines`, several may make up one body."""
        if self.settings.filter.guard_mode != "none":
            self.ledger.add(batch, self.settings.source_timeout)
        try:
            self.tracks.add(topic, *batch, outlines)
        except Exception as error:
            if self.settings.filter.guard_mode != "enforce":
                raise
            self._tracker_error = error  # the next step raises it, and falls back on the ledger

    def end_tracks(self, topic: str, ids: Collection[str]) -> None:
        """Forget tracks that their sensor has given up."""
        self.ledger.end(ids)
        self.tracks.end(topic, ids)

    def clear_tracks(self) -> None:
        """Forget every obstacle."""
        self.ledger = Ledger()
        self.tracks.clear()

    def restart_tracker(self) -> None:
        """Replace a tracker whose state may be half changed. The ledger stays."""
        set_aside = self.tracks.set_aside
        self.tracks = Tracks(self.settings, self.vehicles, self._incidents, self.identities)
        self.tracks.set_aside = set_aside

    def _move(self, anchor: Anchor, shift: complex, turn: complex) -> None:
        self.ledger.move(anchor, shift, turn)
        self.tracks.move(anchor, shift, turn)

    def add_plan(self, peer: str, time: float, rows: Floats) -> None:
        """Take the (k, 3) rows of time, x and y to which a peer committed at `time`."""
        self._plans[peer] = time, rows

    def plan_of(self, peer: str, since: float) -> Floats | None:
        """The peer's plan, if it has committed to one since then."""
        time, rows = self._plans.get(peer, (since, None))
        return rows if rows is not None and time >= since and len(rows) > 1 else None

    def add_commands(self, commands: Mapping[str, Twist], filtered: Collection[str]) -> None:
        """Store a step's commands. Only those of `filtered` agents are used to dead-reckon."""
        self._commands = commands
        for name in self.agents.keys() - filtered:
            self.agents[name].turns_sent.clear()

    def advance(self, now: float) -> None:
        """Bring the tracks and the drift up to the time of a step."""
        error, self._tracker_error = self._tracker_error, None
        if error:
            raise error
        self.tracks.advance(now)
        if not self.settings.fleet.estimate_drift:
            self.drift = complex(*self.settings.filter.drift)
            return
        for name, sent in self._commands.items():
            agent = self.agents[name]
            if agent.steering.is_manual and not agent.has_autopilot:
                continue  # the command says nothing of its speed
            # A vehicle that is not driven ahead may be moored, and then does not drift.
            if sent[SPEED] > 0 and (motion := agent.unseen_motion()):
                _, velocity, heading, _ = motion
                speed = agent.speed_through_water(now, sent[SPEED])
                self._drift_estimate.observe(heading, velocity, speed)
        self.drift = self._drift_estimate.at(now)
