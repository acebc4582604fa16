"""Converts a step to the fields of ROS messages, for both the node and the bag writer."""

import json
import math
import sys
from collections.abc import Callable
from typing import Any

from scbf_safety.model.events import ControlChange, Intervention
from scbf_safety.model.status import Status
from scbf_safety.outputs.step import Step


def z_field(value: float) -> float:
    """A track's height or climb for a message, in which exactly zero stands for unknown."""
    return 0.0 if math.isnan(value) else float(value) or sys.float_info.min


def status_fields(
    step: Step,
    agent_status: Callable[..., Any],
    pair_state: Callable[..., Any],
    pair_switch: Callable[..., Any],
) -> dict[str, Any]:
    """The fields of a FilterStatus after its header, given the three types that it holds."""
    result = step.result
    fields = {"enabled": step.enabled, "agents": [], "pairs": [], "switches": []}
    if result is None:
        return {**fields, "status": int(Status.NOMINAL)}
    columns = result.agent_status.tolist(), result.overridden.tolist(), result.clearance.tolist()
    fields["agents"] = [
        agent_status(
            id=name,
            status=status,
            overridden=overridden,
            causes=list(result.causes.get(name, ())),
            clearance=clearance,
        )
        for name, status, overridden, clearance in zip(result.ids, *columns, strict=True)
    ]
    fields["pairs"] = [
        pair_state(
            first=pair.first,
            second=pair.second,
            distance=float(pair.distance),
            limit=float(pair.limit),
            h0=float(pair.h0),
            h2=float(pair.h2),
            q=int(pair.q),
            active=bool(pair.active),
        )
        for pair in result.pairs
    ]
    fields["switches"] = [pair_switch(first=a, second=b, q=int(q)) for a, b, q in result.switches]
    return {**fields, "status": int(result.status)}


def guard_fields(step: Step, mode: str, agent_assurance: Callable[..., Any]) -> dict[str, Any]:
    """The fields of a GuardStatus after its header, given the type that it holds."""
    result = step.result
    if result is None or mode == "none":
        return {"mode": mode, "agents": [], "relies_on": [], "failure": ""}
    columns = result.ids, result.assured.tolist(), result.refused.tolist()
    agents = [
        agent_assurance(
            id=name, assured=assured, refused=refused, causes=[*result.guard_causes.get(name, ())]
        )
        for name, assured, refused in zip(*columns, strict=True)
    ]
    relies_on = list(result.relies_on)
    return {"mode": mode, "agents": agents, "relies_on": relies_on, "failure": result.failure}


def intervention_fields(intervention: Intervention) -> dict[str, Any]:
    """The fields of an Intervention after its header."""
    fields = intervention._asdict()
    del fields["time"]
    return {"id": fields.pop("agent"), **fields}


def change_fields(change: ControlChange) -> dict[str, Any]:
    """The fields of a ControlChange after its header."""
    old, new = (json.dumps(value) for value in (change.old, change.new))
    return {"name": change.name, "old_value": old, "new_value": new}


def read_change(time: float, message: Any) -> ControlChange:
    """A ControlChange from its message. A value that is not plain JSON is kept as text."""

    def value(text: str) -> Any:
        try:
            json.dumps(found := json.loads(text), allow_nan=False)
        except (ValueError, RecursionError):
            return text
        return found

    return ControlChange(time, message.name, value(message.old_value), value(message.new_value))


def read_intervention(time: float, message: Any) -> Intervention:
    """An Intervention from its message."""
    return Intervention(time, message.id, *(getattr(message, x) for x in Intervention._fields[2:]))
