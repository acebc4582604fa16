"""The pipeline of one lidar: from a sweep and the vehicle's pose to tracks in that pose's frame."""

import cmath
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.discs import MAX_DISCS, Discs
from scbf_safety.inputs.lidar.free_space import FreeSpace, View
from scbf_safety.inputs.lidar.motion import Doubt, MotionFinder
from scbf_safety.inputs.lidar.nearest import SECTOR, nearest_returns
from scbf_safety.inputs.lidar.outline import Points, outline_of
from scbf_safety.inputs.lidar.returns import Returns
from scbf_safety.inputs.lidar.scatter import SweepScatter
from scbf_safety.inputs.lidar.sieve import Sieve
from scbf_safety.model.reports import Track
from scbf_safety.model.transform import IDENTITY, Transform
from scbf_safety.settings.config import Settings
from scbf_safety.world.chart import ChartedShore, LidarDisc
from scbf_safety.world.motion import Motion

# As shares of the separation:
_STEP = 1 / 32  # between the points of an outline
_REACH = 1 / 4  # of a disc, which is also the most room that covering wastes
_SURE_RANGE = 3.0  # the range that any useful lidar is assumed to have
_FINEST_STEP = 0.1  # m, a few times a lidar's noise
_SIGMAS = 3.0  # the step is at least this many times the measured range noise
_SPANS = (0.5, 2.0)  # s: motion needs the first to show, and manoeuvres blur it beyond the second
_FASTEST = 15.0  # m/s: the fastest body expected, or three times our top speed if that is more


