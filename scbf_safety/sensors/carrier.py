"""A vehicle as the carrier of sensors: where it was at any recent time, by its own odometry."""

import math
from collections import deque

from scbf_safety.model.diagnostics import Level, UnusableError
from scbf_safety.model.reports import Odometry
from scbf_safety.model.transform import Transform
from scbf_safety.settings.config import Settings
from scbf_safety.world.motion import Motion, advanced, motion_of

_MEMORY = 3.0  # source timeouts for which a report is kept
_MOST_REPORTS = 1000  # of a clock that stands still


class Carrier:
    """`frame` is that of its odometry, `body` the one whose pose that gives, `stamp` its last."""

    def __init__(self, name: str, settings: Settings) -> None:
        self.id, self.frame, self.body, self.stamp = name, "", "", 0.0
        self._body_twist = settings.fleet.twist_frame == "body"
        self._reports: deque[tuple[float, Odometry]] = deque(maxlen=_MOST_REPORTS)
        self._memory = _MEMORY * settings.source_timeout

    def note(self, time: float, report: Odometry, body: str) -> None:
        """Take odometry. It is only read when a sensor asks, so it costs nothing without one."""
        self.frame, self.body = report.frame.lstrip("/"), body.lstrip("/")
        self.stamp = report.stamp
        self._reports.append((time, report))
        while self._reports[0][0] < time - self._memory:
            self._reports.popleft()

    def is_called(self, frame: str) -> bool:
        """Whether a frame is the hull's by REP 105's name, whatever the odometry calls it."""
        return frame in (self.body, "base_link", f"{self.id}/base_link")

    def at(self, time: float, timeout: float) -> tuple[Transform, Motion]:
        """Its pose and motion in `frame`, from the reports around `time`."""
        before = after = None
        for then, report in reversed(self._reports):
            if abs(time - then) <= timeout and (state := self._state(report)):
                if then <= time:
                    before = then, *state
                    break
                after = then, *state
        nearest = before or after
        if nearest is None:
            cause = f"it needs the pose of {self.id}, which has no odometry near its stamp"
            raise UnusableError("no pose", cause, Level.ERROR)
        then, pose, motion = nearest
        if before and after:
            return pose.toward(after[1], (time - then) / (after[0] - then)), motion
        moved = advanced(motion, motion[3], time - then, 0j)
        turn = Transform.level(moved[0].real, moved[0].imag, pose.z, moved[2] - motion[2])
        return turn @ pose._replace(x=0.0, y=0.0, z=0.0), moved

    def _state(self, report: Odometry) -> tuple[Transform, Motion] | None:
        x, y, z, *orientation = report.pose
        pose = Transform.checked((x, y, z if math.isfinite(z) else 0.0, *orientation))
        try:
            return pose and (pose, motion_of(report, self._body_twist))
        except UnusableError:  # the fleet has named it
            return None
