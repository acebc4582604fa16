"""What one step of the fleet decided."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import compress

from scbf_safety.decision.filter.result import (
    BARYCENTER_ID,
    SPEED_ID,
    STEERING_ID,
    ZONE_ID,
    FilterResult,
)
from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.model.events import LIDAR_ID, ControlChange, Intervention
from scbf_safety.model.reports import Track, Twist
from scbf_safety.model.status import Status

# The words for each cause that is not the id of one body.
NOT_BODIES = {
    ZONE_ID: "a zone's edge",
    BARYCENTER_ID: "the formation",
    SPEED_ID: "its low speed",
    STEERING_ID: "its steering",
    LIDAR_ID: "what the lidar sees",
}
_ALARMS = {
    Status.OUT_OF_TIME: (Level.WARN, "the time budget ran out, so it keeps its previous plan"),
    Status.NO_SAFE_COMMAND: (Level.ERROR, "no safe command exists; the least unsafe one is sent"),
    Status.ZONE_CONFLICT: (
        Level.ERROR,
        "it cannot keep both separation and the zones with their margin",
    ),
    Status.OUTSIDE_ZONE: (Level.ERROR, "it is outside its zone and is being led back"),
    Status.SEPARATION_LOST: (Level.ERROR, "separation is lost; it is being led out"),
}
_OF_BODIES = (Status.NO_SAFE_COMMAND, Status.ZONE_CONFLICT, Status.SEPARATION_LOST)


@dataclass(frozen=True, eq=False)
class Step:
    """The result of `Fleet.step`: the commands to publish, and the reasons for them.

    Attributes:
        time: When the step was taken, s.
        frame: The common frame of all positions. It is empty until a setting or an input names one.
        enabled: False while the filter is bypassed.
        commands: A twist for each agent, by id, in the form that `steering` and `axes` name. Send
            nothing to an agent that is absent. With the default `axes`, an unchanged command is the
            same tuple object that came in.
        agents: The vehicles that were filtered, as the filter saw them.
        obstacles: All other bodies, with the safety radii that applied.
        drift: The current or wind that was assumed, east + i·north, m/s.
        result: The `FilterResult`, or None if no agent was filtered. Berthing agents follow the
            others in it. Agents that do not follow their commands come last: they have no plans,
            and are obstacles to the rest.
        faults: The faults of the inputs, and the warnings about the operator's controls. Use
            `diagnostics` for the complete list.
        nominals: Each planner's last command, by id, as a twist with a speed and a turn rate in
            east-north-up axes, whatever `steering` and `axes` are.
        decided: The filter's commands, in the same form as `nominals`.
        set_aside: Each `Track` that is not avoided, paired with the reason. Every other fresh
            report lies inside one of the `obstacles`.
        changes: The uses of controls and the changes of parameters since the last step.
        interventions: The interventions that start or end in this step.
        standing_by: The ids of the agents that an autopilot is steering, and that the filter will
            take over if a detour is needed.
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
        """Everything that needs attention, the most severe first. It is empty when all is well."""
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
                if agent in self.standing_by:  # such an agent is never assured
                    continue
                causes = _named(result.guard_causes[agent])
                because = f" because of {causes}" if causes else ""
                message = f"{agent} is not assured{because}: the guard has no safe way out for it"
                found.append(Diagnostic(Level.WARN, f"{agent}: assurance", message))
        return sorted(found, key=lambda diagnostic: -diagnostic.level)

    def _words(self, alarm: str, status: int, causes: tuple[str, ...]) -> str:
        """An alarm's text with its causes. If all are lost bodies, separation is only unknown."""
        names = _named(causes)
        if causes and status in _OF_BODIES and set(causes) <= set(self.obstacles.guessed or ()):
            return (
                f"it cannot avoid the area where {names} may be, as contact is lost; "
                "dismiss any body that you know has left"
            )
        return alarm + (f" (because of {names})" if causes else "")


def _named(causes: tuple[str, ...]) -> str:
    return ", ".join(NOT_BODIES.get(cause, cause) for cause in causes)
