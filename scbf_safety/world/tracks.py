"""Obstacles between their reports: coasted, with a radius that grows with the doubt."""

import math
from collections.abc import Collection, Iterable, Mapping

from scbf_safety.model.bodies import MAX_OBSTACLES
from scbf_safety.model.diagnostics import Diagnostic, Incidents, Level, UnusableError
from scbf_safety.model.reports import Track
from scbf_safety.settings.config import Settings
from scbf_safety.world.motion import LARGEST, manoeuvred, not_finite
from scbf_safety.world.rows import ObstacleRows
from scbf_safety.world.scales import Scales
from scbf_safety.world.stamps import Stamps
from scbf_safety.world.tracking.tracker import Tracker
from scbf_safety.world.vehicle import Vehicle


class Tracks:
    """Every obstacle that has not timed out."""

    def __init__(
        self, settings: Settings, vehicles: Mapping[str, Vehicle], stamps: Stamps,
        incidents: Incidents, started: float,
    ) -> None:  # fmt: skip
        self.settings = settings
        self.last_heard: float | None = None
        self._vehicles, self._stamps, self._started = vehicles, stamps, started
        self._tracker = Tracker(Scales(settings), vehicles.values(), incidents)
        self.waters = self._tracker.waters
        self._room = MAX_OBSTACLES - 2 * len(vehicles)  # each may be in two places

    def reconfigure(self, settings: Settings) -> None:
        """Take new margins and timeouts."""
        self.settings, self._tracker.scales = settings, Scales(settings)

    def begin(self, topic: str, now: float, tracks: Collection[Track]) -> None:
        """Note a message, before `update` takes its tracks."""
        self.last_heard = now
        self._tracker.begin(now, topic, tracks)

    def news(self, now: float, tracks: Iterable[Track]) -> list[Track]:
        """Of reports in the common frame, take those that confirm a body. `update` the rest."""
        return self._tracker.news(now, tracks)

    def update(self, topic: str, now: float, track: Track) -> None:
        """Take one report, or raise `UnusableError`."""
        track, tracker = _checked(track), self._tracker
        time = self._stamps.time_of(topic, now, track.stamp, None)
        if not track.id:
            raise UnusableError("no id", "it has no id (child_frame_id, in an Odometry)")
        if track.id in self._vehicles:
            raise UnusableError("own id", f"track {track.id} has the id of a vehicle of the fleet")
        body = tracker.match(time, track)
        if body is None:
            self._admit(track.id)
        elif track.stamp < body.track.stamp and track.id == body.track.id:
            self._stamps.time_of(topic, now, track.stamp, (body.track.stamp, body.heard))
        if now - time > self.settings.fleet.track_timeout:
            cause = f"track {track.id} is {now - time:.0f} s old on arrival, past track_timeout"
            raise UnusableError("too old", f"{cause}; check use_sim_time", Level.ERROR)
        if body is None:
            tracker.add(time, track)
        else:
            tracker.update(body, time, track)

    def end(self, ids: Iterable[str]) -> None:
        """Forget tracks that their sensor has given up, without waiting for `track_timeout`."""
        for name in ids:
            self._tracker.end(name)

    def move(self, ids: Collection[str], shift: complex, turn: complex) -> None:
        """Carry tracks along with their frame, z → shift + turn · z. That is no velocity."""
        for body in self._tracker.bodies.values():
            if body.track.id in ids:
                body.move(shift, turn)

    def clear(self) -> None:
        """Forget every track."""
        for body in list(self._tracker.bodies.values()):
            self._tracker.remove(body)

    def coast(self, now: float, rows: ObstacleRows, grow: bool = True) -> None:
        """Add every body to `rows` as it should be by now, and forget those that timed out."""
        settings, scales = self.settings, self._tracker.scales
        default_radius, fresh = scales.default_radius, scales.source_timeout
        forecasts, duration = grow and settings.filter.method == "predictive", self.waters.duration
        for body in self._tracker.present(now, settings.fleet.track_timeout):
            (time, position, velocity), track = body.state(), body.track
            acceleration, radius = track.acceleration, track.safety_radius or default_radius
            # Until a body has been seen to move, a repeated position may well be true.
            age = now - (time if body.moved else body.heard)
            if acceleration:  # it describes the moment, so it is not carried on for minutes
                span = min(age, fresh)
                position -= acceleration * span * span / 2
                velocity += acceleration * span
                acceleration = acceleration if age <= fresh else 0j
            position += velocity * age
            if grow:
                radius += body.doubt(scales, now)
            if grow and age > 0:
                radius += scales.growth(abs(velocity), age)
            turn_rate, surge, along, across = body.manoeuvres.forecast
            spreads = forecasts and along
            if spreads and age > 0 and duration and (turn_rate or surge) and not track.acceleration:
                aside, velocity = manoeuvred(velocity, turn_rate, surge, duration, age)
                position, left = position + aside, math.exp(-age / duration)
                turn_rate, surge = turn_rate * left, surge * left
            rows.add(body.name, position, velocity, acceleration, radius)
            if spreads:
                rows.forecast(turn_rate, surge, duration, along, across, age, body.interval)
            if scales.vertical_separation:
                rows.place_at(body.height.at(now), body.height.climb)

    def silence(self, now: float) -> Diagnostic | None:
        """The fault of a feed that has fallen silent, or that `feed_timeout` expects in vain."""
        fleet = self.settings.fleet
        if self.last_heard is None and fleet.feed_timeout is None:
            return None
        silent = now - (self._started if self.last_heard is None else self.last_heard)
        if silent <= (fleet.feed_timeout or self.settings.source_timeout):
            return None
        blind = self.last_heard is None or silent > fleet.track_timeout
        return Diagnostic(
            Level.ERROR if blind else Level.WARN,
            "obstacles: silent",
            f"the obstacle feed has been silent for {silent:.0f} s; new obstacles go unseen "
            f"(tracks coasting: {len(self._tracker.bodies)})",
        )

    def _admit(self, name: str) -> None:
        if len(self._tracker.bodies) >= self._room:
            cause = f"track {name} is past the limit of {MAX_OBSTACLES:,} obstacles"
            raise UnusableError("too many", f"{cause}; shorten track_timeout", Level.ERROR)


def _checked(track: Track) -> Track:
    """The track, with an unknown velocity as None."""
    velocity = track.velocity
    if velocity is not None and velocity != velocity:
        velocity, track = None, track._replace(velocity=None)
    try:
        size = abs(track.position) + abs(velocity or 0j) + abs(track.acceleration)
    except OverflowError:
        size = LARGEST
    if not size + abs(track.safety_radius) < LARGEST:
        raise not_finite(f"track {track.id}")
    if track.safety_radius < 0:
        raise UnusableError("radius", f"track {track.id} has a negative safety_radius")
    return track if 0 <= track.position_error < LARGEST else track._replace(position_error=0.0)
