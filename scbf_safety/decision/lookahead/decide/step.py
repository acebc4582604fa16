"""`LookAhead`: one step of the look-ahead, and the state that it keeps between steps."""

from collections.abc import Callable

from scbf_safety.decision.lookahead.decide.commands import confirm, steer
from scbf_safety.decision.lookahead.decide.detour import settle_pending
from scbf_safety.decision.lookahead.decide.nominal import pass_nominals
from scbf_safety.decision.lookahead.predict.response import note_commands
from scbf_safety.decision.lookahead.predict.sharing import SharedPlan, adopt_plans, export_plans
from scbf_safety.decision.lookahead.records import PATH, PLAN, SETTINGS, Scene, StepConfig
from scbf_safety.decision.lookahead.state import AGENT_STATE
from scbf_safety.kernels.records import COMMAND, Body, Command
from scbf_safety.kernels.stretches import stretches
from scbf_safety.kernels.tables import Floats, Integers, Table, empty_table, zero_table
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.zones import shore

_SPARE_PLANS = 2  # the scratch entries BEST and DRAFT
_SEARCHES_PER_BATCH = 2  # between two readings of the clock, each of which returns to Python
_LONGEST_TICK = 5.0  # periods: a longer gap is an outage, and no guide to the next tick
_TICK_MEMORY = 0.98  # decay per step: a long tick is allowed for during about fifty steps


def settings_of(config: FilterConfig) -> Table[StepConfig]:
    """The look-ahead's settings as a table of one entry, with the tick set to the period."""
    settings = zero_table(1, SETTINGS)
    for name in ("position_error", "heading_error", "obstacle_acceleration"):
        settings[name] = getattr(config.uncertainty, name)
    settings["zone_margin"], settings["adjust_speed"] = config.zone_margin, config.adjust_speed
    settings["starboard"], settings["tick"] = config.passing == "starboard", config.period
    return settings


class LookAhead:
    """Keeps each agent's plan. In a step, call `plan`, then solve the QP, then call `confirm`."""

    def __init__(self, config: FilterConfig) -> None:
        self.states, self.plans = zero_table(0, AGENT_STATE), zero_table(_SPARE_PLANS, PLAN)
        self._paths = zero_table(1, PATH)
        self._settings = zero_table(1, SETTINGS)[0]
        self._zones: object = None
        self._tick = 0.0
        self.configure(config)

    def configure(self, config: FilterConfig) -> None:
        was_late, self._period = self._settings["out_of_time"], config.period
        self._settings = settings_of(config)[0]
        self._settings["out_of_time"] = was_late
        if (zones := (config.keep_in, config.keep_out)) != self._zones:
            self._zones, self._shore = zones, stretches(shore(*zones))

    def follow(self, agents: int, now: Integers, then: Integers) -> None:
        """Resize the tables for `agents` agents, moving the entries at `then` to `now`."""
        states, plans = zero_table(agents, AGENT_STATE), zero_table(agents + _SPARE_PLANS, PLAN)
        states[now], plans[now] = self.states[then], self.plans[then]
        self.states, self.plans = states, plans

    def plan(
        self,
        bodies: Table[Body],
        elapsed: float,
        drift: complex,
        shared: list[SharedPlan],
        in_time: Callable[[], bool] | None,
        formation_clear: bool = False,
    ) -> Table[Body]:
        """Decide for every agent. Returns the bodies with those commands as their nominal ones."""
        latest_tick = min(elapsed, _LONGEST_TICK * self._period)
        self._tick = max(self._period, latest_tick, _TICK_MEMORY * self._tick)
        settings, agents = self._settings, len(self.states)
        settings["elapsed"], settings["tick"] = elapsed, self._tick
        settings["drift"], settings["formation_clear"] = drift, formation_clear
        if len(self._paths) <= len(bodies):
            self._paths = zero_table(2 * len(bodies), PATH)
        adopt_plans(self._paths, bodies, shared)
        scene = Scene(settings, bodies, self.states, self.plans, self._paths, self._shore)
        self._scene, self.commands = scene, empty_table(agents, COMMAND)

        self._near = pass_nominals(scene, self.commands)
        settled = 0
        while settled < agents:
            searches = agents if in_time is None else _SEARCHES_PER_BATCH if in_time() else 0
            settled = settle_pending(scene, self.commands, *self._near, settled, searches)
        steered, settings["out_of_time"] = steer(scene, self.commands)
        return steered

    def confirm(self, proposals: Table[Command]) -> Table[Command]:
        """The final commands, given those that the QP proposes."""
        confirm(self._scene, self.commands, *self._near, proposals)
        return self.commands

    def note(self, commands: Table[Command]) -> None:
        """Record the commands that are really sent, after the guard has changed some."""
        note_commands(self.states, commands)

    def paths(self, time: float) -> tuple[Integers, Floats]:
        """The agents' paths, as `export_plans` gives them."""
        return export_plans(self._paths, self._scene.bodies, self.states, time)
