"""The parameters of sensors and steering."""

import pytest

from scbf_safety.errors import ConfigError
from scbf_safety.settings.building import build_settings, parameters_of
from scbf_safety.settings.sensors import nmea_source
from test.fleet.sea import settings_with

FIX = {"fix_topic": "{agent}/fix"}


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("udp", ("udp", "127.0.0.1", 10110)),
        ("udp://:2000", ("udp", "127.0.0.1", 2000)),
        ("UDP://0.0.0.0:2000/", ("udp", "0.0.0.0", 2000)),
        ("tcp://[::1]:39150", ("tcp", "::1", 39150)),
        ("gpsd://localhost", ("gpsd", "localhost", 2947)),
        ("/dev/ttyUSB0", ("serial", "/dev/ttyUSB0", 38400)),
        ("serial:///dev/serial/by-id/a:b?baud=4800", ("serial", "/dev/serial/by-id/a:b", 4800)),
    ],
)
def test_a_source_is_on_this_computer_unless_it_says_otherwise(text, source):
    assert nmea_source(text) == source


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"nmea_sources": ["udp"]}, "needs geo_origin"),
        ({"nmea_sources": ["udp://:99999"], **FIX}, "none of udp://"),
        ({"nmea_sources": ["udp", "udp://:10110"], **FIX}, "twice"),
        ({"nmea_sources": ["/dev/ttyS0?baud=1"], **FIX}, "baud rate"),
        ({"nmea_sources": [10110], **FIX}, "list of text"),
        ({"heading_topic": "imu"}, "needs fix_topic"),
        ({"lidar_topics": ["scan"], **FIX}, "needs heading_topic"),
        ({"lidar_topics": ["scan"], "agents": ["a", "b"]}, "2 vehicles share scan"),
        ({"lidar_topics": ["a", "b"], "lidar_mount": [0, 0, 1]}, "places one lidar"),
        ({"lidar_heights": [2, 1]}, "lowest, highest"),
        ({"agents": ["a"], "peers": ["b"], **FIX}, "need geo_origin"),
        ({"agents": ["a"], "overrides.a.origin": [1, 2], **FIX}, "fix_topic replaces odometry"),
    ],
)
def test_what_cannot_work_is_refused(parameters, cause):
    with pytest.raises(ConfigError, match=cause):
        settings_with(**parameters)


def test_they_survive_the_way_through_ros_parameters():
    settings = settings_with(
        nmea_sources="gpsd", lidar_topics="scan", lidar_mount=[1, 0, 2], geo_origin=[56, 12]
    )
    assert settings.sensors.lidar_mount == (1, 0, 2, 0)
    assert build_settings(parameters_of(settings)) == settings
