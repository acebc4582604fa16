"""The gains of the barrier functions: as configured, or else derived from the vehicle's limits."""

import math
from dataclasses import dataclass

from scbf_safety.model.config import FilterConfig


@dataclass(frozen=True)
class Gains:
    """α0(h) = γ0 h and α2(h) = γ2 h, in 1/s, and the shift ϑ in rad."""

    gamma0: float
    gamma2: float
    theta: float


def gains_for(config: FilterConfig, agent: str | None = None) -> Gains:
    """The gains of one agent, or of any agent without overrides."""
    limits = config.limits if agent is None else config.limits_of(agent)
    separation = config.separation if agent is None else config.separation_of(agent)
    if config.method == "predictive":
        # High gains, so that the QP acts only near the limit. Low gains push agents off their
        # plans.
        rate = max(limits.turn_rate, limits.max_speed / separation)
        derived = Gains(16 * rate, 4 * rate, 0.2)
    else:
        # The paper's γ0 = 1 and γ2 = 0.1, scaled from its 0.5 rad/s to this turn limit.
        derived = Gains(2 * limits.turn_rate, 0.2 * limits.turn_rate, math.pi / 4)
    return Gains(
        config.gamma0 or derived.gamma0,
        # Beyond 1 / period, one step would carry h2 past zero.
        config.gamma2 or min(derived.gamma2, 1 / config.period),
        config.theta or derived.theta,
    )
