"""The look-ahead's memory from step to step, and its way in from Python."""

from collections.abc import Callable

import numpy as np

from scbf_safety.kernels.jit import Table
from scbf_safety.kernels.records import COMMAND
from scbf_safety.lookahead.decide.commands import confirm, steer
from scbf_safety.lookahead.decide.detour import decide
from scbf_safety.lookahead.decide.nominal import let_pass
from scbf_safety.lookahead.predict.sharing import adopt_plans, export_plans
from scbf_safety.lookahead.predict.shore import stretches
from scbf_safety.lookahead.records import PATH, PILOT, PLAN, SETTINGS, Scene
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.zones import shore

_SEARCHES_PER_LOOK_AT_THE_CLOCK = 2


class LookAheadStage:
    """Holds each agent's plan. A step is `plan`, then the QP, then `confirm`."""

    def __init__(self, config: FilterConfig) -> None:
        self._pilots, self._plans = np.zeros(0, PILOT), np.zeros(2, PLAN)
        self._paths = np.zeros(1, PATH)
        self._settings = np.zeros(1, SETTINGS)[0]
        self._zones: object = None
        self._tick = 0.0
        self.configure(config)

    def configure(self, config: FilterConfig) -> None:
        settings, self._period = self._settings, config.period
        for name, bound in vars(config.uncertainty).items():
            settings[name] = bound
        settings["zone_margin"], settings["adjust_speed"] = config.zone_margin, config.adjust_speed
        settings["starboard"] = config.passing == "starboard"
        if (zones := (config.keep_in, config.keep_out)) != self._zones:
            self._zones, self._shore = zones, stretches(shore(*zones))

    def follow(self, agents: int, now: Table, then: Table) -> None:
        """Make room for this many agents. Those that were on lines `then` move to lines `now`."""
        pilots, plans = np.zeros(agents, PILOT), np.zeros(agents + 2, PLAN)
        pilots[now], plans[now] = self._pilots[then], self._plans[then]
        self._pilots, self._plans = pilots, plans

    def plan(
        self,
        bodies: Table,
        elapsed: float,
        drift: complex,
        shared: list[tuple[int, int, Table]],
        in_time: Callable[[], bool] | None,
        guided: bool = False,
    ) -> Table:
        """Decide, and return the bodies with the look-ahead's commands as their nominals."""
        # Plan for the longest of the recent ticks, but not for an outage.
        self._tick = max(self._period, min(elapsed, 5 * self._period), 0.98 * self._tick)
        settings, agents = self._settings, len(self._pilots)
        settings["elapsed"], settings["tick"] = elapsed, self._tick
        settings["drift"], settings["guided"] = drift, guided
        if len(self._paths) <= len(bodies):
            self._paths = np.zeros(2 * len(bodies), PATH)
        adopt_plans(self._paths, bodies, shared)
        scene = Scene(settings, bodies, self._pilots, self._plans, self._paths, self._shore)
        self._scene, self.commands = scene, np.empty(agents, COMMAND)
        self._near = let_pass(scene, self.commands)
        settled = 0
        while settled < agents:
            searches = agents if in_time is None else _SEARCHES_PER_LOOK_AT_THE_CLOCK * in_time()
            settled = decide(scene, self.commands, *self._near, settled, searches)
        steered, settings["hurried"] = steer(scene, self.commands)
        return steered

    def confirm(self, proposals: Table) -> Table:
        """The final commands, given those that the QP proposes."""
        confirm(self._scene, self.commands, *self._near, proposals)
        return self.commands

    def paths(self, time: float) -> tuple[Table, Table]:
        """Agent i's plan is points[start[i] : start[i + 1]], as rows of time, x and y."""
        return export_plans(self._paths, self._scene.bodies, self._pilots, time)
