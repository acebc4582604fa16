"""The sensors that feed the filter, and the form of the commands that the vehicles take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from scbf_safety.errors import ConfigError
from scbf_safety.model.parameters import Parameter, finite_numbers, validate
from scbf_safety.settings.endpoints import Endpoint, endpoint

_BAUD_RATES = (4800, 9600, 19200, 38400, 57600, 115200, 230400)
_USUAL = {"udp": 10110, "tcp": 10110, "gpsd": 2947, "serial": 38400}  # the baud rate is that of AIS


def nmea_source(text: str) -> Endpoint:
    """One entry of `nmea_sources`."""
    return endpoint("nmea_sources", text, _USUAL, _BAUD_RATES)


@dataclass(frozen=True)
class SensorConfig:
    """The sensor parameters. By default, inputs are odometry and tracks, and output a turn rate."""

    fix_topic: Annotated[
        str,
        Parameter("Topic of each vehicle's GNSS position (`NavSatFix`), used instead of odometry"),
    ] = ""
    heading_topic: Annotated[
        str,
        Parameter(
            "With `fix_topic`, the topic of the heading: `Imu`, `QuaternionStamped`, or `Float64` "
            "in degrees from true north"
        ),
    ] = ""
    velocity_topic: Annotated[
        str,
        Parameter(
            "With `fix_topic`, the topic of the velocity over ground: a stamped twist, east and "
            "north"
        ),
    ] = ""
    nmea_sources: Annotated[
        Sequence[str],
        Parameter(
            "Sources of AIS and radar sentences: UDP or TCP addresses, gpsd, or serial devices"
        ),
    ] = ()
    lidar_topics: Annotated[
        Sequence[str], Parameter("`LaserScan` or `PointCloud2` topics of each agent")
    ] = ()
    lidar_mount: Annotated[
        tuple[float, ...] | None,
        Parameter("The lidar's x, y, z and yaw on the vehicle; taken from tf if not set", "m, rad"),
    ] = None
    lidar_heights: Annotated[
        tuple[float, ...],
        Parameter(
            "Lowest and highest height above the vehicle at which lidar returns are used", "m"
        ),
    ] = (0.2, 5.0)
    hull_radius: Annotated[
        float | None,
        Parameter(
            "Radius within which lidar returns are ignored as the vehicle's own hull; "
            "`separation` / 2 if not set",
            "m",
            0,
        ),
    ] = None
    steering: Annotated[
        str,
        Parameter(
            "Form of the commands: a speed and a turn rate, or a velocity in the world frame",
            choices=("turn_rate", "course"),
        ),
    ] = "turn_rate"
    course_time_constant: Annotated[
        float | None,
        Parameter(
            "With `steering: course`, the autopilot's course error divided by the turn rate that "
            "results; derived if not set",
            "s",
            above=0,
        ),
    ] = None
    axes: Annotated[
        str,
        Parameter(
            "Axes of odometry and commands: east-north-up, or north-east-down",
            choices=("enu", "ned"),
        ),
    ] = "enu"
    base_frame: Annotated[
        str,
        Parameter("With `fix_topic`, the hull's frame in tf; `base_link` if not set"),
    ] = ""
    lidar_margin: Annotated[
        float | None,
        Parameter(
            "Distance to keep from lidar returns; `separation` if not set",
            "m",
            above=0,
            live=True,
        ),
    ] = None

    def __post_init__(self) -> None:
        validate(self)
        heights = finite_numbers("lidar_heights", self.lidar_heights, (2,), "[lowest, highest]")
        if heights[0] >= heights[1]:
            raise ConfigError(f"lidar_heights must be [lowest, highest], not {list(heights)}")
        object.__setattr__(self, "lidar_heights", heights)
        for name in ("nmea_sources", "lidar_topics"):
            object.__setattr__(self, name, _texts(name, getattr(self, name)))
        if len(set(map(nmea_source, self.nmea_sources))) < len(self.nmea_sources):
            raise ConfigError("nmea_sources names one source twice")
        if self.lidar_mount is not None:
            mount = finite_numbers("lidar_mount", self.lidar_mount, (3, 4), "[x, y, z, yaw]")
            object.__setattr__(self, "lidar_mount", (*mount, 0.0)[:4])
            if len(self.lidar_topics) > 1:
                raise ConfigError(
                    "lidar_mount places one lidar; for several, publish their poses in tf"
                )
        for name in ("heading_topic", "velocity_topic", "base_frame"):
            if getattr(self, name) and not self.fix_topic:
                raise ConfigError(f"{name} needs fix_topic, and is not used with odometry")
        if self.lidar_topics and self.fix_topic and not self.heading_topic:
            raise ConfigError("lidar_topics needs heading_topic: a fix has no direction")

    @property
    def templates(self) -> list[tuple[str, str]]:
        """The parameter and the template of every sensor's topic."""
        names = ("fix_topic", "heading_topic", "velocity_topic")
        gnss = [(name, getattr(self, name)) for name in names if getattr(self, name)]
        return gnss + [("lidar_topics", each) for each in self.lidar_topics]


def _texts(name: str, value: Any) -> tuple[str, ...]:
    entries = [value] if isinstance(value, str) else value
    if not isinstance(entries, list | tuple) or not all(isinstance(x, str) for x in entries):
        raise ConfigError(f"{name} must be a list of text, not {value!r}")
    return tuple(dict.fromkeys(entry for entry in entries if entry))
