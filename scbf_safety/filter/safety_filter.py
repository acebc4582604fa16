"""The filter itself: build it from a configuration, then call `step` once per period."""

import math

from numpy.typing import ArrayLike

from scbf_safety.errors import InputError
from scbf_safety.filter.bodies import Agents, Obstacles, finite_vector
from scbf_safety.filter.config import FilterConfig
from scbf_safety.filter.intake import Intake
from scbf_safety.filter.reactive import ReactiveStage
from scbf_safety.filter.result import FilterResult
from scbf_safety.filter.roster import Roster


class SafetyFilter:
    """Changes nominal commands only as far as separation needs."""

    def __init__(self, config: FilterConfig) -> None:
        self._config = config
        self.reset()
        self.step(0.0, Agents(("a",), [[0, 0]], [0], [1]), Obstacles(), turn_rate=[0])
        self.reset()

    @property
    def config(self) -> FilterConfig:
        return self._config

    def reset(self) -> None:
        self._intake = Intake(self._config, Roster())
        self._reactive = ReactiveStage(self._config)

    def reconfigure(self, config: FilterConfig) -> None:
        self._config = config
        self._intake = Intake(config, self._intake.roster)
        self._reactive.configure(config)

    def step(
        self,
        time: float,
        agents: Agents,
        obstacles: Obstacles,
        turn_rate: ArrayLike,
        acceleration: ArrayLike | None = None,
        course: ArrayLike | None = None,
        drift: ArrayLike | None = None,
    ) -> FilterResult:
        if not math.isfinite(time):
            raise InputError(f"time is not finite ({time})")
        flow = complex(*self._config.drift) if drift is None else finite_vector("drift", drift)
        intake, before = self._intake, self._intake.roster
        if tuple(agents.ids) != before.agent_ids or tuple(obstacles.ids) != before.obstacle_ids:
            intake = Intake(self._config, Roster(agents.ids, obstacles.ids))
        bodies = intake.read(agents, obstacles, turn_rate, acceleration, course, flow)
        roster = intake.roster
        if roster is not before:
            self._intake = intake
            self._reactive.follow(roster, before)
        return FilterResult(roster, bodies, *self._reactive.filter(bodies, roster.agents))
