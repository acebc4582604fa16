"""Theorem 1 of the paper: when the turn limit is certain to be enough for one pair."""

import math

from scbf_safety.model.config import Limits


def theorem_margin(
    limits: Limits,
    separation: float,
    gamma0: float,
    theta: float,
    obstacle_speed: float,
    obstacle_acceleration: float = 0.0,
) -> float:
    """4 β1 sin² ϑ - (√5 β1 + β2) sin ϑ - β3, in 1/s. The theorem applies where it is positive."""
    if limits.min_speed == 0:  # The paper assumes a vehicle that keeps moving.
        return -math.inf
    beta1 = limits.turn_rate
    beta2 = (
        2 * (limits.max_speed + obstacle_speed) / separation
        + limits.acceleration / limits.min_speed
    )
    beta3 = (
        obstacle_acceleration + limits.acceleration + gamma0 * (obstacle_speed + limits.min_speed)
    ) / limits.min_speed
    sine = math.sin(theta)
    return 4 * beta1 * sine**2 - (math.sqrt(5) * beta1 + beta2) * sine - beta3


def best_theta(
    limits: Limits,
    separation: float,
    gamma0: float,
    obstacle_speed: float,
    obstacle_acceleration: float = 0.0,
) -> tuple[float, float]:
    """The ϑ at which the margin has its supremum over (0, π/2), and that supremum.

    The margin is convex in sin ϑ, so the answer is one of the two ends, which ϑ can only approach.
    """
    margin, theta = max(
        (
            theorem_margin(limits, separation, gamma0, end, obstacle_speed, obstacle_acceleration),
            end,
        )
        for end in (0.0, math.pi / 2)
    )
    return theta, margin
