"""One decision: the fault rules, and then the safety filter for each group of agents."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.decision.filter.safety_filter import SafetyFilter
from scbf_safety.decision.joining import JoinedResult
from scbf_safety.decision.snapshot import Snapshot
from scbf_safety.decision.speed import Ramps
from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.diagnostics import Diagnostic
from scbf_safety.model.reports import Twist
from scbf_safety.world.picture import Picture


class Decision(NamedTuple):
    """Each agent's speed and turn rate, east-north-up. The rest is as in a `Step`."""

    commands: dict[str, Twist]
    agents: Agents
    obstacles: Obstacles
    result: FilterResult | None
    faults: list[Diagnostic]


class Decider:
    """It only reads the picture. What it remembers is its plans."""

    _second_filter: SafetyFilter | None  # for agents that do not follow their commands

    def __init__(self, config: FilterConfig) -> None:
        self._filter = SafetyFilter(config)
        self.reset()

    def reset(self) -> None:
        """Forget every plan."""
        self._filter.reset()
        self._ramps = Ramps(self._filter.config.period)
        self._second_filter, self._has_plans = None, False

    def reconfigure(self, config: FilterConfig) -> None:
        """Take new settings, and keep the plans."""
        self._filter.reconfigure(config)
        self._second_filter = None

    def decide(
        self,
        picture: Picture,
        nominals: Mapping[str, Twist],
        now: float,
        enabled: bool,
        ready: bool,
    ) -> Decision:
        """`nominals` has each planner's last speed and turn rate. Until `ready`, none is judged."""
        snapshot = Snapshot(picture, nominals, now, enabled, ready)
        group, others, commands = snapshot.filtered, snapshot.unresponsive, snapshot.unfiltered
        result: FilterResult | None = None
        if group.members:
            result = group.step(self._filter, self._ramps, snapshot.obstacles, commands)
        elif self._has_plans:
            self._filter.reset()  # nobody flies its plans from here on
        self._has_plans = result is not None
        if result and not group.members[0][0].steering.follows:
            result.plans = {}  # they will not be sailed, so no peer may count on them

        if result and others:
            obstacles = snapshot.obstacles_for(others, group.members)
            obstacles = replace(obstacles, plans={**obstacles.plans, **result.plans})
            self._second_filter = self._second_filter or SafetyFilter(picture.settings.filter)
            second = others.step(self._second_filter, self._ramps, obstacles, commands)
            result = JoinedResult(result, second)
        else:
            self._second_filter = None
        return Decision(commands, group.agents, snapshot.obstacles, result, snapshot.diagnostics)
