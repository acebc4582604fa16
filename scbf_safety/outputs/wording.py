"""The log lines for interventions and for the operator's changes."""

import json
import math
from typing import Any

from scbf_safety.decision.filter.result import ZONE_ID
from scbf_safety.model.events import (
    ControlChange,
    Intervention,
    body_of,
    figure,
    printable,
)
from scbf_safety.model.reports import SPEED, TURN_RATE
from scbf_safety.model.status import Status
from scbf_safety.outputs.step import NOT_BODIES, Step
from scbf_safety.world.agent import Agent

WAY_OUT, LED_BACK = "taking the guard's way out", "being led back to open water"
_AT_REST = 0.1  # of a vehicle's low speed
_LONGEST_VALUE = 80  # characters of a value in a line; a zone may have thousands


def actions_of(step: Step, agent: Agent, row: int) -> tuple[str, str]:
    """Phrases for the change to an agent's turn, and for any other action. Either may be empty."""
    result, nominal, sent = step.result, step.nominals[agent.id], step.decided[agent.id]
    assert result is not None
    if result.refused[row]:
        return "", WAY_OUT
    if result.agent_status[row] == Status.OUTSIDE_ZONE:
        return "", LED_BACK
    turn = pace = ""
    # A mirrored vehicle turns against its commands, and the result has the true rate.
    asked = agent.within_turn_limit(nominal)[TURN_RATE] * agent.steering.response.gain
    if more := float(result.turn_rate[row]) - asked:
        if more * result.turn_rate[row] > 0:
            turn = f"turning to {'port' if more > 0 else 'starboard'}"
        else:
            turn = f"holding back its turn to {'port' if asked > 0 else 'starboard'}"
    if sent[SPEED] != nominal[SPEED]:
        is_faster = sent[SPEED] > nominal[SPEED] and result.acceleration[row] >= 0
        pace = "speeding up" if is_faster else "slowing"
        if abs(sent[SPEED]) <= _AT_REST * agent.limits.low_speed:
            turn, pace = "", "waiting"
    return turn, pace


def start_line(start: Intervention, may_manoeuvre: bool = False) -> str:
    """Such as "a: turning to port for b, which would have passed 2 m off in 31 s (limit 10 m)"."""
    line, when = f"{start.agent}: {start.action}", f"in {figure(start.closest_time)} s"
    if start.cause and LED_BACK not in start.action:
        line += f" {'for' if math.isfinite(start.limit) else 'because of'} {_other(start)}"
        if start.cause == ZONE_ID and start.closest_distance == 0:
            line += f", which it would have reached {when}"
        elif not math.isnan(start.closest_distance):
            gap, limit = figure(start.closest_distance), f"(limit {figure(start.limit)} m)"
            if start.closest_time:
                line += f", which it would have passed {gap} m off {when} {limit}"
            else:
                line += f", which is {gap} m off and not closing at present {limit}"
            if may_manoeuvre and start.closest_distance > start.limit:
                line += ", but which may manoeuvre"
    return printable(line)


def end_line(end: Intervention, reason: str) -> str:
    """The log line for the end of an intervention. `reason` says why it ended."""
    what = f" for {_other(end)}" if end.cause else ""
    line = f"{end.agent}: the intervention{what} ended after {figure(end.duration)} s: {reason}"
    if not math.isnan(end.passed) and LED_BACK not in end.action:
        line += f"; the least distance so far was {figure(end.passed)} m"
    return printable(line)


def change_line(change: ControlChange) -> str:
    """The log line for a change: its name, with the old and the new value."""
    old, new = (
        f"{value:g} s" if change.name == "bypass" and isinstance(value, float) else _short(value)
        for value in (change.old, change.new)
    )
    return printable(f"{change.name} changed from {old} to {new}")


def _other(intervention: Intervention) -> str:
    cause, name = intervention.cause, intervention.name
    return NOT_BODIES.get(body_of(cause)) or (f"{name} ({cause})" if name else cause)


def _short(value: Any) -> str:
    if isinstance(value, list):  # a zone's metres, to the millimetre
        value = [round(each, 3) if isinstance(each, float) else each for each in value]
    text = "unset" if value is None else json.dumps(value, ensure_ascii=False)
    if len(text) <= _LONGEST_VALUE:
        return text
    return f"{text[:_LONGEST_VALUE]}…" + (f" ({len(value):,} values)" * isinstance(value, list))
