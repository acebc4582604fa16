"""The periodic search for tracks of the same body, and for echoes of the fleet's vehicles."""

import math
from collections.abc import Container, Mapping

from scbf_safety.model.diagnostics import Incidents, Level
from scbf_safety.world.tracking.echoes import ASTERN, Echo
from scbf_safety.world.tracking.grid import Grid
from scbf_safety.world.tracking.source_track import SourceTrack
from scbf_safety.world.tracking.tracker import Tracker
from scbf_safety.world.vehicle import Vehicle

_INTERVAL = 0.2  # time scales between looks at a track that is not new


class Survey:
    """Runs that search. It is costly, and a delay only widens detours, so most steps skip it."""

    def __init__(
        self, tracker: Tracker, vehicles: Mapping[str, Vehicle], incidents: Incidents
    ) -> None:
        self.newborn: list[SourceTrack] = []
        self._tracker, self._vehicles, self._incidents = tracker, vehicles, incidents
        self._last = -math.inf

    def advance(self, now: float, declared: Container[str]) -> None:
        """Check the `newborn` tracks, and at intervals every track that has had a report since.

        An id that is `declared` as a vehicle's MMSI is not checked for being an echo.
        """
        tracker, scales = self._tracker, self._tracker.scales
        due = {each: True for each in self.newborn if tracker.tracks.get(each.name) is each}
        self.newborn.clear()
        if now - self._last >= _INTERVAL * scales.time_scale:
            since, self._last = self._last, now
            due = {x: False for x in tracker.tracks.values() if x.rhythm.heard >= since} | due
        if not due:
            return
        places = {track: track.place(now) for track in tracker.tracks.values()}
        tracks = Grid(scales.separation, ((place, track) for track, place in places.items()))
        own = {x: x.measured_at(now, 0j)[0] for x in self._vehicles.values() if x.is_located(now)}
        reach = ASTERN * max((each.separation for each in own), default=1.0)
        fleet = Grid(reach, ((place, vehicle) for vehicle, place in own.items()))
        for track, newborn in due.items():
            place = places[track]
            if len(near := tracks.near(place)) > 1 or track in tracker.companions.of:
                tracker.companions.judge(scales, track, near, newborn)
            if (vehicles := fleet.near(place)) and track.report.id not in declared:
                vehicle = min(vehicles, key=lambda each: abs(own[each] - place))
                if abs(own[vehicle] - place) < ASTERN * vehicle.separation:
                    self._watch(now, track, vehicle, newborn and len(track.lineage) == 1)

    def judge_echo(self, now: float, track: SourceTrack) -> None:
        """Check a track's last report against the vehicle of which it may be an echo."""
        assert track.echo is not None
        echo, known, scales = track.echo, track.echo.recognised, self._tracker.scales
        above = echo.vehicle.height.differs(scales, track.time, track.report.height)
        if above or not echo.update(track.estimate, track.reckoning.trusted):
            track.echo = None
        elif echo.recognised and not known:
            message = f"{track.name} moves with {echo.vehicle.id}, and is taken to be that vehicle"
            self._incidents.note(now, Level.WARN, f"{track.topic}: echo", message)

    def _watch(self, now: float, track: SourceTrack, vehicle: Vehicle, newborn: bool) -> None:
        if track.echo is None or not (track.echo.is_following or track.echo.vehicle is vehicle):
            # A track that was there before the vehicle's odometry has not closed in either.
            track.echo = Echo(vehicle, newborn or vehicle.first_located >= track.rhythm.born)
            self.judge_echo(now, track)
