"""An exception, which these tests plant in the package's own code, ends no node."""

import pytest
from geometry_msgs.msg import Point, Twist, Vector3
from std_srvs.srv import SetBool
from visualization_msgs.msg import MarkerArray

from scbf_safety import Fleet, Level
from scbf_safety.msg import ObstacleTrack, ObstacleTrackArray
from scbf_safety.ros.filter_node.publishers import Publishers
from test.ros.harness import Boat, level, twist
from test.ros.test_lockstep import send_tick

FERRY = ObstacleTrack(id="ferry", position=Point(x=13.0), velocity=Vector3(x=-0.5))


@pytest.fixture
def plant(monkeypatch):
    """Makes a method raise the next `times` that it is called."""

    def plant(owner, name, times=1):
        real, left = getattr(owner, name), [times]

        def faulty(*arguments, **options):
            left[0] -= 1
            if left[0] >= 0:
                raise ZeroDivisionError("planted")
            return real(*arguments, **options)

        monkeypatch.setattr(owner, name, faulty)

    return plant


def reported(probe, faults):
    entry = probe.until(lambda: faults.get("internal: exception"))
    assert level(entry) == level(faults["status"]) == Level.ERROR
    return entry.message


@pytest.mark.parametrize("method", ["step", "odometry", "nominal", "tracks"])
def test_the_filter_names_the_cause_starts_afresh_and_passes_nothing_unfiltered(
    probe, start_filter, plant, method
):
    start_filter(agents=None, source_timeout=2)
    faults, boat = probe.faults(), Boat(probe, "")
    # So slow a feed leaves several commands between a fresh start and the ferry's next report.
    probe.create_timer(0.4, lambda: probe.send("obstacles", ObstacleTrackArray(tracks=[FERRY])))
    probe.until(lambda: boat.commands and boat.commands[-1].angular.z)
    boat.commands.clear()
    plant(Fleet, method)
    assert "has reset its state after ZeroDivisionError: planted" in reported(probe, faults)
    boat.next_command()
    assert all(command.angular.z for command in boat.commands)


def test_while_the_fault_lasts_no_command_leaves_but_a_stop(probe, start_filter, plant):
    start_filter(agents=None, source_timeout=30)
    plant(Fleet, "tracks", times=10**6)
    faults = probe.faults()
    probe.create_timer(0.2, lambda: probe.send("obstacles", ObstacleTrackArray(tracks=[FERRY])))
    reported(probe, faults)
    boat = Boat(probe, "")
    probe.run(0.5)
    boat.nominal = twist(0.0, 0.0)
    boat.next_command()
    assert all(command == twist(0.0, 0.0) for command in boat.commands)


def test_a_fault_in_an_explanation_stops_no_command(probe, start_filter, plant):
    start_filter(agents=None, source_timeout=300)
    plant(Publishers, "explain", times=10**6)
    faults, boat = probe.faults(), Boat(probe, "")
    probe.hear("safety_filter/markers", MarkerArray)
    assert "continues after ZeroDivisionError" in reported(probe, faults)
    assert boat.next_command() == boat.nominal


def test_a_service_that_raises_still_answers(probe, start_filter):
    node = start_filter()
    node.create_service(SetBool, "faulty", lambda _request, _response: 1 / 0)
    assert not probe.call("faulty", SetBool, data=True).success
    assert probe.call("safety_filter/enable", SetBool, data=True).success


def test_in_lockstep_the_tick_is_still_answered(probe, start_filter, plant):
    start_filter(agents=None, lockstep=True)
    plant(Fleet, "step")
    commands = probe.hear("cmd_vel", Twist)
    send_tick(probe)
    assert probe.until(lambda: commands) == [twist(0.5, 0.1)]
