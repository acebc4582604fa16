"""A heading, held against the course that the fixes make good, one leg after another.

A current or a sliding hull parts the two, but not by a right angle at the speed that was ordered,
and turns them opposite ways only for a moment. With h and c the heading and the course of a leg as
unit vectors, a sound heading keeps c / h steady in a turn, and one that counts clockwise keeps c h.
"""

import cmath
import math

from scbf_safety.model.config import Limits

_LEG = 0.25  # separations: shorter legs would judge a receiver's wander
_SIGNAL = 6.0  # times the fixes' noise that a leg is long, which gives its course to about 15°
_SPEEDS = 0.6, 1.6  # times the speed ordered; beyond them, it is a current that sets the course
_UNORDERED = 0.25  # the weight of a leg whose commands are unknown: it may be sailed astern
_AGREES, _CONTRADICTS = math.radians(40), math.radians(60)  # a current of 0.64 or 0.87 our speed
_FEWEST_LEGS = 3  # that it takes to find a heading off
_CREDIT = 3.0  # verdicts' worth of agreement that is banked, against a pilot who backs unbidden
_MEMORY = 30  # legs, over which the sense of turning is judged
_TURNED = 0.5  # rad² of misfit that a turn must show: three legs after a turn of 12°
_SURE = 20.0  # times the misfit of one leg, in the sense that fits better
_MIRRORS = math.radians(20)  # by which a leg may miss the course that a clockwise heading implies
_ASTRAY = math.radians(55)  # a hull that meets a current also turns against its course, but less


class HeadingCheck:
    """The verdict on one vehicle's heading.

    Attributes:
        sense: 1 once it has turned with the course, -1 if against it, and until then 0.
        is_suspect: set it while the heading turns against the commands too, which no current does.
    """

    def __init__(self, limits: Limits, separation: float) -> None:
        self.sense, self.is_suspect = 0, False
        self._offset = 0.0  # the angle by which it has been found off
        self._limits, self._leg = limits, _LEG * separation
        self._against = self._legs = 0.0  # verdicts' worth of contradiction; legs remembered
        self._same = self._mirrored = 0j
        self._in_a_row = 0  # legs that speak for a change of `sense`, to -1 or from it
        self._start, self._origin, self._time = math.nan, 0j, math.nan
        self._heading = self._steered = 0j

    @property
    def fault(self) -> str:
        """What is wrong with the heading, in words. Empty if nothing is."""
        if self.sense < 0:
            return (
                "the heading turns against the course, as one that counts clockwise does; "
                "a quaternion must be east-north-up, and a Float64 clockwise from north"
            )
        if self._offset:
            return (
                f"the heading is {math.degrees(self._offset):.0f}° off the course; "
                "give its sensor's mount in tf, and check where it counts from"
            )
        return ""

    def interrupt(self) -> None:
        """The next position or heading does not follow on from the last."""
        self._start = math.nan

    def add(self, time: float, position: complex, yaw: float, noise: float, ordered: float) -> None:
        """Take a position through the water. `ordered` is a speed, and NaN if it is unknown."""
        heading, interval = cmath.rect(1.0, yaw), time - self._time
        if abs(cmath.phase(heading * self._heading.conjugate())) > _CONTRADICTS:
            self._against = max(self._against, 0.0)  # a heading that leaps has lost its credit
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
        # A verdict takes as long as a vehicle that is going astern or adrift needs to gather way.
        share = min(duration * limits.acceleration / limits.max_speed, 1 / _FEWEST_LEGS)
        if error > _CONTRADICTS:
            self._against = min(self._against + share * weight, 1.0)
            self._offset = error if self._against == 1 else self._offset
        elif error < _AGREES:
            self._against = max(self._against - share, -_CREDIT)
            self._offset = self._offset if self._against > 0 else 0.0
        self._judge_sense(course, heading)

    def _judge_sense(self, course: float, heading: float) -> None:
        """Angles are doubled, so that a leg astern counts as one ahead."""
        same, mirrored = (cmath.rect(1.0, 2 * (course + x)) for x in (-heading, heading))
        is_astray = self.is_suspect or abs(cmath.phase(same)) / 2 > _ASTRAY
        is_mirrored = abs(cmath.phase(mirrored * self._mirrored.conjugate())) / 2 < _MIRRORS
        self._in_a_row = self._in_a_row + 1 if is_mirrored == (self.sense == 0) else 0
        fading = 1 - 1 / _MEMORY
        self._legs = fading * self._legs + 1
        self._same, self._mirrored = fading * self._same + same, fading * self._mirrored + mirrored
        # Each is about the sum of the squared angles that its sense leaves unexplained.
        off_same, off_mirrored = ((self._legs - abs(x)) / 2 for x in (self._same, self._mirrored))
        noise = _SURE * min(off_same, off_mirrored) / self._legs
        lead = off_same - off_mirrored if self._legs > _FEWEST_LEGS else 0.0
        is_lasting = self._in_a_row >= _FEWEST_LEGS
        if -lead > _TURNED + noise:
            self.sense = 1  # for good: a convention does not change under way
        elif self.sense < 0 and is_lasting:  # it was a current that set the course
            self.sense = self._in_a_row = 0
            self._legs, self._same, self._mirrored = 1.0, same, mirrored
        elif self.sense == 0 and lead > _TURNED + noise and is_astray and is_lasting:
            self.sense, self._in_a_row = -1, 0
