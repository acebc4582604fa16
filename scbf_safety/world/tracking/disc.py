"""Turns a track into the disc to avoid: dead-reckoned, with a radius grown for uncertainty."""

import math
from typing import NamedTuple

from scbf_safety.world.motion import manoeuvred
from scbf_safety.world.rows import ObstacleRows
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking import endings
from scbf_safety.world.tracking.rhythm import LEAST_SILENCE
from scbf_safety.world.tracking.source_track import SourceTrack


class Coasting(NamedTuple):
    """What all discs of one step share.

    Attributes:
        grow: whether margins are added. Without them, a disc shows where its body most likely is.
        duration: that of manoeuvres, as in `TrafficStatistics`. None where none are forecast.
    """

    scales: Scales
    now: float
    grow: bool
    duration: float | None


# Position, velocity, acceleration, radius, and the arguments of `ObstacleRows.forecast` if any.
Disc = tuple[complex, complex, complex, float, tuple[float, ...] | None]


def disc_of(track: SourceTrack, radius: float, coasting: Coasting) -> Disc:
    """A track's disc at the present time. `radius` is its stated safety radius, m."""
    scales, now, grow, duration = coasting
    position, velocity, acceleration = track.position, track.velocity, track.report.acceleration
    age = now - track.time
    if acceleration:  # it describes the moment, so it is not carried on for minutes
        span = min(age, scales.source_timeout)
        position -= acceleration * span * span / 2
        velocity += acceleration * span
        acceleration = acceleration if age <= scales.source_timeout else 0j
    if age:
        position += velocity * age
    if grow:
        radius += track.margin + (scales.growth(abs(velocity), age) if age > 0 else 0.0)
    turn_rate, surge, along, across = track.manoeuvres.forecast
    if duration is None or not along:
        return position, velocity, acceleration, radius, None
    if age > 0 and duration and (turn_rate or surge) and not track.report.acceleration:
        aside, velocity = manoeuvred(velocity, turn_rate, surge, duration, age)
        position, left = position + aside, math.exp(-age / duration)
        turn_rate, surge = turn_rate * left, surge * left
    forecast = turn_rate, surge, duration, along, across, age, track.rhythm.interval
    return position, velocity, acceleration, radius, forecast


def around(disc: Disc, other: Disc) -> Disc:
    """The smallest disc that holds both. It moves as the first does."""
    way, spare = other[0] - disc[0], other[3] - disc[3]
    if abs(way) <= abs(spare):
        position, radius = (other[0], other[3]) if spare > 0 else (disc[0], disc[3])
    else:
        growth = (abs(way) + spare) / 2
        position, radius = disc[0] + way * growth / abs(way), disc[3] + growth
    return position, disc[1], disc[2], radius, disc[4]


def add_disc(rows: ObstacleRows, tracks: list[SourceTrack], disc: Disc, coasting: Coasting) -> None:
    """Add the disc that covers these tracks, under the name of the newest."""
    position, velocity, acceleration, radius, forecast = disc
    newest = tracks[0]
    if len(tracks) > 1:
        newest = max(tracks, key=lambda each: (each.rhythm.born, each.name))
    rows.add(newest.name, position, velocity, acceleration, radius)
    if coasting.now - newest.time > LEAST_SILENCE and all(
        endings.is_silent(each, coasting.now - each.rhythm.heard) for each in tracks
    ):
        rows.guessed.append(newest.name)  # it would have ended, had its feed not gone silent too
    if forecast:
        rows.forecast(*forecast)
    if coasting.scales.vertical_separation:
        rows.place_at(*_height(tracks, coasting))


def _height(tracks: list[SourceTrack], coasting: Coasting) -> tuple[float, float, float]:
    """A height, climb and error that cover all tracks. The height is NaN if any is unknown."""
    scales, now, grow, _ = coasting
    heights = [track.height.at(now) for track in tracks]
    if math.isnan(sum(heights)):
        return math.nan, 0.0, 0.0
    error = max(
        abs(height - heights[0]) + x.height.error(scales, now, abs(x.velocity), x.rhythm.interval)
        for x, height in zip(tracks, heights, strict=True)
    )
    return heights[0], tracks[0].height.climb, error if grow else 0.0
