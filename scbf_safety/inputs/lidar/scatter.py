"""Measures how much stationary surroundings seem to move from one sweep to the next.

There are two causes. Ranges scatter on rough surfaces such as reeds. And the whole scene seems to
turn and slide as the errors of the vehicle's heading and position vary, which is called wander.
Scan matching removes the wander. It finds the shift d and the small rotation θ about the lidar that
put the returns q back on the last outline p, with normals n:

    minimise  Σ ρ(n · (q + d + iθ q − p)),    where ρ is a robust loss that discounts outliers
"""

import cmath
import math

import numpy as np

from scbf_safety.inputs.lidar.evidence import Sweep
from scbf_safety.inputs.lidar.outline import Points
from scbf_safety.inputs.lidar.registration import dot

_FEWEST = 20  # returns needed for any measurement
_ROUGH = 0.8  # quantile of the roughness that is used, so that one rough bank out of two counts
# That quantile of a second difference, in standard deviations.
_QUANTILE_OF_BEND = 1.28 * math.sqrt(6)
_MOST_FITTED = 120  # returns
_FILLED = math.radians(45)  # view needed to measure a rotation; less may be a turning ship
_SPANNED = math.radians(120)  # spread needed to measure a shift; less may be an approaching ship
# View that means enclosing walls. A ship's side fills less, unless its length is 30 times its
# distance.
_ENCLOSED = math.radians(172)
_MOST_OF_VIEW = 0.8  # the same for a narrow field of view, as a share of it
_SLIP = 0.15  # share of the distance travelled by which wheel odometry may err between walls
_MOST_SHIFT, _MOST_SWING = 1.5, math.radians(6)  # m and rad: the most wander of a fix and a compass
_WANDER_TIME = 15.0  # s: the time constant with which wander returns to zero
_HOLD = 2.5  # s without corrections after those bounds are reached, so that real motion shows
_LEARNING = 0.5  # smoothing gain of the range noise, so that reeds count within a few sweeps
_FACING = 0.3  # least cosine between a normal and a direction for it to constrain that direction
_CAPTURE = 0.05  # rad by which a heading may err from one sweep to the next
_FITTING = 0.7  # the share of the returns that must then lie on the outline
_ROUNDS = 3  # of matching and fitting, which is enough for an error of one sweep
_FORGIVEN = 3.0  # times the median misfit: a return that far off has half the weight
_FINEST = 0.01  # m, the least misfit that is expected
_DAMPING = 0.02  # regularisation, so that there is no correction along a straight wall


class SweepScatter:
    """Estimates the range noise, and the *steady frame*: the odometry frame without its wander.

    Attributes:
        noise: the standard deviation of the ranges on a surface, m.
        eye, turn: the lidar's position in the steady frame, and the rotation from the odometry
            frame into it.
    """

    def __init__(self) -> None:
        self.noise, self.eye, self.turn = 0.0, 0j, 1 + 0j
        self._reported, self._shifted, self._swung = 0j, 0j, 0.0
        self._held_until = -math.inf

    def measure(
        self,
        time: float,
        returns: Points,
        eye: complex,
        last: Sweep | None,
        beam: float,
        gap: float,
    ) -> None:
        """Update the estimates from `returns`, given relative to `eye` in the odometry frame.

        Returns within `gap` of each other belong to one body.
        """
        self.noise += (_range_scatter(returns, beam, 2 * gap) - self.noise) * _LEARNING
        sailed = self.turn * (eye - self._reported)
        self.eye += sailed
        self._reported = eye
        if last:
            found = _own_error(returns * self.turn, self.eye, last, beam, gap, self.noise)
            shift, angle = self._as_wander(time, last, abs(sailed), *found)
            self.eye, self.turn = self.eye + shift, self.turn * cmath.rect(1.0, angle)

    def _as_wander(
        self, time: float, last: Sweep, sailed: float, shift: complex, angle: float, filled: float
    ) -> tuple[complex, float]:
        """The correction if it can be wander, and otherwise zero.

        Wander is bounded, so a shift that keeps growing is the motion of a large ship or a convoy.
        """
        fading = math.exp(-abs(time - last.time) / _WANDER_TIME)
        self._shifted, self._swung = fading * self._shifted, fading * self._swung
        # Among walls, odometry may come from wheels, whose error does keep growing.
        if filled >= min(_ENCLOSED, _MOST_OF_VIEW * last.free.view.width):
            self._swung = -angle
            self._shifted *= max(1 - _SLIP * sailed / (abs(self._shifted) + _FINEST), 0.0)
        if abs(self._shifted + shift) > _MOST_SHIFT or abs(self._swung + angle) > _MOST_SWING:
            self._held_until = time + _HOLD
        if time < self._held_until:
            return 0j, 0.0
        self._shifted, self._swung = self._shifted + shift, self._swung + angle
        return shift, angle


