"""The settings that connect the filter to its vehicles, and `Settings`, which holds them all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, cast

from scbf_safety.errors import ConfigError
from scbf_safety.model.config import CRAWL, FilterConfig
from scbf_safety.model.parameters import Parameter, finite_numbers, validate
from scbf_safety.model.zones import Vertices, checked_polygon
from scbf_safety.settings.autopilot import AutopilotConfig
from scbf_safety.settings.ids import checked_mmsis, misspelt, track_ids, vehicle_ids
from scbf_safety.settings.sensors import SensorConfig, nmea_source
from scbf_safety.settings.zones import ZoneFiles, by_name

LONE_AGENT = "robot"  # the id of a single vehicle on topics without a namespace
TOPIC_TEMPLATES = ("odom_topic", "cmd_vel_in_topic", "cmd_vel_out_topic")
OPTIONAL_TEMPLATES = ("route_topic", "in_command_topic")
_OF_PEERS_TOO = ("odom_topic", "fix_topic", "heading_topic", "velocity_topic")
# Similarity of two ids, ignoring case and punctuation. The first is difflib's default cutoff.
_CLOSE, _SAME = 0.6, 1.0


def _live(meaning: str, unit: str) -> Parameter:
    return Parameter(meaning, unit, above=0, live=True)


@dataclass(frozen=True)
class FleetConfig:
    """The settings around the filter: who is in the fleet, topics, frames and timeouts."""

    agents: Annotated[
        Sequence[str],
        Parameter(
            "Ids of the vehicles that this filter commands; if not set, one vehicle whose topics "
            "have no namespace"
        ),
    ] = ()
    peers: Annotated[
        Sequence[str],
        Parameter(
            "Ids of vehicles that run their own filters and share their plans with this one",
            live=True,
        ),
    ] = ()
    odom_topic: Annotated[str, Parameter("Topic of each agent's and peer's odometry")] = (
        "{agent}/odom"
    )
    cmd_vel_in_topic: Annotated[
        str, Parameter("Topic on which each agent's planner sends its nominal commands")
    ] = "{agent}/cmd_vel_nominal"
    cmd_vel_out_topic: Annotated[
        str, Parameter("Topic on which each agent's filtered commands are published")
    ] = "{agent}/cmd_vel"
    enable_stamped_cmd_vel: Annotated[
        bool, Parameter("Use `TwistStamped` instead of `Twist` for commands, both in and out")
    ] = False
    autostart: Annotated[
        bool, Parameter("Configure and activate the lifecycle node as soon as it starts")
    ] = True
    source_timeout: Annotated[
        float | None,
        _live(
            "Age beyond which odometry and nominal commands are not used; if not set, the longer "
            "of 1 s and two periods, or up to 3 s for a slow GNSS receiver",
            "s",
        ),
    ] = None
    on_planner_loss: Annotated[
        str,
        Parameter(
            "What to do when nominal commands stop: publish nothing, or keep the vehicle circling",
            choices=("silence", "loiter"),
            live=True,
        ),
    ] = "silence"
    obstacle_safety_radius: Annotated[
        float | None,
        _live(
            "Distance to keep from an obstacle whose reports give no safety radius; `separation` "
            "if not set",
            "m",
        ),
    ] = None
    track_timeout: Annotated[
        float, _live("Longest time for which a track is kept without a new measurement", "s")
    ] = 400.0
    track_growth: Annotated[
        float | None,
        _live(
            "Rate at which a track's safety radius grows between reports; a tenth of the track's "
            "speed if not set",
            "m/s",
        ),
    ] = None
    feed_timeout: Annotated[
        float | None,
        _live(
            "How long a topic of obstacles may be silent before a warning; `source_timeout` if "
            "not set",
            "s",
        ),
    ] = None
    twist_frame: Annotated[
        str,
        Parameter("Frame in which odometry messages give their twist", choices=("body", "world")),
    ] = "body"
    frame: Annotated[
        str,
        Parameter(
            "Common frame into which all positions are transformed; if not set, that of the first "
            "odometry"
        ),
    ] = ""
    origins: Annotated[
        Mapping[str, tuple[float, float, float]],
        Parameter(
            "Pose of each vehicle's odometry frame in the common frame: x, y, yaw", "m, m, rad"
        ),
    ] = field(default_factory=dict, hash=False)
    geo_origin: Annotated[
        tuple[float, float] | None,
        Parameter(
            "Latitude and longitude of x = 0, y = 0, for converting fixes, AIS and zone files", "°"
        ),
    ] = None
    estimate_drift: Annotated[
        bool,
        Parameter(
            "Estimate the current or wind from odometry, with `drift` as the initial value",
            live=True,
        ),
    ] = False
    route_topic: Annotated[
        str, Parameter("Optional topic on which each agent's planner publishes its route")
    ] = "{agent}/route"
    route_timeout: Annotated[
        float, _live("How long a route is used after it was last received", "s")
    ] = 60.0
    berths: Annotated[
        Mapping[str, Vertices],
        Parameter(
            "Named polygons in which a slow vehicle may come close to the shore and to slow bodies",
            "m",
            live=True,
        ),
    ] = field(default_factory=dict, hash=False)
    berth_distance: Annotated[
        float | None,
        Parameter(
            "Distance that a slow vehicle keeps from the shore and from slow bodies in a berth "
            "zone; required with `berths`",
            "m",
            at_least=0,
            live=True,
        ),
    ] = None
    berth_speed: Annotated[
        float | None,
        _live(
            "Highest speed at which a vehicle may berth or go alongside; "
            "a quarter of its `limits.max_speed` if not set",
            "m/s",
        ),
    ] = None
    in_command_topic: Annotated[
        str,
        Parameter("Optional `Bool` topic of each agent, which is false while a pilot steers it"),
    ] = "{agent}/in_command"
    ignore_tracks: Annotated[
        Sequence[str], Parameter("Ids of tracks that the filter does not avoid", live=True)
    ] = ()
    mmsis: Annotated[Mapping[str, str], Parameter("The MMSI of each vehicle that has one")] = field(
        default_factory=dict, hash=False
    )

    def __post_init__(self) -> None:
        validate(self)
        agents = vehicle_ids("agents", self.agents)
        # One list can then name the whole fleet in the file that all its vehicles share.
        peers = tuple(peer for peer in vehicle_ids("peers", self.peers) if peer not in agents)
        origins = {name: _origin(name, origin) for name, origin in self.origins.items()}
        for name, value in (("agents", agents), ("peers", peers), ("origins", origins)):
            object.__setattr__(self, name, value)
        object.__setattr__(self, "mmsis", checked_mmsis(self.mmsis))
        object.__setattr__(self, "ignore_tracks", track_ids("ignore_tracks", self.ignore_tracks))
        if self.geo_origin is not None:
            place = finite_numbers("geo_origin", self.geo_origin, (2,), "[latitude, longitude]")
            object.__setattr__(self, "geo_origin", place)
        berths = {name: checked_polygon(f"berths.{name}", x) for name, x in self.berths.items()}
        object.__setattr__(self, "berths", berths)
        if berths and self.berth_distance is None:
            raise ConfigError("berths needs berth_distance, which has no default")
        self._check_topics()

    @property
    def commanded(self) -> tuple[str, ...]:
        """The ids of the vehicles that get commands."""
        return tuple(self.agents) or (LONE_AGENT,)

    @property
    def vehicles(self) -> tuple[str, ...]:
        """The ids of the agents and the peers."""
        return (*self.commanded, *self.peers)

    def topic(self, template: str, vehicle: str) -> str:
        """One vehicle's topic, from a template such as `odom_topic`."""
        if not self.agents and vehicle == LONE_AGENT:
            template = template.replace("{agent}/", "")
        return template.replace("{agent}", vehicle)

    def users(self, parameter: str) -> tuple[str, ...]:
        """The vehicles that have a topic for this parameter. Peers have only those of motion."""
        return self.vehicles if parameter in _OF_PEERS_TOO else self.commanded

    def check_template(self, name: str, template: str) -> None:
        """Refuse a template that does not give each vehicle a topic of its own."""
        if not template or {"{", "}"} & set(template.replace("{agent}", "")):
            raise ConfigError(f"{name} must be a topic name, with {{agent}}, not {template!r}")
        if (users := len(self.users(name))) > 1 and "{agent}" not in template:
            raise ConfigError(f"{name} needs {{agent}}, or {users} vehicles share {template}")

    def _check_topics(self) -> None:
        for name in (*TOPIC_TEMPLATES, *OPTIONAL_TEMPLATES):
            self.check_template(name, getattr(self, name))
        first = self.commanded[0]
        if self.topic(self.cmd_vel_in_topic, first) == self.topic(self.cmd_vel_out_topic, first):
            raise ConfigError(
                "cmd_vel_in_topic and cmd_vel_out_topic are the same: "
                "the filter would receive its own commands"
            )


