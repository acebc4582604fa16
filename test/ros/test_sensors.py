"""Sensors into the filter node, over DDS."""

import importlib.util
import math
import socket

import numpy as np
import pytest
from geometry_msgs.msg import (
    Point,
    Pose,
    PoseStamped,
    Quaternion,
    QuaternionStamped,
    TransformStamped,
    Twist,
    TwistStamped,
    Vector3,
)
from nav_msgs.msg import Odometry, Path
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan, NavSatFix, PointCloud2, PointField
from std_msgs.msg import Float64, Header

from examples.boat.gpsd import free_port
from scbf_safety.errors import ConfigError
from scbf_safety.inputs.nmea import receiver
from scbf_safety.msg import FilterStatus, LostTracks, ObstacleTrackArray
from scbf_safety.ros.nmea_node import NmeaNode
from test.inputs.lidar.scenes import as_points, post, sweep
from test.inputs.nmea import sentences
from test.ros.harness import Boat, level, odometry, twist

HAS_TF = importlib.util.find_spec("tf2_ros") is not None
needs_tf = pytest.mark.skipif(not HAS_TF, reason="the ROS wheels lack tf2_ros")
GNSS = {"fix_topic": "fix", "heading_topic": "heading", "velocity_topic": "velocity"}


def header(probe, frame=""):
    return Header(stamp=probe.get_clock().now().to_msg(), frame_id=frame)


class Receiver:
    """A boat with a GNSS receiver and a compass. It heads east from `sentences.ORIGIN`."""

    def __init__(self, probe):
        self.status, self.commands = 0, probe.hear("cmd_vel", Twist)
        self._probe, self._start = probe, probe.get_clock().now()
        probe.create_timer(0.05, self._report)

    def _report(self):
        probe, quality = self._probe, qos_profile_sensor_data
        fix = NavSatFix(header=header(probe, "gps"))
        way = 0.5e-9 * (probe.get_clock().now() - self._start).nanoseconds
        (fix.latitude, fix.longitude), fix.status.status = sentences.degrees(way), self.status
        probe.send("fix", fix, quality)
        probe.send("heading", Float64(data=90.0), quality)
        probe.send("velocity", TwistStamped(header=fix.header, twist=twist(0.5, 0.0)), quality)
        probe.send("cmd_vel_nominal", twist(0.5, 0.0))


def causes(statuses):
    return [name for each in statuses[-1].agents for name in each.causes] if statuses else []


@pytest.fixture
def transmit(probe):
    """Sends `transmit.lines` again and again to `transmit.source`."""
    port = free_port(socket.SOCK_DGRAM)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:

        def transmit():
            for line in transmit.lines:
                sender.sendto(f"{line}\r\n".encode(), ("127.0.0.1", port))

        transmit.lines, transmit.source = [], f"udp://127.0.0.1:{port}"
        probe.create_timer(0.1, transmit)
        yield transmit


def test_a_fix_is_filtered_and_no_fix_is_named(probe, start_filter):
    start_filter(agents=None, **GNSS)
    boat, faults = Receiver(probe), probe.faults()
    assert probe.until(lambda: boat.commands)[-1] == twist(0.5, 0.0)
    boat.status = -1
    assert level(probe.until(lambda: faults.get("fix: no fix"))) == 2


def test_a_sensor_of_the_wrong_type_is_named(probe, start_filter):
    start_filter(agents=None, **GNSS)
    probe.send("heading", Vector3())
    faults = probe.faults()
    message = probe.until(lambda: faults.get("/heading: type")).message
    assert "Imu or geometry_msgs/msg/QuaternionStamped or std_msgs" in message


def test_a_bare_quaternion_is_a_heading(probe, start_filter):
    start_filter(agents=None, **GNSS | {"heading_topic": "yaw", "nmea_sources": ["udp://:1"]})
    Receiver(probe)
    told = Quaternion(z=math.sin(0.1), w=math.cos(0.1))
    probe.create_timer(
        0.05, lambda: probe.send("yaw", QuaternionStamped(header=header(probe), quaternion=told))
    )
    own = probe.hear("own_ship", Odometry)
    assert probe.until(lambda: own and abs(own[-1].pose.pose.orientation.z - told.z) < 1e-3)


def test_a_course_is_not_published_as_our_own_ships_heading(probe, start_filter):
    start_filter(agents=None, **GNSS | {"heading_topic": None, "nmea_sources": ["udp://:1"]})
    Receiver(probe)
    own = probe.hear("own_ship", Odometry)
    pose = probe.until(lambda: own)[0].pose.pose
    assert math.isfinite(pose.position.x + pose.position.y)
    assert math.isnan(pose.orientation.w)


