"""One decision: the fault rules, and then the safety filter for each group of agents."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from scbf_safety.decision import complaints
from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.decision.filter.safety_filter import SafetyFilter
from scbf_safety.decision.joining import JoinedResult
from scbf_safety.decision.snapshot import Snapshot
from scbf_safety.decision.speed import Ramps
from scbf_safety.guard.checks import check_command, uncovered
from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.diagnostics import Diagnostic
from scbf_safety.model.reports import Track, Twist
from scbf_safety.world.picture import Picture


class Decision(NamedTuple):
    """Each agent's speed and turn rate, east-north-up. The rest is as in a `Step`."""

    commands: dict[str, Twist]
    agents: Agents
    obstacles: Obstacles
    result: FilterResult | None
    faults: list[Diagnostic]


class Decider:
    """It changes nothing in the picture but the ledger. It remembers plans and ways out."""

    _second_filter: SafetyFilter | None  # for agents that do not follow their commands

    def __init__(self, config: FilterConfig) -> None:
        self._filter = SafetyFilter(config)
        uncovered([Track("", 0, 0j)], [0], Obstacles(), (), 1.0, 0.0)  # so that no step loads it
        self.reset()

    def reset(self) -> None:
        """Forget every plan."""
        self._filter.reset()
        self._ramps = Ramps(self._filter.config.period)
        self._second_filter, self._has_plans = None, False
        self._last_seen: tuple[float, Obstacles] | None = None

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
        failure: str = "",
    ) -> Decision:
        """`nominals` has each planner's last speed and turn rate. Until `ready`, none is judged.

        After a `failure` the tracker is a new one, so what the old one last saw is still avoided.
        """
        if failure and self._last_seen:
            own = {name for x in picture.vehicles.values() for name in (x.id, x.alternative_id)}
            picture.ledger.inherit(*self._last_seen, but=own)
        self._ramps.begin_step()
        snapshot = Snapshot(picture, nominals, now, enabled, ready, has_tracker=not failure)
        group, others, commands = snapshot.filtered, snapshot.unresponsive, snapshot.unfiltered
        result: FilterResult | None = None
        if group.members:
            result = group.step(self._filter, self._ramps, snapshot.obstacles, commands, failure)
        elif self._has_plans:
            self._filter.reset()  # nobody flies its plans from here on
        self._has_plans = result is not None
        if result and not group.members[0][0].steering.follows:
            result.plans = {}  # they will not be sailed, so no peer may count on them

        if result and others:
            obstacles = snapshot.obstacles_for(others, group.members)
            obstacles = replace(obstacles, plans={**obstacles.plans, **result.plans})
            self._second_filter = self._second_filter or SafetyFilter(picture.settings.filter)
            second = others.step(self._second_filter, self._ramps, obstacles, commands, failure)
            result = JoinedResult(result, second)
        else:
            self._second_filter = None
        faults = snapshot.diagnostics
        if picture.settings.filter.guard_mode != "none":
            faults += _last_word(picture, now, commands, result, failure, enabled)
        self._last_seen = now, snapshot.tracked
        return Decision(commands, group.agents, snapshot.obstacles, result, faults)


def _last_word(
    picture: Picture, now: float, commands: dict[str, Twist], result: FilterResult | None,
    failure: str, enabled: bool,
) -> list[Diagnostic]:  # fmt: skip
    """The guard's check of what is about to be sent, and the fault of a step that failed."""
    if picture.settings.filter.guard_mode == "enforce":
        filtered = set(result.ids if result else ())
        for name, twist in commands.items():
            agent = picture.agents[name]
            is_located = agent.is_located(now) or name not in filtered
            check_command(name, twist, agent.limits.turn_rate, is_located)
    elif result and picture.ledger.missed:
        result._withdraw(tuple(picture.ledger.missed))
    failure = (result and result.failure) or failure
    mode = picture.settings.filter.guard_mode if enabled else "none"
    return [complaints.of_failure(failure, mode)] if failure else []
