"""Our own position as the filter, each source and our transponder tell it."""

import math
from collections import defaultdict

from scbf_safety.files.projection import LocalPlane
from scbf_safety.inputs.nmea.own_ship import OwnShip, located
from scbf_safety.inputs.nmea.report import AisReport, velocity_of
from scbf_safety.inputs.nmea.transponders import Transponders
from scbf_safety.settings.config import FleetConfig

MAX_RANGE = 100e3  # m from our own ship: past the horizon of radio and radar, and of no concern


class Whereabouts:
    """All positions are in the receiver's plane.

    Attributes:
        ship: our own as the filter sees it.
        in_stream: by source, what its sentences say.
        by_vdo: what our transponder says.
        doubt: why the last `VDO` is not ours, if none is.
    """

    def __init__(self, separation: float, fleet: FleetConfig | None = None) -> None:
        self.ship, self.by_vdo = OwnShip(), OwnShip()
        self.in_stream: dict[int, OwnShip] = defaultdict(OwnShip)
        self._separation, self._fleet = separation, fleet
        self.transponders = Transponders(separation, fleet)
        self.doubt = ""

    def forget_positions(self) -> None:
        """For another plane."""
        self.ship, self.by_vdo = OwnShip(), OwnShip()
        self.transponders = Transponders(self._separation, self._fleet)
        self.in_stream.clear()

    def of_radar(self, source: int) -> list[OwnShip]:
        """Where a radar may stand, the likeliest first: it need not be on the filter's vehicle."""
        return [self.in_stream[source], *self.in_stream.values(), self.by_vdo, self.ship]

    def centres(self) -> list[complex]:
        """A target counts if it is near any of these, so one wrong position hides nothing."""
        ships = (self.ship, self.by_vdo, *self.in_stream.values())
        known = [ship.position for ship in ships if ship.located > -math.inf]
        # Without word from the filter, its vehicles may still be about the origin.
        return known if self.ship.located > -math.inf else [*known, 0j]

    def claim(
        self, now: float, report: AisReport, heading: float, plane: LocalPlane | None, is_vdo: bool
    ) -> bool:
        """Whether the report of a vessel that has sent a `VDO` is ours. Such a `VDO` places us."""
        place, miss = (report.latitude, report.longitude), None
        # Without the filter's word, each source may be aboard another vehicle of the fleet.
        ships = [self.ship] if located(now, [self.ship]) else self.in_stream.values()
        if plane and (ours := [each.position_at(now) for each in ships if located(now, [each])]):
            position = plane.place(*place)[0]
            miss = max(min(abs(position - each) for each in ours) - report.error, 0.0)
        speed = 0.0 if math.isnan(report.speed) else report.speed
        is_ours = self.transponders.claim(now, report.vessel, miss, speed)
        if not is_vdo:
            return is_ours
        if is_ours and plane and not report.error:
            self.by_vdo.locate(now, place, plane, velocity_of(report.speed, report.course))
            self.by_vdo.orient(now, heading, plane)
        self.doubt = ""
        is_guess = self.transponders.declared(report.vessel) is None
        if is_guess and not is_ours and (miss is None or not self.transponders.ours):
            self.by_vdo = self.by_vdo if self.transponders.ours else OwnShip()
            why = "cannot be checked" if miss is None else f"lies {miss:,.0f} m from our position"
            self.doubt = (
                f"the VDO of {report.vessel} {why}, so it is taken for another vessel; "
                "if it is ours, check geo_origin and our own position"
            )
        return is_ours
