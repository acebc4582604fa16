"""The distances, speeds and times from which the input checks derive their thresholds."""

from scbf_safety.kernels.geometry import TURN_AWAY
from scbf_safety.settings.config import Settings

_GROWTH_PER_SPEED = 0.1  # a course that is 6° off, or a speed that is 10% off


class Scales:
    """The scales of one vehicle, or of the fleet if no vehicle is given.

    Attributes:
        separation: the distance to keep, m.
        speed: the highest speed, m/s.
        slowest: any slower, and a vehicle counts as at rest, m/s.
        time_scale: the time to cover the separation, or to turn a radian if that is longer, s.
        vertical_separation: zero where heights are ignored, m.
        declared_error: the bound on position errors for which the look-ahead already allows, m.
    """

    __slots__ = (
        "_acceleration", "_growth", "_low_speed", "_turning_away", "declared_error",
        "default_radius", "separation", "slowest", "source_timeout", "speed", "time_scale",
        "vertical_separation",
    )  # fmt: skip

    def __init__(self, settings: Settings, vehicle: str | None = None) -> None:
        config = settings.filter
        limits = config.limits if vehicle is None else config.limits_of(vehicle)
        self.separation = config.separation if vehicle is None else config.separation_of(vehicle)
        self.speed = limits.max_speed
        self.time_scale = max(self.separation / limits.max_speed, 1 / limits.turn_rate)
        self._turning_away = TURN_AWAY / limits.turn_rate
        self.vertical_separation = config.vertical_separation or 0.0
        self.declared_error = config.uncertainty.position_error
        self.default_radius = settings.fleet.obstacle_safety_radius or config.separation
        self.source_timeout = settings.source_timeout
        self.slowest = limits.low_speed / 4
        self._low_speed = config.limits.low_speed
        self._growth = settings.fleet.track_growth
        self._acceleration = config.uncertainty.obstacle_acceleration

    def horizon(self, radius: float) -> float:
        """The time to turn away from a body and to open its safety radius, s."""
        return self._turning_away + max(radius, self.separation) / self.speed

    def growth(self, speed: float, age: float) -> float:
        """How far a body may be from its dead-reckoned place, `age` seconds after its report."""
        rate = self._growth or _GROWTH_PER_SPEED * max(speed, self._low_speed)
        # However long it manoeuvres, it strays no faster than by reversing its course.
        manoeuvre = min(self._acceleration * age / 2, 2 * speed)
        return max(rate, manoeuvre) * age