class Lidar:
    """Turns one lidar's sweeps into tracks, whose ids are `name` and a number.

    Attributes:
        left_out, faults: the counts and faults of the last sweep, as in `Sieve`.
        covered: the returns that each track of the last sweep stands for, by id.
    """

    def __init__(self, name: str, agent: str, settings: Settings) -> None:
        self.settings = settings
        self._name, self._agent = name, agent
        limits, separation = settings.filter.limits_of(agent), settings.filter.separation_of(agent)
        span = min(max(separation / limits.max_speed / 2, _SPANS[0]), _SPANS[1])
        self._finder = MotionFinder(span, max(_FASTEST, 3 * limits.max_speed))
        # A quay that falls astern of a forward lidar is remembered for one full turn.
        self._discs = Discs((math.tau / limits.turn_rate, 2 * span))
        self._sieve, self._scatter = Sieve(), SweepScatter()
        self.left_out: Counter[str] = Counter()
        self.faults: dict[str, str] = {}
        self.covered: dict[str, LidarDisc] = {}
        self._chart = ChartedShore()

    def hull_radius(self, vehicle: str) -> float:
        """A vehicle's `hull_radius`, m.

        The default is half the separation, since a separation must cover two hulls.
        """
        return self.settings.sensors.hull_radius or self.settings.filter.separation_of(vehicle) / 2

    def tracks(
        self,
        time: float,
        returns: Returns,
        sensor: Transform,
        vehicle: tuple[Transform, Motion],
        fleet: Sequence[tuple[complex, float]] = (),
        place: Transform = IDENTITY,
    ) -> tuple[list[Track], list[str]]:
        """Process a sweep. Returns a track for every disc, and the ids of the removed discs.

        `sensor` is the pose of the returns' frame, and `fleet` holds the centres and radii of the
        other vehicles' hulls. Both are in the same frame as the vehicle's pose and motion. `place`
        is the transform from that frame to the frame of the zones.
        """
        config = self.settings.filter
        pose, own_radius = vehicle[0], self.hull_radius(self._agent)
        # A cloud that comes in a world frame was still seen from aboard.
        aboard = abs(sensor.position - pose.position) <= own_radius
        eye = sensor.position if aboard else pose.position
        seen, heights, lone = self._nearest(time, returns, sensor, vehicle, eye)
        self.left_out, self.faults = self._sieve.left_out, self._sieve.faults
        self.left_out["stray returns"] = lone
        points = velocity = np.empty(0, complex)
        tall = seen[self._sieve.stand_clear(seen, heights)]
        if len(seen):
            view = self._view(returns, sensor, pose)
            points, velocity = self._believed(time, seen, tall, eye, returns.spacing, view, fleet)
        (_, reach), slope = self._sizes(), self._sieve.tilt.slope
        afloat = np.full(len(points), math.inf)
        if config.zone_margin:  # Without one, a chart that is a little off would leave no room.
            afloat = self._chart.distances(config, points, place, reach)
        more = eye + tall, afloat, (pose.position, own_radius)
        ended = self._discs.update(time, eye, points, velocity, reach, slope, *more)
        count, nearest = self._discs.cut
        if count:
            self.left_out[f"discs past the limit of {MAX_DISCS}"] = count
            self.faults["discs"] = (
                f"sees more than {MAX_DISCS} discs can cover; some bodies {nearest:.0f} m away "
                "or farther are left out until they come nearer"
            )
        return self._as_tracks(time), [f"{self._name}_{number}" for number in ended]

    def _as_tracks(self, time: float) -> list[Track]:
        """The discs as tracks. One at rest on the charted shore gets `zone_margin`, if smaller."""
        config, tracks, self.covered = self.settings.filter, [], {}
        margin = self.settings.sensors.lidar_margin or config.separation_of(self._agent)
        rows = self._discs.table[["number", "position", "velocity", "spread", "afloat"]].tolist()
        for number, position, velocity, spread, afloat in rows:
            name, is_shore = f"{self._name}_{number}", afloat < math.inf and not velocity
            self.covered[name] = disc = LidarDisc(spread, afloat if is_shore else math.inf)
            radius = margin + spread
            if is_shore:
                radius = min(radius, disc.radius(config.zone_margin))
            tracks.append(Track(name, time, position, velocity, 0j, radius))
        return tracks

    def _sizes(self) -> tuple[float, float]:
        """The step between the points of an outline, and the reach of a disc."""
        separation = self.settings.filter.separation_of(self._agent)
        step = max(_STEP * separation, _FINEST_STEP)
        return step, max(_REACH * separation, 2 * step)

    def _view(self, returns: Returns, sensor: Transform, pose: Transform) -> View:
        middle, width = returns.view or (0.0, math.tau)
        x, y, _ = sensor.rotate((math.cos(middle), math.sin(middle), 0.0))
        sure_range = _SURE_RANGE * self.settings.filter.separation_of(self._agent)
        slope = self._sieve.tilt.swing if returns.is_flat else 0j
        depth = sensor.z - pose.z - self.settings.sensors.lidar_heights[0]
        return View(math.atan2(y, x), width, sure_range, slope, depth if depth > 0 else math.inf)

    def _believed(
        self, time: float, seen: Points, tall: Points, eye: complex, spacing: float, view: View,
        fleet: Sequence[tuple[complex, float]],
    ) -> tuple[Points, Points]:  # fmt: skip
        """The outline points that are confirmed as bodies, and their velocities."""
        config, scatter, sweeps = self.settings.filter, self._scatter, self._finder.sweeps
        beam, (step, reach) = max(spacing, SECTOR), self._sizes()
        scatter.measure(time, seen, eye, sweeps[-1] if sweeps else None, beam, reach)
        step, turn = min(max(step, _SIGMAS * scatter.noise), 2 * reach), scatter.turn
        outline = outline_of(seen * turn, scatter.eye, beam, step, max(reach, 2 * step))
        view = view._replace(middle=view.middle + cmath.phase(turn), slope=view.slope * turn)
        free, errors = FreeSpace(seen * turn, scatter.eye, view), config.uncertainty
        doubt = Doubt(step + 2 * errors.position_error, beam + 2 * errors.heading_error)
        believed, velocity = self._finder.add(time, free, outline, doubt, scatter.eye + tall * turn)
        points = eye + (outline.points - scatter.eye) / turn
        self.left_out["stray returns"] += int(outline.returns[outline.total(believed) == 0].sum())
        for centre, radius in fleet:  # drop fleet vehicles: the filter has their odometry
            if abs(centre - eye) <= abs(seen).max() + radius:
                is_known = outline.total(abs(points - centre) > radius) == 0
                self.left_out["returns on the fleet"] += int(outline.returns[is_known].sum())
                believed &= ~is_known[outline.body]
        return points[believed], velocity[believed] * turn.conjugate()

    def _nearest(
        self, time: float, returns: Returns, sensor: Transform, vehicle: tuple[Transform, Motion],
        eye: complex,
    ) -> tuple[Points, NDArray[np.float32], int]:  # fmt: skip
        """The nearest return on each bearing that is neither hull, water nor overhead."""
        pose, (_, velocity, _, turn_rate) = vehicle
        heights, own_radius = self.settings.sensors.lidar_heights, self.hull_radius(self._agent)
        points, kept = self._sieve.sift(time, returns, sensor, pose, heights, own_radius)
        points = points.compress(kept, axis=1)
        if returns.delays is not None:  # the vehicle has moved on while the beam went round
            delays = returns.delays[kept]
            flat = (points[0] + 1j * points[1]) * np.exp(1j * turn_rate * delays)
            points[0], points[1] = (flat + velocity * delays).real, (flat + velocity * delays).imag
        points[0] -= (eye - pose.position).real
        points[1] -= (eye - pose.position).imag
        return nearest_returns(points, in_company=not returns.is_flat)
