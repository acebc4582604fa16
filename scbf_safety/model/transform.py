"""Rigid transforms in plain floats, which take a tenth of the time that arrays would."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Vector = tuple[float, float, float]
_SMALL_ANGLE = 1e-6  # rad, below which the sine is the angle


class Transform(NamedTuple):
    """The pose of a frame in its parent, laid out as `Odometry.pose`. `a @ b` applies b first."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    qx: float = 0.0
    qy: float = 0.0
    qz: float = 0.0
    qw: float = 1.0

    @classmethod
    def level(cls, x: float, y: float, z: float, yaw: float) -> "Transform":
        """A transform with neither roll nor pitch."""
        return cls(x, y, z, 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))

    @classmethod
    def checked(cls, pose: Sequence[float]) -> "Transform | None":
        """The pose with its quaternion normalised, or None if that is zero or not finite."""
        norm = math.hypot(*pose[3:])
        if not (norm > 1e-3 and math.isfinite(norm + sum(pose[:3]))):
            return None
        return cls(*pose[:3], *(each / norm for each in pose[3:]))

    @property
    def position(self) -> complex:
        """x + iy."""
        return complex(self.x, self.y)

    @property
    def yaw(self) -> float:
        """The direction of its x axis in the parent's horizontal plane."""
        x, y, _ = self.rotate((1.0, 0.0, 0.0))
        return math.atan2(y, x)

    @property
    def tilt(self) -> "Transform":
        """The height, roll and pitch, such that `level(x, y, 0, yaw) @ tilt` is this transform."""
        if not (self.qx or self.qy):
            return Transform(z=self.z)
        return Transform.level(self.x, self.y, 0.0, self.yaw).inverse() @ self

    @property
    def matrix(self) -> NDArray[np.float64]:
        """(3, 3), such that `points @ matrix` rotates rows of points."""
        return np.array([self.rotate(axis) for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1))])

    def rotate(self, vector: Sequence[float]) -> Vector:
        """Express a direction or a velocity in the parent frame."""
        (x, y, z), (_, _, _, a, b, c, w) = vector, self
        tx, ty, tz = 2 * (b * z - c * y), 2 * (c * x - a * z), 2 * (a * y - b * x)
        return (
            x + w * tx + b * tz - c * ty,
            y + w * ty + c * tx - a * tz,
            z + w * tz + a * ty - b * tx,
        )

    def apply(self, point: Sequence[float]) -> Vector:
        """Express a point in the parent frame."""
        x, y, z = self.rotate(point)
        return x + self.x, y + self.y, z + self.z

    def __matmul__(self, inner: "Transform") -> "Transform":
        (a, b, c, w), (x, y, z, s) = self[3:], inner[3:]
        return Transform(
            *self.apply(inner[:3]),
            w * x + a * s + b * z - c * y,
            w * y + b * s + c * x - a * z,
            w * z + c * s + a * y - b * x,
            w * s - a * x - b * y - c * z,
        )

    def inverse(self) -> "Transform":
        """The parent's pose in this frame."""
        back = Transform(0.0, 0.0, 0.0, -self.qx, -self.qy, -self.qz, self.qw)
        return Transform(*back.rotate((-self.x, -self.y, -self.z)), *back[3:])

    def toward(self, other: "Transform", share: float) -> "Transform":
        """Interpolate toward `other`: linearly in position, and by slerp in orientation."""
        cosine = sum(a * b for a, b in zip(self[3:], other[3:], strict=True))
        angle, own, others = math.acos(min(abs(cosine), 1.0)), 1 - share, share
        if angle > _SMALL_ANGLE:
            own, others = (math.sin(each * angle) / math.sin(angle) for each in (own, others))
        others *= math.copysign(1.0, cosine)
        return Transform(
            *(a + share * (b - a) for a, b in zip(self[:3], other[:3], strict=True)),
            *(own * a + others * b for a, b in zip(self[3:], other[3:], strict=True)),
        )


IDENTITY = Transform()
