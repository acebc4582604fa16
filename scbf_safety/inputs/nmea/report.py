"""An AIS position report, and the reasons for discarding a line."""

import cmath
import math
from enum import Enum
from typing import NamedTuple

from scbf_safety.files.projection import on_earth
from scbf_safety.model.units import KNOT

_SPEED_UNKNOWN = 102.25  # AIS sends 102.3 kn
AT_REST = 0.3 * KNOT
LONG_RANGE = 27  # the type whose positions are rounded to a tenth of a minute of arc
_LONG_RANGE_ERROR = 262.0  # m: the diagonal of a cell of that size
_LONG_RANGE_SPEED_UNKNOWN = 63 * KNOT
_LONG_RANGE_DEFERS = 360.0  # s after a fine report: two intervals of a ship at anchor


class Skip(Enum):
    """Why a row or message was left out. A file's reasons are keys of `scbf tracks --json`."""

    MALFORMED = "malformed"
    BAD_CHECKSUM = "bad_checksum"
    INCOMPLETE = "incomplete_message"
    OTHER_MESSAGE = "not_a_position_report"
    NOT_A_VESSEL = "not_a_vessel"
    NO_ID = "no_id"
    NO_TIME = "no_time"
    NO_POSITION = "no_position"
    DUPLICATE = "duplicate"
    UNREAD_TARGETS = "unread_targets"
    # Only a live source gives these.
    OTHER_SENTENCE = "other_sentence"
    NO_FIX = "no_fix"
    NO_ORIGIN = "no_origin"
    OUT_OF_RANGE = "out_of_range"
    OWN_ECHO = "own_echo"
    CROWDED_OUT = "crowded_out"


class AisReport(NamedTuple):
    """A position report in Unix time, WGS-84 degrees, m/s and degrees from north. NaN is unknown.

    An aircraft has a `height` in metres and a `climb` in m/s. `error` is the largest position
    error due to rounding, m.
    """

    vessel: str
    time: float
    latitude: float
    longitude: float
    speed: float
    course: float
    height: float = math.nan
    climb: float = math.nan
    error: float = 0.0


def position_report(
    vessel: str,
    time: float | None,
    position: tuple[float, float],
    knots: float,
    course: float,
    heading: float,
) -> AisReport | Skip:
    """Build a report, with NaN for AIS's "unknown" codes. The heading replaces a missing course."""
    if time is None:
        return Skip.NO_TIME
    if not on_earth(*position) or position == (0, 0):  # a receiver without a fix sends zeros
        return Skip.NO_POSITION
    speed = knots * KNOT if 0 <= knots < _SPEED_UNKNOWN else math.nan
    course = next((angle for angle in (course, heading) if 0 <= angle < 360), math.nan)
    return AisReport(vessel, time, *position, speed, course)


def long_range(report: AisReport | Skip) -> AisReport | Skip:
    """Adjust a report from a message of type 27 for its coarse position and its speed code."""
    if isinstance(report, Skip):
        return report
    speed = report.speed if report.speed < _LONG_RANGE_SPEED_UNKNOWN else math.nan
    return report._replace(speed=speed, error=_LONG_RANGE_ERROR)


def defers(error: float, error_before: float, gap: float) -> bool:
    """Whether to ignore a coarse report, because a finer one came `gap` seconds before it."""
    return error > error_before and gap < _LONG_RANGE_DEFERS


def from_north(degrees: float) -> complex:
    """A compass direction as a unit vector, east + i·north."""
    return cmath.rect(1.0, math.radians(90 - degrees))


def velocity_of(speed: float, course: float) -> complex | None:
    """The velocity as true east + i·north, or None if unknown. A vessel at rest needs no course."""
    if math.isnan(speed + course):
        return 0j if speed <= AT_REST else None
    return speed * from_north(course)
