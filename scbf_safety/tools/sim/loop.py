"""The closed loop without ROS: the work of the demo's three nodes, in the same order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from scbf_safety.errors import ConfigError
from scbf_safety.model.events import ControlChange
from scbf_safety.model.reports import SPEED, TURN_RATE
from scbf_safety.outputs.step import Step
from scbf_safety.tools.sim.filters import Filters, tell
from scbf_safety.tools.sim.filters import Listener as Listener
from scbf_safety.tools.sim.in_force import InForce, is_reminder
from scbf_safety.tools.sim.places import dated
from scbf_safety.tools.sim.planner import Planner
from scbf_safety.tools.sim.record import DecisionRecord, Frame, RecordedDecision
from scbf_safety.tools.sim.routes import Routes
from scbf_safety.tools.sim.scenario import Scenario
from scbf_safety.tools.sim.world import World

MAX_FAULTS = 20


class Simulation:
    """Iterate to run a scenario.

    Attributes:
        faults: the first message of each fault so far, by the diagnostic's name.
        steps: each filter's latest step, keyed by its agent, or by "" for a central filter.
    """

    def __init__(
        self, scenario: Scenario, recorder: Listener | None = None, filtered: bool = True
    ) -> None:
        if recorder and scenario.spec.decentralised:
            raise ConfigError(
                "a decentralised scenario cannot be recorded: a bag holds the inputs of only one "
                "filter"
            )
        self.faults: dict[str, str] = {}
        self.steps: dict[str, Step] = {}
        self._scenario, self._recorder, self._filtered = scenario, recorder, filtered

    def __iter__(self) -> Iterator[Frame]:
        scenario = self._scenario
        world, planner, routes = World(scenario), Planner(scenario), Routes(scenario)
        filters, in_force = Filters(scenario, self._filtered), InForce()
        while not world.finished:
            nominals, due = planner.commands(world.odometry()), routes.due(world.now)
            self.steps = filters.step(world, nominals, due)
            for step in self.steps.values():
                if self._recorder:
                    tell(self._recorder, world, nominals, due)
                    self._recorder.step(step)
                for agent, twist in step.commands.items():
                    world.command(agent, twist[SPEED], twist[TURN_RATE])
            frame = self._frame(world, {agent: x[TURN_RATE] for agent, x in nominals.items()})
            settings, drift = scenario.settings_at(world.time), scenario.conditions.drift or 0j
            yield in_force.complete(frame, settings, drift)
            world.advance()

    def _frame(self, world: World, nominal_turn_rates: dict[str, float]) -> Frame:
        steps = list(self.steps.values())
        faults = [fault for step in steps for fault in step.faults if not is_reminder(fault)]
        for fault in faults[: MAX_FAULTS - len(self.faults)]:
            self.faults.setdefault(fault.name, f"At {world.time:g} s: {fault.message}.")
        changes: list[ControlChange] = []
        for step in steps:  # a change made in every filter is listed once
            changes += [change for change in step.changes if change not in changes]
        bypassed = [own for own, step in self.steps.items() if not step.enabled]
        if self._scenario.spec.decentralised:
            frame = world.frame(nominal_turn_rates, _joined(steps), faults)
        else:
            frame = world.frame(nominal_turn_rates, steps[0].result, faults, steps[0].obstacles)
            bypassed = list(world.ids) if bypassed else []
        return replace(
            frame,
            changes=changes,
            interventions=[each for step in steps for each in step.interventions],
            unprotected=dict.fromkeys(bypassed, "bypassed"),
            unix_time=dated(world.now),
            geo_origin=self._scenario.settings.fleet.geo_origin,
        )


def _joined(steps: Sequence[Step]) -> DecisionRecord | None:
    """The decisions of several filters, one for each agent, merged into one record."""
    if not (results := [step.result for step in steps if step.result]):
        return None
    return RecordedDecision(
        [agent for each in results for agent in each.ids],
        [status for each in results for status in each.agent_status],
        [overridden for each in results for overridden in each.overridden],
        {agent: list(causes) for each in results for agent, causes in each.causes.items()},
        [switch for each in results for switch in each.switches],
        {agent: plan for each in results for agent, plan in each.plans.items()},
        [assured for each in results for assured in each.assured],
        [refused for each in results for refused in each.refused],
        {agent: list(causes) for each in results for agent, causes in each.guard_causes.items()},
    )
