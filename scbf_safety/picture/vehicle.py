"""What is known of one vehicle's motion, and where that puts it now."""

import cmath
import math
from collections import deque

from scbf_safety.picture.motion import Motion, VelocityEstimate, advanced
from scbf_safety.picture.tracks import growth
from scbf_safety.settings.config import Settings

_REMEMBERED_COMMANDS = 256


class Vehicle:
    """An agent or a peer: its last usable odometry, in the common frame."""

    def __init__(self, name: str, settings: Settings) -> None:
        self.id = name
        self.topic = settings.fleet.topic(settings.fleet.odom_topic, name)
        self.origin = settings.fleet.origins.get(name)
        self.motion: Motion | None = None
        self.stamp = self.time = self.arrival = -math.inf
        self.twist_is_missing = False
        self.turns_sent: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED_COMMANDS)
        self._estimate: VelocityEstimate | None = None
        self.reconfigure(settings)

    def reconfigure(self, settings: Settings) -> None:
        """Take new margins and timeouts."""
        self._settings = settings
        self._period = settings.filter.period
        self.limits = settings.filter.limits_of(self.id)
        self.separation = settings.filter.separation_of(self.id)
        self.slowest = self.limits.min_speed / 4  # any slower, and it counts as at rest

    def update(self, now: float, stamp: float, time: float, motion: Motion) -> None:
        """Take a measurement that was made at `time`, in the vehicle's own frame."""
        if self.origin:
            x, y, yaw = self.origin
            turn = cmath.rect(1.0, yaw)
            motion = complex(x, y) + motion[0] * turn, motion[1] * turn, motion[2] + yaw, motion[3]
        if motion[1]:
            self._estimate, self.twist_is_missing = None, False
        else:
            motion = motion[0], self._velocity_from(time, motion[0]), motion[2], motion[3]
        self.motion, self.stamp, self.time, self.arrival = motion, stamp, time, now

    def measured_at(self, now: float, drift: complex) -> Motion:
        """The last measurement, carried on at its own turn rate."""
        assert self.motion is not None
        return advanced(self.motion, self.motion[3], now - self.time, drift)

    def at(self, now: float, drift: complex) -> Motion:
        """Dead reckoning: at the measured turn rate, and over a longer gap by the commands sent."""
        assert self.motion is not None
        motion, time = self.motion, self.time
        if now == time:
            return motion
        if now - time <= self._period or not self.turns_sent:
            return self.measured_at(now, drift)

        uncertainty = self._settings.filter.uncertainty
        changes = [(now, 0.0)]
        for sent, turn_rate in reversed(self.turns_sent):
            acting = sent + uncertainty.latency
            if acting < time:
                break
            if acting < now:
                changes.append((acting, turn_rate))
        asked = motion[3]
        for until, next_asked in reversed(changes):
            lag, span = uncertainty.turn_lag, until - time
            behind = (motion[3] - asked) * math.exp(-span / lag) if lag else 0.0
            motion = advanced(motion, asked + behind, span, drift)
            time, asked = until, next_asked
        return motion

    def as_obstacle(self, now: float, drift: complex) -> tuple[complex, complex, float]:
        """Centre, velocity and added radius of a disc that holds the vehicle.

        Once its odometry has timed out, a failsafe is in command. The disc then reaches from
        where the vehicle was lost, had it stopped there, to where it would be, had it gone on.
        """
        lost = self.time + self._settings.source_timeout
        position, velocity, _, _ = self.at(min(now, lost), drift)
        speed = abs(velocity)
        doubt = growth(self._settings, speed, max(now - self.time, 0.0))
        if now <= lost:
            return position, velocity, doubt
        way = (now - lost) / 2
        return position + velocity * way, velocity / 2, doubt + speed * way

    def _velocity_from(self, time: float, position: complex) -> complex:
        """Some estimators publish a pose and leave the twist at zero."""
        if self._estimate is None:
            self._estimate = VelocityEstimate(time, position, self._settings.filter)
        self._estimate.update(time, position)
        self.twist_is_missing = self._estimate.exceeds(self.slowest)
        return self._estimate.velocity if self.twist_is_missing else 0j
