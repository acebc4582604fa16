"""Other craft, which report themselves to the autopilot's own AIS and ADS-B receivers."""

import cmath
import math
from dataclasses import dataclass

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from test.inputs.nmea import sentences

KNOT = 1852 / 3600
MMSI, ICAO = 219000001, 0x4B1234


@dataclass
class Craft:
    """It holds its velocity, is at `meeting` at the time `when`, and is heard from now on."""

    meeting: complex
    when: float
    velocity: complex
    reported: float = -math.inf

    def at(self, time):
        return self.meeting + self.velocity * (time - self.when)

    def closest(self, path, since=0.0):
        return min(abs(place - self.at(time)) for time, place in path if time >= since)

    def report(self, sitl):
        if sitl.time - self.reported < (1.0 if sitl.kind == "plane" else 2.0):
            return
        self.reported, place = sitl.time, self.at(sitl.time)
        speed, course = abs(self.velocity), (90 - math.degrees(cmath.phase(self.velocity))) % 360
        if sitl.kind == "plane":
            latitude, longitude = (round(each * 1e7) for each in sentences.degrees(place))
            flags = mavlink.ADSB_FLAGS_VALID_COORDS | mavlink.ADSB_FLAGS_VALID_ALTITUDE
            flags |= mavlink.ADSB_FLAGS_VALID_HEADING | mavlink.ADSB_FLAGS_VALID_VELOCITY
            motion = 100_000, round(course * 100), round(speed * 100), 0
            sitl.station.adsb_vehicle_send(
                ICAO, latitude, longitude, 1, *motion, b"OYCAT", 1, 0, flags, 7000
            )
            return
        lines = sentences.position(MMSI, place, round(speed / KNOT, 1), round(course, 1) % 360)
        sitl.write("".join(f"{line}\r\n" for line in lines).encode(), port=2)
