"""The ids of a step's bodies, in an order that does not depend on the caller's."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from scbf_safety.errors import InputError
from scbf_safety.kernels.tables import Integers
from scbf_safety.model.bodies import MAX_AGENTS, MAX_OBSTACLES


class Roster:
    """Agents sorted by id, then obstacles sorted by id: the order of every table.

    Attributes:
        given: the ids in the caller's order, agents first.
        ids: the ids in the tables' order.
        source: for each line of a table, its index in `given`.
    """

    def __init__(self, agent_ids: Sequence[str] = (), obstacle_ids: Sequence[str] = ()) -> None:
        self.agent_ids = _checked("agents", agent_ids, MAX_AGENTS)
        self.obstacle_ids = _checked("obstacles", obstacle_ids, MAX_OBSTACLES)
        self.agents = len(self.agent_ids)
        self.given = given = self.agent_ids + self.obstacle_ids
        order = sorted(range(self.agents), key=given.__getitem__)
        order += sorted(range(self.agents, len(given)), key=given.__getitem__)
        self.source = np.array(order, np.int64)
        self.ids = tuple(given[k] for k in order)
        self.line = {name: k for k, name in enumerate(self.ids)}
        if len(self.line) < len(given):
            raise InputError(
                f"ids must be unique, and {Counter(given).most_common(1)[0][0]!r} is not"
            )

    def survivors(self, before: "Roster") -> tuple[Integers, Integers]:
        """The table rows, now and in `before`, of the bodies that have one role in both."""
        lines = [
            (now, then)
            for now, then in enumerate(map(before.line.get, self.ids))
            if then is not None and (now < self.agents) == (then < before.agents)
        ]
        now, then = np.array(lines, np.int64).reshape(-1, 2).T
        return now, then


def _checked(kind: str, ids: Sequence[str], most: int) -> tuple[str, ...]:
    if isinstance(ids, str):
        raise InputError(f"{kind}.ids must be a sequence of names, not the one string {ids!r}")
    if len(ids) > most:
        raise InputError(f"{len(ids)} {kind} are more than the limit of {most}")
    for name in ids:
        if not isinstance(name, str):
            raise InputError(f"{kind}.ids must be strings, not {name!r}")
    return tuple(map(str, ids))
