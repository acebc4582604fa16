"""One vehicle's estimated state, and its dead reckoning to the present."""

import cmath
import math
from collections import deque

from scbf_safety.model.diagnostics import Incidents, Level, UnusableError
from scbf_safety.model.reports import Odometry
from scbf_safety.model.transform import IDENTITY, Transform
from scbf_safety.settings.config import Settings
from scbf_safety.world.fixes import Fixes
from scbf_safety.world.heights import Height, climb_of
from scbf_safety.world.history import History
from scbf_safety.world.motion import Motion, advanced, motion_of
from scbf_safety.world.scales import Scales
from scbf_safety.world.twists import Twists

_REMEMBERED_COMMANDS = 256


class Vehicle:
    """An agent or a peer. Its odometry is judged in its own frame, which is level.

    Attributes:
        motion, time: its state in the common frame, and when that held. None before odometry.
        listed: the time since which its odometry is expected.
        origin: x, y and yaw of its own frame in the common one, or None if they are the same.
        tilt: the place of its odometry's frame in its own, which differ if that is not level.
    """

    __slots__ = (
        "_drift", "_incidents", "_patience", "_period", "_settings", "alternative_id", "arrival",
        "first_located", "fixes", "height", "history", "id", "limits", "listed", "motion", "origin",
        "scales", "separation", "slowest", "tilt", "time", "topic", "turns_sent", "twist_topic",
        "twists",
    )  # fmt: skip

    def __init__(self, name: str, topic: str, settings: Settings, incidents: Incidents) -> None:
        self.id, self.alternative_id = name, f"{name}?"
        self.topic = self.twist_topic = topic
        self.listed = -math.inf
        self.motion: Motion | None = None
        self.time = self.arrival = -math.inf
        self.first_located = math.inf
        self.turns_sent: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED_COMMANDS)
        self.origin, self.tilt = settings.fleet.origins.get(name), IDENTITY
        self._incidents, self._patience = incidents, 0.0
        self.reconfigure(settings)
        self.fixes, self.height, self.history = Fixes(), Height(), History()
        self.twists = Twists(self.scales, settings.fleet.twist_frame == "body")

    def reconfigure(self, settings: Settings) -> None:
        """Take new margins and timeouts."""
        self._settings = settings
        self._period, self._drift = settings.filter.period, complex(*settings.filter.drift)
        self.limits = settings.filter.limits_of(self.id)
        self.scales = Scales(settings, self.id)
        self.separation, self.slowest = self.scales.separation, self.scales.slowest
        self.be_patient(self._patience)

    def be_patient(self, timeout: float) -> None:
        """Extend its odometry timeout to `timeout`, s, for a slow source. Never shorten it."""
        self._patience = timeout
        self.scales.source_timeout = max(timeout, self._settings.source_timeout)

    def reorient(self) -> None:
        """Reset the checks that depend on the heading, because the heading's source has changed."""
        self.twists = Twists(self.scales, self._settings.fleet.twist_frame == "body")

    def speed_ordered(self, now: float) -> float:
        """The speed that it is being sent. NaN where that is not known."""
        return math.nan

    def update(self, now: float, time: float, report: Odometry) -> Motion:
        """Take a report that was made at `time`. Both it and the result are in its own frame."""
        scales, fixes, twists = self.scales, self.fixes, self.twists
        position, velocity, heading, turn_rate = motion_of(report, twists.in_body)
        stated = 0.0 if twists.wrong else abs(velocity)
        jump = fixes.update(scales, time, position, report.position_error, twists.velocity, stated)
        if jump:
            self._take_jump(now, jump)
        position = fixes.position
        drift = self._drift * cmath.rect(1.0, -self.origin[2]) if self.origin else self._drift
        believed = position if fixes.measured else None
        twists.update(scales, time, report, velocity, heading, believed, drift)
        own = motion = position, twists.velocity, heading, turn_rate
        if self.origin:
            x, y, yaw = self.origin
            turn = cmath.rect(1.0, yaw)
            motion = complex(x, y) + position * turn, own[1] * turn, heading + yaw, turn_rate
        if self.motion is None:
            self.first_located = time
        self.motion, self.time, self.arrival = motion, time, now
        self.history.add(scales, time, own, report.pose, motion)
        if scales.vertical_separation:
            climb = climb_of(report, twists.in_body)
            self.height.update(scales, time, report.pose[2], climb, abs(motion[1]))
        return own

    def place(self, placement: Transform) -> None:
        """Set the pose of its odometry's frame. Checks work in that frame, so they see no jump."""
        origin = None if placement is IDENTITY else (placement.x, placement.y, placement.yaw)
        before, self.origin, self.tilt = self.origin, origin, placement.tilt
        if bool(before) != bool(origin):  # it reports in another frame
            self.fixes.shift()
            self.twists.interrupt()
            self.history.restart()
        elif before and origin and before != origin and self.motion:
            position, velocity, heading, turn_rate = self.motion
            turn = cmath.rect(1.0, angle := origin[2] - before[2])
            position = complex(*origin[:2]) + (position - complex(*before[:2])) * turn
            self.motion = position, velocity * turn, heading + angle, turn_rate

    @property
    def smooth_frame(self) -> Transform:
        """The place of the frame of its `history` in the common one."""
        (x, y, yaw), jumps = self.origin or (0.0, 0.0, 0.0), self.history.jumps
        return Transform.level(x, y, 0.0, yaw) @ Transform(jumps.real, jumps.imag)

    def state_at(self, time: float) -> tuple[Transform, Motion]:
        """Its pose and motion in the `smooth_frame`, or an `UnusableError`."""
        self.history.keep()
        if state := self.history.at(time, self.scales.source_timeout):
            return state
        cause = f"it needs the pose of {self.id}, which has no odometry near its stamp"
        raise UnusableError("no pose", cause, Level.ERROR)

    def delays(self) -> tuple[float, float]:
        """The latency and the turn lag with which it answers a command, s."""
        return self._settings.filter.delays_of(self.id)

    def is_located(self, now: float) -> bool:
        """Whether its odometry is fresh."""
        return now - self.time <= self.scales.source_timeout

    def alternative(self) -> complex | None:
        """After a jump in its odometry, the offset to the other position at which it may be."""
        way = self.fixes.alternative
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

    def as_obstacle(
        self, now: float, drift: complex, steered: bool
    ) -> tuple[complex, complex, float]:
        """Centre, velocity and added radius of a disc that holds the vehicle.

        Once its odometry has timed out, a failsafe is in command. The disc then reaches from
        where the vehicle was lost, had it stopped there, to where it would be, had it gone on.
        The commands that were sent are used for dead reckoning only if it is `steered`.
        """
        lost = self.time + self.scales.source_timeout
        position, velocity, _, _ = (self.at if steered else self.measured_at)(min(now, lost), drift)
        speed = abs(velocity)
        doubt = self.scales.growth(speed, max(now - self.time, 0.0))
        if now <= lost:
            return position, velocity, doubt
        way = (now - lost) / 2
        return position + velocity * way, velocity / 2, doubt + speed * way

    def _take_jump(self, now: float, jump: complex) -> None:
        outcome = "it is dead-reckoned until further odometry confirms the new position"
        if self.fixes.measured:
            outcome = "the new position is now accepted"
            self.twists.interrupt()
            self.history.jumps += jump
        way = f"{abs(jump):,.0f}" if abs(jump) >= 10 else f"{abs(jump):.2g}"
        message = f"{self.topic} puts {self.id} {way} m from where it can be; {outcome}"
        self._incidents.note(now, Level.WARN, f"{self.id}: jump", message)
