"""Converts a speed and a turn rate into each firmware's GUIDED set-point.

Each form used here times out on the autopilot after three seconds, so the vehicle stops or circles
if the node fails. Plane's GUIDED_CHANGE_HEADING and Sub's plain yaw rate never time out, and so are
not used.
"""

import math

from scbf_safety.autopilot.dialect import Message, command, mavlink
from scbf_safety.autopilot.firmware import PLANE, SUB
from scbf_safety.autopilot.telemetry import Navigation, Telemetry
from scbf_safety.model.reports import SPEED, TURN_RATE, Twist
from scbf_safety.model.transform import Transform

_GRAVITY = 9.80665  # m/s²
_AUTOPILOT = mavlink.MAV_COMP_ID_AUTOPILOT1
# In both masks a bit that is set means "ignore".
_VELOCITY_AND_YAW_RATE = 0b0101_1100_0111
_ONLY_ROLL = 0b1111_1110
# Sub turns at the given rate while the heading that it is sent is over 5° away.
_SUB_LEAD, _SUB_LEAD_TIME = math.radians(10), 1.0  # rad, and s of turning on top of that
# In rad/s: Sub truncates a rate to whole degrees, and treats zero as 60°/s.
_SUB_STEP = math.radians(1)
_AIRSPEED_AGAIN = 1.0  # s between repeats of an unchanged airspeed, since each one causes an ACK
# An aircraft that sideslips achieves only a share of the turn rate that its bank implies. That
# share is estimated while the bank is steady.
_STEADY_ROLL = 0.15  # rad/s: below this roll rate, a bank counts as steady
_LEAST_SHARE = 0.6  # a lower bound, so that the bank never far exceeds what the owner expects
_MEMORY = 2.0  # weight of the old estimate, as a sum of tan²(bank): about 1 s of a firm turn


class Setpoints:
    """Builds the set-point messages for one vehicle."""

    def __init__(self, system: int, telemetry: Telemetry) -> None:
        self._system, self._telemetry = system, telemetry
        self._airspeed = -math.inf, math.nan  # when which was sent
        self._turn_share = 1.0

    def learn(self, own: Navigation) -> None:
        """Update the estimate of a plane's sideslip. Call it with each new state, in any mode."""
        pose, rates = Transform(*own.odometry.pose), own.odometry.twist[3:]
        airspeed, upright = self._telemetry.airspeed, pose.rotate((0, 0, 1))[2]
        if self._telemetry.firmware is not PLANE or not (airspeed > 0 and upright > 0):
            return
        if abs(rates[0]) < _STEADY_ROLL and self._telemetry.is_armed:
            bank = -pose.rotate((0, 1, 0))[2] / upright  # its tangent, positive to port
            made = pose.rotate(rates)[2] * airspeed / _GRAVITY
            share = (_MEMORY * self._turn_share + bank * made) / (_MEMORY + bank * bank)
            self._turn_share = max(_LEAST_SHARE, min(share, 1.0))

    def of(self, now: float, twist: Twist) -> list[Message]:
        """The messages that command `twist`, whose axes are forward, left and up, as in ROS."""
        firmware, own = self._telemetry.firmware, self._telemetry.navigation
        if firmware is PLANE:
            return self._bank(now, twist)
        if firmware is not SUB:  # Rover would take a sideways speed for more speed ahead
            return [self._velocity((twist[SPEED], 0.0, 0.0), -twist[TURN_RATE])]
        velocity, steps = (twist[0], -twist[1], -twist[2]), round(-twist[TURN_RATE] / _SUB_STEP)
        if own is None or not steps:
            return [self._velocity(velocity, 0.0)]
        lead = min(_SUB_LEAD + abs(steps) * _SUB_STEP * _SUB_LEAD_TIME, math.pi / 2)
        heading = (math.radians(own.source.hdg / 100) + math.copysign(lead, steps)) % math.tau
        return [self._velocity(velocity, (abs(steps) + 0.5) * _SUB_STEP, heading)]

    def _velocity(
        self, velocity: tuple[float, float, float], yaw_rate: float, yaw: float | None = None
    ) -> Message:
        mask = _VELOCITY_AND_YAW_RATE
        if yaw is not None:
            mask &= ~mavlink.POSITION_TARGET_TYPEMASK_YAW_IGNORE
        return mavlink.MAVLink_set_position_target_local_ned_message(
            0, self._system, _AUTOPILOT, mavlink.MAV_FRAME_BODY_NED, mask,
            0, 0, 0, *velocity, 0, 0, 0, yaw or 0.0, yaw_rate,
        )  # fmt: skip

    def _bank(self, now: float, twist: Twist) -> list[Message]:
        """tan(bank) = speed · turn rate / (g · share). Plane holds its own height."""
        if (speed := twist[SPEED]) <= 0:  # it cannot stop, and circles when it is sent nothing
            return []
        measured = self._telemetry.airspeed
        sideways = (measured if measured > 0 else speed) * -twist[TURN_RATE]
        half = math.atan(sideways / (_GRAVITY * self._turn_share)) / 2
        roll = [math.cos(half), math.sin(half), 0.0, 0.0]
        messages = [
            mavlink.MAVLink_set_attitude_target_message(
                0, self._system, _AUTOPILOT, _ONLY_ROLL, roll, 0, 0, 0, 0
            )
        ]
        if speed != self._airspeed[1] or now - self._airspeed[0] >= _AIRSPEED_AGAIN:
            self._airspeed, change = (now, speed), mavlink.MAV_CMD_GUIDED_CHANGE_SPEED
            messages.append(command(self._system, change, mavlink.SPEED_TYPE_AIRSPEED, speed))
        return messages
