"""One track's position and velocity: a Kalman filter that learns its own measurement noise.

The model is constant velocity under white acceleration, alike along both axes. The state is then
two complex numbers, and the covariance three real ones. Exact reports pass through unchanged.

Innovations that keep pointing one way show a manoeuvre. The covariance then opens by as much as a
hard turn would explain, so the filter is smooth on a straight course and quick in a turn.
"""

import copy
import math

from scbf_safety.model.reports import Track
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.scatter import SIGMAS, UNDERRATED, Scatter

_UNKNOWN = 30.0  # times the fleet's speed: the standard deviation of a velocity before any is seen
_AGILITY = 0.1  # of its speed: how much a body's velocity changes in a time scale, one sigma
_HARD_TURN = 3.0  # rad in a time scale
_RUN = 0.7  # the weight of earlier innovations in their sum: three or four reports make a run
_MANOEUVRE = 2.6  # sigmas of that sum, which one in 900 exceeds on a straight course


class Estimate:
    """The state at `time`, with variances that are summed over both axes."""

    __slots__ = (
        "_covariance", "_leap", "_run", "has_velocity", "position", "scatter", "time", "variance",
        "velocity", "velocity_variance",
    )  # fmt: skip

    def __init__(self, scales: Scales, time: float, report: Track) -> None:
        self.time, self.position, self.velocity = time, report.position, report.velocity or 0j
        self.has_velocity, self.scatter = report.velocity is not None, Scatter(scales, report)
        self.variance, self._covariance = self.scatter.variance, 0.0
        self.velocity_variance = 0.0 if self.has_velocity else (_UNKNOWN * scales.speed) ** 2
        self._leap = 0.0  # the square of a surprise in the last stated velocity
        self._run = 0j  # the fading sum of the innovations, in standard deviations

    def update(self, scales: Scales, time: float, report: Track, trusted: bool) -> None:
        """Take a later report. Its velocity counts only if that is `trusted`."""
        dt, scatter, self.time = time - self.time, self.scatter, time
        velocity_noise = scatter.velocity_variance
        self.velocity_variance += self._leap
        self._leap = 0.0
        # A more accurate fix corrects an error, which must not be taken for motion.
        if 0 < report.position_error < scatter.error:
            self.variance += 2 * (scatter.error - report.position_error) ** 2
        if scatter.update(scales, dt, report):  # the velocity rests on gains that were too high
            misled = min((2 / dt) ** 2 * scatter.variance, (_UNKNOWN * scales.speed) ** 2)
            self.velocity_variance = max(self.velocity_variance, misled)
        self._predict(scales, dt)
        self._take_position(scales, report.position, scatter.variance)
        if report.velocity is not None and trusted:
            if scatter.velocity_variance > UNDERRATED * velocity_noise and scatter.learnt:
                self.velocity_variance = max(self.velocity_variance, scatter.velocity_variance)
            self._take_velocity(report.velocity, scatter.velocity_variance)
        self.has_velocity = True

    def move(self, shift: complex, turn: complex) -> None:
        """As `SourceTrack.move`."""
        self.position, self.velocity = shift + turn * self.position, turn * self.velocity
        self.scatter.move(shift, turn)

    def restart(self, velocity: complex) -> None:
        """Replace the velocity, and reset the position to the last report's."""
        self.velocity_variance += abs(velocity - self.velocity) ** 2
        self.position, self.velocity = self.scatter.position, velocity

    def copy(self) -> "Estimate":
        """An independent copy."""
        other = copy.copy(self)
        other.scatter = self.scatter.copy()
        return other

    @property
    def velocity_error(self) -> float:
        """The standard deviation of the velocity, or of its reports if that is more, m/s."""
        return math.sqrt(max(self.velocity_variance, self.scatter.velocity_variance))

    def is_alike(self, scales: Scales, velocity: complex, stated: complex) -> bool:
        """Whether a `stated` velocity matches `velocity`, within this source's errors."""
        return abs(stated - velocity) <= SIGMAS * (_change(scales, velocity) + self.velocity_error)

    def keeps_pace(self, scales: Scales, own: complex, other: complex) -> bool:
        """Whether the `other` velocity is within the uncertainty of the track's `own`."""
        return abs(other - own) <= _change(scales, own) + SIGMAS * math.sqrt(self.velocity_variance)

    def vagueness(self, scales: Scales, now: float) -> float:
        """The variance of the velocity, predicted to `now`, m²/s²."""
        age = (now - self.time) / scales.time_scale
        return self.velocity_variance + _change(scales, self.velocity) ** 2 * age

    def _predict(self, scales: Scales, dt: float) -> None:
        """P ← F P Fᵀ + q [dt²/3, dt/2; dt/2, 1]."""
        pv, vv, span = self._covariance, self.velocity_variance, dt / scales.time_scale
        q = _change(scales, self.velocity) ** 2 * span if self.has_velocity else 0.0
        self.position += self.velocity * dt
        self.variance += dt * (2 * pv + dt * (vv + q / 3))
        self._covariance, self.velocity_variance = pv + dt * (vv + q / 2), vv + q

    def _take_position(self, scales: Scales, position: complex, noise: float) -> None:
        pp, pv, vv = self.variance, self._covariance, self.velocity_variance
        innovation = position - self.position
        self._run = _RUN * self._run + innovation / math.sqrt(pp + noise)
        if noise and abs(self._run) ** 2 * (1 - _RUN**2) > _MANOEUVRE**2:
            # An acceleration a has made the miss e once it has changed the velocity by √(2 a e).
            miss, speed = abs(innovation), max(abs(self.velocity), scales.speed)
            change = math.sqrt(2 * _HARD_TURN * speed / scales.time_scale * miss)
            pp, pv, vv, self._run = pp + miss**2, pv + miss * change, vv + change**2, 0j
        total = pp + noise
        kept = noise / total  # one less the gain, so an exact report is taken exactly
        self.position = position - kept * innovation
        self.velocity += pv / total * innovation
        self.variance, self._covariance = pp * kept, pv * kept
        self.velocity_variance = max(vv - pv * pv / total, 0.0)

    def _take_velocity(self, velocity: complex, noise: float) -> None:
        pv, vv, innovation = self._covariance, self.velocity_variance, velocity - self.velocity
        if (squared := abs(innovation) ** 2) > SIGMAS**2 * (vv + noise):
            vv = self._leap = squared  # It may be an outlier; the next position will show.
        if (total := vv + noise) > 0:
            kept = noise / total
            self.position += pv / total * innovation
            self.velocity = velocity - kept * innovation
            self.variance = max(self.variance - pv * pv / total, 0.0)
            self._covariance, self.velocity_variance = pv * kept, vv * kept


def _change(scales: Scales, velocity: complex) -> float:
    """By how much a velocity may change in a time scale, one sigma."""
    speed = abs(velocity)
    return _AGILITY * (speed if speed > scales.speed else scales.speed)
