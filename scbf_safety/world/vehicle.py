"""What is known of one vehicle's motion, and where that puts it now."""

import cmath
import math
from collections import deque

from scbf_safety.model.diagnostics import Incidents, Level
from scbf_safety.model.reports import Odometry
from scbf_safety.settings.config import Settings
from scbf_safety.world.fixes import Fixes
from scbf_safety.world.heights import Height, climb_of
from scbf_safety.world.motion import Motion, advanced
from scbf_safety.world.scales import Scales
from scbf_safety.world.twists import Twists

_REMEMBERED_COMMANDS = 256
_WAKE_POINTS = 16  # they span a little over a separation
_WAKE_SPACING = 0.08  # separations


class Vehicle:
    """An agent or a peer: its last usable odometry, checked and in the common frame."""

    def __init__(self, name: str, settings: Settings, incidents: Incidents) -> None:
        self.id, self.rival_id = name, f"{name}?"
        self.topic = settings.fleet.topic(settings.fleet.odom_topic, name)
        self.motion: Motion | None = None
        self.stamp = self.time = self.arrival = -math.inf
        self.first_located = math.inf
        self.turns_sent: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED_COMMANDS)
        self.origin = settings.fleet.origins.get(name)
        self._incidents = incidents
        self._wake: deque[complex] = deque(maxlen=_WAKE_POINTS)
        self.reconfigure(settings)
        self.fixes, self.height = Fixes(), Height()
        self.twists = Twists(self.scales, settings.fleet.twist_frame == "body")

    def reconfigure(self, settings: Settings) -> None:
        """Take new margins and timeouts."""
        self._settings = settings
        self._period = settings.filter.period
        self.limits = settings.filter.limits_of(self.id)
        self.scales = Scales(settings, self.id)
        self.separation, self.slowest = self.scales.separation, self.scales.slowest

    def update(self, now: float, report: Odometry, time: float, motion: Motion) -> None:
        """Take a report, made at `time`, and the motion that it states in its own frame."""
        scales, fixes, twists = self.scales, self.fixes, self.twists
        position, velocity, heading, turn_rate = motion
        stated = 0.0 if twists.wrong else abs(velocity)
        jump = fixes.update(scales, time, position, report.position_error, twists.velocity, stated)
        if jump:
            self._report_jump(now, jump)
        position = fixes.position
        twists.update(scales, time, report, velocity, heading, position if fixes.measured else None)
        velocity = twists.velocity
        if self.origin:
            x, y, yaw = self.origin
            turn = cmath.rect(1.0, yaw)
            position, velocity = complex(x, y) + position * turn, velocity * turn
            heading += yaw
        self.motion = position, velocity, heading, turn_rate
        if scales.vertical_separation:
            climb = climb_of(report, twists.in_body)
            self.height.update(scales, time, report.pose[2], climb, abs(velocity))
        self.stamp, self.time, self.arrival = report.stamp, time, now
        if not self._wake:
            self.first_located = time
        if not self._wake or abs(position - self._wake[-1]) > _WAKE_SPACING * self.separation:
            self._wake.append(position)

    def place(self, origin: tuple[float, float, float] | None) -> None:
        """Take another place of its own frame. Its reports are judged there, so it is no jump."""
        before, self.origin = self.origin, origin
        if bool(before) != bool(origin):  # it reports in another frame
            self.fixes.shift()
            self.twists.interrupt()
        elif before and origin and before != origin and self.motion:
            position, velocity, heading, turn_rate = self.motion
            turn = cmath.rect(1.0, angle := origin[2] - before[2])
            position = complex(*origin[:2]) + (position - complex(*before[:2])) * turn
            self.motion = position, velocity * turn, heading + angle, turn_rate

    def delays(self) -> tuple[float, float]:
        """The latency and the turn lag with which it answers a command, s."""
        return self._settings.filter.delays_of(self.id)

    def is_located(self, now: float) -> bool:
        """Whether its odometry is fresh."""
        return now - self.time <= self.scales.source_timeout

    def off_wake(self, place: complex) -> float:
        """How far a place is from where the vehicle has just been, m."""
        return min(abs(place - point) for point in self._wake)

    def rival(self) -> complex | None:
        """The way to another place where its odometry has lately put it."""
        way = self.fixes.rival
        return way * cmath.rect(1.0, self.origin[2]) if way and self.origin else way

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

        latency, lag = self.delays()
        changes = [(now, 0.0)]
        for sent, turn_rate in reversed(self.turns_sent):
            acting = sent + latency
            if acting < time:
                break
            if acting < now:
                changes.append((acting, turn_rate))
        asked = motion[3]
        for until, next_asked in reversed(changes):
            span = until - time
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
        doubt = self.scales.growth(speed, max(now - self.time, 0.0))
        if now <= lost:
            return position, velocity, doubt
        way = (now - lost) / 2
        return position + velocity * way, velocity / 2, doubt + speed * way

    def _report_jump(self, now: float, jump: float) -> None:
        outcome = "it is dead-reckoned until that place holds"
        if self.fixes.measured:
            outcome = "that place is now believed"
            self.twists.interrupt()
        way = f"{jump:,.0f}" if jump >= 10 else f"{jump:.2g}"
        message = f"{self.topic} puts {self.id} {way} m from where it can be; {outcome}"
        self._incidents.note(now, Level.WARN, f"{self.id}: jump", message)
