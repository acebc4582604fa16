"""One obstacle: what its reports add up to."""

import math

from scbf_safety.model.reports import SAME_INSTANT, Track
from scbf_safety.world.heights import Height
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.echoes import Echo
from scbf_safety.world.tracking.estimate import Estimate
from scbf_safety.world.tracking.manoeuvres import Manoeuvres, TrafficStatistics
from scbf_safety.world.tracking.velocities import TrackReckoning
from scbf_safety.world.vehicle import Vehicle

NOISIEST = 0.5  # separations of noise at most; scatter beyond this is two bodies
SIGMAS = 3.0  # of noise, which one honest report in 8,000 exceeds
_COARSE = 2.0  # a report whose error is this many times the present doubt adds nothing
_FINE = 0.05  # separations; so small an error is never coarse
_RESTAMPED = 0.5  # time scales; a moving body's report that recurs sooner than this is a stale copy
_BRIEF = 0.1  # time scales between reports at which it is worth waiting for the noise to be known
_OVERDUE = 3.0  # intervals without a report
_GLANCE = 0.1  # time scales for which an estimate may stand while reports only confirm it
_UNCHANGED = 0.03  # of the separation, or of the speed: well within the look-ahead's buffer
_DOUBT_SIGMAS = 2.0  # of the estimate, over both axes: it holds 98% of the errors

# What a position was measured against: a fixed frame by its name, or the vehicle that saw it.
Anchor = str | Vehicle


