"""A boat that speaks ArduPilot's MAVLink, a link with a delay, and the bridge with a `Fleet`.

It is for races and rare cases. test/ros/ardupilot has ArduPilot itself.
"""

import cmath
import math
from collections import deque

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from scbf_safety.autopilot.bridge import AutopilotBridge
from scbf_safety.files.projection import LocalPlane
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.diagnostics import Level
from scbf_safety.model.reports import Track
from scbf_safety.settings.building import build_settings
from test.inputs.nmea.sentences import ORIGIN, degrees

MANUAL, HOLD, AUTO, RTL, GUIDED = 0, 4, 10, 11, 15
STEP = 0.1  # s
PLANE = LocalPlane(*ORIGIN)
LOCATED = mavlink.MAVLink_ekf_status_report_message(mavlink.EKF_POS_HORIZ_ABS, 0, 0, 0, 0, 0)
SETTINGS = {
    "mavlink_link": "udp://:14550",
    "geo_origin": ORIGIN,
    "separation": 10,
    "limits": {"turn_rate": 0.4, "min_speed": 1, "max_speed": 3.5, "acceleration": 1},
    "uncertainty": {"latency": 0.3},
}


def sent_by(message, system=1, component=1):
    """The message as it comes out of a link."""
    coder = mavlink.MAVLink(None, system, component)
    return coder.decode(bytearray(message.pack(coder)))


def heartbeat(mode=AUTO, kind=mavlink.MAV_TYPE_SURFACE_BOAT, armed=True, status=4, autopilot=3):
    return mavlink.MAVLink_heartbeat_message(kind, autopilot, 128 * armed, mode, status, 3)


def units(place):
    return [round(each * 1e7) for each in degrees(place)]


def position(time, place=0j, velocity=0j, heading=0.0, altitude=0.0, climb=0.0):
    speeds = (round(100 * each) for each in (velocity.imag, velocity.real, -climb))
    compass, height = round((90 - math.degrees(heading)) * 100) % 36000, round(altitude * 1e3)
    fields = round(time * 1e3), *units(place), height, height, *speeds, compass
    return mavlink.MAVLink_global_position_int_message(*fields)


def target(place):
    return mavlink.MAVLink_position_target_global_int_message(0, 0, 0, *units(place), *[0] * 9)


def mission_item(number, command, place=None, parameters=(), kind=0, frame=3, altitude=0):
    numbers, where = (*parameters, 0, 0, 0, 0)[:4], (0, 0) if place is None else units(place)
    fields = 1, 196, number, frame, command, 0, 1, *numbers, *where, altitude, kind
    return mavlink.MAVLink_mission_item_int_message(*fields)


class StandIn:
    """`history` holds each mode with its time, and whether the node asked for it."""

    def __init__(self, waypoints):
        self.waypoints, self.item = [0j, *waypoints], 1
        self.position, self.heading, self.speed, self.time = 0j, 0.0, 3.0, 0.0
        self.mode, self.status, self.is_armed = AUTO, mavlink.MAV_STATE_ACTIVE, True
        self.parameters = {"WP_SPEED": 3, "WP_RADIUS": 3, "MIS_RESTART": 0}
        self.history, self.refuses, self.outbox = [], False, []
        self.delays = {}  # that the mission states, by item
        self.coasts = False  # whether it sails straight on in the other modes
        self.acceleration = math.inf  # m/s²
        self.firmware, self.estimate = {}, LOCATED  # arguments of `heartbeat`; the EKF's report
        self._setpoint = -math.inf, 0.0, 0.0

    def select(self, mode, by_node=False):
        if mode != self.mode:
            self.mode = mode
            self.history.append((self.time, mode, by_node))
            self._beat()

    def take(self, message):
        match message.get_type():
            case "COMMAND_LONG" if message.command == mavlink.MAV_CMD_DO_SET_MODE:
                result = mavlink.MAV_RESULT_FAILED * self.refuses
                answer = mavlink.MAVLink_command_ack_message(message.command, result, 0, 0, 1, 196)
                self.outbox.append(answer)
                self.select(self.mode if self.refuses else int(message.param2), by_node=True)
            case "SET_POSITION_TARGET_LOCAL_NED" if self.mode == GUIDED:
                self._setpoint = self.time, message.vx, -message.yaw_rate
            case "PARAM_REQUEST_READ" if (name := message.param_id) in self.parameters:
                value = name.encode(), self.parameters[name], 9, 0, 0
                self.outbox.append(mavlink.MAVLink_param_value_message(*value))
            case "MISSION_REQUEST_LIST":
                self.outbox.append(
                    mavlink.MAVLink_mission_count_message(1, 196, len(self.waypoints))
                )
            case "MISSION_REQUEST_INT" if message.seq < len(self.waypoints):
                self.outbox.append(
                    mission_item(
                        message.seq,
                        16,
                        self.waypoints[message.seq],
                        [self.delays.get(message.seq, 0)],
                    )
                )

    def move(self, time):
        self.time, speed, turn_rate = time, 3.0 * self.coasts, 0.0
        if self.mode == AUTO and self.item < len(self.waypoints):
            way = self.waypoints[self.item] - self.position
            error = cmath.phase(way / cmath.rect(1, self.heading))
            speed, turn_rate = 3.0, max(-0.8, min(1.5 * error, 0.8))
            self.item += abs(way) < 3
        elif self.mode == GUIDED and time - self._setpoint[0] < 3:
            _, speed, turn_rate = self._setpoint
        change = self.acceleration * STEP
        self.speed = max(self.speed - change, min(speed, self.speed + change))
        self.heading += turn_rate * STEP
        velocity = cmath.rect(self.speed, self.heading)
        self.position += velocity * STEP
        if round(time / STEP) % 3 == 0:
            self._beat()
            self.outbox += [mavlink.MAVLink_mission_current_message(self.item), self.estimate]
        self.outbox.append(position(time, self.position, velocity, self.heading))

    def _beat(self):
        state = {"armed": self.is_armed, "status": self.status}
        self.outbox.append(heartbeat(self.mode, **state, **self.firmware))