def test_a_lidar_whose_driver_comes_back_with_best_effort_is_heard_again(probe, start_filter):
    def drive(quality, distance, until):
        def send():
            message = LaserScan(header=header(probe, "base_link"), range_max=60.0)
            message.angle_min, message.angle_increment = 0.0, 0.01
            message.ranges = [distance] * 10
            driver.publish(message)

        driver = probe.create_publisher(LaserScan, "scan", quality)
        timer = probe.create_timer(0.05, send)
        probe.until(until)
        probe.destroy_timer(timer)
        probe.destroy_publisher(driver)

    start_filter(agents=None, lidar_topics=["scan"])
    Boat(probe, "")
    statuses = probe.hear("safety_filter/status", FilterStatus)
    drive(10, 12.0, until=lambda: causes(statuses))
    drive(qos_profile_sensor_data, math.inf, until=lambda: not causes(statuses))


@pytest.mark.parametrize("kind", ["AIS", "radar"])
def test_the_nmea_node_takes_its_origin_and_own_ship_from_the_filter(
    probe, config_file, start_filter, transmit, kind
):
    settings = {"agents": None, "nmea_sources": [transmit.source], **GNSS}
    start_filter(**settings)
    probe.host(NmeaNode(config_file(**settings)))
    Receiver(probe)
    ais = sentences.position(219000001, 14 + 0j, speed=0)
    radar = sentences.ttm(0.013, 0.0, "R", "K", motion="0.0,0.0,T")
    transmit.lines = ais if kind == "AIS" else radar
    statuses = probe.hear("safety_filter/status", FilterStatus)
    tracks = probe.hear("obstacles", ObstacleTrackArray)
    (cause,) = probe.until(lambda: causes(statuses))
    assert cause.startswith("219000001" if kind == "AIS" else "radar1")
    (track,) = next(each.tracks for each in tracks if each.tracks)
    assert (track.position.x, track.position.y) == pytest.approx((14, 0), abs=2.5)


def test_the_nmea_node_tells_of_a_target_that_the_radar_has_lost(probe, config_file, transmit):
    probe.host(NmeaNode(config_file(nmea_sources=[transmit.source], geo_origin=[56, 12])))
    lost = probe.hear("obstacles_lost", LostTracks)
    transmit.lines = [*sentences.tll(500), *sentences.tll(500, status="L")]
    assert probe.until(lambda: lost)[0].ids[0].startswith("radar1_")


def test_garbage_and_silence_of_an_nmea_source_reach_the_diagnostics(
    probe, config_file, start_filter, transmit
):
    settings = {"nmea_sources": [transmit.source], "geo_origin": [56, 12], "feed_timeout": 0.5}
    start_filter(**settings)
    probe.host(NmeaNode(config_file(**settings)))
    faults = probe.faults()
    transmit.lines = ["!AIVDM,1,1,,A,nonsense,0*00"]
    for name in (f"{transmit.source}: garbage", f"{transmit.source}: silent", "obstacles: silent"):
        probe.until(lambda name=name: level(faults.get(name)) > 0)
    transmit.lines = sentences.rmc(0j)
    probe.until(lambda: level(faults["obstacles: silent"]) == 0)


def test_an_exception_does_not_end_the_nmea_node(probe, config_file, transmit, monkeypatch):
    probe.host(NmeaNode(config_file(nmea_sources=[transmit.source], geo_origin=[56, 12])))
    faults, heard = probe.faults(), probe.hear("obstacles", ObstacleTrackArray)
    transmit.lines = sentences.rmc(0j)
    with monkeypatch.context() as patch:
        patch.setattr(receiver.Receiver, "hear", lambda *_arguments: 1 / 0)
        assert "ZeroDivisionError" in probe.until(lambda: faults.get("internal: exception")).message
        probe.settle()
        heard.clear()
        probe.run(0.8)
        assert not heard  # an empty array would tell the filter that all is well
    probe.until(lambda: heard)


def test_the_nmea_node_needs_a_source(probe, config_file):
    with pytest.raises(ConfigError, match="nmea_sources must be set"):
        NmeaNode(config_file())


def sweep_message(probe, kind, rng):
    angles, ranges = sweep(post(13 + 1j, 1.0), 0j, 0.0, rng)
    if kind is LaserScan:
        fields = {"angle_min": -math.pi, "angle_increment": math.tau / 720, "range_max": 60.0}
        return LaserScan(header=header(probe, "laser"), ranges=ranges.tolist(), **fields)
    points = as_points(angles, ranges, rng).astype("<f4")
    fields = [PointField(name=n, offset=4 * k, datatype=7, count=1) for k, n in enumerate("xyz")]
    layout = {"height": 1, "width": len(points), "point_step": 12, "fields": fields}
    return PointCloud2(header=header(probe, "laser"), data=points.tobytes(), **layout)


