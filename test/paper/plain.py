"""The paper's controller written out plainly, as the reference for the fast one.

It has every row of every pair, a rotation matrix where the paper has one, derivatives by the
complex step, and `quadprog` as its solver. It shares no code with the package.
"""

import numpy as np
import quadprog

_STEP = 1e-30


def rotation(angle):
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def length(vector):
    return np.sqrt(vector @ vector)


def h2(p, v_i, v_j, limit, q, theta, gamma0):
    epsilon = 4 * length(p) * length(v_i) * np.sin(theta)
    return 2 * p @ rotation(q * theta) @ v_i - 2 * p @ v_j + gamma0 * (limit**2 - p @ p) + epsilon


def velocity(state):
    return state[3] * np.array([np.cos(state[2]), np.sin(state[2])])


class Plain:
    def __init__(self, config):
        self.config, self.q = config, {}
        self.theta = 0.0 if config.method == "hocbf" else config.theta

    def step(self, agents, obstacles, turn_rate, acceleration):
        """The turn rates, or None where the QP is infeasible."""
        return self.solve(*self.rows(agents, obstacles, acceleration), agents, turn_rate)

    def solve(self, g, b, agents, turn_rate):
        limit = np.array([self.config.limits_of(name).turn_rate for name in agents.ids])
        size = np.maximum(abs(g).max(axis=1, initial=0), 1)
        eye = np.eye(len(limit))
        rows, bounds = (
            np.vstack([g / size[:, None], eye, -eye]),
            np.hstack([b / size, limit, limit]),
        )
        try:
            return quadprog.solve_qp(eye, np.array(turn_rate, float), -rows.T, -bounds)[0]
        except ValueError:
            return None

    def rows(self, agents, obstacles, acceleration, pairs=True):
        config, n = self.config, len(agents.ids)
        state = np.column_stack([agents.position, agents.heading, agents.speed])
        flow = np.array(
            [[*velocity(each), 0, a] for each, a in zip(state, acceleration, strict=True)]
        )
        pushed = obstacles.acceleration
        pushed = np.zeros((len(obstacles.ids), 2)) if pushed is None else pushed
        rows = []

        def other_agent(j):
            return lambda x, _: (x[j, :2], velocity(x[j]))

        def obstacle(k):
            p, v = np.array(obstacles.position[k]), np.array(obstacles.velocity[k])
            return lambda _, t: (p + t * v, v + t * pushed[k])

        def centre(x, _):
            return x[:, :2].mean(axis=0), np.mean([velocity(each) for each in x], axis=0)

        def add(key, first, second, limit, as_printed=False):
            def h(x, t, q):
                (p_i, v_i), (p_j, v_j) = first(x, t), second(x, t)
                return h2(p_j - p_i, v_i, v_j, limit, q, self.theta, config.gamma0)

            (p_i, v_i), (p_j, _) = first(state, 0), second(state, 0)
            delta = length(v_i) * length(p_j - p_i) * (1 - np.cos(2 * self.theta))
            lowest = 1 if h(state, 0, 1) < h(state, 0, -1) - 1e-9 else -1
            q = self.q.setdefault(key, lowest)
            if h(state, 0, q) - h(state, 0, lowest) >= delta:
                q = self.q[key] = lowest
            drift = h(state + 1j * _STEP * flow, 1j * _STEP, q).imag / _STEP
            if as_printed:
                turned = 2 * (p_j - p_i) @ rotation(q * self.theta + np.pi / 2) / n
                g = [turned @ velocity(each) for each in state]
            else:
                turns = [np.outer(np.eye(n)[k], [0, 0, 1, 0]) for k in range(n)]
                g = [h(state + 1j * _STEP * turn, 0, q).imag / _STEP for turn in turns]
            rows.append([*g, -drift - config.gamma2 * h(state, 0, q)])

        for i, name in enumerate(agents.ids):
            for j, other in enumerate(agents.ids):
                if pairs and name < other:
                    limit = max(config.separation_of(name), config.separation_of(other))
                    add((name, other), other_agent(i), other_agent(j), limit)
        spread = max(length(p - centre(state, 0)[0]) for p in state[:, :2])
        for k, other in enumerate(obstacles.ids):
            radius = obstacles.safety_radius[k]
            for i, name in enumerate(agents.ids if config.obstacle_mode != "barycenter" else ()):
                add((name, other), other_agent(i), obstacle(k), radius)
            if config.obstacle_mode != "pairwise":
                limit = radius + max(spread, config.formation_radius)
                add(("b", other), centre, obstacle(k), limit, as_printed=True)
        table = np.reshape(rows, (-1, n + 1))
        return table[:, :-1], table[:, -1]
