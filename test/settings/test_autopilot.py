"""The parameters of the mavlink node."""

import re

import pytest

from scbf_safety.errors import ConfigError
from scbf_safety.settings.building import build_settings, parameters_of
from scbf_safety.settings.sensors import nmea_source
from test.fleet.sea import settings_with

LINKED = {"mavlink_link": "udp", "geo_origin": [56, 12]}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("udp", ("udp", "127.0.0.1", 14550)),
        ("udp://:14551", ("udp", "127.0.0.1", 14551)),
        ("udpin:0.0.0.0:14550", ("udp", "0.0.0.0", 14550)),
        ("udpout://boat.local:14660", ("udpout", "boat.local", 14660)),
        ("tcp:localhost:5762", ("tcp", "localhost", 5762)),
        ("/dev/ttyACM0", ("serial", "/dev/ttyACM0", 115200)),
        ("/dev/serial0?baud=921600", ("serial", "/dev/serial0", 921600)),
        ("/dev/ttyUSB0,57600", ("serial", "/dev/ttyUSB0", 57600)),
    ],
)
def test_a_link_is_written_as_owners_write_it(text, expected):
    assert settings_with(**LINKED | {"mavlink_link": text}).autopilot.link_of("robot") == expected


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mavlink_link": "udp:14550"}, "is none of udp://HOST:PORT"),
        ({"mavlink_link": "/dev/ttyS0?baud=12"}, "baud rate"),
        ({"mavlink_link": "", "protect_mission": True}, "protect_mission needs mavlink_link"),
        ({"nmea_sources": ["udp://:14550"]}, "is both a mavlink_link and one of the nmea_sources"),
        ({"mavlink_system": 256}, "from 1 to 255"),
        ({"geo_origin": None}, "needs geo_origin"),
        ({"steering": "course"}, "leave out steering: course"),
        ({"agents": ["a", "b"]}, "set overrides.b.mavlink_system"),
        (
            {"overrides": {"robot": {"mavlink_link": 5}}},
            "overrides.robot.mavlink_link must be text",
        ),
    ],
)
def test_a_mistake_is_named(changes, words):
    with pytest.raises(ConfigError, match=re.escape(words)):
        settings_with(**LINKED | changes)


def test_a_comma_in_the_name_of_an_nmea_device_is_still_part_of_that_name():
    assert nmea_source("/dev/ais_Co.,Ltd,2") == ("serial", "/dev/ais_Co.,Ltd,2", 38400)


def test_vehicles_share_a_link_or_have_their_own_and_that_is_stored():
    overrides = {"b": {"mavlink_system": 2}, "c": {"mavlink_link": "tcp"}}
    settings = settings_with(**LINKED, agents=["a", "b", "c"], overrides=overrides)
    autopilot = settings.autopilot
    found = [(autopilot.link_of(name).kind, autopilot.system_of(name)) for name in "abc"]
    assert found == [("udp", 1), ("udp", 2), ("tcp", 1)]
    assert build_settings(parameters_of(settings)) == settings


def test_a_named_zone_to_stay_inside_narrows_the_owners_own():
    own, fence = [0, 0, 100, 0, 100, 100, 0, 100], [50, 0, 200, 0, 200, 100, 50, 100]
    water = settings_with(**{"keep_in": own, "keep_in.fence": fence}).filter.keep_in
    assert {tuple(each) for each in water} == {(50, 0), (100, 0), (100, 100), (50, 100)}
