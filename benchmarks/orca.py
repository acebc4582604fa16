"""ORCA (van den Berg, Guy, Lin and Manocha) from `pyrvo`, steering vehicles that cannot stop."""

from types import SimpleNamespace

import numpy as np
import pyrvo

from benchmarks.voyage import Voyage
from scbf_safety import Agents, Obstacles, Status

_MARGIN = 1.2  # on every radius: ORCA takes it that a velocity can be had at once
_HORIZON = 5.0  # time scales, as the predictive method


class Orca:
    """Turns each vehicle toward ORCA's velocity, at the planner's speed. It is told the goals."""

    def __init__(self, voyage: Voyage) -> None:
        self._voyage, self._limit = voyage, voyage.column("turn_rate")
        self._radius = _MARGIN * voyage.separation / 2
        scale = np.maximum(voyage.separation, voyage.cruise / self._limit)
        self._horizon = _HORIZON * scale / voyage.cruise
        self._near = voyage.near
        self._course = np.angle(voyage.goal - voyage.start)
        self._arrived = np.zeros(len(scale), bool)

    def step(self, time, agents: Agents, obstacles: Obstacles, turn_rate, acceleration):
        left = self._voyage.goal - np.asarray(agents.position) @ [1, 1j]
        self._course = np.where(self._arrived, self._course, np.angle(left))
        self._arrived |= abs(left) < self._near
        world, unit = pyrvo.RVOSimulator(), self._radius.min()  # it computes in single precision
        world.set_time_step(self._voyage.config.period)

        def add(
            position, velocity: complex, wanted: complex, radius: float, horizon: float
        ) -> None:
            size, now = (
                (radius / unit, abs(wanted) / unit),
                (velocity.real / unit, velocity.imag / unit),
            )
            k = world.add_agent(tuple(position / unit), 1e4, 30, horizon, horizon, *size, now)
            world.set_agent_pref_velocity(k, (wanted.real / unit, wanted.imag / unit))

        velocity = agents.speed * np.exp(1j * agents.heading)
        # A slight bias to starboard breaks the symmetry in which ORCA would stall.
        wanted = agents.speed * np.exp(1j * (self._course - 0.01))
        for row in zip(agents.position, velocity, wanted, self._radius, self._horizon, strict=True):
            add(*row)
        moving = obstacles.velocity @ np.array([1, 1j])
        for position, v, radius in zip(
            obstacles.position, moving, obstacles.safety_radius, strict=True
        ):
            add(position, v, v, max(_MARGIN * radius - unit, 0.0), 1.0)
        world.do_step()
        chosen = [world.get_agent_velocity(k) for k in range(len(agents.ids))]
        error = np.angle(np.array([complex(v.x, v.y) for v in chosen]) / velocity)
        command = self._limit * np.clip(4 * error, -1, 1)
        return SimpleNamespace(turn_rate=command, acceleration=acceleration, status=Status.FILTERED)
