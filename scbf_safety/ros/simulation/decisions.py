"""Collects the decisions that one or more filters publish, in the form that a report needs."""

from diagnostic_msgs.msg import DiagnosticArray

from scbf_safety.inputs.messages import read_plan
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.msg import AgentAssurance, AgentStatus, FilterStatus, GuardStatus, Plan
from scbf_safety.tools.sim.record import RecordedDecision

# Diagnostics that are no faults of the inputs: the filter's decisions, its timing and its wiring.
_NOT_OF_INPUTS = {
    *("status", "safety", "assurance", "bypass", "overrun"),
    *("no publisher", "no subscriber", "second publisher", "type", "not running"),
}


class Decisions:
    """Keeps each agent's latest status, and the switches of q since the last `take`."""

    def __init__(self) -> None:
        self._agents: dict[str, AgentStatus] = {}
        self._verdicts: dict[str, AgentAssurance] = {}
        self._plans: dict[str, Plan] = {}
        self._switches: list[tuple[str, str, int]] = []
        self._faults: dict[str, list[Diagnostic]] = {}

    @property
    def faults(self) -> list[Diagnostic]:
        """The faults of the inputs that the filters last reported."""
        return [fault for faults in self._faults.values() for fault in faults]

    def hear_diagnostics(self, array: DiagnosticArray) -> None:
        """Process a message on /diagnostics. A filter sends its summary first, then all faults."""
        node = array.status[0].hardware_id if array.status else ""
        if node and array.status[0].name == f"{node}: status":
            self._faults[node] = [
                Diagnostic(Level(ord(entry.level)), entry.name.partition(": ")[2], entry.message)
                for entry in array.status
                if ord(entry.level) and entry.name.rpartition(": ")[2] not in _NOT_OF_INPUTS
            ]

    def hear_status(self, status: FilterStatus) -> None:
        """Store one filter's FilterStatus."""
        self._agents.update((agent.id, agent) for agent in status.agents)
        self._switches += [(each.first, each.second, each.q) for each in status.switches]
        if not status.enabled:
            self._agents.clear()

    def hear_guard(self, status: GuardStatus) -> None:
        """Store one filter's GuardStatus."""
        self._verdicts.update((agent.id, agent) for agent in status.agents)

    def hear_plan(self, plan: Plan) -> None:
        """Store one agent's plan."""
        self._plans[plan.id] = plan

    def take(self, ids: tuple[str, ...]) -> RecordedDecision | None:
        """The latest decision for the agents in `ids`, or None if there is none.

        Plans are included only for agents whose status is not nominal.
        """
        agents = [self._agents[name] for name in ids if name in self._agents]
        switches, self._switches = self._switches, []
        if not agents:
            return None
        acting = [agent for agent in agents if agent.status != FilterStatus.NOMINAL]
        verdicts = [self._verdicts.get(agent.id) or AgentAssurance() for agent in agents]
        return RecordedDecision(
            [agent.id for agent in agents],
            [agent.status for agent in agents],
            [agent.overridden for agent in agents],
            {agent.id: list(agent.causes) for agent in acting},
            switches,
            {a.id: read_plan(self._plans[a.id])[2] for a in acting if a.id in self._plans},
            [each.assured for each in verdicts],
            [each.refused for each in verdicts],
            {each.id: list(each.causes) for each in verdicts},
        )
