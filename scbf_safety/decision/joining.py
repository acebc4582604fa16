"""The results of two groups that were filtered apart, as one."""

import numpy as np

from scbf_safety.decision.filter.result import FilterResult


class JoinedResult(FilterResult):
    """The agents that obey come first. The others' plans will not be sailed, and are left out."""

    def __init__(self, obeying: FilterResult, others: FilterResult) -> None:
        self.ids = obeying.ids + others.ids
        for name in ("turn_rate", "acceleration", "clearance", "overridden", "agent_status"):
            setattr(self, name, np.concatenate([getattr(obeying, name), getattr(others, name)]))
        self.status = max(obeying.status, others.status)
        known = {(pair.second, pair.first) for pair in obeying.pairs}
        more = (pair for pair in others.pairs if (pair.first, pair.second) not in known)
        self.pairs = (*obeying.pairs, *more)
        self.causes = {**obeying.causes, **others.causes}
        self.switches = obeying.switches + others.switches
        self.plans = obeying.plans
