"""Joins the results and the agents of groups that were filtered separately."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.model.bodies import Agents

_ARRAYS = (
    "turn_rate", "acceleration", "clearance", "overridden", "agent_status", "assured", "refused",
)  # fmt: skip


class JoinedResult(FilterResult):
    """Several results, concatenated. Each group's guard assumed that the others hold course."""

    def __init__(self, results: Sequence[FilterResult], berthing: Sequence[str]) -> None:
        self.ids = tuple(chain(*(each.ids for each in results)))
        for name in _ARRAYS:
            setattr(self, name, np.concatenate([getattr(each, name) for each in results]))
        self.status = max(each.status for each in results)
        pairs = {frozenset((x.first, x.second)): x for each in results[::-1] for x in each.pairs}
        self.pairs = tuple(pairs.values())
        self.causes = {k: x for each in results for k, x in each.causes.items()}
        self.guard_causes = {k: x for each in results for k, x in each.guard_causes.items()}
        self.relies_on = tuple(dict.fromkeys(chain(*(x.relies_on for x in results), berthing)))
        self.failure = next((each.failure for each in results if each.failure), "")
        self.switches = tuple(chain(*(each.switches for each in results)))
        self.plans = {k: x for each in results for k, x in each.plans.items()}


def joined_agents(groups: Sequence[Agents]) -> Agents:
    """The agents of groups that are not empty, in their order."""

    def column(name: str) -> np.ndarray | None:
        parts = [getattr(each, name) for each in groups]
        return None if parts[0] is None else np.concatenate(parts)

    ids = tuple(chain(*(each.ids for each in groups)))
    position, heading, speed = (
        np.concatenate([getattr(each, name) for each in groups])
        for name in ("position", "heading", "speed")
    )
    routes = {name: route for each in groups for name, route in each.routes.items()}
    return Agents(ids, position, heading, speed, column("height"), column("climb"), routes)
