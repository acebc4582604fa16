"""Null-space-based (NSB) formation keeping along a path."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scbf_safety.tools.guidance.gains import GuidanceGains
from scbf_safety.tools.guidance.path import PathPoint, WaypointPath
from scbf_safety.tools.guidance.speeds import SpeedPlan


@dataclass(frozen=True)
class TaskErrors:
    """A formation's errors in its two tasks: following the path, and keeping its shape."""

    point: PathPoint  # abeam of the barycenter
    cross_track: float  # the paper's y_b, port positive
    formation: dict[str, complex]  # the paper's task error of each agent: e_i = p_i - p_b - R p_i^f


class Formation:
    """Agents that hold `slots` around a barycenter, which follows a path at `speed`.

    A slot is ahead + i port, and rotates with the path. A single agent simply follows the path. If
    `plan` is set, it determines `speed` along the path.
    """

    def __init__(
        self,
        slots: Mapping[str, complex],
        waypoints: Sequence[complex],
        speed: float,
        gains: GuidanceGains,
    ) -> None:
        self.slots = dict(slots)
        self.path = WaypointPath(waypoints, gains.corner_radius)
        self.speed = speed
        self.gains = gains
        self.plan: SpeedPlan | None = None
        self._progress = 0.0

    def errors(self, positions: Mapping[str, complex]) -> TaskErrors:
        """The errors of the members in `positions`. This also advances the progress along the path.

        If a member is missing, the others keep their slots.
        """
        present = [agent for agent in self.slots if agent in positions]
        centre = sum(positions[agent] for agent in present) / len(present)
        middle = sum(self.slots[agent] for agent in present) / len(present)
        rotation = self.path.abeam(centre, self._progress).tangent
        barycenter = centre - rotation * middle
        point = self.path.abeam(barycenter, self._progress)
        self._progress = point.progress
        formation = {
            agent: positions[agent] - barycenter - point.tangent * self.slots[agent]
            for agent in present
        }
        return TaskErrors(point, point.offset(barycenter).imag, formation)

    def velocities(
        self, positions: Mapping[str, complex], drift: complex
    ) -> tuple[dict[str, complex], float]:
        """The velocity through the water asked of each member, and the path's rate of turn.

            v_i = U R (Δ, -y) / sqrt(Δ² + y²) + Ṙ p_i^f - sat(k e_i)

        The first term is common to all, so it lies in the null space of the formation task.
        """
        errors, gains = self.errors(positions), self.gains
        point, y = errors.point, errors.cross_track
        if self.plan:
            self.speed = self.plan.at(point.progress)
        sight = complex(gains.lookahead, -y) / math.hypot(gains.lookahead, y)
        # U is through the water, so crab into the drift until the course is the line of sight.
        current = drift / (point.tangent * sight)
        over_ground = current.real + math.sqrt(max(self.speed**2 - current.imag**2, 0.0))
        common = over_ground * point.tangent * sight - drift
        # On the inside of a bend the true rate grows without bound; cap it at the path's own.
        turning = point.curvature * over_ground * sight.real / max(1 - point.curvature * y, 1)
        # One factor saturates all errors, so the terms still sum to zero.
        largest = max(abs(error) for error in errors.formation.values())
        k = min(gains.formation_gain, gains.formation_speed / largest) if largest else 0.0
        return {
            agent: common + 1j * turning * point.tangent * self.slots[agent] - k * error
            for agent, error in errors.formation.items()
        }, turning