@pytest.mark.parametrize(
    ("kind", "quality"), [(LaserScan, qos_profile_sensor_data), (PointCloud2, 5)]
)
def test_a_lidar_alone_turns_the_boat(probe, start_filter, kind, quality):
    start_filter(agents=None, lidar_topics=["lidar"], lidar_mount=[0, 0, 0])
    boat, rng = Boat(probe, ""), np.random.default_rng(0)
    assert boat.next_command() == boat.nominal
    probe.create_timer(0.1, lambda: probe.send("lidar", sweep_message(probe, kind, rng), quality))
    probe.until(lambda: boat.commands[-1].angular.z < -0.05)


def test_a_north_east_down_course_passes(probe, start_filter):
    start_filter(agents=None, steering="course", axes="ned")
    boat = Boat(probe, "")
    boat.nominal = Twist(linear=Vector3(x=0.5, y=0.1, z=0.2))
    assert boat.next_command() == boat.nominal


def report_buoy(probe, x, z=0.0):
    buoy = odometry(probe, x, 0.0, 0.0, speed=0.0, child="buoy")
    buoy.pose.pose.position.z = z
    probe.send("obstacle_odom", buoy)


def test_what_is_high_above_is_no_conflict_until_the_limit_is_raised(probe, start_filter):
    node = start_filter(agents=None, vertical_separation=10.0)
    probe.create_timer(0.05, lambda: report_buoy(probe, 13.0, z=15.0))
    boat, statuses = Boat(probe, ""), probe.hear("safety_filter/status", FilterStatus)
    boat.next_command()
    assert boat.next_command() == boat.nominal
    node.set_parameters([Parameter("vertical_separation", value=20.0)])
    assert probe.until(lambda: causes(statuses)) == ["buoy"]


def test_a_route_that_turns_away_spares_the_override_until_it_is_withdrawn(probe, start_filter):
    start_filter(agents=None)
    corners = [Point(), Point(x=2.0), Point(x=2.0, y=50.0)]
    route = Path(poses=[PoseStamped(pose=Pose(position=each)) for each in corners])
    probe.create_timer(0.05, lambda: probe.send("route", route))
    probe.until(lambda: probe.count_subscribers("route") and probe.count_publishers("route"))
    boat, statuses = Boat(probe, ""), probe.hear("safety_filter/status", FilterStatus)
    boat.next_command()
    probe.create_timer(0.05, lambda: report_buoy(probe, 15.0))
    probe.until(lambda: statuses and statuses[-1].agents[0].clearance < math.inf)
    assert boat.next_command() == boat.nominal
    route.poses = []
    assert probe.until(lambda: causes(statuses)) == ["buoy"]


def test_a_frame_that_tf_does_not_know_is_named(probe, start_filter):
    start_filter(agents=None, frame="earth")
    Boat(probe, "")
    faults = probe.faults()
    cause = "tf does not join map to earth" if HAS_TF else "tf2_ros is not installed"
    assert cause in probe.until(lambda: faults.get("odom: frame")).message


@needs_tf
def test_tf2_ros_places_a_vehicle_and_an_obstacle_until_a_transform_is_stale(probe, start_filter):
    from tf2_ros import StaticTransformBroadcaster, TransformBroadcaster

    def link(parent, child, x):
        entry = TransformStamped(header=header(probe, parent), child_frame_id=child)
        entry.transform.translation.x = x
        return entry

    def report():
        buoy = odometry(probe, 0.0, 0.0, 0.0, speed=0.0, child="buoy")
        buoy.header.frame_id = "shore_radar"
        probe.send("obstacle_odom", buoy)

    static, moving = StaticTransformBroadcaster(probe), TransformBroadcaster(probe)
    static.sendTransform(link("earth", "shore_radar", 113.0))
    localiser = probe.create_timer(0.05, lambda: moving.sendTransform(link("earth", "map", 100.0)))
    probe.create_timer(0.1, report)
    start_filter(agents=None, frame="earth")
    Boat(probe, "")
    statuses, faults = probe.hear("safety_filter/status", FilterStatus), probe.faults()
    assert probe.until(lambda: causes(statuses)) == ["buoy"]
    assert statuses[-1].pairs[0].distance == pytest.approx(13, abs=0.2)
    localiser.cancel()
    assert "from map to earth" in probe.until(lambda: faults.get("odom: stale transform")).message


@needs_tf
def test_tf2_ros_places_a_lidar_by_a_link_that_was_latched_before_the_start(probe, start_filter):
    from tf2_ros import StaticTransformBroadcaster

    mount = TransformStamped(header=header(probe, "base_link"), child_frame_id="laser")
    mount.transform.translation.x = 1.5
    StaticTransformBroadcaster(probe).sendTransform(mount)
    start_filter(agents=None, lidar_topics=["lidar"])
    Boat(probe, "")
    rng, statuses = np.random.default_rng(0), probe.hear("safety_filter/status", FilterStatus)
    probe.create_timer(0.1, lambda: probe.send("lidar", sweep_message(probe, LaserScan, rng)))
    pairs = probe.until(lambda: statuses and statuses[-1].pairs)
    assert pairs[0].distance == pytest.approx(13.7, abs=0.5)
