"""Our own position, as reported by the filter, by each NMEA source and by our transponder."""

import math
from collections import defaultdict

from scbf_safety.files.projection import LocalPlane
from scbf_safety.inputs.nmea.own_ship import OwnShip, located
from scbf_safety.inputs.nmea.report import AisReport, velocity_of
from scbf_safety.inputs.nmea.transponders import Transponders
from scbf_safety.settings.config import FleetConfig

MAX_RANGE = 100e3  # m from our own ship: past the horizon of radio and radar, and of no concern


class Whereabouts:
    """All known versions of our own position, in the receiver's plane.

    Attributes:
        ship: our ship as the filter reports it.
        in_stream: our ship according to each source's position and heading sentences.
        by_vdo: our ship according to our transponder.
        doubt: a warning about the last `VDO`, if no transponder could be identified as ours.
    """

    def __init__(self, separation: float, fleet: FleetConfig | None = None) -> None:
        self.ship, self.by_vdo = OwnShip(), OwnShip()
        self.in_stream: dict[int, OwnShip] = defaultdict(OwnShip)
        self._separation, self._fleet = separation, fleet
        self.transponders = Transponders(separation, fleet)
        self.doubt = ""

    def forget_positions(self) -> None:
        """Discard all positions, after the projection's origin has changed."""
        self.ship, self.by_vdo = OwnShip(), OwnShip()
        self.transponders = Transponders(self._separation, self._fleet)
        self.in_stream.clear()

    def of_radar(self, source: int) -> list[OwnShip]:
        """The candidates for a radar's own position, the most likely first.

        The radar need not be on the filter's vehicle.
        """
        return [self.in_stream[source], *self.in_stream.values(), self.by_vdo, self.ship]

    def centres(self) -> list[complex]:
        """The positions from which a target's range is measured.

        Being near any of them is enough, so one wrong position hides no target.
        """
        ships = (self.ship, self.by_vdo, *self.in_stream.values())
        known = [ship.position for ship in ships if ship.located > -math.inf]
        # If the filter has not reported a position, its vehicles may be near the origin.
        return known if self.ship.located > -math.inf else [*known, 0j]

    def claim(
        self, now: float, report: AisReport, heading: float, plane: LocalPlane | None, is_vdo: bool
    ) -> bool:
        """Whether a report from a sender of `VDO` is ours. Our own `VDO` also updates `by_vdo`."""
        place, miss = (report.latitude, report.longitude), None
        # Without the filter's position, use every source's, as each may be on a fleet vehicle.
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
                f"the VDO of {report.vessel} {why}, so it is tracked as another vessel; "
                "if it is ours, set its mmsi, or check geo_origin and our own position"
            )
        return is_ours