@dataclass(frozen=True)
class Settings:
    """Everything that one configuration file holds, and `notes` on how its zones were read."""

    filter: FilterConfig
    fleet: FleetConfig = field(default_factory=FleetConfig)
    sensors: SensorConfig = field(default_factory=SensorConfig)
    notes: tuple[str, ...] = field(default=(), compare=False)
    zone_names: Mapping[Vertices, str] = field(default_factory=dict, repr=False, compare=False)
    zone_files: ZoneFiles = field(default_factory=dict, repr=False, compare=False)
    autopilot: AutopilotConfig = field(default_factory=AutopilotConfig)
    # The age past which odometry and nominal commands are no longer used, s.
    source_timeout: float = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        timeout = self.fleet.source_timeout or max(1.0, 2 * self.filter.period)
        object.__setattr__(self, "source_timeout", timeout)
        if self.source_timeout < self.filter.period:
            raise ConfigError(
                f"source_timeout ({self.source_timeout:g} s) is shorter than "
                f"period ({self.filter.period:g} s)"
            )
        if self.fleet.track_timeout < self.source_timeout:
            raise ConfigError(
                f"track_timeout ({self.fleet.track_timeout:g} s) is shorter than "
                f"source_timeout ({self.source_timeout:g} s)"
            )
        self._check_sensors()
        self._check_autopilots()
        if self.fleet.agents:  # a name that is only close may be that of a peer which has left
            self.check_overrides(_SAME)

    @property
    def overridden(self) -> set[str]:
        """The ids under `overrides`."""
        linked = (*self.autopilot.mavlink_links, *self.autopilot.mavlink_systems)
        return {*self.filter.overrides, *self.fleet.origins, *self.fleet.mmsis, *linked}

    @property
    def linked(self) -> list[str]:
        """The agents that have a MAVLink link."""
        return [agent for agent in self.fleet.commanded if self.autopilot.link_of(agent)]

    @property
    def keep_out(self) -> dict[str, Vertices]:
        """The zones to stay outside, each by the operator's name for it where it has one."""
        return by_name(cast(Sequence[Vertices], self.filter.keep_out), self.zone_names)

    def _check_sensors(self) -> None:
        fleet, sensors = self.fleet, self.sensors
        for name, template in sensors.templates:
            fleet.check_template(name, template)
        if sensors.fix_topic and fleet.origins:
            raise ConfigError(
                f"overrides.{min(fleet.origins)}.origin applies to odometry, but "
                "fix_topic replaces odometry; remove one of the two"
            )
        if fleet.geo_origin is None and sensors.fix_topic and fleet.peers:
            raise ConfigError(
                "peers with fix_topic need geo_origin, or each filter would use a different origin"
            )
        if fleet.geo_origin is None and sensors.nmea_sources and not sensors.fix_topic:
            raise ConfigError("nmea_sources needs geo_origin, or fix_topic to take it from")

    def _check_autopilots(self) -> None:
        fleet, sensors, autopilot = self.fleet, self.sensors, self.autopilot
        if not (linked := self.linked):
            return
        if fleet.geo_origin is None:
            raise ConfigError(
                "mavlink_link needs geo_origin: [latitude, longitude] of any place within 50 km"
            )
        for name, is_set in (
            ("fix_topic", sensors.fix_topic),
            ("steering: course", sensors.steering == "course"),
            ("axes: ned", sensors.axes == "ned"),
            ("twist_frame: world", fleet.twist_frame == "world"),
            ("an origin", {*linked} & {*fleet.origins}),
        ):
            if is_set:
                raise ConfigError(f"leave out {name}: the mavlink node converts to the defaults")
        taken = {str(nmea_source(each)) for each in sensors.nmea_sources}
        for link in filter(None, map(autopilot.link_of, linked)):
            if str(link) in taken:
                raise ConfigError(f"{link} is both a mavlink_link and one of the nmea_sources")
        owners: dict[Any, str] = {}
        for agent in linked:
            other = owners.setdefault((autopilot.link_of(agent), autopilot.system_of(agent)), agent)
            if other != agent:
                raise ConfigError(
                    f"{other} and {agent} have the same MAVLink link and system id: "
                    f"set overrides.{agent}.mavlink_system "
                    f"or overrides.{agent}.mavlink_link"
                )

    def berth_speed_of(self, agent: str) -> float:
        """The speed up to which an agent may berth or go alongside, m/s."""
        return self.fleet.berth_speed or CRAWL * self.filter.limits_of(agent).max_speed

    def check_overrides(self, likeness: float = _CLOSE) -> None:
        """Raise `ConfigError` for an override whose id looks like a misspelt vehicle's.

        Other unknown ids are accepted, because they may be peers that are added later.
        """
        vehicles = set(self.fleet.vehicles)
        for name in sorted(self.overridden - vehicles):
            if meant := misspelt(name, vehicles - self.overridden, likeness):
                raise ConfigError(
                    f"overrides.{name} names none of the agents (did you mean {meant}?)"
                )


def _origin(vehicle: str, value: Any) -> tuple[float, ...]:
    pose = finite_numbers(f"overrides.{vehicle}.origin", value, (2, 3), "[x, y] or [x, y, yaw]")
    return (*pose, 0.0)[:3]
