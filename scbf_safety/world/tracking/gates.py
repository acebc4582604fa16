"""Whether a report fits a track, and whether two tracks can be of one body."""

import cmath
import math

from scbf_safety.model.reports import Track
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.scatter import SIGMAS
from scbf_safety.world.tracking.source_track import SLACK, SourceTrack

_WEAVING = 0.5  # of the way travelled: what turns between two reports can hide


def miss(scales: Scales, track: SourceTrack, time: float, report: Track) -> float:
    """A report's distance from the track's prediction, m. Infinite if it is outside the gate."""
    chord, stated, before = track.estimate.scatter.chord, report.velocity, track.report.velocity
    dt, way = time - track.time, report.position - track.position
    gap, speed = abs(way - track.velocity * dt), abs(track.velocity)
    if track.is_copy(scales, report):
        return math.inf if track.has_moved and gap > scales.separation else 0.0
    weaving = _WEAVING * speed
    if stated is not None and before is not None:
        gap = min(gap, abs(way - (stated + before) * dt / 2))
        weaving = _WEAVING * max(speed, abs(stated)) + abs(stated - before) / 2
    if chord is not None:
        gap = min(gap, abs(way - chord * dt))
    errors = error(scales, track) + SIGMAS * report.position_error + scales.declared_error
    allowed = SLACK * scales.separation + errors + weaving * abs(dt)
    return gap if gap <= allowed + track.resizing(scales, dt, report) else math.inf


def coincide(scales: Scales, a: SourceTrack, b: SourceTrack) -> bool:
    """Whether one body could have given the last reports of both."""
    old, new = (a, b) if a.time <= b.time else (b, a)
    if scales.vertical_separation and old.height.differs(scales, new.time, new.height.at(new.time)):
        return False
    strayed = _WEAVING * max(abs(a.velocity), abs(b.velocity)) * (new.time - old.time)
    errors = math.hypot(error(scales, a), error(scales, b))
    return abs(new.position - old.place(new.time)) <= SLACK * scales.separation + errors + strayed


def only_cross(a: SourceTrack, b: SourceTrack) -> bool:
    """Whether two noise-free tracks differ in velocity at one instant, and so are two bodies."""
    is_exact = a.time == b.time and not (a.estimate.variance or b.estimate.variance)
    return is_exact and not cmath.isclose(a.velocity, b.velocity)


def error(scales: Scales, track: SourceTrack) -> float:
    """The largest plausible position error of a report from this track's source, m."""
    learnt = math.sqrt(track.estimate.scatter.learnt + track.estimate.variance)
    return SIGMAS * max(learnt, track.report.position_error) + scales.declared_error