class TrackedBody:
    """A body is made by its first report.

    Attributes:
        name: its id among the filter's obstacles.
        ids: those under which it has been reported lately, oldest first.
        track, heard: its last report, and that report's time.
        confirmed: when a report last showed where it is. A stale copy does not.
        parent: the body under whose id it appeared, at a place where that one was not expected.
        anchor: that of its last report. Where that is corrected, the body moves along.
        echo: the evidence that it is a vehicle of the fleet, while it is close to one.
    """

    __slots__ = (
        "_exact", "_extent", "_extent_until", "_stands", "anchor", "born", "confirmed", "echo",
        "estimate", "first", "heard", "height", "ids", "interval", "manoeuvres", "moved", "name",
        "parent", "reckoning", "track",
    )  # fmt: skip

    def __init__(self, scales: Scales, name: str, time: float, track: Track) -> None:
        self.name, self.ids = name, [track.id]
        self.track = self.first = track
        self.born = self.heard = self.confirmed = time
        self.interval, self.moved, self._exact = 0.0, False, False
        self.parent: TrackedBody | None = None
        self.echo: Echo | None = None
        self.anchor: Anchor = ""
        variance = _variance(scales, track)
        self.estimate = Estimate(scales, time, track.position, track.velocity, variance)
        self.reckoning = TrackReckoning(time, track.position)
        self.manoeuvres, self.height = Manoeuvres(), Height()
        self._extent = self._extent_until = 0.0
        self._stands = -math.inf, 0.0, 0.0  # until when, and within what of place and velocity

    def place(self, time: float) -> complex:
        """Where it should be, had it held its velocity."""
        estimate = self.estimate
        return estimate.position + estimate.velocity * (time - estimate.time)

    def confirm(self, track: Track) -> bool:
        """Take a report that is no news, which most of a dense feed's are, at little cost.

        Returns False if it needs `update`, as anything odd or not finite does.
        """
        (until, near, alike), estimate, last = self._stands, self.estimate, self.track
        time, position, velocity = track.stamp, track.position, track.velocity
        if not self.heard < time < until or self.echo or self.parent or track.id != last.id:
            return False
        if track.acceleration != last.acceleration or track.safety_radius != last.safety_radius:
            return False
        if track.position_error != last.position_error or (position == last.position and velocity):
            return False
        miss = position - estimate.position - estimate.velocity * (time - estimate.time)
        try:
            if velocity is None:
                agrees = abs(miss) < near and last.velocity is None
            else:
                agrees = abs(miss) < near and abs(velocity - estimate.velocity) < alike
        except OverflowError:
            return False
        if agrees:
            self.interval, self.track = time - self.heard, track
            self.heard = self.confirmed = time
        return agrees

    def update(self, scales: Scales, time: float, track: Track) -> bool:
        """Take a report. True if it shows that the stated velocities are wrong."""
        estimate, position, stated = self.estimate, track.position, track.velocity
        dt, variance = time - estimate.time, _variance(scales, track)
        self._stands = -math.inf, 0.0, 0.0
        if track.position_error and self._is_coarse(scales, dt, track):
            return False
        # `confirm` leaves the estimate behind, so a late report can be newer than that, yet old.
        is_old = dt < SAME_INSTANT or time < self.heard
        if track.id != self.track.id or is_old:
            variance = max(variance, self._widen(scales, time, track) ** 2)
        if is_old:
            return False
        restamped = position == estimate.reported and self.is_restamped(scales, time, track)
        latest = self.state()
        self.interval, self.heard, self.track = time - self.heard, time, track
        if restamped and abs(estimate.velocity) * dt <= scales.separation:
            return False

        reckoning, before = self.reckoning, estimate.stated
        self.moved, self.confirmed = self.moved or position != estimate.reported, time
        if self._exact and estimate.time < latest[0] < time - SAME_INSTANT:
            estimate.adopt(*latest)
        estimate.update(scales, time, position, stated, variance, reckoning.trusted)
        too_soon = dt < _BRIEF * scales.time_scale and estimate.noise.unsettled
        if stated is None or before is None or too_soon:
            reckoning.begin(time, position)
            return False
        noise = max(variance, estimate.noise.variance)
        if reckoning.update(scales, time, dt, position, (before, stated), noise):
            estimate.restart(stated if reckoning.trusted else reckoning.shown)
        return not reckoning.trusted

    def move(self, shift: complex, turn: complex) -> None:
        """Carry it and its past along with its frame: z → shift + turn · z."""
        self.track = self.track._replace(position=shift + turn * self.track.position)
        self.first = self.first._replace(position=shift + turn * self.first.position)
        for part in (self.estimate, self.reckoning, self.manoeuvres):
            part.move(shift, turn)

    def learn(
        self, scales: Scales, statistics: TrafficStatistics, time: float, track: Track
    ) -> None:
        """After a report has been taken: follow its height and manoeuvres, and see what stands."""
        estimate = self.estimate
        if scales.vertical_separation:
            self.height.update(scales, time, track.height, track.climb, abs(estimate.velocity))
        if estimate.time >= self.manoeuvres.due and estimate.has_velocity:
            state = estimate.time, estimate.position, estimate.velocity
            radius = track.safety_radius or scales.default_radius
            self.manoeuvres.observe(scales, statistics, radius, *state, estimate.variances)
        if estimate.time == time and estimate.noise.known and not scales.vertical_separation:
            self._let_stand(scales)

    def _let_stand(self, scales: Scales) -> None:
        """Allow `confirm` for a while, if more reports would add no precision that matters."""
        estimate = self.estimate
        near, alike = _UNCHANGED * scales.separation, _UNCHANGED * scales.speed
        precise = self.doubt(scales, estimate.time) < near and estimate.velocity_error < 2 * alike
        if precise and self.reckoning.trusted:
            near += SIGMAS * math.sqrt(estimate.noise.variance)
            alike += SIGMAS * estimate.velocity_error
            self._stands = estimate.time + _GLANCE * scales.time_scale, near, alike
            self._exact = not any(estimate.variances)

    def state(self) -> tuple[float, complex, complex]:
        """A time, with the position and the velocity then. Exact reports stand for themselves."""
        estimate, track = self.estimate, self.track
        if self.confirmed > estimate.time:
            if self._exact and track.velocity is not None:
                return self.confirmed, track.position, track.velocity
            return self.confirmed, self.place(self.confirmed), estimate.velocity
        return estimate.time, estimate.position, estimate.velocity

    def is_overdue(self, scales: Scales, time: float) -> bool:
        """Whether several of its reports have failed to come."""
        return time - self.heard > max(_OVERDUE * self.interval, scales.source_timeout)

    def doubt(self, scales: Scales, now: float) -> float:
        """What its radius needs on top of the declared error, m."""
        extent = self._extent if now < self._extent_until else 0.0
        if variance := self.estimate.variance:
            undeclared = _DOUBT_SIGMAS * math.sqrt(variance) - scales.declared_error
            return extent if undeclared < 0 else extent + undeclared
        return extent

    def _widen(self, scales: Scales, time: float, track: Track) -> float:
        """Two sources may be of two hulls after all, so the body covers both for a while."""
        gap = min(abs(track.position - self.place(time)), NOISIEST * scales.separation)
        radii = [each.safety_radius or scales.default_radius for each in (track, self.track)]
        extent = max(gap - scales.declared_error, 0.0) + max(radii) - min(radii)
        if extent >= self._extent or time > self._extent_until:
            silence = max(self.interval, time - self.heard, scales.source_timeout)
            self._extent, self._extent_until = extent, time + _OVERDUE * silence
        return gap

    def _is_coarse(self, scales: Scales, dt: float, track: Track) -> bool:
        known = max(self.track.position_error, scales.declared_error, _FINE * scales.separation)
        doubt = known + scales.growth(abs(self.estimate.velocity), max(dt, 0.0))
        return track.position_error > _COARSE * doubt

    def is_restamped(self, scales: Scales, time: float, track: Track) -> bool:
        """Whether a report is a stale copy of the last one, under a new stamp."""
        estimate = self.estimate
        copy = track.position == estimate.reported and track.velocity == estimate.stated
        believed = abs(track.velocity or 0) > scales.slowest and self.reckoning.trusted
        return copy and believed and time - self.heard < _RESTAMPED * scales.time_scale


def _variance(scales: Scales, track: Track) -> float:
    """Over both axes. Some drivers state a huge error to say that they do not know it."""
    # An error spread evenly over a disc has half the squared radius as its variance.
    declared = scales.declared_error**2 / 2
    if not track.position_error:
        return declared
    error = min(track.position_error, NOISIEST * scales.separation)
    return max(2 * error * error, declared)
