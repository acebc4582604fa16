"""Which body a report is of. An id is only a hint: the place has to fit too.

A report that fits no body of its id starts a *branch*, and its parent stays. Later reports then
show which of three it was: a wild report, a sharp manoeuvre, or a second body under the same id.
"""

import itertools
import math
from collections.abc import Collection, Iterable

from scbf_safety.model.diagnostics import Incidents, Level
from scbf_safety.model.reports import SAME_INSTANT, Track
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking import gates
from scbf_safety.world.tracking.body import TrackedBody
from scbf_safety.world.tracking.echoes import Echo
from scbf_safety.world.tracking.estimate import FASTEST
from scbf_safety.world.tracking.grid import Grid
from scbf_safety.world.tracking.manoeuvres import TrafficStatistics
from scbf_safety.world.vehicle import Vehicle

_MOST_IDS = 4  # of one body: a few sensors, and the ids that they have just given up
_MOST_CEASED = 8  # branches of one id that are remembered: wild reports must not fill the memory
_SURVEY = 0.1  # time scales between looks for bodies that coincide with another, or with a vehicle
_DUPLICATE_FIT = 0.6  # of the misfit at which they would part again
_DUPLICATE_SURVEYS = 3  # surveys in a row in which two bodies coincide, before they count as one


class Tracker:
    """All `bodies`, by name."""

    def __init__(self, scales: Scales, vehicles: Collection[Vehicle], incidents: Incidents) -> None:
        self.scales, self.statistics = scales, TrafficStatistics()
        self.bodies: dict[str, TrackedBody] = {}
        self._by_id: dict[str, list[TrackedBody]] = {}
        self._vehicles, self._incidents = vehicles, incidents
        self._taken = {name for each in vehicles for name in (each.id, each.alternative_id)}
        self._duplicates: dict[tuple[TrackedBody, TrackedBody], int] = {}
        self._surveyed = -math.inf
        self.begin(0.0, "", ())

    def begin(self, now: float, topic: str, tracks: Collection[Track]) -> None:
        """Start on a message. Its sender has told apart the bodies that it lists under two ids."""
        self._now, self._topic, self._message = now, topic, tracks
        self._unlisted: Grid[TrackedBody] | None = None
        self._listed: set[str] = set()
        self._fleet: Grid[Vehicle] | None = None

    def news(self, now: float, tracks: Iterable[Track]) -> list[Track]:
        """Take the fresh reports that only confirm an undoubted body, and return the others."""
        by_id, oldest, news = self._by_id, now - self.scales.source_timeout, []
        for track in tracks:
            known = by_id.get(track.id)
            if (
                known
                and len(known) == 1
                and oldest <= track.stamp <= now
                and known[0].confirm(track)
            ):
                continue
            news.append(track)
        return news

    def match(self, time: float, track: Track) -> TrackedBody | None:
        """The body that a report fits best, if any."""
        best, least, scales = None, 1.0, self.scales
        known = self._by_id.get(track.id)
        for body in known or self._unlisted_near(time, track):
            misfit = gates.misfit(body, scales, time, track)
            if known and misfit > least and body.parent and self._continues(body, time, track):
                misfit = 1.0
            if misfit <= least:
                best, least = body, misfit
        return best

    def update(self, body: TrackedBody, time: float, track: Track) -> TrackedBody:
        """Take a report of the body that it matches. Returns the one that it proves to be of."""
        scales, parent = self.scales, body.parent
        if parent and body.heard == body.born < time and parent.heard < body.born - SAME_INSTANT:
            first = body.first
            if gates.can_reach(parent, scales, body.born, first) or self._continues(
                body, time, track
            ):
                self.remove(body)
                parent.update(scales, body.born, first)
                body = parent
        if track.id != body.track.id and track.id not in body.ids:
            self._add_id(body, track.id)
        if body.update(scales, time, track):
            message = f"the velocity of {track.id} contradicts its positions, so they are used"
            self._note("velocity", message)
        body.learn(scales, self.statistics, time, track)
        if body.echo:
            self._judge_echo(body, body.echo)
        return body

    def add(self, time: float, track: Track) -> TrackedBody:
        """Start a body from a report that matches none."""
        known = self._by_id.get(track.id, [])
        for other in [each for each in known if each.track.id != track.id and len(each.ids) > 1]:
            self._remove_id(other, track.id)  # two that seemed one have parted
            self._rename(other, other.ids[-1])
        body = TrackedBody(self.scales, self._free_name(track.id), time, track)
        if known:
            body.parent = parent = next((each for each in known if not each.parent), known[0])
            if not gates.can_reach(parent, self.scales, time, track):
                distance = abs(track.position - parent.place(time))
                self._note(
                    "jump",
                    f"{track.id} is reported {distance:,.0f} m from where it can be; "
                    "its earlier track is kept too",
                )
            older = (each for each in known if each.heard < time - SAME_INSTANT)
            ceased = [each for each in older if self._is_ruled_out(each, time)]
            if len(ceased) >= _MOST_CEASED:
                self.remove(ceased[0])
        body.learn(self.scales, self.statistics, time, track)
        self.bodies[body.name] = body
        self._by_id.setdefault(track.id, []).append(body)
        self._watch_for_echo(body, body.place(self._now), newborn=True)
        return body

    def remove(self, body: TrackedBody) -> None:
        """Forget a body."""
        del self.bodies[body.name]
        for name in list(body.ids):
            self._remove_id(body, name)
            for other in self._by_id.get(name, ()):
                other.parent = None if other.parent is body else other.parent

    def end(self, name: str) -> None:
        """Give up an id, and the bodies that have no other."""
        for body in list(self._by_id.get(name, ())):
            if len(body.ids) == 1:
                self.remove(body)
            else:
                self._remove_id(body, name)
                self._rename(body, body.ids[-1])

    def present(self, now: float, timeout: float) -> list[TrackedBody]:
        """The bodies to avoid. Those that have been silent for `timeout` are forgotten."""
        if now - self._surveyed >= _SURVEY * self.scales.time_scale:
            self._survey(now)
        present = []
        for body in list(self.bodies.values()):
            if now - body.heard > timeout:
                self.remove(body)
            elif body.echo and body.echo.recognised and body.echo.vehicle.is_located(now):
                continue
            elif not body.parent or not self._is_ruled_out(body, now):
                present.append(body)
        return present

    def _is_ruled_out(self, body: TrackedBody, now: float) -> bool:
        """Whether a branch has ceased while its parent goes on. It returns if it is heard."""
        parent = body.parent
        if parent is None:
            return False
        if body.heard == body.born:  # of a dense feed, the next report will tell soon enough
            dense = now - parent.heard <= self.scales.source_timeout
            together = abs(parent.heard - body.heard) < SAME_INSTANT
            return not together and (dense or parent.heard > body.heard)
        outlived = parent.heard - body.heard > body.heard - body.born
        return outlived and body.is_overdue(self.scales, parent.heard)

    def _continues(self, body: TrackedBody, time: float, track: Track) -> bool:
        """Whether a parent, its new branch and this report lie on one steady course."""
        assert body.parent is not None
        before, first = body.parent.estimate, body.first.position
        if body.heard != body.born or not before.time + SAME_INSTANT < body.born < time:
            return False
        chord = (first - before.reported) / (body.born - before.time)
        way = chord * (time - body.born)
        steady = abs(track.position - first - way) < abs(way) / 3
        return steady and abs(chord) < FASTEST * self.scales.speed

    def _survey(self, now: float) -> None:
        self._surveyed = now
        self.begin(now, self._topic, ())
        grid: Grid[TrackedBody] = Grid(self.scales.separation / 2)
        duplicates = {}
        for body in list(self.bodies.values()):
            if now - body.heard > self.scales.time_scale or self._is_ruled_out(body, now):
                continue
            place, track = body.place(now), body.track
            for other in grid.near(place):
                if (
                    gates.misfit(other, self.scales, body.heard, track._replace(id=""))
                    <= _DUPLICATE_FIT
                ):
                    duplicates[other, body] = self._duplicates.get((other, body), 0) + 1
                    if duplicates[other, body] >= _DUPLICATE_SURVEYS and not body.is_overdue(
                        self.scales, now
                    ):
                        self._merge(body, other)
                        break
            else:
                grid.add(place, body)
                if not body.echo:
                    self._watch_for_echo(body, place, newborn=False)
        self._duplicates = duplicates

    def _merge(self, body: TrackedBody, into: TrackedBody) -> None:
        names = [name for name in body.ids if name not in into.ids]
        if len(into.ids) + len(names) <= _MOST_IDS:
            self.remove(body)
            for name in names:
                into.ids.append(name)
                self._by_id.setdefault(name, []).append(into)
            into.update(self.scales, body.heard, body.track)

    def _watch_for_echo(self, body: TrackedBody, place: complex, newborn: bool) -> None:
        if self._fleet is None:
            located = [each for each in self._vehicles if each.is_located(self._now)]
            places = [(each.measured_at(self._now, 0j)[0], each) for each in located]
            self._fleet = Grid(max((each.separation for each in located), default=1.0), places)
        if near := self._fleet.near(place):
            gaps = {each: abs(each.measured_at(self._now, 0j)[0] - place) for each in near}
            vehicle = min(near, key=gaps.__getitem__)
            if gaps[vehicle] < vehicle.separation:
                # A track that was there before the vehicle's odometry has not closed in either.
                body.echo = Echo(vehicle, newborn or vehicle.first_located >= body.born)
                self._judge_echo(body, body.echo)

    def _judge_echo(self, body: TrackedBody, echo: Echo) -> None:
        estimate, known = body.estimate, echo.recognised
        alike = gates.moves_like(body, self.scales, echo.vehicle.measured_at(estimate.time, 0j)[1])
        above = echo.vehicle.height.differs(self.scales, estimate.time, body.track.height)
        if above or not echo.update(self.scales, estimate, body.track.position_error, alike):
            body.echo = None
        elif echo.recognised and not known:
            message = f"{body.name} moves with {echo.vehicle.id}, and is taken to be that vehicle"
            self._note("echo", message)

    def _unlisted_near(self, time: float, track: Track) -> list[TrackedBody]:
        """The bodies about a report of which this message has no news under a known id."""
        if self._unlisted is None:
            self._listed = {track.id for track in self._message}
            places = ((body.place(self._now), body) for body in self.bodies.values())
            self._unlisted = Grid(self.scales.separation, places)
        near = self._unlisted.near(track.position + (track.velocity or 0) * (self._now - time))
        return [body for body in near if body.ids and self._listed.isdisjoint(body.ids)]

    def _add_id(self, body: TrackedBody, name: str) -> None:
        body.ids.append(name)
        self._by_id.setdefault(name, []).append(body)
        if len(body.ids) > _MOST_IDS:
            self._remove_id(body, body.ids[0])
        self._rename(body, name)

    def _rename(self, body: TrackedBody, name: str) -> None:
        del self.bodies[body.name]
        body.name = self._free_name(name)
        self.bodies[body.name] = body

    def _remove_id(self, body: TrackedBody, name: str) -> None:
        body.ids.remove(name)
        self._by_id[name].remove(body)
        if not self._by_id[name]:
            del self._by_id[name]

    def _free_name(self, wanted: str) -> str:
        names = itertools.chain([wanted], (f"{wanted}#{k}" for k in itertools.count(2)))
        return next(name for name in names if name not in self.bodies and name not in self._taken)

    def _note(self, kind: str, message: str) -> None:
        self._incidents.note(self._now, Level.WARN, f"{self._topic}: {kind}", message)
