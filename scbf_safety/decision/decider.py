"""One step's decision: the fault rules, and then the safety filter for each group of agents."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from scbf_safety.decision import complaints
from scbf_safety.decision.berthing.filters import BerthingFilters
from scbf_safety.decision.berthing.limits import Berths
from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.decision.filter.safety_filter import SafetyFilter
from scbf_safety.decision.joining import JoinedResult, joined_agents
from scbf_safety.decision.missions import MissionWater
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
    """Runs the filters, which keep plans and ways out. In the picture it only writes the ledger."""

    _second_filter: SafetyFilter | None  # for agents that do not follow their commands

    def __init__(self, config: FilterConfig) -> None:
        self._filter = SafetyFilter(config)
        self._berths: Berths | None = None
        self._quays = config.keep_out
        # Load this kernel here, so that no step has to.
        uncovered([Track("", 0, 0j)], [0], Obstacles(), (), 1.0, 0.0)
        self.reset()

    def reset(self) -> None:
        """Forget every plan."""
        self._filter.reset()
        self._ramps = Ramps(self._filter.config.period)
        self._second_filter, self._has_plans = None, False
        self._berthing, self._missions = BerthingFilters(), MissionWater()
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
        """Decide the commands. `nominals` has each planner's last speed and turn rate.

        Until `ready`, no agent is filtered. After a `failure` the tracker has been replaced, so the
        obstacles of the previous step are carried over and still avoided.
        """
        if failure and self._last_seen:
            own = {name for x in picture.vehicles.values() for name in (x.id, x.alternative_id)}
            picture.ledger.inherit(*self._last_seen, but=own)
        self._ramps.begin_step()
        if self._berths is None or self._berths.settings is not picture.settings:
            self._berths = Berths(picture.settings, self._quays)
        berths, before = self._berths, self._berthing
        snapshot = Snapshot(picture, nominals, now, enabled, ready, not failure, berths, before)
        group, commands = snapshot.filtered, snapshot.unfiltered
        agents, obstacles, results = group.agents, snapshot.obstacles, []
        if group.members:
            group.trusted = self._missions.trusted(group, obstacles, picture.settings.filter)
            results.append(group.step(self._filter, self._ramps, obstacles, commands, failure))
            if not group.members[0][0].steering.follows:
                results[0].plans = {}  # they will not be followed, so no peer may rely on them
        elif self._has_plans:
            self._filter.reset()  # no agent follows its plans from here on
        self._has_plans = bool(results)
        if snapshot.berthing or before.agents or before.hurried:
            agents, obstacles = self._berth(berths, snapshot, results, failure)

        if others := snapshot.unresponsive:
            self._second_filter = self._second_filter or SafetyFilter(picture.settings.filter)
            plans = {name: plan for each in results for name, plan in each.plans.items()}
            seen = snapshot.obstacles_for(others)
            seen = replace(seen, plans={**seen.plans, **plans})
            others.trusted = self._missions.trusted(others, seen, picture.settings.filter)
            results.append(others.step(self._second_filter, self._ramps, seen, commands, failure))
            results[-1].plans = {}
        else:
            self._second_filter = None
        result = results[0] if results else None
        if len(results) > 1:
            result = JoinedResult(results, self._berthing.agents)
        faults = snapshot.diagnostics
        if picture.settings.filter.guard_mode != "none":
            faults += _last_word(picture, now, commands, result, failure, enabled)
        self._last_seen = now, snapshot.tracked
        return Decision(commands, agents, obstacles, result, faults)

    def _berth(
        self, berths: Berths, snapshot: Snapshot, results: list[FilterResult], failure: str
    ) -> tuple[Agents, Obstacles]:
        """Add the result of each berthing agent. Returns the agents and obstacles to be shown."""
        self._berthing.follow(results[0] if results else None)
        cases = [(*each, snapshot.obstacles_for(*each)) for each in snapshot.berthing]
        results += self._berthing.step(berths, cases, self._ramps, snapshot.unfiltered, failure)
        if not snapshot.berthing:
            return snapshot.filtered.agents, snapshot.obstacles
        usual = [(snapshot.filtered, None)] if snapshot.filtered.members else []
        groups = [*usual, *snapshot.berthing]
        agents = joined_agents([group.agents for group, _ in groups])
        first, its_leave = groups[0]
        return agents, snapshot.obstacles_for(first, its_leave, without=agents.ids)


def _last_word(
    picture: Picture, now: float, commands: dict[str, Twist], result: FilterResult | None,
    failure: str, enabled: bool,
) -> list[Diagnostic]:  # fmt: skip
    """Run the guard's final check of the commands. Returns the ERROR of a failed step, if any."""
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
