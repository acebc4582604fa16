"""The filter itself: build it from a configuration, then call `step` once per period."""

import math
import numbers
from collections.abc import Callable
from time import perf_counter

from numpy.typing import ArrayLike

from scbf_safety.decision.filter.intake import Intake
from scbf_safety.decision.filter.predictive import PredictiveMethod
from scbf_safety.decision.filter.reactive import ReactiveStage
from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.decision.lookahead.predict.sharing import checked_plans
from scbf_safety.decision.qp.problem import check_answer
from scbf_safety.errors import InputError
from scbf_safety.kernels.records import BODY, COMMAND, ROW
from scbf_safety.kernels.tables import empty_table
from scbf_safety.model.bodies import Agents, Obstacles, finite_vector
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.roster import Roster

_NO_OBSTACLES = Obstacles()
_REAL = (float, numbers.Real)  # the first is much quicker to test


class SafetyFilter:
    """Changes nominal commands only as far as separation needs.

    Building one loads the compiled loops, and compiles them the first time, so that no step does.
    It remembers each agent by id. It is not safe to share between threads.
    """

    def __init__(self, config: FilterConfig) -> None:
        self._config = config
        self._warm_up()

    @property
    def config(self) -> FilterConfig:
        return self._config

    def reset(self) -> None:
        """Forget every q, plan and estimate."""
        config = self._config
        self._time = math.nan
        self._intake = Intake(config, Roster())
        self._reactive = ReactiveStage(config)
        self._predictive = None
        if config.method == "predictive":
            self._predictive = PredictiveMethod(config, self._reactive)

    def reconfigure(self, config: FilterConfig) -> None:
        """Change the settings. Plans and q stay, unless the method or the obstacle mode changes."""
        before, self._config = self._config, config
        if (config.method, config.obstacle_mode) != (before.method, before.obstacle_mode):
            self._warm_up()
            return
        self._intake = Intake(config, self._intake.roster)
        self._reactive.configure(config)
        if self._predictive:
            self._predictive.configure(config)

    def step(
        self,
        time: float,
        agents: Agents,
        obstacles: Obstacles | None,
        turn_rate: ArrayLike,
        acceleration: ArrayLike | None = None,
        course: ArrayLike | None = None,
        drift: ArrayLike | None = None,
    ) -> FilterResult:
        """Filter one set of nominal commands. The arguments are left as they are.

        Args:
            time: s, on any clock. A time before the last one resets the filter.
            agents: the n vehicles, as they are at `time`.
            obstacles: the m obstacles, as they are at `time`, or None.
            turn_rate: (n,) the planner's turn rates, rad/s.
            acceleration: (n,) the planner's accelerations, m/s². Zero if left out.
            course: (n,) the headings that the planner is steering for, rad. Estimated if left out.
            drift: (2,) the current or wind, m/s, in place of the configured one.

        Raises:
            InputError: a `ValueError` that names the id and the field. The filter is unchanged.
        """
        in_time = self._stopwatch()
        if not isinstance(time, _REAL) or not math.isfinite(time):
            raise InputError(f"time must be a finite number, not {time!r}")
        time, obstacles = float(time), obstacles or _NO_OBSTACLES
        flow = complex(*self._config.drift) if drift is None else finite_vector("drift", drift)
        intake, roster = self._intake, self._intake.roster
        if tuple(agents.ids) != roster.agent_ids or tuple(obstacles.ids) != roster.obstacle_ids:
            roster = Roster(agents.ids, obstacles.ids)
            intake = Intake(self._config, roster)
        bodies = intake.read(agents, obstacles, turn_rate, acceleration, course, flow)
        shared = checked_plans(obstacles.plans, roster, time)

        if time < self._time:
            self.reset()
        elapsed, self._time = time - self._time if time > self._time else 0.0, time
        if intake is not self._intake:
            self._reactive.follow(roster, self._intake.roster)
            if self._predictive:
                self._predictive.follow(roster, self._intake.roster)
            self._intake = intake
        if self._predictive is None:
            return FilterResult(roster, bodies, *self._reactive.filter(bodies, roster.agents))
        outcome = self._predictive.filter(
            bodies, roster.agents, time, elapsed, flow, shared, in_time
        )
        return FilterResult(roster, bodies, *outcome)

    def _stopwatch(self) -> Callable[[], bool] | None:
        """The filter's only use of a clock, and only with a time budget."""
        if self._config.time_budget is None:
            return None
        deadline = perf_counter() + self._config.time_budget
        return lambda: perf_counter() < deadline

    def _warm_up(self) -> None:
        """Enter every compiled loop once."""
        self.reset()
        plans = {"b": [[0, 0, 9], [1, 1, 9]]}
        peer = Obstacles(["b"], [[0, 9]], [[1, 0]], 1.0, plans=plans)
        self.step(0.0, Agents(["a"], [[0, 0]], [0], [1], routes={"a": [[0, 0], [1, 0]]}), peer, [0])
        check_answer(empty_table(0, ROW), empty_table(0, BODY), empty_table(0, COMMAND))
        self.reset()
