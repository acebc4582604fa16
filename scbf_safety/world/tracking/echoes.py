"""A vehicle of the fleet that comes back as a track: through its own AIS, or a shore radar.

A track that keeps to the vehicle's very place is the vehicle, since no other hull fits there. One
that is a little off, or a little late, might be a real boat alongside or astern. It is avoided
until it has followed the vehicle through a turn and on, which another helm does not do so exactly.
"""

import cmath
import math

from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.estimate import Estimate
from scbf_safety.world.vehicle import Vehicle

# In separations:
_ON_TOP = 0.1  # the antenna's place on the hull
_BESIDE = 0.35  # a sensor's bias; beyond it, a track is never dismissed unless it is in the wake
_ASTERN = 1.0  # a late sensor; beyond it, the track costs the vehicle nothing
_CHORD = 0.2  # over which a wake must bend: a boat astern stays in one that only yaws
_TOGETHER = 1.0  # the way that the two must have made together

_TURN = 0.5  # rad; a boat that held its course would leave the limits above within that way
_KEEPS_UP = 0.5  # of the vehicle's speed; a buoy that it has just passed is in its wake too
_AVERAGED = 5  # reports in the mean offset
_SIGMAS = 3.0


class Echo:
    """The evidence that a track is this `vehicle`, and whether it is `recognised` as such."""

    def __init__(self, vehicle: Vehicle, newborn: bool) -> None:
        self.vehicle, self.recognised = vehicle, False
        self._newborn = newborn  # it has never been anywhere else, so it cannot have closed in
        self._offset, self._reports = 0j, 0
        self._begin()

    def update(self, scales: Scales, estimate: Estimate, error: float, alike: bool) -> bool:
        """Take a body's last report, its stated error, and whether its velocity is `alike`.

        Returns whether the body is still close enough to be worth watching.
        """
        vehicle, size = self.vehicle, self.vehicle.separation
        if not vehicle.is_located(estimate.time):
            return False
        place, velocity, _, _ = vehicle.measured_at(estimate.time, 0j)
        offset = estimate.reported - place
        self._reports += 1
        self._offset += (offset - self._offset) / min(self._reports, _AVERAGED)
        noise = _SIGMAS * max(math.sqrt(estimate.noise.variance), error)
        noise = min(max(noise, 2 * scales.declared_error), _BESIDE * size)
        bias = max(abs(self._offset), abs(offset) - max(noise, _ON_TOP * size))

        beside = bias <= _BESIDE * size and (alike or self.recognised)
        astern = abs(offset) < _ASTERN * size and abs(estimate.velocity) > _KEEPS_UP * abs(velocity)
        if beside or (
            astern and vehicle.history.off_trail(estimate.reported) <= _ON_TOP * size + noise
        ):
            self._follow(place, velocity, beside)
            on_top = alike and bias <= _ON_TOP * size + noise / 2
            together = self._way >= _TOGETHER * size
            self.recognised = (on_top and self._newborn) or (together and (on_top or self._turned))
        else:
            self.recognised = self._newborn = False
            self._begin()
        return abs(offset) < _ASTERN * size

    def _begin(self) -> None:
        self._place: complex | None = None
        self._corner, self._course, self._way, self._turned = 0j, 0j, 0.0, False

    def _follow(self, place: complex, velocity: complex, beside: bool) -> None:
        """Add up the way made together: from the first turn on, unless that is settled already."""
        if self._place is None or abs(velocity) <= self.vehicle.slowest:
            self._place = self._corner = place
            return
        self._way, self._place = self._way + abs(place - self._place), place
        chord = velocity if beside else place - self._corner
        if beside or abs(chord) >= _CHORD * self.vehicle.separation:
            self._corner, self._course = place, self._course or chord
            if not self._turned and abs(cmath.phase(chord / self._course)) >= _TURN:
                self._turned, self._way = True, self._way * self.recognised