def _range_scatter(returns: Points, beam: float, largest: float) -> float:
    """The standard deviation of the ranges, from each return's offset from its neighbours.

    A step over `largest` is an edge, and is ignored.
    """
    before, here, after = returns[:-2], returns[1:-1], returns[2:]
    chords = after - before
    on_one = (abs(chords) < 2 * largest) & (abs(np.angle(after / before)) < 3.5 * beam)
    if np.count_nonzero(on_one) < _FEWEST:
        return 0.0
    # The range at which each beam meets the line through its neighbours' returns.
    crossing = (before.conj() * after).imag / ((here.conj() * chords).imag + 1e-12) * abs(here)
    bends = 2 * abs(crossing - abs(here))[on_one]
    rank = int(_ROUGH * len(bends))
    return float(np.partition(bends, rank)[rank]) / _QUANTILE_OF_BEND


def _own_error(
    returns: Points, eye: complex, sweep: Sweep, beam: float, gap: float, noise: float
) -> tuple[complex, float, float]:
    """The shift d, the rotation θ, and the angle of view that the matched returns fill.

    Returns on bodies that are known to move are not used.
    """
    last, moving = sweep.seen, sweep.moving
    stride = len(returns) // _MOST_FITTED + 1
    ways, shift, angle = returns[::stride], 0j, 0.0
    if len(ways) < _FEWEST:
        return 0j, 0.0, 0.0
    lever = float(abs(ways).mean())
    for _ in range(_ROUNDS):
        turned = ways * cmath.rect(1.0, angle)
        distance, index = last.nearest(eye + shift + turned)
        normals = last.outline.normals[index]
        used = (normals != 0) & ~moving[index] & (distance <= gap + _CAPTURE * abs(ways))
        if (count := np.count_nonzero(used)) < _FEWEST or count * beam * stride < _FILLED:
            return 0j, 0.0, 0.0
        turned, normals, distance = turned[used], normals[used], distance[used]
        misfit = dot(normals, last.outline.points[index[used]] - eye - shift - turned)
        scale = _FORGIVEN * max(float(np.median(abs(misfit))), _FINEST)
        weights = 1 / (1 + (misfit / scale) ** 2) * (distance <= 4 * np.median(distance) + scale)
        rows = np.array([normals.real, normals.imag, dot(normals, 1j * turned) / lever])
        weighted = rows * weights
        normal = weighted @ rows.T + _DAMPING * weights.sum() * np.eye(3)
        east, north, swing = np.linalg.solve(normal, weighted @ misfit)
        shift, angle = shift + complex(east, north), angle + swing / lever
        if math.hypot(east, north, swing) < _FINEST:
            break
    left = misfit - np.array([east, north, swing]) @ rows
    if np.mean(abs(left) <= _FORGIVEN * (noise + _FINEST) + beam * abs(turned) / 4) < _FITTING:
        return 0j, 0.0, 0.0  # the two sweeps show different things, as they do in waves
    # Along a canal, a boat may be all that shows a shift, and then the shift is the boat's.
    best = cmath.rect(1.0, cmath.phase((weights * normals**2).sum()) / 2)
    facing = ((axis, abs(dot(normals, axis)) * weights > _FACING) for axis in (best, 1j * best))
    axes = [axis for axis, rows in facing if _surround(turned[rows], beam * stride)]
    shift = sum((axis * (shift / axis).real for axis in axes), 0j)
    return shift, float(angle), len(turned) * beam * stride


def _surround(ways: Points, each: float) -> bool:
    """Whether returns, which stand for an angle `each`, are too widely spread for one ship."""
    if len(ways) * each < _FILLED:
        return False
    gaps = np.angle(np.roll(ways, -1) / ways) % math.tau
    return bool(math.tau - gaps.max() >= _SPANNED)
