"""The tracker's interface: it takes reports, and gives the obstacle discs that cover them."""

from collections.abc import Collection, Iterable, Mapping

from scbf_safety.model.bodies import MAX_OBSTACLES
from scbf_safety.model.checks import check_order, checked_track
from scbf_safety.model.diagnostics import Diagnostic, Incidents, Level, UnusableError
from scbf_safety.model.reports import Track
from scbf_safety.settings.config import Settings
from scbf_safety.world.identities import Identities
from scbf_safety.world.rows import ObstacleRows
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking import endings
from scbf_safety.world.tracking.disc import Coasting, add_disc, disc_of
from scbf_safety.world.tracking.rhythm import LEAST_SILENCE
from scbf_safety.world.tracking.source_track import Anchor, SourceTrack
from scbf_safety.world.tracking.survey import Survey
from scbf_safety.world.tracking.tracker import Tracker
from scbf_safety.world.vehicle import Vehicle


class Tracks:
    """Every track that has not ended. It is avoided, or else its last report is `set_aside`.

    Attributes:
        stood_in_for: the vehicles without odometry whose newer AIS track is avoided instead.
        warnings: about the tracks that the operator's settings have set aside.
    """

    def __init__(
        self, settings: Settings, vehicles: Mapping[str, Vehicle], incidents: Incidents,
        identities: Identities,
    ) -> None:  # fmt: skip
        self.settings, self._vehicles, self._incidents = settings, vehicles, incidents
        self._identities, self._tracker = identities, Tracker(Scales(settings), (), incidents)
        self._survey = Survey(self._tracker, vehicles, incidents)
        self.statistics = self._tracker.statistics
        self.set_aside: list[tuple[Track, str]] = []
        self.stood_in_for: set[Vehicle] = set()
        self.warnings: list[Diagnostic] = []
        self._avoided: list[SourceTrack] = []
        self._refused: dict[str, tuple[float, Track, str]] = {}
        self._alive: dict[str, tuple[float, float]] = {}  # by topic: since when, and until when
        self.reconfigure(settings)

    @property
    def scales(self) -> Scales:
        """The fleet's scales."""
        return self._tracker.scales

    def named(self, body: str) -> list[SourceTrack]:
        """All tracks of one id. `body` is that id, or the name of one of them as an obstacle."""
        tracker = self._tracker
        name = tracker.tracks[body].report.id if body in tracker.tracks else body
        return [track for known in tracker.by_id.values() for track in known.get(name, ())]

    def avoided_as(self, body: str) -> list[str]:
        """The ids of the obstacles that may represent a body: its tracks and their companions."""
        companions = self._tracker.companions.of
        return [x.name for track in self.named(body) for x in (track, *companions.get(track, ()))]

    def stated_radius(self, obstacle: str) -> float | None:
        """An obstacle's radius without the margins for uncertainty, m. None if it is no track."""
        if (track := self._tracker.tracks.get(obstacle)) is None:
            return None
        together = (track, *self._tracker.companions.of.get(track, ()))
        return max(each.radius(self.scales) for each in together)

    def reconfigure(self, settings: Settings) -> None:
        """Take new margins and timeouts, and any change among the vehicles."""
        self.settings, self._tracker.scales = settings, Scales(settings)
        vehicles, owners = set(self._vehicles.values()), self._identities.owners
        self._room = MAX_OBSTACLES - 2 * len(vehicles)  # each may be in two places
        self._tracker.reserve({name for x in vehicles for name in (x.id, x.alternative_id)})
        for track in self._tracker.tracks.values():
            if track.echo and (track.echo.vehicle not in vehicles or track.report.id in owners):
                track.echo = None

    def add(
        self, topic: str, now: float, reports: Collection[Track], times: Mapping[float, float],
        anchor: Anchor, outlines: bool = False,
    ) -> None:  # fmt: skip
        """Take one message in the common frame. `times` has each of its stamps on our clock.

        A bad report is dropped alone. With `outlines`, several reports may make up one body.
        """
        if outlines:
            self._tracker.companions.outlines.add(topic)
        since, until = self._alive.get(topic, (now, now))
        self._alive[topic] = since if now - until <= LEAST_SILENCE else now, now
        if self._identities.owners:
            reports = self._identities.sized(reports, self.scales.default_radius)
        for report in self._tracker.begin(now, topic, reports):
            try:
                self._take(now, times[report.stamp], checked_track(report)).anchor = anchor
            except UnusableError as error:
                self._incidents.drop(now, topic, error)
                self.refuse(now, report, error)

    def refuse(self, now: float, report: Track, error: UnusableError) -> None:
        """List a report that cannot be used as set aside, for as long as it would be fresh."""
        self._refused[report.id] = now, report, str(error)

    def end(self, topic: str, ids: Iterable[str]) -> None:
        """Forget tracks that their sensor has given up."""
        for name in ids:
            for track in list(self._tracker.by_id.get(topic, {}).get(name, ())):
                self._tracker.remove(track)

    def move(self, anchor: Anchor, shift: complex, turn: complex) -> None:
        """Move the tracks of an anchor, z → shift + turn · z, without treating that as motion."""
        for track in self._tracker.tracks.values():
            if track.anchor == anchor:
                track.move(shift, turn)

    def clear(self) -> None:
        """Forget every track."""
        for track in list(self._tracker.tracks.values()):
            self._tracker.remove(track)

    def advance(self, now: float) -> None:
        """End the tracks that are over, and settle which of the others are to be avoided."""
        tracker, oldest = self._tracker, now - self._tracker.scales.source_timeout
        for track in [x for x in tracker.tracks.values() if x.time < now and self._is_over(now, x)]:
            tracker.remove(track)
        self._survey.advance(now, self._identities.owners)
        self._refused = {name: each for name, each in self._refused.items() if each[0] >= oldest}
        self._avoided, self.set_aside = [], [each[1:] for each in self._refused.values()]
        named, declared, self.stood_in_for = self._identities.named, [], set()
        for track in tracker.tracks.values():
            name = track.report.id
            if name in named and (why := self._identities.why_aside(name, now)):
                self.set_aside.append((track.report, why))
                declared.append(track)
            elif (track.echo or track.name != name) and (why := self._aside(now, track)):
                self.set_aside.append((track.report, why))
            else:
                self._avoided.append(track)
                owner = self._identities.owners.get(name) if named else None
                if owner and track.time >= owner.time:
                    self.stood_in_for.add(owner)
        self.warnings = list(self._identities.warnings(now, declared)) if declared else []

    def coast(self, now: float, rows: ObstacleRows, grow: bool = True) -> None:
        """Add the avoided tracks of the last `advance` to `rows`, dead-reckoned to `now`."""
        scales, companions = self._tracker.scales, self._tracker.companions
        forecasts = grow and self.settings.filter.method == "predictive"
        coasting = Coasting(scales, now, grow, self.statistics.duration if forecasts else None)
        paired, default = companions.of, scales.default_radius
        duration, is_plain = coasting.duration, grow and not scales.vertical_separation
        for track in self._avoided:
            if paired and track in paired:
                continue
            acceleration, radius = track.report.acceleration, track.report.safety_radius
            if not (is_plain and track.time == now):
                add_disc(rows, [track], disc_of(track, radius or default, coasting), coasting)
                continue
            # A track that was just reported, as most of a dense feed are, needs no coasting.
            radius = (radius or default) + track.margin
            rows.add(track.name, track.position, track.velocity, acceleration, radius)
            turn_rate, surge, along, across = track.manoeuvres.forecast
            if along and duration is not None:
                rows.forecast(turn_rate, surge, duration, along, across, 0.0, track.rhythm.interval)
        if paired:
            together = [each for each in self._avoided if each in paired]
            for members, disc in companions.bodies(together, coasting):
                add_disc(rows, members, disc, coasting)

    def _take(self, now: float, time: float, report: Track) -> SourceTrack:
        tracker = self._tracker
        if not report.id:
            raise UnusableError("no id", "it has no id (child_frame_id, in an Odometry)")
        if report.id in self._vehicles:
            raise UnusableError("own id", f"track {report.id} has the id of a vehicle of the fleet")
        if now - time > self.settings.fleet.track_timeout:
            cause = f"track {report.id} is {now - time:.0f} s old on arrival, past track_timeout"
            raise UnusableError("too old", f"{cause}; check use_sim_time", Level.ERROR)
        if track := tracker.match(time, report):
            timeout = tracker.scales.source_timeout
            check_order(now, report.stamp, time, track.report.stamp, track.time, timeout)
            tracker.update(track, time, report)
        elif len(tracker.tracks) < self._room:
            self._survey.newborn.append(track := tracker.add(time, report))
        else:
            cause = f"track {report.id} is past the limit of {MAX_OBSTACLES:,} obstacles"
            raise UnusableError("too many", f"{cause}; shorten track_timeout", Level.ERROR)
        if track.echo:
            self._survey.judge_echo(now, track)
        return track

    def _is_over(self, now: float, track: SourceTrack) -> bool:
        """Whether a track has ended. Time in which its whole feed was silent is not its silence."""
        since, until = self._alive[track.topic]
        silence = until - max(track.rhythm.heard, since)
        timeout = self.settings.fleet.track_timeout
        if silence > LEAST_SILENCE and endings.is_silent(track, silence):
            self._tracker.remember_silence(track, now - timeout)
            return True
        is_succeeded = len(track.lineage) > 1 and endings.is_succeeded(self._tracker.scales, track)
        return is_succeeded or now - track.time > timeout

    def _aside(self, now: float, track: SourceTrack) -> str:
        """Why a track is not avoided in this step. Empty if it is."""
        if track.echo and track.echo.recognised and track.echo.vehicle.is_located(now):
            return f"it moves with {track.echo.vehicle.id}, and is taken to be that vehicle"
        if endings.is_ruled_out(track, self._tracker.by_id[track.topic][track.report.id]):
            return f"{track.report.id} has since been reported on its earlier track"
        return ""
