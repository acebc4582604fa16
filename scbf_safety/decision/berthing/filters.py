"""One filter for each agent that is berthing, and what is remembered of them between steps."""

from dataclasses import replace

from scbf_safety.decision.berthing.leave import Leave
from scbf_safety.decision.berthing.limits import Berths
from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.decision.filter.safety_filter import SafetyFilter
from scbf_safety.decision.group import Group
from scbf_safety.decision.speed import Ramps
from scbf_safety.kernels.tables import Floats
from scbf_safety.model.bodies import Obstacles
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.reports import Twist
from scbf_safety.model.status import Status


class BerthingFilters:
    """The filters of the berthing agents. They share plans, as the filters of peers do.

    Attributes:
        hurried: the agents that found no safe command at a berthing speed. Where they have room,
            the main filter steers them at up to full speed, until their status is nominal.
    """

    def __init__(self) -> None:
        self.hurried: set[str] = set()
        self._filters: dict[str, tuple[FilterConfig, SafetyFilter]] = {}
        self._plans: dict[str, Floats] = {}

    @property
    def agents(self) -> list[str]:
        """The ids of the agents that were berthing in the last step."""
        return list(self._filters)

    def step(
        self, berths: Berths, cases: list[tuple[Group, Leave, Obstacles]], ramps: Ramps,
        commands: dict[str, Twist], failure: str,
    ) -> list[FilterResult]:  # fmt: skip
        """Filter each group of one agent against its obstacles, and add to `commands`."""
        before, self._filters, results = self._filters, {}, []
        ids = {group.agents.ids[0] for group, _, _ in cases}
        self._plans = {name: plan for name, plan in self._plans.items() if name in ids}
        for group, leave, obstacles in cases:
            agent = group.members[0][0]
            config = berths.config_for(agent, leave)
            last, safety = before.get(agent.id) or (config, SafetyFilter(config))
            if config != last:
                safety.reconfigure(config)
            self._filters[agent.id] = config, safety
            self._plans.pop(agent.id, None)
            seen = replace(obstacles, plans={**obstacles.plans, **self._plans})
            results.append(result := group.step(safety, ramps, seen, commands, failure))
            self._plans |= result.plans
            if result.status >= Status.NO_SAFE_COMMAND and berths.settings.filter.adjust_speed:
                self.hurried.add(agent.id)
        return results

    def follow(self, usual: FilterResult | None) -> None:
        """Update `hurried` from the result of the main filter, which runs first in a step."""
        if self.hurried:
            statuses = zip(usual.ids, usual.agent_status, strict=True) if usual else ()
            self.hurried &= {name for name, status in statuses if status}
