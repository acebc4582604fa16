"""Draws random encounters: straight routes that meet a recorded vessel.

The moment of the meeting, the course and the miss distance are uniformly random. Odd-numbered
encounters are conflicts, and even-numbered ones are near passes.
"""

import cmath
import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
import shapely

from scbf_safety.errors import InputError
from scbf_safety.tools.assessment.area import Passage, TrafficArea
from scbf_safety.tools.assessment.vehicle import AssessedVehicle

NEAR = 3.0  # safety radii, within which a pass is near
_CLEAR = 2.0  # safety radii kept free around the start and goal, so that no run starts in a loss
_ENDS = 1 / 3  # share of the lead time that counts as the start, and as the end, of a passage
_LEAST_WAY = 0.25  # share of its speed that a vehicle must make good against the drift
_TRIES = 5_000  # per encounter; an area that fails this often has almost no room


@dataclass(frozen=True)
class Encounter:
    """One encounter: the vehicle follows `passage` to meet `vessel`.

    `heading` compensates for the drift. The vehicle holds `height`, which is the other body's
    height at the meeting, or zero if that is unknown.
    """

    number: int
    vessel: str
    passage: Passage
    heading: float
    height: float


class _UnsuitableError(Exception):
    """A random draw is unusable. The message completes the phrase "in most of N tries"."""


class Encounters:
    """Draws encounters. Each depends only on the seed and its number, not on how many are drawn."""

    def __init__(self, vehicle: AssessedVehicle, area: TrafficArea, seed: int) -> None:
        self._vehicle, self._area, self._seed = vehicle, area, seed
        config, lead = vehicle.settings.filter, vehicle.lead_time
        self._drift = complex(*config.drift)
        self._land = shapely.union_all([shapely.Polygon(zone) for zone in config.keep_out])
        self._water = None if config.keep_in is None else shapely.Polygon(config.keep_in)
        shapely.prepare([self._land, self._water])

        rows = area.under_way
        self._from = area.starts[rows].clip(min=area.first + lead)
        self._spans = (area.ends[rows].clip(max=area.last - lead) - self._from).clip(min=0)
        if not self._spans.any():
            raise self._refusal(
                f"an encounter takes {2 * lead:,.0f} s and needs a vessel under way at its "
                f"midpoint, but the recording lasts {area.last - area.first:,.0f} s"
            )
        if self._water is not None:  # random draws could miss a small keep_in in a large area
            ways = area.velocities * (area.ends - area.starts)
            ends = np.column_stack([area.positions, area.positions + ways])[rows]
            lines = shapely.linestrings(ends.view(float).reshape(-1, 2, 2))
            self._spans *= shapely.intersects(self._water, lines)
            if not self._spans.any():
                raise self._refusal("no vessel is under way inside keep_in")
        self._cumulative = np.cumsum(self._spans)

    def draw(self, number: int) -> Encounter:
        """The encounter of that number, counted from 1."""
        random, reasons = np.random.default_rng([self._seed, number]), Counter[str]()
        conflict = number % 2 == 1
        for _ in range(_TRIES):
            try:
                encounter = self._propose(number, conflict, random)
                self._check_traffic(encounter.passage, conflict)
                self._check_zones(encounter.passage)
            except _UnsuitableError as reason:
                reasons[str(reason)] += 1
            else:
                return encounter
        raise self._refusal(f"in most of {_TRIES:,} tries {reasons.most_common(1)[0][0]}")

    def _propose(self, number: int, conflict: bool, random: np.random.Generator) -> Encounter:
        area, vehicle = self._area, self._vehicle
        k = np.searchsorted(self._cumulative, random.uniform(0, self._cumulative[-1]), "right")
        leg = area.legs[area.under_way[k]]
        time = round(self._from[k] + random.uniform(0, self._spans[k]) - vehicle.lead_time)
        theirs, ahead = leg.velocity or 0j, time + vehicle.lead_time - leg.time
        place = leg.position + theirs * ahead

        course = cmath.rect(1.0, random.uniform(-math.pi, math.pi))
        current = self._drift / course
        way = current.real + math.sqrt(max(vehicle.speed**2 - current.imag**2, 0.0))
        if abs(current.imag) >= vehicle.speed or way < _LEAST_WAY * vehicle.speed:
            raise _UnsuitableError("the drift is too strong for the vehicle")
        ours = way * course
        radii = random.uniform(0, 1) if conflict else random.uniform(1, NEAR)
        across = cmath.rect(1.0, cmath.phase(theirs - ours) + random.choice([-1, 1]) * math.pi / 2)
        start = place + radii * vehicle.radius * across - ours * vehicle.lead_time
        passage = Passage(time, 2 * vehicle.lead_time, complex(start), ours)
        height = float(np.nan_to_num(leg.height + leg.climb * ahead))
        return Encounter(number, leg.id, passage, cmath.phase(ours - self._drift), height)

    def _check_traffic(self, passage: Passage, conflict: bool) -> None:
        area, radius, whole = self._area, self._vehicle.radius, passage.duration
        end = _ENDS * self._vehicle.lead_time
        gaps = area.closest(passage, 0, end), area.closest(passage, whole - end, whole)
        if min(gaps) < _CLEAR * radius:
            raise _UnsuitableError("the traffic leaves no clear start and goal")
        if area.closest_newcomer(passage) < NEAR * radius:
            raise _UnsuitableError("a vessel is first reported right beside the vehicle")
        least, most = (0, 1) if conflict else (1, NEAR)
        if not least <= area.closest(passage, 0, whole) / radius < most:
            raise _UnsuitableError("the traffic is too dense for a near pass")

    def _check_zones(self, passage: Passage) -> None:
        """Require room for a U-turn all along the route, as a planner with a chart would leave."""
        vehicle = self._vehicle
        if vehicle.has_zones:
            ends = [(point.real, point.imag) for point in (passage.start, passage.goal)]
            room = vehicle.settings.filter.zone_margin + 2 * vehicle.turning_radius
            lane = shapely.LineString(ends).buffer(room)
            if self._land.intersects(lane) or not (self._water is None or self._water.covers(lane)):
                length = vehicle.speed * passage.duration
                raise _UnsuitableError(f"the zones leave no room for a route of {length:,.0f} m")

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"{self._area.log.path} holds no encounter for {self._vehicle.id}: {cause}"
        )
