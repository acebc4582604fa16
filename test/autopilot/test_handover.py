"""The speed and the climb of a mission outlast the changes of mode around a detour."""

import pytest
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from scbf_safety.autopilot.bridge import AutopilotBridge
from scbf_safety.model.reports import planar_twist
from scbf_safety.settings.building import build_settings
from test.autopilot.standin import (
    AUTO,
    GUIDED,
    LOCATED,
    PLANE,
    SETTINGS,
    STEP,
    Rig,
    heartbeat,
    mission_item,
    position,
    sent_by,
)
from test.autopilot.test_vehicle import AIRCRAFT, LOITER, SPEED, WAYPOINT, parameters

AIRSPEED, GROUND_SPEED = mavlink.SPEED_TYPE_AIRSPEED, mavlink.SPEED_TYPE_GROUNDSPEED
ABOVE_SEA, ABOVE_HOME = mavlink.MAV_FRAME_GLOBAL, mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT
LIMITS = {"turn_rate": 0.2, "min_speed": 15, "max_speed": 28, "acceleration": 1}


class Flight:
    """A plane that flies east, 100 m above a home at 500 m, and takes any mode that it is asked.

    Its mission is a change of speed, a waypoint and a loiter. The test stands in for the filter.
    """

    def __init__(self, speed=(AIRSPEED, -1), frame=ABOVE_HOME, altitude=100):
        settings = build_settings(SETTINGS | {"protect_mission": True, "limits": LIMITS})
        self.bridge = AutopilotBridge("robot", settings, PLANE, self._take)
        self.now, self.sent, self.mode, self.item = 100.0, [], AUTO, 2
        self.status = mavlink.MAV_STATE_ACTIVE
        self._outbox = [
            *parameters(AIRSPEED_CRUISE=20, MIS_RESTART=0),
            LOCATED,
            mavlink.MAVLink_mission_count_message(1, 196, 4),
            mission_item(0, WAYPOINT, 0j),
            mission_item(1, SPEED, None, speed),
            mission_item(2, WAYPOINT, 9000, frame=frame, altitude=altitude),
            mission_item(3, LOITER, 9000j, altitude=300),
        ]

    def fly(self, seconds, in_conflict=False):
        for _ in range(round(seconds / STEP)):
            now = self.now = self.now + STEP
            self.place = position(now, 20 * now + 0j, 20 + 0j, altitude=100)
            self.place.alt += 500_000
            beat = heartbeat(self.mode, AIRCRAFT, status=self.status)
            current = mavlink.MAVLink_mission_current_message(self.item)
            messages, self._outbox = [*self._outbox, current, self.place, beat], []
            for message in messages:
                self.bridge.hear(now, sent_by(message))
            nominal = self.bridge.advance(now).nominal
            self.bridge.hear_command(now, planar_twist(20, 0.2) if in_conflict else nominal)

    def _take(self, message):
        self.sent.append((self.now, message))
        if getattr(message, "command", None) == mavlink.MAV_CMD_DO_SET_MODE:
            self._outbox.append(mavlink.MAVLink_command_ack_message(176, 0, 0, 0, 1, 196))
            self.mode = int(message.param2)


def commands(rig, kind):
    return [message for _, message in rig.sent if getattr(message, "command", None) == kind]


def speeds(rig):
    return [(x.param1, x.param2) for x in commands(rig, mavlink.MAV_CMD_DO_CHANGE_SPEED)]


@pytest.mark.parametrize(("usual", "restored"), [(3.0, []), (2.4, [3, 3]), (3.8, [3, 3])])
def test_a_speed_that_was_set_by_hand_is_set_again_after_a_detour(usual, restored):
    rig = Rig(ships=[(160, -2)])
    rig.boat.parameters["WP_SPEED"] = usual
    assert rig.sail(90, until=lambda: len(rig.boat.history) == 2)
    assert speeds(rig) == []
    rig.sail(5)
    assert speeds(rig) == [(GROUND_SPEED, pytest.approx(x, abs=0.02)) for x in restored]
    assert rig.lines[-1] == "clear, resuming at item 1" + " at 3.0 m/s" * bool(restored)


@pytest.mark.parametrize(
    ("speed", "restored"),
    [((AIRSPEED, 24), [(AIRSPEED, 24)] * 2), ((GROUND_SPEED, 12), []), ((AIRSPEED, -2), [])],
    ids=["an airspeed", "a least ground speed", "the default"],
)
def test_a_plane_gets_the_airspeed_of_its_mission_back(speed, restored):
    flight = Flight(speed)
    flight.fly(1)
    flight.fly(1, in_conflict=True)
    assert flight.mode == GUIDED
    flight.fly(6)
    assert (flight.mode, speeds(flight)) == (AUTO, restored)


@pytest.mark.parametrize(
    ("frame", "altitude", "climbs"),
    [
        (ABOVE_HOME, 150, True),
        (ABOVE_HOME, 102, False),
        (ABOVE_HOME, 50, False),
        (ABOVE_SEA, 650, True),
        (ABOVE_SEA, 550, False),
    ],
)
def test_a_plane_on_a_detour_climbs_to_a_higher_waypoint_and_never_dives(frame, altitude, climbs):
    flight = Flight(frame=frame, altitude=altitude)
    flight.fly(1)
    flight.fly(0.2, in_conflict=True)
    assert flight.bridge.in_command
    orders = commands(flight, mavlink.MAV_CMD_DO_REPOSITION)
    here = flight.place.lat, flight.place.lon
    assert [(x.frame, x.x, x.y, x.z) for x in orders] == [(frame, *here, altitude)] * climbs


def test_a_plane_that_has_gone_on_to_a_loiter_as_its_detour_starts_holds_its_height():
    flight = Flight(altitude=150)
    flight.fly(1)
    flight.fly(0.1, in_conflict=True)
    flight.item = 3
    flight.fly(1, in_conflict=True)
    assert flight.bridge.in_command
    assert commands(flight, mavlink.MAV_CMD_DO_REPOSITION) == []


def test_a_plane_on_the_ground_is_not_taken_over():
    flight = Flight()
    flight.status = mavlink.MAV_STATE_STANDBY
    flight.fly(3, in_conflict=True)
    assert flight.mode == AUTO
    assert "not protected: the plane is not flying" in flight.bridge.notices.lines
