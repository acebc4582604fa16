"""`SafetyFilter`: build it from a configuration, then call `step` once per period."""

import math
import numbers
from collections.abc import Callable, Iterable
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from scbf_safety.decision.filter.guarded import GuardStage, failure_of
from scbf_safety.decision.filter.intake import Intake
from scbf_safety.decision.filter.predictive import PredictiveMethod
from scbf_safety.decision.filter.reactive import ReactiveStage
from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.decision.lookahead.predict.sharing import SharedPlan, checked_plans
from scbf_safety.decision.qp.problem import check_answer
from scbf_safety.errors import InputError
from scbf_safety.kernels.records import BODY, COMMAND, NOBODY, ROW, Body, Command, Row
from scbf_safety.kernels.tables import Floats, Integers, Table, empty_table, zero_table
from scbf_safety.model.bodies import Agents, Obstacles, finite_vector
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.roster import Roster

# What a method returns: the commands, the QP's rows, the switches of q and any planned paths.
Proposal = tuple[Table[Command], Table[Row], Integers, tuple[Integers, Floats] | None]

_NO_OBSTACLES = Obstacles()
_REAL = (float, numbers.Real)  # the first is much quicker to test


class SafetyFilter:
    """Changes the nominal commands of a fleet only as far as safety needs.

    Build one filter, and call `step` once per period. The filter remembers each agent by its id. It
    takes positions and velocities as given; `Fleet` adds the tracking and the handling of faulty
    inputs. Units are SI, x is east, y is north, and a turn to starboard is negative.

    Building a filter loads its compiled code, so that no step has to. The first time on a machine,
    that code is compiled, which takes a minute or more. A filter is not thread-safe.

    Args:
        config: The vehicles' limits, the distances to keep, and the other settings.
    """

    def __init__(self, config: FilterConfig) -> None:
        self._config = config
        self._warm_up()

    @property
    def config(self) -> FilterConfig:
        """The configuration in force. Change it with `reconfigure`."""
        return self._config

    def reset(self) -> None:
        """Forget all state: every plan, way out, estimate and q. The configuration is kept."""
        config = self._config
        self._time = math.nan
        self._intake = Intake(config, Roster())
        self._guard = None if config.guard_mode == "none" else GuardStage(config)
        self._start_method()

    def reconfigure(self, config: FilterConfig) -> None:
        """Change the configuration between two steps.

        Plans, ways out and each pair's q are kept. They are forgotten only if `method` or
        `obstacle_mode` changes, or if the guard is switched on or off.

        Args:
            config: The new configuration, which replaces the old one entirely.
        """
        before, self._config = self._config, config
        if _kind(config) != _kind(before):
            self._warm_up()
            return
        self._intake = Intake(config, self._intake.roster)
        self._reactive.configure(config)
        if self._predictive:
            self._predictive.configure(config)
        if self._guard:
            self._guard.configure(config)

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
        """Filter one nominal command for each agent.

        Between steps, agents and obstacles may be reordered, appear or vanish, since they are
        matched by id. The arguments are not modified.

        Args:
            time: The present time in s, on any clock. Steps may be unevenly spaced. A time before
                that of the last step resets the filter.
            agents: The n vehicles to command, as they are at `time`.
            obstacles: The m obstacles, as they are at `time`, or `None` if there are none.
            turn_rate: The planner's turn rates in rad/s, of shape (n,).
            acceleration: The planner's accelerations in m/s², of shape (n,). `None` means zero.
            course: The headings that the planner is steering for, in rad, of shape (n,). With
                `None`, the filter estimates them from the turn rates.
            drift: The current or wind in m/s, east and north, of shape (2,). It replaces the
                configured drift for this step.

        Returns:
            The commands to send, with each agent's status and the reasons for any change.

        Raises:
            InputError: An argument has the wrong shape or an unusable value. The message names the
                id and the field, and the filter's state is unchanged.
        """
        return self._step(time, agents, obstacles, turn_rate, acceleration, course, drift)

    def _step(
        self, time: float, agents: Agents, obstacles: Obstacles | None, turn_rate: ArrayLike,
        acceleration: ArrayLike | None, course: ArrayLike | None, drift: ArrayLike | None,
        obeyed: bool = True, failure: str = "", trusted: Iterable[str] = (),
    ) -> FilterResult:  # fmt: skip
        """`step`, with three more arguments that only a `Fleet` can supply.

        `obeyed` is whether the vehicles follow their commands. `failure` describes a failure of an
        earlier stage. The agents in `trusted` are kept inside the zones by their own autopilots.
        """
        budget = self._config.time_budget  # Without one, no clock is read, so runs repeat exactly.
        began = perf_counter() if budget else 0.0
        in_time = (lambda: perf_counter() < began + budget) if budget else None
        if not isinstance(time, _REAL) or not math.isfinite(time):
            raise InputError(f"time must be a finite number, not {time!r}")
        time, obstacles = float(time), obstacles or _NO_OBSTACLES
        flow = complex(*self._config.drift) if drift is None else finite_vector("drift", drift)
        intake, roster = self._intake, self._intake.roster
        if tuple(agents.ids) != roster.agent_ids or tuple(obstacles.ids) != roster.obstacle_ids:
            roster = Roster(agents.ids, obstacles.ids)
            intake = Intake(self._config, roster)
        bodies = intake.read(agents, obstacles, turn_rate, acceleration, course, flow)
        for name in trusted:
            bodies["keeps_to_water"][roster.line[name]] = True
        shared = checked_plans(obstacles.plans, roster, time)

        if time < self._time:
            self.reset()
        elapsed, self._time = time - self._time if time > self._time else 0.0, time
        if intake is not self._intake:
            self._reactive.follow(roster, self._intake.roster)
            if self._predictive:
                self._predictive.follow(roster, self._intake.roster)
            if self._guard:
                self._guard.follow(roster, self._intake.roster)
            self._intake = intake

        try:
            outcome = self._propose(bodies, time, elapsed, flow, shared, in_time)
        except Exception as error:
            if self._config.guard_mode != "enforce":
                raise
            outcome, failure = _no_proposal(roster.agents), failure_of("the method", error)
            self._start_method()  # the exception may have left its state inconsistent
        if self._guard is None:
            return FilterResult(roster, bodies, *outcome)

        spent = perf_counter() - began if budget and elapsed else 0.0  # first step: not timed
        if spent > max(budget or 0.0, self._config.period):
            failure = failure or f"the step took {spent * 1e3:.0f} ms, which is over its period"
        look_ahead = self._predictive.look_ahead if self._predictive else None
        verdict = self._guard.filter(
            bodies, outcome[0], look_ahead, time, elapsed, flow, obeyed, failure
        )
        peers = tuple(obstacles.plans)
        return FilterResult(roster, bodies, *outcome, verdict=verdict, peers=peers)

    def _propose(
        self, bodies: Table[Body], time: float, elapsed: float, drift: complex,
        shared: list[SharedPlan], in_time: Callable[[], bool] | None,
    ) -> Proposal:  # fmt: skip
        """Run the method. The guard has not yet checked the commands that this returns."""
        agents = self._intake.roster.agents
        if self._predictive is None:
            return *self._reactive.filter(bodies, agents), None
        return self._predictive.filter(bodies, agents, time, elapsed, drift, shared, in_time)

    def _start_method(self) -> None:
        config, roster = self._config, self._intake.roster
        self._reactive, self._predictive = ReactiveStage(config), None
        self._reactive.follow(roster, Roster())
        if config.method == "predictive":
            self._predictive = PredictiveMethod(config, self._reactive)
            self._predictive.follow(roster, Roster())

    def _warm_up(self) -> None:
        """Run one dummy step, so that every compiled function is loaded, and then reset."""
        self.reset()
        plans = {"b": [[0, 0, 9], [1, 1, 9]]}
        peer = Obstacles(["b"], [[0, 9]], [[1, 0]], 1.0, plans=plans)
        self.step(0.0, Agents(["a"], [[0, 0]], [0], [1], routes={"a": [[0, 0], [1, 0]]}), peer, [0])
        check_answer(empty_table(0, ROW), empty_table(0, BODY), empty_table(0, COMMAND))
        self.reset()


def _kind(config: FilterConfig) -> tuple[str, str, bool]:
    return config.method, config.obstacle_mode, config.guard_mode == "none"


def _no_proposal(agents: int) -> Proposal:
    commands = zero_table(agents, COMMAND)
    commands["turn_rate"], commands["clearance"], commands["cause"] = math.nan, math.inf, NOBODY
    return commands, empty_table(0, ROW), np.empty((0, 3), np.int64), None
