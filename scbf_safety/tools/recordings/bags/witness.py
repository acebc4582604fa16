"""Read what the filters in a bag really did from their recorded output."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from scbf_safety.inputs.messages import read_plan, read_twist
from scbf_safety.model.events import ControlChange, Intervention
from scbf_safety.model.reports import Twist
from scbf_safety.model.status import Status
from scbf_safety.outputs.messages import read_change, read_intervention
from scbf_safety.settings.config import LONE_AGENT
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.described import Described, is_chosen, node_of
from scbf_safety.tools.recordings.bags.discovery import of_kind
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.scanning import Channel
from scbf_safety.tools.recordings.bags.topics import Topics
from scbf_safety.tools.sim.record import RecordedDecision

_SAMPLES = 500  # status messages sampled to find which agents a filter commanded
_SHARED_HOLD = 2.0  # periods for which a status holds, where several filters share its topic


class Witness:
    """Reads the filters' outputs in step with a replay. `statuses` is empty if there are none."""

    def __init__(self, bag: Bag, topics: Topics, described: Described, choice: str) -> None:
        outputs = [x for x in of_kind(bag, *kinds.OUTPUT_TYPES) if is_chosen(node_of(x), choice)]
        self._agents = topics.agents
        self.statuses: dict[Channel, Sequence[str]] = {}  # with the agents of each
        self._shared: set[Channel] = set()
        for channel in (each for each in outputs if each.kind == kinds.STATUS):
            self._survey(bag, channel, described)
        self._sent = {channel: name for name, channel in topics.sent.items()}
        more = [*self._sent, *of_kind(bag, kinds.PLAN)] if self.statuses else []
        self._messages = bag.messages([*outputs, *more])
        self._next = next(self._messages, None)
        self._last: dict[tuple[str, str], tuple[float, Any]] = {}  # by type and agent
        self._enabled: dict[str, tuple[float, bool]] = {}
        self._switches: list[tuple[str, str, int]] = []
        self._time = -math.inf

    def advance(
        self, received: float, on_change: Callable[[str, ControlChange], None]
    ) -> list[Intervention]:
        """Read up to the recorder's time `received`. Returns the interventions that were read."""
        self._enabled = self._enabled or dict.fromkeys(self._agents, (received, True))
        self._time, self._switches, news = received, [], []
        while self._next and self._next[1] <= received:
            (channel, time, message), self._next = self._next, next(self._messages, None)
            if channel.kind == kinds.CHANGE:
                on_change(node_of(channel), read_change(time, message))
            elif channel.kind == kinds.INTERVENTION:
                agent = self._agent(channel, message.id)
                news.append(read_intervention(time, message)._replace(agent=agent))
            elif channel.kind == kinds.PLAN:
                self._last[kinds.PLAN, message.id] = time, message
            elif channel in self._sent:
                self._last[kinds.TWIST, self._sent[channel]] = time, message
            else:
                self._hear_verdicts(channel, time, message)
        return news

    def command(self, agent: str, timeout: float) -> Twist | None:
        """The last command sent to an agent, or None if that is older than `timeout`."""
        message = self._fresh(kinds.TWIST, agent, timeout)
        return None if message is None else read_twist(message)

    def unprotected(self, timeout: float) -> dict[str, str]:
        """The agents whose filter is bypassed, or has fallen silent."""
        watched = {agent for agents in self.statuses.values() for agent in agents}
        return {
            agent: "silent" if self._time - time > timeout else "bypassed"
            for agent, (time, enabled) in self._enabled.items()
            if agent in watched and (self._time - time > timeout or not enabled)
        }

    def decision(self, timeout: float, period: float) -> RecordedDecision | None:
        """The latest recorded status, plan and assurance of each agent that was being filtered."""
        timeout = _SHARED_HOLD * period if self._shared else timeout
        said = {x: each for x in self._agents if (each := self._fresh(kinds.STATUS, x, timeout))}
        if not said:
            return None
        verdicts = [self._fresh(kinds.GUARD, agent, timeout) for agent in said]
        guarded = dict(zip(said, verdicts, strict=True)) if all(verdicts) else {}
        plans = {x: self._fresh(kinds.PLAN, x, timeout) for x, each in said.items() if each.status}
        return RecordedDecision(
            list(said),
            [min(each.status, max(Status)) for each in said.values()],
            [each.overridden for each in said.values()],
            {agent: list(each.causes) for agent, each in said.items() if each.status},
            self._switches,
            {agent: read_plan(plan)[2] for agent, plan in plans.items() if plan},
            [each.assured for each in guarded.values()],
            [each.refused for each in guarded.values()],
            {agent: list(each.causes) for agent, each in guarded.items()},
        )

    def _survey(self, bag: Bag, channel: Channel, described: Described) -> None:
        messages = (message for _, message in bag.sample(channel, _SAMPLES))
        groups = {frozenset(self._agent(channel, x.id) for x in each.agents) for each in messages}
        seen, node = frozenset[str]().union(*groups), node_of(channel)
        if seen not in groups:
            self._shared.add(channel)
        if node in described.first:
            seen = frozenset(described.agents_of(node))
        # A filter that was bypassed throughout lists no agents, but its node's name may hold one.
        named = [x for x in self._agents if node.endswith(f"_{x}") or f"/{x}/" in node]
        if agents := [x for x in self._agents if x in seen] if seen else named or self._agents:
            self.statuses[channel] = agents

    def _agent(self, channel: Channel, name: str) -> str:
        """A filter's lone vehicle is called `robot`, and a replay calls it by its namespace."""
        if name in self._agents or name != LONE_AGENT:
            return name
        above = [x for x in self._agents if f"/{x}/" in node_of(channel) or len(self._agents) == 1]
        return above[0] if above else name

    def _hear_verdicts(self, channel: Channel, time: float, message: Any) -> None:
        if channel in self.statuses:
            for agent in self.statuses[channel]:
                self._enabled[agent] = time, message.enabled
                if channel not in self._shared:
                    self._last.pop((kinds.STATUS, agent), None)
            self._switches += [(x.first, x.second, x.q) for x in message.switches]
        for each in message.agents:
            self._last[channel.kind, self._agent(channel, each.id)] = time, each

    def _fresh(self, kind: str, agent: str, timeout: float) -> Any:
        time, message = self._last.get((kind, agent), (-math.inf, None))
        return message if self._time - time <= timeout else None
