"""When to step: as soon as every active agent has a new nominal command."""

from collections.abc import Collection

_STILL_NEW = 0.8  # periods for which a command counts toward the current round


class Rounds:
    """Collects a round: one nominal command from each active agent.

    A planner sends its commands in a burst. If a round ended in the middle of a burst, the rest
    would count toward the next round, and be a period late from then on. So a step that the timer
    triggers does not end a round, and a command from the previous burst does not complete one.
    """

    def __init__(self, agents: Collection[str], period: float) -> None:
        self._everyone = agents
        self._lifetime = _STILL_NEW * period
        self._awaited = set(agents)
        self._heard: dict[str, float] = {}

    def hear(self, agent: str, now: float) -> bool:
        """Note a nominal command. True if the round is complete."""
        self._heard[agent] = now
        self._awaited.discard(agent)
        if self._awaited:
            return False
        oldest = now - self._lifetime
        if min(self._heard.values()) < oldest:
            self._awaited = {name for name, time in self._heard.items() if time < oldest}
        return not self._awaited

    def stepped(self, active: Collection[str]) -> None:
        """Record a step. `active` are the agents whose planners had not timed out in it."""
        self._awaited.intersection_update(active)
        if self._awaited:
            self._heard = {name: time for name, time in self._heard.items() if name in active}
        else:
            self._awaited, self._heard = set(active or self._everyone), {}
