"""What the node and replay drive: a `Fleet` with real sensors and autopilots around it."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike, NDArray

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.inputs.gnss.chart import Chart
from scbf_safety.inputs.ned import enu_odometry
from scbf_safety.inputs.sensor_messages import READERS, Source, state_topic
from scbf_safety.inputs.tf.tree import Transforms, TransformTree
from scbf_safety.model.diagnostics import Diagnostic, Incidents, Level, UnusableError
from scbf_safety.model.reports import Odometry, Track, Twist
from scbf_safety.outputs.step import Step
from scbf_safety.sensors.helm import Helm
from scbf_safety.sensors.placing import Placing
from scbf_safety.sensors.routes import Routes
from scbf_safety.sensors.sensing import STARTING, Sensing
from scbf_safety.settings.config import Settings
from scbf_safety.world.picture import TRACKS_TOPIC, Picture


class Adapter:
    """It is driven as a `Fleet` is, and likewise no message makes it raise.

    Attributes:
        commands: those of the last step as the vehicles take them. `Step.commands` are always a
            speed and a turn rate, east-north-up.
        used: how many messages of each sensor were taken, by topic.
    """

    _placing: Placing
    _sensing: Sensing
    _helm: Helm
    _routes: Routes
    _feed_due: float

    def __init__(
        self,
        settings: Settings,
        topics: Mapping[str, tuple[str, str]] | None = None,
        transforms: Transforms | None = None,
        name_of: Callable[[str], str] = str,
        *,
        open_loop: bool = False,
    ) -> None:
        """`name_of` gives another topic as an operator knows it. The rest is as for `Fleet`."""
        config, state = settings.fleet, state_topic(settings)
        self._topics = {
            name: (config.topic(state, name), config.topic(config.cmd_vel_in_topic, name))
            for name in (*config.commanded, *config.peers)
        } | dict(topics or {})
        self.fleet = Fleet(settings, self._topics, open_loop=open_loop)
        self.commands: dict[str, Twist] = {}
        self.used: Counter[str] = Counter()
        self._transforms, self._name_of = transforms or TransformTree(), name_of
        self._incidents, self._open_loop = Incidents(), open_loop
        self._ned, self._world_twist = settings.sensors.axes == "ned", config.twist_frame == "world"
        self._chart = Chart(settings)
        self._picture: Picture | None = None

    @property
    def settings(self) -> Settings:
        """As they stand."""
        return self.fleet.settings

    @property
    def geo_origin(self) -> tuple[float, float] | None:
        """The configured one, or else the first fix."""
        return self._chart.origin

    @property
    def dropped(self) -> Mapping[str, int]:
        """How many messages were unusable, by topic."""
        return dict(Counter(self.fleet.dropped) + Counter(self._incidents.dropped))

    def reconfigure(self, settings: Settings) -> None:
        """As `Fleet.reconfigure`."""
        self.fleet.reconfigure(settings)
        if self._picture:
            self._placing.frames.settings = settings
            self._sensing.reconfigure(settings)

    def odometry(self, vehicle: str, now: float, report: Odometry, body: str = "") -> None:
        """`body` is the message's `child_frame_id`."""
        self._advance(now)
        if self._ned:
            report, body = enu_odometry(report, self._world_twist), body.removesuffix("_frd")
        self._placing.odometry(vehicle, self._topics[vehicle][0], now, report, body)

    def sense(
        self, source: Source, kind: str, now: float, message: Any, time_of: Callable[[float], float]
    ) -> None:
        """Take a sensor's message, of a type in `READERS`. `time_of` makes a stamp our time."""
        self._advance(now)
        topic = self._name_of(source.topic)
        try:
            value = READERS[source.parameter][kind](message)
            if value.stamp is not None:
                value = value._replace(stamp=time_of(value.stamp))
            self.used[topic] += self._sensing.take(source, topic, now, value)
        except UnusableError as error:
            self._placing.drop(now, topic, error)

    def nominal(self, agent: str, now: float, twist: Twist) -> bool:
        """Take a planner's command. True when it is time to step."""
        self._advance(now)
        return self._helm.nominal(agent, now, twist)

    def route(self, agent: str, now: float, stamp: float, frame: str, points: NDArray) -> None:
        """Take the (k, 2) points of a planner's route, in the axes of its commands."""
        self._advance(now)
        if self._ned:
            frame, points = frame.removesuffix("_ned"), points[:, ::-1]
        topic = self.settings.fleet.topic(self.settings.fleet.route_topic, agent)
        self._routes.take(agent, self._name_of(topic), now, stamp, frame, points)

    def sent(self, agent: str, now: float, twist: Twist) -> None:
        """With `open_loop`: take a command that the vehicle was really sent."""
        self._advance(now)
        self._helm.sent(agent, now, twist)

    def tracks(self, now: float, frame: str, tracks: Iterable[Track]) -> None:
        """Before the first fix has made an origin, they can only be about an earlier run's."""
        self._advance(now)
        self._feed_due = now
        has_frame = self.geo_origin or not self.settings.sensors.fix_topic
        self._placing.tracks(now, frame, tracks if has_frame else ())

    def obstacle_odometry(self, obstacle: str, now: float, report: Odometry) -> None:
        """Take an obstacle that is published as odometry."""
        self._advance(now)
        report = enu_odometry(report, self._world_twist) if self._ned else report
        self._placing.obstacle_odometry(obstacle, now, report)

    def plan(self, peer: str, now: float, stamp: float, frame: str, path: ArrayLike) -> None:
        """Take a peer's plan."""
        self._advance(now)
        self._placing.plan(peer, now, stamp, frame, path)

    def step(self, now: float) -> Step:
        """Decide, and set `commands`."""
        self._advance(now)
        self._helm.prepare(now)
        self._routes.prepare(now)
        step = self.fleet.step(now)
        self.commands = self._helm.commands(step)
        faults = self._incidents.current(now)
        for source, (level, kind, message) in self._sensing.silences(now):
            topic = self._name_of(source.topic)
            faults.append(Diagnostic(level, f"{topic}: {kind}", f"{topic}: {message}"))
        faults += self._missing_node(now, step)
        return dataclasses.replace(step, faults=step.faults + faults) if faults else step

    def _missing_node(self, now: float, step: Step) -> list[Diagnostic]:
        """A lidar would hide that the NMEA node is silent, and so would its never having begun."""
        settings, name = self.settings, f"{TRACKS_TOPIC}: silent"
        patience = settings.fleet.feed_timeout or settings.source_timeout
        if not settings.sensors.nmea_sources or now - self._feed_due <= patience:
            return []
        message = f"nothing comes on {TRACKS_TOPIC}: the nmea node is not running, or hears nothing"
        said = any(fault.name == name for fault in step.faults)
        return [] if said else [Diagnostic(Level.WARN, name, message)]

    def _advance(self, now: float) -> None:
        """Where the clock jumps and the fleet starts afresh, so does all around it."""
        if (picture := self.fleet.picture_at(now)) is self._picture:
            return
        if self._picture:
            self._transforms.clear()
        self._picture, self._feed_due = picture, now + STARTING
        self._placing = Placing(self.fleet, self._transforms, self._incidents)
        self._sensing = Sensing(self.settings, self._placing, self._incidents, self._chart)
        self._helm = Helm(self.fleet, self._placing, self._open_loop)
        self._routes = Routes(self.fleet, self._placing)
