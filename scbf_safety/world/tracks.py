"""Obstacles between their reports: coasted, with a radius that grows with the doubt."""

import math
from collections.abc import Collection, Iterable, Mapping

from scbf_safety.model.bodies import MAX_OBSTACLES
from scbf_safety.model.checks import check_order, checked_track
from scbf_safety.model.diagnostics import Incidents, Level, UnusableError
from scbf_safety.model.reports import Track
from scbf_safety.settings.config import Settings
from scbf_safety.world.motion import manoeuvred
from scbf_safety.world.rows import ObstacleRows
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.body import Anchor, TrackedBody
from scbf_safety.world.tracking.tracker import Tracker
from scbf_safety.world.vehicle import Vehicle


class Tracks:
    """Every obstacle that has not timed out."""

    def __init__(
        self, settings: Settings, vehicles: Mapping[str, Vehicle], incidents: Incidents
    ) -> None:
        self.settings, self._vehicles, self._incidents = settings, vehicles, incidents
        self._tracker = Tracker(Scales(settings), list(vehicles.values()), incidents)
        self.statistics = self._tracker.statistics
        self._room = MAX_OBSTACLES - 2 * len(vehicles)  # each may be in two places
        self._present: list[TrackedBody] = []

    def reconfigure(self, settings: Settings) -> None:
        """Take new margins and timeouts."""
        self.settings, self._tracker.scales = settings, Scales(settings)

    def add(
        self, topic: str, now: float, tracks: Collection[Track], times: Mapping[float, float],
        anchor: Anchor,
    ) -> None:  # fmt: skip
        """Take one message in the common frame. `times` has each of its stamps on our clock.

        One bad track does not cost the others.
        """
        self._tracker.begin(now, topic, tracks)
        for track in self._tracker.news(now, tracks):
            try:
                self._update(now, times[track.stamp], checked_track(track)).anchor = anchor
            except UnusableError as error:
                self._incidents.drop(now, topic, error)

    def end(self, ids: Iterable[str]) -> None:
        """Forget tracks that their sensor has given up, without waiting for `track_timeout`."""
        for name in ids:
            self._tracker.end(name)

    def move(self, anchor: Anchor, shift: complex, turn: complex) -> None:
        """Carry tracks along with their anchor, z → shift + turn · z. That is no velocity."""
        for body in self._tracker.bodies.values():
            if body.anchor == anchor:
                body.move(shift, turn)

    def clear(self) -> None:
        """Forget every track."""
        for body in list(self._tracker.bodies.values()):
            self._tracker.remove(body)

    def advance(self, now: float) -> None:
        """Forget the bodies that have timed out, and settle which are to be avoided."""
        self._present = self._tracker.present(now, self.settings.fleet.track_timeout)

    def coast(self, now: float, rows: ObstacleRows, grow: bool = True) -> None:
        """Add the bodies of the last `advance` to `rows`, as they should be by now."""
        settings, scales = self.settings, self._tracker.scales
        default_radius, fresh = scales.default_radius, scales.source_timeout
        forecasts = grow and settings.filter.method == "predictive"
        duration, has_heights = self.statistics.duration, scales.vertical_separation
        for body in self._present:
            (time, position, velocity), track = body.state(), body.track
            acceleration, radius = track.acceleration, track.safety_radius or default_radius
            # Until a body has been seen to move, a repeated position may well be true.
            age = now - (time if body.moved else body.heard)
            if acceleration:  # it describes the moment, so it is not carried on for minutes
                span = min(age, fresh)
                position -= acceleration * span * span / 2
                velocity += acceleration * span
                acceleration = acceleration if age <= fresh else 0j
            if grow:
                radius += body.doubt(scales, now)
            if age:
                position += velocity * age
                radius += scales.growth(abs(velocity), age) if grow and age > 0 else 0.0
            turn_rate, surge, along, across = body.manoeuvres.forecast
            spreads = forecasts and along
            if spreads and age > 0 and duration and (turn_rate or surge) and not track.acceleration:
                aside, velocity = manoeuvred(velocity, turn_rate, surge, duration, age)
                position, left = position + aside, math.exp(-age / duration)
                turn_rate, surge = turn_rate * left, surge * left
            rows.add(body.name, position, velocity, acceleration, radius)
            if spreads:
                rows.forecast(turn_rate, surge, duration, along, across, age, body.interval)
            if has_heights:
                rows.place_at(body.height.at(now), body.height.climb)

    def _update(self, now: float, time: float, track: Track) -> TrackedBody:
        tracker = self._tracker
        if not track.id:
            raise UnusableError("no id", "it has no id (child_frame_id, in an Odometry)")
        if track.id in self._vehicles:
            raise UnusableError("own id", f"track {track.id} has the id of a vehicle of the fleet")
        body = tracker.match(time, track)
        if body is None:
            self._admit(track.id)
        elif track.stamp < body.track.stamp and track.id == body.track.id:
            timeout = tracker.scales.source_timeout
            check_order(now, track.stamp, time, body.track.stamp, body.heard, timeout)
        if now - time > self.settings.fleet.track_timeout:
            cause = f"track {track.id} is {now - time:.0f} s old on arrival, past track_timeout"
            raise UnusableError("too old", f"{cause}; check use_sim_time", Level.ERROR)
        return tracker.add(time, track) if body is None else tracker.update(body, time, track)

    def _admit(self, name: str) -> None:
        if len(self._tracker.bodies) >= self._room:
            cause = f"track {name} is past the limit of {MAX_OBSTACLES:,} obstacles"
            raise UnusableError("too many", f"{cause}; shorten track_timeout", Level.ERROR)
