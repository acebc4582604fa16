"""The nominal controller's gains."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Annotated

from scbf_safety.model.config import FilterConfig
from scbf_safety.model.parameters import Parameter, validate


@dataclass(frozen=True)
class Tuning:
    """Gains as a scenario gives them. Those left out are derived from the vehicles."""

    lookahead: Annotated[float | None, Parameter("Line-of-sight distance Δ", "m", above=0)] = None
    formation_gain: Annotated[
        float | None, Parameter("Speed asked per metre of formation error", "1/s", above=0)
    ] = None
    formation_speed: Annotated[
        float | None, Parameter("Upper limit of that speed", "m/s", above=0)
    ] = None
    heading_gain: Annotated[
        float | None, Parameter("Turn rate asked per radian of heading error", "1/s", above=0)
    ] = None
    speed_gain: Annotated[
        float | None, Parameter("Acceleration asked per m/s of speed error", "1/s", above=0)
    ] = None
    corner_radius: Annotated[
        float | None, Parameter("Radius to which a path's corners are rounded", "m", above=0)
    ] = None

    def __post_init__(self) -> None:
        validate(self, "guidance.")


@dataclass(frozen=True)
class GuidanceGains:
    """The gains of `Tuning`, with every default filled in."""

    lookahead: float
    formation_gain: float
    formation_speed: float
    heading_gain: float
    speed_gain: float
    corner_radius: float


def derive_gains(
    tuning: Tuning, config: FilterConfig, slots: Mapping[str, complex], speed: float
) -> GuidanceGains:
    """Fill in the gains that `tuning` omits, scaled to be well damped for any size of vehicle."""
    limits = [config.limits_of(agent) for agent in slots]
    turn_rate = min(each.turn_rate for each in limits)
    scale = max(config.separation, speed / turn_rate)
    heading_gain = tuning.heading_gain or min(0.6 * turn_rate, 0.5 / config.period)
    # In a bend a slot's speed differs from the barycenter's by up to speed * reach / radius.
    reach = max(abs(slot) for slot in slots.values())
    spare = min(min(each.max_speed - speed, speed - each.min_speed) for each in limits)
    derived = {
        "lookahead": max(5 * scale, 4 * speed / heading_gain),
        "formation_gain": min(speed / scale, heading_gain / 4),
        "formation_speed": 2 * speed,
        "heading_gain": heading_gain,
        "speed_gain": heading_gain,
        "corner_radius": 2 * speed / turn_rate + 1.5 * reach * speed / max(spare, speed / 10),
    }
    given = {name: value for name, value in asdict(tuning).items() if value is not None}
    return GuidanceGains(**(derived | given))
