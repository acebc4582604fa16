"""A hull that lags, slides and slows in turns, under autopilots that know nothing of the filter."""

import cmath
import math
from collections import deque

from scbf_safety.model.reports import Odometry

TURN_LAG, SLIDE_LAG, SURGE_LAG, DELAY = 0.6, 0.7, 2.0, 0.2  # s
_STEP = 0.05
_HARD_OVER = 0.47  # rad/s


class Hull:
    """`autopilot` is what it steers by: "heading", "course" or "turn_rate". With `ned`, all that it
    says and hears is north-east-down, worked out here from compass angles.
    """

    def __init__(self, position, heading, autopilot, tau=1.5, ned=False, current=0j, depth=0.0):
        self.position, self.heading, self.turn_rate = position, heading, 0.0
        self.speed, self.track = 2.0, heading  # through the water
        self.autopilot, self.tau, self.ned = autopilot, tau, ned
        self.current, self.depth = current, depth
        self._orders = deque([None] * round(DELAY / _STEP))

    @property
    def velocity(self):
        return cmath.rect(self.speed, self.track) + self.current

    def odometry(self, now):
        x, y, yaw, rate = self.position.real, self.position.imag, self.heading, self.turn_rate
        body, z = self.velocity / cmath.rect(1, yaw), -self.depth
        if self.ned:
            x, y, z, yaw, rate, body = y, x, -z, math.pi / 2 - yaw, -rate, body.conjugate()
        pose = (x, y, z, 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))
        twist = (body.real, body.imag, 0.0, 0.0, 0.0, rate)
        return Odometry(now, "map_ned" if self.ned else "map", pose, twist)

    def nominal(self, goal):
        """What a planner that heads straight for the goal would send this autopilot."""
        wanted = cmath.rect(2.0, cmath.phase(goal - self.position))
        if self.autopilot == "turn_rate":
            rate = max(-0.4, min(cmath.phase(wanted / self.velocity) / self.tau, 0.4))
            return (2.0, 0.0, 0.0, 0.0, 0.0, -rate if self.ned else rate)
        x, y = (wanted.imag, wanted.real) if self.ned else (wanted.real, wanted.imag)
        return (x, y, 0.0, 0.0, 0.0, 0.0)

    def sail(self, command, duration):
        for _ in range(round(duration / _STEP)):
            self._orders.append(command)
            speed, rate = self._helm(self._orders.popleft())
            rate = max(-_HARD_OVER, min(rate, _HARD_OVER))
            self.turn_rate += (rate - self.turn_rate) * _STEP / TURN_LAG
            self.heading += self.turn_rate * _STEP
            slip = self.heading - self.track
            self.track += slip * _STEP / SLIDE_LAG
            self.speed += (speed * (1 - 1.5 * slip**2) - self.speed) * _STEP / SURGE_LAG
            self.position += self.velocity * _STEP

    def _helm(self, command):
        if command is None:
            return self.speed, 0.0
        if self.autopilot == "turn_rate":
            return command[0], -command[5] if self.ned else command[5]
        wanted = complex(command[1], command[0]) if self.ned else complex(*command[:2])
        steered = self.velocity if self.autopilot == "course" else cmath.rect(1, self.heading)
        return abs(wanted), cmath.phase(wanted / steered) / self.tau
