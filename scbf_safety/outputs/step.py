"""What one step of the fleet decided."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import compress

from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.model.events import ControlChange, Intervention
from scbf_safety.model.reports import Track, Twist
from scbf_safety.model.status import Status

_ALARMS = {
    Status.OUT_OF_TIME: (Level.WARN, "the time budget ran out, so it keeps its plan"),
    Status.NO_SAFE_COMMAND: (Level.ERROR, "no safe command exists; the least violating is sent"),
    Status.ZONE_CONFLICT: (Level.ERROR, "it keeps to its zone at the cost of separation"),
    Status.OUTSIDE_ZONE: (Level.ERROR, "it is outside its zone and is being led back"),
    Status.SEPARATION_LOST: (Level.ERROR, "separation is lost; it is being led out"),
}
_OF_BODIES = (Status.NO_SAFE_COMMAND, Status.ZONE_CONFLICT, Status.SEPARATION_LOST)


@dataclass(frozen=True, eq=False)
class Step:
    """The commands to publish, and the reasons for them.

    Attributes:
        time: when the step was taken, s.
        frame: the frame of all positions; empty while nothing has named one.
        enabled: false while the filter is bypassed.
        commands: by agent, of the kind that its planner sends. One that is absent must be sent
            nothing. With the default `axes`, an unchanged command is the very tuple that came in.
        agents: the vehicles that were filtered, as the filter saw them.
        obstacles: everything else, with the radii that were in force.
        drift: the current or wind that was assumed, east + i·north, m/s.
        result: the filter's answer; None if it had no agent to filter. After the `agents` it has
            those that do not follow their commands, which are obstacles to the rest.
        faults: what was wrong with the inputs.
        nominals, decided: the planners' last commands and the filter's, as a speed and a turn rate,
            east-north-up, whatever `steering` and `axes` are.
        set_aside: the reports of obstacles that are not avoided, each with the reason. Every other
            fresh report lies inside one of the `obstacles`.
        changes: the controls that were used, and the parameters that changed, since the last step.
        interventions: those that start or end in this step.
        standing_by: the agents that an autopilot steers, until the filter needs to take over.
    """

    time: float
    frame: str
    enabled: bool
    commands: dict[str, Twist]
    agents: Agents
    obstacles: Obstacles
    drift: complex
    result: FilterResult | None
    faults: list[Diagnostic]
    nominals: dict[str, Twist] = field(default_factory=dict)
    decided: dict[str, Twist] = field(default_factory=dict)
    set_aside: list[tuple[Track, str]] = field(default_factory=list)
    changes: list[ControlChange] = field(default_factory=list)
    interventions: list[Intervention] = field(default_factory=list)
    standing_by: Collection[str] = ()

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """All that needs attention, the worst first. Empty when all is well."""
        found, result = list(self.faults), self.result
        if not self.enabled:
            message = "the filter is bypassed: nominal commands pass unprotected"
            found.append(Diagnostic(Level.WARN, "bypass", message))
        if result is not None and result.status in _ALARMS:
            for agent, status in zip(result.ids, result.agent_status, strict=True):
                if alarm := _ALARMS.get(status):
                    words = self._words(alarm[1], status, result.causes.get(agent, ()))
                    found.append(Diagnostic(alarm[0], f"{agent}: safety", f"{agent}: {words}"))
        if result is not None and result.guard_causes:
            for agent in compress(result.ids, ~result.assured):
                if agent in self.standing_by:  # it never is, so a warning would tell nothing
                    continue
                causes = ", ".join(result.guard_causes[agent])
                because = f" because of {causes}" if causes else ""
                message = f"{agent} is not assured{because}: no way out is known to be clear"
                found.append(Diagnostic(Level.WARN, f"{agent}: assurance", message))
        return sorted(found, key=lambda diagnostic: -diagnostic.level)

    def _words(self, alarm: str, status: int, causes: tuple[str, ...]) -> str:
        """Nobody knows whether separation from a lost body is kept."""
        names = ", ".join(causes)
        if causes and status in _OF_BODIES and set(causes) <= set(self.obstacles.guessed or ()):
            return f"it cannot keep out of where {names} may be by now; dismiss what has left"
        return alarm + (f" (because of {names})" if causes else "")
