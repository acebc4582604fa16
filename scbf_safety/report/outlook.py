"""What the filter expects of the world, as shapes. The report and the RViz markers both draw it."""

from scbf_safety.model.config import FilterConfig

_STILL = 0.01  # of the lowest speed: anything slower is rounding or noise, and has no direction


def worth_drawing(velocity: complex, config: FilterConfig) -> bool:
    """Whether a velocity is large enough for an arrow."""
    return abs(velocity) >= _STILL * config.limits.min_speed
