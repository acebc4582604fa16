"""Checks a measured heading against the course over ground, one short leg of track at a time.

A current or sideslip makes the two differ, but not by a right angle at the commanded speed, and
makes them turn in opposite directions only briefly. Let h and c be a leg's heading and course as
unit complex numbers. In a turn, a correct heading keeps c / h constant, whereas a heading that
counts clockwise keeps c h constant.
"""

import cmath
import math

from scbf_safety.model.config import Limits

_LEG = 0.25  # a leg's least length in separations; on shorter legs, GNSS drift dominates
_SIGNAL = 6.0  # a leg's least length in multiples of the noise, for a course good to about 15°
_SPEEDS = 0.6, 1.6  # range of actual / commanded speed; outside it, a current sets the course
_UNORDERED = 0.25  # the weight of a leg whose commands are unknown: it may be sailed astern
# Heading errors below the first agree with the course, and those above the second contradict it. A
# cross current of 0.64 or 0.87 times the vehicle's speed causes such an error.
_AGREES, _CONTRADICTS = math.radians(40), math.radians(60)
_FEWEST_LEGS = 3  # legs needed to declare a heading wrong
# The most agreement that is saved up, where 1 is the evidence needed to declare a heading wrong. It
# prevents a false alarm when a pilot goes astern without a command.
_CREDIT = 3.0
_MEMORY = 30  # legs over which the direction of turning is evaluated
_TURNED = 0.5  # rad² by which one hypothesis must fit better: three legs after a turn of 12°
_SURE = 20.0  # and by this many times the better hypothesis's residual per leg
_MIRRORS = math.radians(20)  # by which a leg may miss the course that a clockwise heading implies
_ASTRAY = math.radians(55)  # least error for a clockwise heading; entering a current causes less


class HeadingCheck:
    """Detects that one vehicle's heading is offset, or counts clockwise.

    Attributes:
        sense: 1 once the heading has turned with the course, -1 if against it, and until then 0.
        is_suspect: set by the caller while the heading also turns against the commands, which a
            current cannot cause.
    """

    def __init__(self, limits: Limits, separation: float) -> None:
        self.sense, self.is_suspect = 0, False
        self._offset = 0.0  # the detected heading error, rad
        self._limits, self._leg = limits, _LEG * separation
        self._against = self._legs = 0.0  # evidence of an offset (1 is a fault); legs in memory
        self._same = self._mirrored = 0j
        self._in_a_row = 0  # consecutive legs that support changing `sense` to or from -1
        self._start, self._origin, self._time = math.nan, 0j, math.nan
        self._heading = self._steered = 0j

    @property
    def fault(self) -> str:
        """A description of what is wrong with the heading, or empty."""
        if self.sense < 0:
            return (
                "the heading turns the opposite way to the course, so its sign is probably wrong; "
                "a quaternion must be east-north-up, and a Float64 clockwise from north"
            )
        if self._offset:
            return (
                f"the heading is {math.degrees(self._offset):.0f}° off the course; "
                "give its sensor's mount in tf, and check which direction is its zero"
            )
        return ""

    def interrupt(self) -> None:
        """Discard the current leg, after a gap in the positions or headings."""
        self._start = math.nan

    def add(self, time: float, position: complex, yaw: float, noise: float, ordered: float) -> None:
        """Add a position relative to the water.

        `ordered` is the commanded speed, or NaN if that is unknown.
        """
        heading, interval = cmath.rect(1.0, yaw), time - self._time
        if abs(cmath.phase(heading * self._heading.conjugate())) > _CONTRADICTS:
            self._against = max(self._against, 0.0)  # a jump cancels the saved-up agreement
        if ordered <= 0 or not time > self._start:
            self._start, self._origin, self._steered = time, position, 0j
        else:
            self._steered += (heading + self._heading) * interval
        self._time, self._heading = time, heading
        way, duration = position - self._origin, time - self._start
        length = max(self._leg, _SIGNAL * noise)
        slowest = _SPEEDS[0] * (ordered if ordered > 0 else self._limits.low_speed)
        if abs(way) >= length and not abs(way) > _SPEEDS[1] * ordered * duration:
            weight = 1.0 if ordered > 0 else _UNORDERED
            self._judge(cmath.phase(way), cmath.phase(self._steered), duration, weight)
        if abs(way) >= length or slowest * duration > length:
            self._start, self._origin, self._steered = time, position, 0j

    def _judge(self, course: float, heading: float, duration: float, weight: float) -> None:
        error, limits = abs(math.remainder(heading - course, math.tau)), self._limits
        # A fault takes as long as a vehicle that is going astern or adrift needs to get up speed.
        share = min(duration * limits.acceleration / limits.max_speed, 1 / _FEWEST_LEGS)
        if error > _CONTRADICTS:
            self._against = min(self._against + share * weight, 1.0)
            self._offset = error if self._against == 1 else self._offset
        elif error < _AGREES:
            self._against = max(self._against - share, -_CREDIT)
            self._offset = self._offset if self._against > 0 else 0.0
        self._judge_sense(course, heading)

    def _judge_sense(self, course: float, heading: float) -> None:
        """Update `sense` with one leg. Angles are doubled, so that astern counts as ahead."""
        same, mirrored = (cmath.rect(1.0, 2 * (course + x)) for x in (-heading, heading))
        is_astray = self.is_suspect or abs(cmath.phase(same)) / 2 > _ASTRAY
        is_mirrored = abs(cmath.phase(mirrored * self._mirrored.conjugate())) / 2 < _MIRRORS
        self._in_a_row = self._in_a_row + 1 if is_mirrored == (self.sense == 0) else 0
        fading = 1 - 1 / _MEMORY
        self._legs = fading * self._legs + 1
        self._same, self._mirrored = fading * self._same + same, fading * self._mirrored + mirrored
        # Each is about the sum of squared residual angles under its hypothesis.
        off_same, off_mirrored = ((self._legs - abs(x)) / 2 for x in (self._same, self._mirrored))
        noise = _SURE * min(off_same, off_mirrored) / self._legs
        lead = off_same - off_mirrored if self._legs > _FEWEST_LEGS else 0.0
        is_lasting = self._in_a_row >= _FEWEST_LEGS
        if -lead > _TURNED + noise:
            self.sense = 1  # final, since a sensor's convention does not change under way
        elif self.sense < 0 and is_lasting:  # a false alarm, caused by a current
            self.sense = self._in_a_row = 0
            self._legs, self._same, self._mirrored = 1.0, same, mirrored
        elif self.sense == 0 and lead > _TURNED + noise and is_astray and is_lasting:
            self.sense, self._in_a_row = -1, 0
