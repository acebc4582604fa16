"""Does the filter keep its period with a 100,000-point cloud at 10 Hz and 500 AIS vessels?

    python -m benchmarks.sensors [--seconds 120]

A boat with a GNSS receiver and a compass is kept off the walls of a basin. The filter and
the NMEA node are processes of their own, over DDS and UDP on this computer.
"""

import argparse
import array
import cmath
import math
import socket
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from pyais import encode_dict
from rclpy.node import Node
from sensor_msgs.msg import NavSatFix, PointCloud2, PointField
from std_msgs.msg import Float64, Header

from benchmarks.dds import cpu_time
from examples.boat.gpsd import free_port
from scbf_safety.files.projection import LocalPlane
from scbf_safety.model.units import KNOT
from scbf_safety.ros.domain import private_domain
from scbf_safety.ros.processes import node_process
from scbf_safety.ros.spin import ros_context, spin

PERIOD, SPEED, ORIGIN = 0.1, 2.0, (56.0, 12.0)
RINGS, COLUMNS, VESSELS = 64, 1563, 500
SETTINGS = {
    "limits": {"turn_rate": 0.4, "min_speed": 1, "max_speed": 2.5, "acceleration": 0.5},
    "separation": 8,
    "geo_origin": list(ORIGIN),
    "fix_topic": "fix",
    "heading_topic": "compass",
    "lidar_topics": ["cloud"],
    "lidar_mount": [0, 0, 2],
}
_BASIN = 40.0  # m from the middle to each wall
_REPORT_EVERY = 20  # periods: AIS's quickest rate, and three times what its channels can carry
_WARM_UP, _PATIENCE = 10.0, 180.0  # s after the first command; s for that, as a start may compile


class Harbour(Node):
    """The boat, its sensors, its planner and the ships outside. `delays` are of its commands, s."""

    def __init__(self, radio: socket.socket) -> None:
        super().__init__("harbour")
        self.delays: list[float] = []
        self.counters: dict[str, int] = {}  # both nodes' own, as last heard
        self.nearest_wall, self.ticks = math.inf, 0
        self._radio, self._plane, self._random = (
            radio,
            LocalPlane(*ORIGIN),
            np.random.default_rng(0),
        )
        self._position, self._heading, self._turn_rate, self._asked = 0j, 0.3, 0.0, (0, 0.0)
        directions = np.exp(1j * self._random.uniform(0, math.tau, (2, VESSELS)))
        self._ships = self._random.uniform(1e3, 2e4, VESSELS) * directions[0]
        self._velocities = self._random.uniform(0, 8, VESSELS) * directions[1]
        self._fix = self.create_publisher(NavSatFix, "fix", 1)
        self._compass = self.create_publisher(Float64, "compass", 1)
        self._lidar = self.create_publisher(PointCloud2, "cloud", 1)
        self._planner = self.create_publisher(Twist, "cmd_vel_nominal", 1)
        self.create_subscription(Twist, "cmd_vel", self._obey, 10)
        self.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)
        self.create_timer(PERIOD, self._tick)

    def _tick(self) -> None:
        """The nominal command leaves just behind the cloud, and so has to wait for all of it."""
        self.ticks += 1
        if self.delays:
            self._heading += self._turn_rate * PERIOD
            self._position += cmath.rect(SPEED * PERIOD, self._heading)
        farthest = max(abs(self._position.real), abs(self._position.imag))
        self.nearest_wall = min(self.nearest_wall, _BASIN - farthest)
        fix = NavSatFix(header=Header(stamp=self.get_clock().now().to_msg(), frame_id="gps"))
        fix.latitude, fix.longitude = self._plane.to_degrees(self._position)
        self._compass.publish(Float64(data=(90 - math.degrees(self._heading)) % 360))
        self._fix.publish(fix)
        self._transmit()
        self._lidar.publish(self._cloud(Header(stamp=fix.header.stamp, frame_id="lidar")))
        nominal = Twist()  # straight ahead. Its linear.z passes through, and numbers it.
        nominal.linear.x, nominal.linear.z = SPEED, float(self.ticks)
        self._asked = self.ticks, time.monotonic()
        self._planner.publish(nominal)

    def _obey(self, command: Twist) -> None:
        self._turn_rate = command.angular.z
        if command.linear.z == self._asked[0]:
            self.delays.append(time.monotonic() - self._asked[1])
            self._asked = 0, 0.0

    def _cloud(self, header: Header) -> PointCloud2:
        """Every point is on a wall, at a height that counts: none is dropped cheaply."""
        beams = np.exp(1j * (np.arange(COLUMNS) + 0.5) * math.tau / COLUMNS)
        rays, place = beams * cmath.rect(1, self._heading), self._position
        to_walls = (
            (np.sign(along) * _BASIN - at) / along
            for along, at in ((rays.real, place.real), (rays.imag, place.imag))
        )
        noise = self._random.standard_normal((RINGS, COLUMNS), np.float32)
        flat = (np.minimum(*to_walls) + 0.03 * noise) * beams
        points = np.zeros((RINGS, COLUMNS, 4), "<f4")
        points[..., 0], points[..., 1] = flat.real, flat.imag
        points[..., 2] = np.linspace(-1.5, 2.5, RINGS)[:, None]
        names = enumerate(("x", "y", "z", "intensity"))
        fields = [PointField(name=name, offset=4 * k, datatype=7, count=1) for k, name in names]
        layout = {"height": RINGS, "width": COLUMNS, "point_step": 16, "row_step": 16 * COLUMNS}
        data = array.array("B", points.tobytes())
        return PointCloud2(header=header, fields=fields, data=data, **layout)

    def _transmit(self) -> None:
        self._ships += self._velocities * PERIOD
        lines = []
        for k in range(self.ticks % _REPORT_EVERY, VESSELS, _REPORT_EVERY):
            latitude, longitude = self._plane.to_degrees(self._ships[k])
            speed, angle = cmath.polar(self._velocities[k])
            motion = {"speed": speed / KNOT, "course": (90 - math.degrees(angle)) % 360}
            report = {"type": 1, "mmsi": 219_000_001 + k, "lat": latitude, "lon": longitude}
            lines += encode_dict(report | motion, sentence_type="VDM")
        try:
            self._radio.send("\r\n".join(lines).encode())
        except ConnectionRefusedError:  # the node has not started yet
            return

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        values = message.status[0].values
        self.counters |= {each.key: int(each.value) for each in values if each.value.isdecimal()}


