"""Convert a .BIN's records of the vehicle's motion and of other traffic into MAVLink messages."""

import cmath
import math
from collections.abc import Iterator
from typing import Any

from scbf_safety.autopilot.dialect import DEGREE, Message, mavlink
from scbf_safety.files.projection import rough_offset
from scbf_safety.tools.recordings.ardupilot.dataflash import FlashRecord
from scbf_safety.tools.recordings.ardupilot.telling import told

_ESTIMATE, _HEALTH = "C Roll Pitch Yaw VN VE VD", "C PI SS"  # of EKF3, and of EKF2
MOTION_FIELDS = {
    **dict.fromkeys(("XKF1", "NKF1"), _ESTIMATE),
    **dict.fromkeys(("XKF4", "NKF4"), _HEALTH),
    "POS": "Lat Lng Alt",
    "CTUN": "As",
    "AIS1": "mmsi lat lon sog cog hed",
    "AIS5": "mmsi nam$ bow stn prt str",
    "ADSB": "ICAO_address Lat Lng Heading Hor_vel",
}
_FRESH = 0.5  # s for which an estimate goes with a position; they are logged together
# Records have no checksum, so one that differs from the last by more than these is discarded.
_JOLT, _JUMP = 60.0, 2.0  # m/s², as at a bank of 80°, and m beyond what the velocity covers
_NO_SPEED, _NO_COURSE = 1023, 36000  # as AIS says it, in tenths of a knot and centidegrees
_PARTICULARS = ("name", *(f"dimension_{x}" for x in ("bow", "stern", "port", "starboard")))
_AIRCRAFT = (
    mavlink.ADSB_FLAGS_VALID_COORDS
    | mavlink.ADSB_FLAGS_VALID_HEADING
    | mavlink.ADSB_FLAGS_VALID_VELOCITY
)


class FlashMotion:
    """Converts motion records. Of the autopilot's estimators, only the primary one is used."""

    def __init__(self) -> None:
        self._primary = 0
        self._estimate: FlashRecord | None = None
        self._position: FlashRecord | None = None
        self._turn_rate, self._is_smooth = 0.0, False
        self._ships: dict[int, dict[str, Any]] = {}

    def messages(self, record: FlashRecord) -> Iterator[Message]:
        """Yield the MAVLink messages that correspond to one record."""
        match record.name, record.values:
            case "XKF4" | "NKF4", (core, primary, flags) if core == primary:
                self._primary = primary
                yield told("EKF_STATUS_REPORT", flags=int(flags))
            case "XKF1" | "NKF1", (self._primary, _, _, yaw, *_):
                last, self._estimate, self._is_smooth = self._estimate, record, False
                if last and (elapsed := record.time - last.time) > 0:
                    turned = math.radians(math.remainder(yaw - last.values[3], 360))
                    self._turn_rate = turned / elapsed
                    change = math.dist(record.values[4:], last.values[4:])
                    self._is_smooth = change <= _JOLT * elapsed
            case "POS", _:
                last, self._position = self._position, record
                if last and self._estimate and self._is_sound(record, last, self._estimate):
                    yield from self._state(record, *self._estimate.values[1:])
            case "CTUN", (airspeed,):
                yield told("VFR_HUD", airspeed=airspeed)
            case "AIS5", (mmsi, *particulars):
                self._ships[mmsi] = dict(zip(_PARTICULARS, particulars, strict=True))
            case "AIS1", (mmsi, lat, lon, speed, course, heading):
                flags = mavlink.AIS_FLAGS_VALID_VELOCITY * (speed < _NO_SPEED)
                flags |= mavlink.AIS_FLAGS_VALID_COG * (course < _NO_COURSE)
                yield told(
                    "AIS_VESSEL", MMSI=mmsi, lat=lat, lon=lon, velocity=speed, COG=course,
                    heading=heading, flags=flags, callsign="",
                    **self._ships.get(mmsi, {"name": ""}),
                )  # fmt: skip
            case "ADSB", (address, lat, lon, course, speed):
                # Its altitude is left out, since the log does not say whether it is by pressure.
                yield told(
                    "ADSB_VEHICLE", ICAO_address=int(address), lat=lat, lon=lon, heading=course,
                    hor_velocity=speed, flags=_AIRCRAFT, callsign="",
                )  # fmt: skip

    def _is_sound(self, position: FlashRecord, last: FlashRecord, estimate: FlashRecord) -> bool:
        here, there = ((x.values[0] / DEGREE, x.values[1] / DEGREE) for x in (position, last))
        covered = math.hypot(*estimate.values[4:]) * (position.time - last.time)
        is_near = abs(rough_offset(there, here)) <= covered + _JUMP
        return self._is_smooth and is_near and abs(position.time - estimate.time) <= _FRESH

    def _state(self, position: FlashRecord, *estimate: float) -> Iterator[Message]:
        roll, pitch, yaw, north, east, down = estimate
        (lat, lon, altitude), uptime = position.values, position.time * 1e3
        roll, pitch = math.radians(roll), math.radians(pitch)
        rates = cmath.rect(self._turn_rate * math.cos(pitch), roll)  # about the body's z and y
        yield told(
            "ATTITUDE", time_boot_ms=uptime, roll=roll, pitch=pitch, pitchspeed=rates.imag,
            yawspeed=rates.real,
        )  # fmt: skip
        yield told(
            "GLOBAL_POSITION_INT", time_boot_ms=uptime, lat=lat, lon=lon, alt=altitude * 1e3,
            vx=north * 100, vy=east * 100, vz=down * 100, hdg=yaw % 360 * 100,
        )  # fmt: skip
