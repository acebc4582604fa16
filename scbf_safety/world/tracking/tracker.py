"""Data association: which track a report belongs to. Both its id and its position must fit.

A report that fits no track of its id starts a new track, and the others are kept. Later reports
then show whether it was an outlier, a sharp manoeuvre, or a second body with the same id.
"""

import itertools
import math
from collections.abc import Collection

from scbf_safety.model.diagnostics import Incidents, Level
from scbf_safety.model.reports import SAME_INSTANT, Track
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking import gates
from scbf_safety.world.tracking.companions import Companions
from scbf_safety.world.tracking.endings import is_ruled_out
from scbf_safety.world.tracking.grid import Grid
from scbf_safety.world.tracking.manoeuvres import TrafficStatistics
from scbf_safety.world.tracking.source_track import SLACK, SourceTrack

_SPRINT = 3.0  # times the highest speed known of it or of the fleet: more cannot be reached
_MOST_RULED_OUT = 8  # outlier tracks that are kept for one id, so that they cannot fill the memory


class Tracker:
    """All `tracks` by name, and `by_id` for each topic."""

    def __init__(self, scales: Scales, reserved: Collection[str], incidents: Incidents) -> None:
        """No track gets a name that is `reserved`."""
        self.scales, self.statistics, self.companions = scales, TrafficStatistics(), Companions()
        self.tracks: dict[str, SourceTrack] = {}
        self.by_id: dict[str, dict[str, list[SourceTrack]]] = {}
        self._fallen_silent: dict[tuple[str, str], float] = {}  # by topic and id: when last heard
        self._reserved, self._incidents = reserved, incidents

    def begin(self, now: float, topic: str, reports: Collection[Track]) -> list[Track]:
        """Start on a message. Takes the reports that only confirm a track, and returns the rest."""
        self._now, self._topic, self._message = now, topic, reports
        self._known = known = self.by_id.setdefault(topic, {})
        self._unlisted: Grid[SourceTrack] | None = None
        oldest, rest = now - self.scales.source_timeout, []
        for report in reports:
            own, is_fresh = known.get(report.id, ()), oldest <= report.stamp <= now
            if not (is_fresh and len(own) == 1 and own[0].confirm(now, report)):
                rest.append(report)
        return rest

    def match(self, time: float, report: Track) -> SourceTrack | None:
        """The track of its id that a report fits best. One that was ruled out comes last."""
        own = self._known.get(report.id, [])
        best, least = None, (True, math.inf)
        for track in own:
            miss = gates.miss(self.scales, track, time, report)
            rank = track is not own[0] and is_ruled_out(track, own), miss
            if miss < math.inf and rank < least and not self._is_told_apart(track, time, report):
                best, least = track, rank
        return best

    def update(self, track: SourceTrack, time: float, report: Track) -> None:
        """Take a report of the track that it matches."""
        if track.update(self.scales, self._now, time, report):
            message = f"the velocity of {report.id} contradicts its positions, and is ignored"
            self._note("velocity", message)
        track.learn(self.scales, self.statistics, time)

    def add(self, time: float, report: Track) -> SourceTrack:
        """Start a track from a report that matches none."""
        own = self._known.get(report.id, [])
        before = self._in_reach(own, time, report) if own else self._in_place(time, report)
        if before:
            track = before.successor(self.scales, self._now, time, report)
            self.companions.inherit(track, before)
        else:
            track = SourceTrack(self.scales, self._topic, self._now, time, report)
        if (heard := self._fallen_silent.pop((self._topic, report.id), None)) is not None:
            track.rhythm.lapse = self._now - heard
        if len(ruled_out := [x for x in own if is_ruled_out(x, own)]) >= _MOST_RULED_OUT:
            self.remove(ruled_out[0])
        track.learn(self.scales, self.statistics, time)
        self._name(track)
        self._known.setdefault(report.id, []).append(track)
        return track

    def remove(self, track: SourceTrack) -> None:
        """End a track. The oldest that is left under its id takes the plain name."""
        del self.tracks[track.name]
        track.lineage.remove(track)
        self.companions.remove(track)
        own = self.by_id[track.topic][track.report.id]
        own.remove(track)
        if own:
            self._name(self.tracks.pop(own[0].name))
        else:
            del self.by_id[track.topic][track.report.id]

    def reserve(self, reserved: Collection[str]) -> None:
        """Take other names that no track may have, and rename those that do."""
        self._reserved = reserved
        for name in self.tracks.keys() & reserved:
            self._name(self.tracks.pop(name))

    def remember_silence(self, track: SourceTrack, oldest: float) -> None:
        """Remember when a silent track was last reported, so that a returning id keeps that gap."""
        silent = self._fallen_silent
        silent[track.topic, track.report.id] = track.rhythm.heard
        while silent and silent[first := next(iter(silent))] < oldest:
            del silent[first]

    def _is_told_apart(self, track: SourceTrack, time: float, report: Track) -> bool:
        """Whether this very message has another report of that track, for the same instant."""
        last = track.report
        if abs(time - track.time) >= SAME_INSTANT or last[:4] == report[:4]:
            return False
        return any(each is last for each in self._message)

    def _in_reach(self, own: list[SourceTrack], time: float, report: Track) -> SourceTrack | None:
        """The track of this id that could have reached the report, if any. Warns of a jump."""
        scales = self.scales
        track = min(own, key=lambda each: abs(report.position - each.place(time)))
        dt, way = time - track.time, abs(report.position - track.report.position)
        speed = max(abs(track.velocity), abs(report.velocity or 0), scales.speed)
        is_later = dt >= SAME_INSTANT
        if way <= scales.separation + _SPRINT * speed * abs(dt) or (
            is_later and not track.estimate.has_velocity and report.velocity is None
        ):
            return track if is_later and way else None
        distance = abs(report.position - track.place(time))
        message = f"{report.id} is reported {distance:,.0f} m from where it can be"
        self._note("jump", f"{message}; its earlier track is kept too")
        return None

    def _in_place(self, time: float, report: Track) -> SourceTrack | None:
        """The track that a new id seems to continue: close, similar, and not in this message."""
        scales, now = self.scales, self._now
        if self._unlisted is None:
            listed = {each.id for each in self._message}
            unlisted = (x for name, own in self._known.items() if name not in listed for x in own)
            self._unlisted = Grid(scales.separation, ((x.place(now), x) for x in unlisted))
        radius, stated = report.safety_radius or scales.default_radius, report.velocity
        near = scales.separation / 2  # no other hull fits so near
        fits = [
            track
            for track in self._unlisted.near(report.position + (stated or 0) * (now - time))
            if time - track.time >= SAME_INSTANT
            and track.name in self.tracks
            and abs(track.radius(scales) - radius) <= SLACK * scales.separation
            and (stated is None) == (track.report.velocity is None)
            and (stated is None or track.estimate.is_alike(scales, track.velocity, stated))
            and not track.height.differs(scales, time, report.height)
            and gates.miss(scales, track, time, report) < near + gates.error(scales, track)
        ]
        return max(fits, key=lambda track: track.time, default=None)

    def _name(self, track: SourceTrack) -> None:
        wanted = track.report.id
        names = itertools.chain([wanted], (f"{wanted}#{k}" for k in itertools.count(2)))
        track.name = next(x for x in names if x not in self.tracks and x not in self._reserved)
        self.tracks[track.name] = track

    def _note(self, kind: str, message: str) -> None:
        self._incidents.note(self._now, Level.WARN, f"{self._topic}: {kind}", message)
