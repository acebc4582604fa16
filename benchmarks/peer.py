"""The paper's barrier in `cbfpy`, with the settings that it recommends for a CPU."""

import os

os.environ["JAX_ENABLE_X64"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"

import jax.numpy as jnp
import numpy as np
from cbfpy import CBF, CBFConfig

from scbf_safety import Agents, FilterConfig, Obstacles
from scbf_safety.decision.filter.gains import gains_for


class _Barrier(CBFConfig):
    """The state has a line (x, y, heading, speed) per body. cbfpy's safe side is h ≥ 0."""

    def __init__(self, config: FilterConfig, agents: int, bodies: int, backend: str) -> None:
        first, second = np.triu_indices(bodies, 1)
        self.first, self.second = first[first < agents], second[first < agents]
        self.gains, self.agents = gains_for(config), agents
        limit, ones = np.full(agents, config.limits.turn_rate), np.ones(len(self.first))
        super().__init__(4 * bodies, agents, -limit, limit, backend=backend, init_args=(ones, ones))

    def f(self, z, *_):
        heading, speed = z[2::4], z[3::4]
        still = jnp.zeros_like(speed)
        return jnp.stack(
            [speed * jnp.cos(heading), speed * jnp.sin(heading), still, still], 1
        ).ravel()

    def g(self, z, *_):
        return jnp.eye(len(z))[:, 2 : 4 * self.agents : 4]

    def h_1(self, z, q, limit):
        own, other = z.reshape(-1, 4)[self.first].T, z.reshape(-1, 4)[self.second].T
        x, y, shifted = other[0] - own[0], other[1] - own[1], own[2] + q * self.gains.theta
        squared = x**2 + y**2 + 1e-12
        return -(
            2 * own[3] * (x * jnp.cos(shifted) + y * jnp.sin(shifted))
            - 2 * other[3] * (x * jnp.cos(other[2]) + y * jnp.sin(other[2]))
            + self.gains.gamma0 * (limit**2 - squared)
            + 4 * jnp.sqrt(squared) * own[3] * np.sin(self.gains.theta)
        )

    def alpha(self, h, *_):
        return self.gains.gamma2 * h


class Peer:
    """`prepare` does the switching and returns the one call that is timed."""

    def __init__(self, config: FilterConfig, agents: int, obstacles: int, backend: str) -> None:
        self._barrier = _Barrier(config, agents, agents + obstacles, backend)
        self._filter, self._separation = CBF.from_config(self._barrier), config.separation
        self.reset()

    def reset(self) -> None:
        self._q = None

    def prepare(self, agents: Agents, obstacles: Obstacles, nominal: np.ndarray):
        first, second = self._barrier.first, self._barrier.second
        velocity = obstacles.velocity @ np.array([1, 1j])
        position = np.vstack([agents.position, obstacles.position])
        heading = np.append(agents.heading, np.angle(velocity))
        state = np.column_stack([position, heading, np.append(agents.speed, abs(velocity))])
        to_port = np.sin(np.angle((position[second] - position[first]) @ [1, 1j]) - heading[first])
        q = np.where(to_port < -1e-7, 1.0, -1.0) if self._q is None else self._q
        self._q = np.where(q * to_port >= np.sin(self._barrier.gains.theta) / 2, -q, q)
        limit = np.append(np.full(len(nominal), self._separation), obstacles.safety_radius)[second]
        return lambda: np.asarray(
            self._filter.safety_filter(state.ravel(), nominal, self._q, limit)
        )
