"""The results of two groups that were filtered apart, as one."""

import numpy as np

from scbf_safety.decision.filter.result import FilterResult

_ARRAYS = (
    "turn_rate", "acceleration", "clearance", "overridden", "agent_status", "assured", "refused",
)  # fmt: skip


class JoinedResult(FilterResult):
    """The agents that obey come first. The others' plans will not be sailed, and are left out."""

    def __init__(self, obeying: FilterResult, others: FilterResult) -> None:
        self.ids = obeying.ids + others.ids
        for name in _ARRAYS:
            setattr(self, name, np.concatenate([getattr(obeying, name), getattr(others, name)]))
        self.status = max(obeying.status, others.status)
        known = {(pair.second, pair.first) for pair in obeying.pairs}
        more = (pair for pair in others.pairs if (pair.first, pair.second) not in known)
        self.pairs = (*obeying.pairs, *more)
        self.causes = {**obeying.causes, **others.causes}
        self.guard_causes = {**obeying.guard_causes, **others.guard_causes}
        self.relies_on = tuple(dict.fromkeys(obeying.relies_on + others.relies_on))
        self.failure = obeying.failure or others.failure
        self.switches = obeying.switches + others.switches
        self.plans = obeying.plans