def measure(seconds: float) -> None:
    """Print what the filter took in, whether it kept its period, and what that cost."""
    port, started = free_port(socket.SOCK_DGRAM), time.monotonic()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        settings = SETTINGS | {"nmea_sources": [f"udp://127.0.0.1:{port}"]}
        (folder / "boat.yaml").write_text(yaml.safe_dump(settings))
        arguments = ["--config", "boat.yaml", "--ros-args", "--log-level", "fatal"]
        names = ("safety_filter", "nmea")
        nodes = [stack.enter_context(node_process(name, arguments, folder)) for name in names]
        radio = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        radio.connect(("127.0.0.1", port))
        harbour, marks = Harbour(radio), []

        def mark() -> None:
            counts = (harbour.counters[key] for key in ("steps", "missed periods", "used on cloud"))
            times = time.monotonic(), *(cpu_time(node.pid) for node in nodes)
            marks.append(np.array([*times, *counts, len(harbour.delays), harbour.ticks]))

        def is_over() -> bool:
            late = not marks and time.monotonic() - started > _PATIENCE
            if late or any(node.poll() is not None for node in nodes):
                raise RuntimeError("a node has ended, or does not answer")
            if not marks and len(harbour.delays) > _WARM_UP / PERIOD:
                mark()
            return bool(marks) and time.monotonic() - marks[0][0] > seconds

        if not spin(harbour, until=is_over):
            raise KeyboardInterrupt
        mark()
    elapsed, own, nmea, steps, missed, clouds, answered, asked = marks[1] - marks[0]
    median, rare, worst = np.percentile(harbour.delays[-int(answered) :], [50, 99, 100]) * 1e3
    print(
        f"{RINGS * COLUMNS:,} points at {clouds / elapsed:.1f} Hz and "
        f"{harbour.counters['vessels']} vessels, as {harbour.counters['obstacles']} obstacles\n"
        f"{missed:.0f} missed periods in {steps:.0f} steps; {answered:.0f} of {asked:.0f} nominal "
        f"commands answered before the next; nearest wall {harbour.nearest_wall:.1f} m\n"
        f"command delay: median {median:.0f} ms, 99th percentile {rare:.0f}, worst {worst:.0f}\n"
        f"share of a core: filter {own / elapsed:.0%}, NMEA node {nmea / elapsed:.0%}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=120.0)
    args = parser.parse_args()
    with private_domain(), ros_context():
        measure(args.seconds)


if __name__ == "__main__":
    main()
