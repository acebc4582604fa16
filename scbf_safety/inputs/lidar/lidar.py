"""One lidar: from a sweep and the vehicle's pose to tracks in the frame of that pose."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.discs import Discs
from scbf_safety.inputs.lidar.motion import Doubt, MotionFinder
from scbf_safety.inputs.lidar.nearest import SECTOR, nearest_returns
from scbf_safety.inputs.lidar.outline import Points, outline_of
from scbf_safety.inputs.lidar.returns import MAX_RANGE, Returns
from scbf_safety.model.reports import Track
from scbf_safety.model.transform import Transform
from scbf_safety.settings.config import Settings
from scbf_safety.world.motion import Motion

# As shares of the separation:
_STEP = 1 / 32  # between the points of an outline
_REACH = 1 / 4  # of a disc, which is also the most room that covering wastes
_FINEST_STEP = 0.1  # m, a few times a lidar's noise
_SPANS = (0.5, 2.0)  # s: motion shows over the first, and manoeuvres blur it past the second
_FASTEST = 15.0  # m/s, or three times our own top speed


class Lidar:
    """Its tracks are called `name` and a number."""

    def __init__(self, name: str, agent: str, settings: Settings) -> None:
        self.settings = settings
        self._name, self._agent = name, agent
        limits, separation = settings.filter.limits_of(agent), settings.filter.separation_of(agent)
        span = min(max(separation / limits.max_speed / 2, _SPANS[0]), _SPANS[1])
        self._finder = MotionFinder(span, max(_FASTEST, 3 * limits.max_speed))
        # A quay that falls astern of a forward lidar is remembered for one full turn.
        self._discs = Discs((math.tau / limits.turn_rate, 2 * span))

    def hull_radius(self, vehicle: str) -> float:
        """A separation holds two hulls' reach, so one hull lies within half of it."""
        return self.settings.sensors.hull_radius or self.settings.filter.separation_of(vehicle) / 2

    def tracks(
        self,
        time: float,
        returns: Returns,
        sensor: Transform,
        vehicle: tuple[Transform, Motion],
        fleet: Sequence[tuple[complex, float]] = (),
    ) -> tuple[list[Track], list[str]]:
        """Every disc, and the ids of those that have ended.

        `sensor` is the pose of the returns' frame, and `fleet` the other vehicles' hulls, as
        centres and radii. All are in the same frame as the vehicle's pose and motion.
        """
        separation = self.settings.filter.separation_of(self._agent)
        step = max(_STEP * separation, _FINEST_STEP)
        reach = max(_REACH * separation, 2 * step)
        pose, own_radius = vehicle[0], self.hull_radius(self._agent)
        # A cloud that comes in a world frame was still seen from aboard.
        aboard = abs(sensor.position - pose.position) <= own_radius
        eye = sensor.position if aboard else pose.position
        seen = self._nearest(returns, sensor, vehicle, eye)
        points = velocity = np.empty(0, complex)
        if len(seen):
            beam, errors = max(returns.spacing, SECTOR), self.settings.filter.uncertainty
            outline = outline_of(seen, eye, beam, step, reach)
            doubt = Doubt(step + 2 * errors.position_error, beam + 2 * errors.heading_error)
            believed, velocity = self._finder.add(time, eye, outline, doubt)
            for centre, radius in fleet:  # the filter has their odometry, and their plans
                if abs(centre - eye) <= abs(seen).max() + radius:
                    beyond = outline.total(abs(outline.points - centre) > radius) > 0
                    believed &= beyond[outline.body]
            points, velocity = outline.points[believed], velocity[believed]
        ended = self._discs.update(time, eye, points, velocity, reach)
        tracks = [
            Track(f"{self._name}_{number}", time, position, velocity, 0j, separation + spread)
            for number, position, velocity, spread, _, _ in self._discs.table.tolist()
        ]
        return tracks, [f"{self._name}_{number}" for number in ended]

    def _nearest(
        self, returns: Returns, sensor: Transform, vehicle: tuple[Transform, Motion], eye: complex
    ) -> Points:
        """The nearest return on each bearing that is neither hull, water nor overhead."""
        pose, (_, velocity, _, turn_rate) = vehicle
        lowest, highest = self.settings.sensors.lidar_heights
        is_flat = not (abs(returns.points[2]) > 0).any()
        if is_flat:  # a scan has no height to choose from, but a rolling boat dips it in the sea
            is_raised = eye == sensor.position and sensor.z - pose.z > lowest  # and so aboard
            lowest, highest = lowest if is_raised else -math.inf, math.inf
        shift = np.array([[sensor.x - pose.x], [sensor.y - pose.y], [sensor.z - pose.z]])
        with np.errstate(over="ignore", invalid="ignore"):
            points = _rotated(returns.points, sensor) + shift.astype(np.float32)
            x, y, z = points
            squares = x * x + y * y
            kept = (squares > self.hull_radius(self._agent) ** 2) & (squares < MAX_RANGE**2)
            kept &= (z >= lowest) & (z <= highest)
            kept &= returns.points.any(axis=0)  # some drivers give zeros for no return
        points = points.compress(kept, axis=1)
        if returns.delays is not None:  # the vehicle has moved on while the beam went round
            delays = returns.delays[kept]
            flat = (points[0] + 1j * points[1]) * np.exp(1j * turn_rate * delays)
            points[0], points[1] = (flat + velocity * delays).real, (flat + velocity * delays).imag
        points[0] -= (eye - pose.position).real
        points[1] -= (eye - pose.position).imag
        return nearest_returns(points, in_company=not is_flat)


def _rotated(points: NDArray[np.float32], by: Transform) -> NDArray[np.float32]:
    """Row by row, as a matrix product would start threads that compete with the filter."""
    x, y, z = points
    return np.array([a * x + b * y + c * z for a, b, c in by.matrix.T.astype(np.float32)])
