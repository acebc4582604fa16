"""The closed loop without ROS: the three nodes' work, in the order that lockstep gives it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Protocol

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.reports import SPEED, TURN_RATE, Odometry, Track, Twist
from scbf_safety.outputs.step import Step
from scbf_safety.tools.sim.in_force import InForce
from scbf_safety.tools.sim.planner import Planner
from scbf_safety.tools.sim.record import Frame
from scbf_safety.tools.sim.routes import Route, Routes
from scbf_safety.tools.sim.scenario import Scenario
from scbf_safety.tools.sim.world import World

MAX_FAULTS = 20


class Listener(Protocol):
    """Hears all that the filter hears, and its answers."""

    def odometry(self, vehicle: str, now: float, report: Odometry, /) -> object: ...
    def tracks(self, now: float, frame: str, tracks: Iterable[Track], /) -> object: ...
    def nominal(self, agent: str, now: float, twist: Twist, /) -> object: ...
    def route(self, agent: str, now: float, frame: str, points: Route, /) -> object: ...
    def step(self, step: Step, /) -> object: ...


class Simulation:
    """Iterate to run a scenario. `faults` then holds the first word of each input fault."""

    def __init__(
        self, scenario: Scenario, recorder: Listener | None = None, filtered: bool = True
    ) -> None:
        self.faults: dict[str, str] = {}
        self._scenario, self._recorder, self._filtered = scenario, recorder, filtered

    def __iter__(self) -> Iterator[Frame]:
        world, planner = World(self._scenario), Planner(self._scenario)
        fleet, routes = Fleet(self._scenario.settings), Routes(self._scenario)
        fleet.enabled = self._filtered
        fleet.names(self._scenario.names)
        in_force = InForce()
        while not world.finished:
            now, nominals = world.now, planner.commands(world.odometry())
            due = routes.due(now)
            tell(fleet, world, nominals, due)
            if self._recorder:
                tell(self._recorder, world, nominals, due)
            step = fleet.step(now)
            if self._recorder:
                self._recorder.step(step)
            for fault in step.faults[: MAX_FAULTS - len(self.faults)]:
                self.faults.setdefault(fault.name, f"At {world.time:g} s: {fault.message}.")
            for agent, twist in step.commands.items():
                world.command(agent, twist[SPEED], twist[TURN_RATE])
            wanted = {agent: twist[TURN_RATE] for agent, twist in nominals.items()}
            frame = world.frame(wanted, step.result, step.faults, step.obstacles)
            bypassed = dict.fromkeys(() if step.enabled else frame.agents.ids, "bypassed")
            yield in_force.complete(frame, fleet, now, step.changes, step.interventions, bypassed)
            world.advance()


def tell(
    listener: Fleet | Listener,
    world: World,
    nominals: Mapping[str, Twist],
    routes: Mapping[str, Route],
) -> None:
    """Hand over one tick, in the order that makes a replay reproduce it."""
    now = world.now
    for agent, report in world.odometry().items():
        listener.odometry(agent, now, report)
    listener.tracks(now, world.frame_id, world.tracks())
    for agent, points in routes.items():
        listener.route(agent, now, world.frame_id, points)
    for agent, twist in nominals.items():
        listener.nominal(agent, now, twist)
