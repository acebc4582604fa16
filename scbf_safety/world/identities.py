"""Track ids that the operator has declared: a vehicle's own MMSI, ignored, or dismissed."""

from collections.abc import Iterable, Iterator, Mapping

from scbf_safety.files.names import listed
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.model.reports import Track
from scbf_safety.settings.config import Settings
from scbf_safety.settings.ids import spellings
from scbf_safety.world.tracking.source_track import SourceTrack
from scbf_safety.world.vehicle import Vehicle

_ASTRAY = 5.0  # separations from its vehicle: farther than an antenna, or a poor fix, puts a report


class Identities:
    """The declared ids. They take precedence over the tracker's own recognition of echoes.

    Attributes:
        owners: the vehicle of each MMSI, in every spelling.
        dismissed: the ids of the tracks and of the vehicles that are dismissed.
    """

    def __init__(self, settings: Settings, vehicles: Mapping[str, Vehicle]) -> None:
        self._vehicles, self.dismissed = vehicles, set[str]()
        self.reconfigure(settings)

    def reconfigure(self, settings: Settings) -> None:
        """Take new MMSIs and ids to ignore, once the vehicles are those of the settings."""
        self.owners = {
            name: self._vehicles[vehicle]
            for vehicle, mmsi in settings.fleet.mmsis.items()
            if vehicle in self._vehicles
            for name in spellings(mmsi)
        }
        self._ignored = {name for each in settings.fleet.ignore_tracks for name in spellings(each)}

    @property
    def named(self) -> set[str]:
        """Every id that is a vehicle's MMSI, ignored or dismissed."""
        return {*self.owners, *self._ignored, *self.dismissed}

    def why_aside(self, name: str, now: float) -> str:
        """Why the reports of an id are not avoided. Empty if they are."""
        if (owner := self.owners.get(name)) and owner.is_located(now):
            return f"it has the MMSI of {owner.id}"
        if name in self._ignored:
            return "it is in ignore_tracks"
        return "it has been dismissed" if name in self.dismissed else ""

    def sized(self, reports: Iterable[Track], default_radius: float) -> list[Track]:
        """The reports, with each vehicle's own AIS widened to at least its separation."""

        def widened(report: Track, least: float) -> Track:
            is_small = 0 <= (report.safety_radius or default_radius) < least
            return report._replace(safety_radius=least) if is_small else report

        owners = self.owners
        return [widened(x, owners[x.id].separation) if x.id in owners else x for x in reports]

    def warnings(self, now: float, aside: Iterable[SourceTrack]) -> Iterator[Diagnostic]:
        """Warnings for the tracks that are set `aside` but may be real bodies."""
        ignored = []
        for track in aside:
            name = track.report.id
            if (owner := self.owners.get(name)) and owner.is_located(now):
                miss = abs(track.place(now) - owner.measured_at(now, 0j)[0])
                since = 2 * owner.limits.max_speed * abs(now - track.time)  # it may have turned
                if miss > _ASTRAY * owner.separation + since:
                    message = (
                        f"{name} is taken to be {owner.id}, but lies {miss:,.0f} m from it; "
                        f"check overrides.{owner.id}.mmsi and geo_origin"
                    )
                    yield Diagnostic(Level.WARN, f"{owner.id}: mmsi", message)
            elif name in self._ignored:
                ignored.append(name)
        if ignored:
            message = f"nobody avoids {listed(ignored)}, as ignore_tracks says"
            yield Diagnostic(Level.WARN, "ignore_tracks", message)
