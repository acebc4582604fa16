"""Our own position as the filter, each source and our transponder tell it."""

import math
from collections import defaultdict

from scbf_safety.files.projection import LocalPlane
from scbf_safety.inputs.nmea.own_ship import OwnShip, Transponder, located
from scbf_safety.inputs.nmea.report import AisReport, velocity_of

MAX_RANGE = 100e3  # m from our own ship: past the horizon of radio and radar, and of no concern


class Whereabouts:
    """All positions are in the receiver's plane.

    Attributes:
        ship: our own as the filter sees it.
        in_stream: by source, what its sentences say.
        doubt: why the last `VDO` is not ours, if none is.
    """

    def __init__(self, separation: float) -> None:
        self.ship = OwnShip()
        self.in_stream: dict[int, OwnShip] = defaultdict(OwnShip)
        self.transponder = Transponder(separation)
        self.doubt = ""

    def forget_positions(self) -> None:
        """For another plane."""
        self.ship, self.transponder.ship = OwnShip(), OwnShip()
        self.in_stream.clear()

    def of_radar(self, source: int) -> list[OwnShip]:
        """Where a radar may stand, the likeliest first: it need not be on the filter's vehicle."""
        return [self.in_stream[source], *self.in_stream.values(), self.transponder.ship, self.ship]

    def centres(self) -> list[complex]:
        """A target counts if it is near any of these, so one wrong position hides nothing."""
        ships = (self.ship, self.transponder.ship, *self.in_stream.values())
        known = [ship.position for ship in ships if ship.located > -math.inf]
        # Without word from the filter, its vehicles may still be about the origin.
        return known if self.ship.located > -math.inf else [*known, 0j]

    def claim(
        self, now: float, report: AisReport, heading: float, plane: LocalPlane | None
    ) -> bool:
        """Whether the report in a `VDO` is ours. If it is, it places us."""
        place, miss = (report.latitude, report.longitude), None
        if plane and (own := located(now, (self.ship, *self.in_stream.values()))):
            miss = max(abs(plane.place(*place)[0] - own.position_at(now)) - report.error, 0.0)
        speed = 0.0 if math.isnan(report.speed) else report.speed
        is_ours = self.transponder.claim(report.vessel, miss, speed)
        if is_ours and plane and not report.error:
            velocity = velocity_of(report.speed, report.course)
            self.transponder.ship.locate(now, place, plane, velocity)
            self.transponder.ship.orient(now, heading, plane)
        self.doubt = ""
        if not self.transponder.mmsi:
            why = "cannot be checked" if miss is None else f"lies {miss:,.0f} m from our position"
            self.doubt = (
                f"the VDO of {report.vessel} {why}, so it is taken for another vessel; "
                "if it is ours, check geo_origin and our own position"
            )
        return is_ours
