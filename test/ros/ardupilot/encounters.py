"""Seeded missions with two corners, on which another craft would be met head on or from a side."""

import cmath
import itertools
import math
import random
from typing import NamedTuple

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from test.ros.ardupilot.craft import Craft
from test.ros.ardupilot.sitl import Sitl, item, waypoint


class Sizes(NamedTuple):
    """`early` and `late` are the seconds from the first report to the meeting."""

    speed: float
    leg: tuple[float, float]
    other_speed: tuple[float, float]
    early: tuple[float, float]
    late: tuple[float, float]
    altitude: float


SIZES = {
    "boat": Sizes(3.0, (110, 150), (0.0, 4.0), (25, 35), (9, 12), 0.0),
    "plane": Sizes(22.0, (1200, 1500), (15.0, 45.0), (35, 50), (18, 22), 100.0),
}


class Meeting:
    """The other craft appears when the vehicle has `notice` seconds left to go."""

    def __init__(self, kind, seed):
        draw, self.kind, self.sizes = random.Random(f"{kind} {seed}"), kind, SIZES[kind]
        self.corners, way = [0j], 1 + 0j
        for _ in range(3):
            self.corners.append(self.corners[-1] + way * draw.uniform(*self.sizes.leg))
            way *= cmath.rect(1, draw.choice((-1, 1)) * math.radians(draw.uniform(40, 110)))
        self.is_late = seed % 2 == 1
        self.notice = draw.uniform(*(self.sizes.late if self.is_late else self.sizes.early))
        start, end = self.corners[1:3]
        self.place = start + (end - start) * draw.uniform(0.3, 0.85)
        bearing = cmath.phase(start - end) + math.radians(draw.uniform(-110, 110))
        self.velocity = cmath.rect(draw.uniform(*self.sizes.other_speed), bearing)
        towards = draw.uniform(0, 360)
        self.weather = {
            "boat": {"SIM_TIDE_SPEED": draw.uniform(0, 0.4), "SIM_TIDE_DIR": towards},
            "plane": {"SIM_WIND_SPD": draw.uniform(0, 4), "SIM_WIND_DIR": towards},
        }[kind]
        self.craft = None
        self.items = [waypoint(each, self.sizes.altitude) for each in self.corners[1:]]
        if kind == "plane":
            takeoff = item(mavlink.MAV_CMD_NAV_TAKEOFF, None, 15, altitude=40)
            self.items = [takeoff, *self.items]
        self.second_leg = len(self.items) - 1  # the number of the item at its end

    def simulator(self, folder, **parameters):
        return Sitl(self.kind, folder, self.weather | parameters)

    def set_off(self, sitl):
        sitl.upload(self.items)
        sitl.select("AUTO")
        sitl.arm()

    def sight(self, sitl):
        """Call it at each tick."""
        if self.craft:
            self.craft.report(sitl)
        elif sitl.mode == "AUTO" and self.second_leg - 1 <= sitl.item <= self.second_leg:
            via = self.corners[1:2] * (sitl.item < self.second_leg)
            way = [sitl.position, *via, self.place]
            left = sum(self._time(*leg) for leg in itertools.pairwise(way))
            if left <= self.notice:
                self.craft, self.sighted = (
                    Craft(self.place, sitl.time + left, self.velocity),
                    sitl.time,
                )

    def is_over(self, sitl):
        return any(text.startswith("Mission ") and "omplete" in text for _, text in sitl.texts[-4:])

    def closest(self, sitl):
        return self.craft.closest(sitl.path, self.sighted)

    def _time(self, start, end):
        blows_from = math.radians(90 - self.weather.get("SIM_WIND_DIR", 0))
        head_wind = self.weather.get("SIM_WIND_SPD", 0) * math.cos(
            cmath.phase(end - start) - blows_from
        )
        return abs(end - start) / (self.sizes.speed - head_wind)


def sail_unprotected(meeting, folder):
    """The least distance with no filter aboard."""
    with meeting.simulator(folder) as sitl:
        sitl.get_ready()
        meeting.set_off(sitl)
        sitl.until(lambda: meeting.sight(sitl) or sitl.item > meeting.second_leg, 400)
        return meeting.closest(sitl)