class Rig:
    """`ships` are positions at the time zero, with velocities. `planner` is a command or None."""

    def __init__(self, waypoints=(300,), ships=((130, -2),), delay=0.0, **changes):
        settings = build_settings(SETTINGS | {"protect_mission": True} | changes)
        self.boat, self.fleet, self.ships = StandIn(waypoints), Fleet(settings), list(ships)
        self.bridge = AutopilotBridge("robot", settings, PLANE, self._send)
        self.now, self.delay, self.planner, self.loses = 100.0, delay, None, lambda _message: False
        self.sent, self.errors, self.warnings, self.closest = [], set(), set(), math.inf
        self.route = []  # the planner's
        self._up, self._down = deque(), deque()

    @property
    def lines(self):
        return self.bridge.notices.lines

    def sail(self, seconds, until=lambda: False):
        for _ in range(round(seconds / STEP)):
            self._step()
            if until():
                return True
        return False

    def _send(self, message):
        self.sent.append((self.now, message := sent_by(message, 1, 196)))
        self._up.append((self.now + self.delay, message))

    def _step(self):
        now = self.now = self.now + STEP
        boat, bridge, fleet = self.boat, self.bridge, self.fleet
        while self._up and self._up[0][0] <= now:
            if not self.loses(message := self._up.popleft()[1]):
                boat.take(message)
        boat.move(now)
        self._down += [(now + self.delay, sent_by(x)) for x in boat.outbox if not self.loses(x)]
        boat.outbox.clear()
        while self._down and self._down[0][0] <= now:
            bridge.hear(now, self._down.popleft()[1])
        places = [(start + way * (now - 100), complex(way)) for start, way in self.ships]
        self.closest = min([self.closest, *(abs(boat.position - place) for place, _ in places)])
        fleet.tracks(now, "map", [Track(f"ship{k}", now, *each) for k, each in enumerate(places)])
        nominals = [self.planner] * bool(self.planner)
        if bulletin := bridge.advance(now):
            fleet.in_command("robot", now, bulletin.in_command)
            fleet.route(
                "robot", now, "map", [(x.real, x.imag) for x in bulletin.route or self.route]
            )
            fleet.odometry("robot", now, bulletin.odometry)
            nominals += [bulletin.nominal] * bool(bulletin.nominal)
        for nominal in nominals:
            bridge.hear_nominal(now, nominal)
            fleet.nominal("robot", now, nominal)
        step = fleet.step(now)
        causes = step.result.causes.get("robot", ()) if step.result else ()
        bridge.verdicts.hear_status(now, step.enabled, causes)
        if command := step.commands.get("robot"):
            bridge.hear_command(now, command)
        for level, found in ((Level.ERROR, self.errors), (Level.WARN, self.warnings)):
            found.update(x.name for x in step.diagnostics if x.level == level and now > 102)
