"""One track: the estimate of one body, from one source's reports under one id."""

import copy
import math

from scbf_safety.model.reports import SAME_INSTANT, Track
from scbf_safety.world.heights import Height
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.echoes import Echo
from scbf_safety.world.tracking.estimate import Estimate
from scbf_safety.world.tracking.manoeuvres import Manoeuvres, TrafficStatistics
from scbf_safety.world.tracking.rhythm import Rhythm
from scbf_safety.world.tracking.scatter import NEGLIGIBLE, SIGMAS
from scbf_safety.world.tracking.velocities import TrackReckoning
from scbf_safety.world.vehicle import Vehicle

# Separations within which two positions count as the same: a receiver's jump, or another part of
# the hull
SLACK = 0.3
_MARGIN_SIGMAS = 2.0  # over both axes: the disc then holds 98% of the errors
# Cap, in separations, on the stated error that widens a disc: drivers state a huge one for
# "unknown".
_VAGUEST = 0.5
# Time scales for which the Kalman update may be skipped while reports confirm the estimate
_GLANCE = 0.25
_PRECISE = 0.06  # of the speed: the error of a velocity to which more reports would add little

# What a position was measured against: a fixed frame by its name, or the vehicle that saw it.
Anchor = str | Vehicle


class SourceTrack:
    """One track, which is created from its first report.

    Attributes:
        name: its id among the filter's obstacles.
        report: the last one.
        time, position, velocity: the best estimate at the last measurement.
        margin: the extra radius that covers both that report and the estimate's error, m.
        has_moved: whether two of its reports have differed in place.
        lineage: this track and those that it continues or that continue it, oldest first.
        anchor: the frame or vehicle of its last report. If that is corrected, the track moves too.
        echo: the evidence that it is a vehicle of the fleet, while it is close to one.
    """

    __slots__ = (
        "_doubt", "_foreseen", "_stands_until", "_was_foreseen", "anchor", "echo", "estimate",
        "has_moved", "height", "lineage", "manoeuvres", "margin", "name", "position", "reckoning",
        "report", "rhythm", "time", "topic", "velocity",
    )  # fmt: skip
    time: float
    position: complex
    velocity: complex
    _doubt: float
    _stands_until: float
    _foreseen: tuple[float, float, float, tuple[complex, float, float]]

    def __init__(self, scales: Scales, topic: str, now: float, time: float, report: Track) -> None:
        self.topic, self.name, self.report = topic, report.id, report
        self.estimate = Estimate(scales, time, report)
        self.reckoning = TrackReckoning(time, report.position)
        self.rhythm, self.manoeuvres, self.height = Rhythm(now), Manoeuvres(), Height()
        self.lineage, self.has_moved, self._was_foreseen = [self], False, False
        self.echo: Echo | None = None
        self.anchor: Anchor = ""
        self._settle(scales, may_stand=False)

    def successor(self, scales: Scales, now: float, time: float, report: Track) -> "SourceTrack":
        """A new track that starts from what this one knows. This one stays as it is."""
        other = copy.copy(self)
        other.estimate, other.manoeuvres = self.estimate.copy(), self.manoeuvres.copy()
        other.reckoning, other.height = copy.copy(self.reckoning), copy.copy(self.height)
        other.echo, other.rhythm = copy.copy(self.echo), Rhythm(now)
        other.update(scales, now, time, report)
        other.rhythm = Rhythm(now)
        self.lineage.append(other)
        return other

    def place(self, time: float) -> complex:
        """The dead-reckoned position at `time`."""
        return self.position + self.velocity * (time - self.time)

    def confirm(self, now: float, report: Track) -> bool:
        """Fast path for a report that matches the prediction, as most of a dense feed do.

        Returns False if the report needs `update`, as any unusual or non-finite one does.
        """
        _, time, position, velocity, acceleration, radius, error, _, _ = report
        if not self.time < time < self._stands_until or self.echo:
            return False
        near, alike, declared, stated = self._foreseen
        expected = self.position + self.velocity * (time - self.time)
        try:
            miss = abs(position - expected)
            change = 0.0 if velocity is None else abs(velocity - self.velocity)
        except OverflowError:
            return False
        if not (miss <= near and change <= alike and (acceleration, radius, error) == stated):
            return False
        self.time, self.report, self.rhythm.heard = time, report, now
        if self.estimate.variance:
            miss -= declared
            self.position, self.margin = expected, miss if miss > self._doubt else self._doubt
        else:
            self.position = position
        return True

    def update(self, scales: Scales, now: float, time: float, report: Track) -> bool:
        """Take a report that fits. True if it shows that the stated velocities are wrong."""
        estimate, last, dt = self.estimate, self.report, time - self.time
        self.rhythm.heard, self._stands_until = now, -math.inf
        miss, is_copy = report.position - self.place(time), self.is_copy(scales, report)
        resizing = self.resizing(scales, dt, report)
        # Only what would otherwise be a jump is put down to the new size. The rest is motion.
        jumps = estimate.has_velocity and min(abs(miss), resizing) > SLACK * scales.separation
        if resizing and (jumps or dt < SAME_INSTANT):
            self.move(miss * min(resizing / abs(miss), 1.0) if miss else 0j, 1)
            miss = report.position - self.place(time)
        self.report = report
        if dt < SAME_INSTANT or (is_copy and abs(miss) <= scales.separation):  # no new measurement
            self.margin = max(self.margin, abs(miss) - scales.declared_error)
            return False

        self.rhythm.add(dt)
        self.has_moved = self.has_moved or report.position != last.position
        near, alike, _, _ = self._foreseen
        change = 0.0 if report.velocity is None else abs(report.velocity - self.velocity)
        dt, before = time - estimate.time, estimate.scatter.velocity
        estimate.update(scales, time, report, self.reckoning.trusted)
        if report.velocity is None or before is None or estimate.scatter.is_hasty:
            self.reckoning.begin(time, report.position)
        elif self.reckoning.update(scales, time, dt, before, estimate.scatter):
            estimate.restart(report.velocity if self.reckoning.trusted else self.reckoning.shown)
        # Twice in a row, or the corners on either side of a quiet spell would look like noise.
        was_foreseen, self._was_foreseen = self._was_foreseen, abs(miss) <= near and change <= alike
        self._settle(scales, may_stand=was_foreseen and self._was_foreseen)
        return report.velocity is not None and not self.reckoning.trusted

    def learn(self, scales: Scales, statistics: TrafficStatistics, time: float) -> None:
        """After a report has been taken: follow its height and its manoeuvres."""
        estimate, report = self.estimate, self.report
        if scales.vertical_separation:
            self.height.update(scales, time, report.height, report.climb, abs(self.velocity))
        if estimate.time >= self.manoeuvres.due and estimate.has_velocity:
            state = estimate.time, estimate.position, estimate.velocity
            variances = estimate.variance, estimate.velocity_variance
            self.manoeuvres.observe(scales, statistics, self.radius(scales), *state, variances)

    def move(self, shift: complex, turn: complex) -> None:
        """Carry it and its past along with its frame: z → shift + turn · z."""
        self.report = self.report._replace(position=shift + turn * self.report.position)
        self.position, self.velocity = shift + turn * self.position, turn * self.velocity
        for part in (self.estimate, self.reckoning, self.manoeuvres):
            part.move(shift, turn)

    def radius(self, scales: Scales) -> float:
        """The safety radius that its source states."""
        return self.report.safety_radius or scales.default_radius

    def resizing(self, scales: Scales, dt: float, report: Track) -> float:
        """How far a new size may move the centre, as from the antenna to amidships, m."""
        radii = report.safety_radius or scales.default_radius, self.radius(scales)
        if radii[0] == radii[1]:
            return 0.0
        return max(radii) if dt < SAME_INSTANT else abs(radii[0] - radii[1])

    def is_copy(self, scales: Scales, report: Track) -> bool:
        """Whether a report repeats the last under a new stamp, as that of a moving body cannot."""
        last = self.report
        repeats = report.position == last.position and report.velocity == last.velocity
        return repeats and abs(report.velocity or 0) > scales.slowest and self.reckoning.trusted

    def _settle(self, scales: Scales, may_stand: bool) -> None:
        """Take the estimate as the state, with a margin that covers the last report."""
        estimate, declared, size = self.estimate, scales.declared_error, scales.separation
        self.time, self.position = estimate.time, estimate.position
        self.velocity = estimate.velocity
        error, noise = math.sqrt(estimate.variance), math.sqrt(estimate.scatter.learnt)
        stated = min(self.report.position_error, _VAGUEST * size)
        # An error that is stated and does not scatter is a bias, which no averaging removes.
        vague = max(min(error, math.sqrt(2) * _VAGUEST * size), stated / math.sqrt(2))
        # The usual scatter is always allowed for, or the radius would jump with each report.
        self._doubt = max(_MARGIN_SIGMAS * max(vague, noise) - declared, 0.0)
        self.margin = max(self._doubt, abs(self.report.position - self.position) - declared)
        near = SIGMAS * noise + NEGLIGIBLE * size
        velocity_error = estimate.velocity_error
        self._foreseen = near, SIGMAS * velocity_error, declared, self.report[4:7]
        is_precise = estimate.scatter.is_known and velocity_error < _PRECISE * scales.speed
        stands = may_stand and is_precise and self.reckoning.trusted
        stands = stands and not scales.vertical_separation
        self._stands_until = self.time + _GLANCE * scales.time_scale if stands else -math.inf
