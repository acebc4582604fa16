"""Runs the filters of an offline simulation: one for the fleet, or one aboard each agent."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from scbf_safety.errors import ConfigError, InputError
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.reports import Odometry, Track, Twist
from scbf_safety.outputs.step import Step
from scbf_safety.tools.sim.faults.kinds import in_force
from scbf_safety.tools.sim.routes import Route
from scbf_safety.tools.sim.scenario import Scenario
from scbf_safety.tools.sim.schema import ActionSpec
from scbf_safety.tools.sim.stages import aboard
from scbf_safety.tools.sim.world import World

_ASHORE = ""  # the key of the single, central filter, in place of an agent's id


class Listener(Protocol):
    """Receives every input and output of the filter, as a bag recorder does."""

    def odometry(self, vehicle: str, now: float, report: Odometry, /) -> object: ...
    def tracks(self, now: float, frame: str, tracks: Iterable[Track], /) -> object: ...
    def nominal(self, agent: str, now: float, twist: Twist, /) -> object: ...
    def route(self, agent: str, now: float, frame: str, points: Route, /) -> object: ...
    def step(self, step: Step, /) -> object: ...


def tell(
    listener: Fleet | Listener,
    world: World,
    nominals: Mapping[str, Twist],
    routes: Mapping[str, Route],
    heard: Iterable[str] | None = None,
) -> None:
    """Pass one step's inputs to `listener`, in the order that lets a replay reproduce the step.

    `heard` lists the vehicles whose odometry is passed on. The default is all of them.
    """
    now, odometry = world.now, world.odometry()
    for agent in odometry if heard is None else heard:
        listener.odometry(agent, now, odometry[agent])
    listener.tracks(now, world.frame_id, world.tracks())
    for agent, points in routes.items():
        listener.route(agent, now, world.frame_id, points)
    for agent, twist in nominals.items():
        listener.nominal(agent, now, twist)


def is_in_touch(scenario: Scenario, agent: str, peer: str, time: float) -> bool:
    """Whether the radios of both `agent` and `peer` work at a time of the run."""
    dead = [fault for fault in scenario.spec.faults if fault.kind == "dead_radio"]
    return not (in_force(dead, agent, time) or in_force(dead, peer, time))


class Filters:
    """Steps the filters and applies the scenario's actions. `filtered=False` bypasses them."""

    def __init__(self, scenario: Scenario, filtered: bool) -> None:
        self._scenario, self._filtered = scenario, filtered
        self._settings, self._peers = scenario.settings, scenario.peers
        self._actions = list(enumerate(scenario.spec.actions))
        self._fleets: dict[str, Fleet] = {}
        self._steps: dict[str, Step] = {}

    def step(
        self, world: World, nominals: Mapping[str, Twist], routes: Mapping[str, Route]
    ) -> dict[str, Step]:
        """Step every filter that is switched on. The results are keyed by the filter's agent."""
        for own in world.odometry() if self._scenario.spec.decentralised else [_ASHORE]:
            if own not in self._fleets:
                self._switch_on(own)
            if own == _ASHORE:
                tell(self._fleets[own], world, nominals, routes)
            else:
                self._tell_aboard(own, world, nominals[own], routes.get(own))
        while self._actions and self._actions[0][1].at <= world.time:
            k, action = self._actions.pop(0)
            try:
                self._act(k, action, world.now)
            except InputError as error:
                raise ConfigError(
                    f"actions[{k}] is refused at {world.time:g} s: {error}"
                ) from error
        self._steps = {own: fleet.step(world.now) for own, fleet in self._fleets.items()}
        return self._steps

    def _switch_on(self, own: str) -> None:
        settings = aboard(self._settings, own, self._peers) if own else self._settings
        fleet = self._fleets[own] = Fleet(settings)
        fleet.enabled = self._filtered
        fleet.names(self._scenario.names)

    def _tell_aboard(self, own: str, world: World, nominal: Twist, route: Route | None) -> None:
        """Feed one agent's filter. Peers' odometry is current, and their plans are one step old."""
        fleet = self._fleets[own]
        listed = [peer for peer in fleet.settings.fleet.peers if peer in world.odometry()]
        peers = [peer for peer in listed if is_in_touch(self._scenario, own, peer, world.time)]
        tell(fleet, world, {own: nominal}, {} if route is None else {own: route}, [own, *peers])
        for peer in peers if self._settings.filter.method == "predictive" else ():
            if last := self._steps.get(peer):
                plan = last.result.plans.get(peer) if last.result else None
                fleet.plan(peer, world.now, last.time, last.frame, () if plan is None else plan)

    def _act(self, k: int, action: ActionSpec, now: float) -> None:
        agent, body, duration = action.agent or "", action.body or "", action.duration or 0.0
        if stage := self._scenario.stages.get(k):
            self._settings, self._peers = stage.settings, stage.peers
        for own, fleet in self._fleets.items():
            if own and (own != agent if agent else own == body):
                continue
            match action.kind:
                case "set":
                    fleet.reconfigure(
                        aboard(self._settings, own, self._peers) if own else self._settings
                    )
                case "bypass" if self._filtered:
                    fleet.bypass(now, duration)
                case "takeover" | "hand_back":
                    fleet.in_command(agent, now, action.kind == "hand_back")
                case "dismiss":
                    fleet.dismiss(now, body)
                case "go_alongside":
                    fleet.go_alongside(agent, now, body, action.distance or 0.0, duration)
