"""What the NMEA node leaves out reaches the diagnostics."""

import socket

import pytest
from sensor_msgs.msg import NavSatFix

from examples.boat.gpsd import free_port
from scbf_safety.msg import ObstacleTrackArray, TrackNames
from scbf_safety.ros.nmea_node import NmeaNode
from scbf_safety.ros.shared.qos import LATCHED
from test.inputs.nmea import sentences
from test.ros.harness import level


def test_a_source_of_nothing_usable_is_named_and_gives_no_sign_of_life(probe, config_file):
    port = free_port(socket.SOCK_DGRAM)
    source, lines = f"udp://127.0.0.1:{port}", [sentences.sentence("RATTD,01,01,,0,0", "!")]
    probe.host(NmeaNode(config_file(nmea_sources=[source], geo_origin=[56, 12], feed_timeout=1.0)))
    faults, heard = probe.faults(), probe.hear("obstacles", ObstacleTrackArray)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        address = "127.0.0.1", port
        timer = probe.create_timer(0.1, lambda: sender.sendto(lines[0].encode(), address))
        for name in ("TTD", "nothing usable"):
            probe.until(lambda name=name: level(faults.get(f"{source}: {name}")) == 1)
        assert not heard
        counters = {each.key: each.value for each in faults["status"].values}
        assert int(counters[f"left out on {source}: targets in a form that is not read"]) > 0
        lines[:] = sentences.tll(500)
        probe.until(lambda: heard and level(faults[f"{source}: nothing usable"]) == 0)
        names = probe.hear("obstacle_names", TrackNames)
        lines[:] = [sentences.sentence("RATLL,07,5600.1,N,01200.1,E,TUG,120000,T,")]
        assert probe.until(lambda: names)[0].names == ["TUG"]
        timer.cancel()


def test_without_an_origin_no_track_is_placed_and_that_is_an_error_until_one_comes(
    probe, config_file
):
    port = free_port(socket.SOCK_DGRAM)
    sources = [f"udp://127.0.0.1:{port}"]
    probe.host(
        NmeaNode(config_file(nmea_sources=sources, fix_topic="{agent}/fix", feed_timeout=0.3))
    )
    faults, heard = probe.faults(), probe.hear("obstacles", ObstacleTrackArray)
    (line,) = sentences.position(219000001, 500)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        timer = probe.create_timer(0.05, lambda: sender.sendto(line.encode(), ("127.0.0.1", port)))
        assert level(probe.until(lambda: faults.get("geo_origin: missing"))) == 2
        assert not heard
        probe.send("geo_origin", NavSatFix(latitude=56.0, longitude=12.0), LATCHED)
        (track,) = probe.until(lambda: heard and heard[-1].tracks)
        assert track.position.x == pytest.approx(500, abs=0.3)
        probe.until(lambda: level(faults["geo_origin: missing"]) == 0)
        timer.cancel()
