"""What to change after a run, from its evidence. The most pressing sentence comes first."""

from collections.abc import Iterator, Mapping
from typing import Any

from scbf_safety.model.events import body_of, figure
from scbf_safety.model.status import Status
from scbf_safety.outputs.wording import NOT_BODIES
from scbf_safety.tools.report.history import Onset, RunHistory
from scbf_safety.tools.sim.record import RunSetup

_UNPROTECTED = {
    "bypassed": "The filter was bypassed as {agent} neared {other}. Bypass only in clear water.",
    "manual": "{agent} was steered by hand as it neared {other}, so the filter could not turn it.",
    "silent": "The filter was silent as {agent} neared {other}. Look into the node's log.",
}
_MANOEUVRE = 0.25  # limits off a straight line; a plan has a third of that to spare
_MOSTLY = 0.5  # of all commands: beyond this share the filter steers more than the planner does


def advise(scene: RunSetup, summary: Mapping[str, Any], history: RunHistory) -> list[str]:
    """Whole sentences. There are none where the run shows nothing to change."""
    if summary["method"] == "bypassed":
        return ["The filter was off. Run without --bypass to see what it does here."]
    advice = []
    if history.onset:
        advice.append(_on_loss(scene, summary, history.onset))
        advice += _on_throttle(scene, history.onset)
    advice += _on_undeclared(scene)
    advice += _on_zones(summary)
    advice += _on_doubts(summary, history)
    advice += _on_limits(scene, summary)
    return advice or list(_on_progress(scene, summary, history))


def _other(scene: RunSetup, onset: Onset) -> str:
    """By its label alone: the first answer has given its id."""
    other = onset.approach.other
    return NOT_BODIES.get(body_of(other)) or scene.names.get(other, other)


def _on_loss(scene: RunSetup, summary: Mapping[str, Any], onset: Onset) -> str:
    agent, other = onset.approach.agent, _other(scene, onset)
    if onset.at_start and onset.known_for < onset.needed:
        return (
            f"{agent} and {other} began too close to each other. Start them further apart, or "
            f"check that {figure(onset.approach.limit)} m is the distance that you want kept."
        )
    if onset.unprotected:
        return _UNPROTECTED[onset.unprotected].format(agent=agent, other=other)
    if scene.open_loop:
        return _on_recorded_loss(scene, summary, onset, other)
    if onset.disobeyed:
        return f"{agent} was not following its commands when it met {other}. Check its mode."
    if onset.known_for < onset.needed:
        return (
            f"{other} appeared {onset.known_for:.1f} s before the loss, and {agent} needs about "
            f"{onset.needed:.1f} s to get aside. Use a sensor that sees further."
        )
    if scene.config.method != "predictive":
        return f"Use method: predictive. {scene.config.method} only reacts, and does not plan."
    if onset.status == Status.ZONE_CONFLICT:
        return (
            f"{agent} had no room to clear both {other} and the shore. Plan the meeting for "
            "wider water."
        )
    if onset.strayed > _MANOEUVRE * onset.approach.limit and (
        onset.approach.other not in summary["agents"]
    ):
        return (
            f"{other} manoeuvred: in the last {onset.needed:.0f} s it left its course by "
            f"{onset.strayed:.0f} m. Report it more often, or declare how hard ships turn in "
            "uncertainty.obstacle_acceleration."
        )
    return _on_no_way_out(scene, onset, other)


def _on_recorded_loss(scene: RunSetup, summary: Mapping[str, Any], onset: Onset, other: str) -> str:
    agent, time = onset.approach.agent, onset.approach.time
    pair = (agent, onset.approach.other)
    starts = [
        each["start"]
        for each in summary["interventions"]
        if each["agent"] in pair and each["start"] < time <= each["end"] + onset.needed
    ]
    if starts and scene.had_filter:
        return (
            f"Run afresh, the filter would have acted {time - min(starts):.1f} s before {agent} "
            f"came too close to {other}. To see what it did, replay with the recorded settings "
            "and without --afresh."
        )
    if starts:
        return (
            f"Put the filter in the loop. It would have acted {time - min(starts):.1f} s before "
            f"{agent} came too close to {other}."
        )
    return (
        f"The filter would not have turned {agent} before it came too close to {other}. Check "
        "that the vehicle was under way, and that its commands were recorded."
    )


def _on_no_way_out(scene: RunSetup, onset: Onset, other: str) -> str:
    agent = onset.approach.agent
    if onset.status is None:
        return f"{agent} was not being filtered when it met {other}. Restore its inputs first."
    if scene.undeclared:
        return f"{agent} did not move, or was not placed, as the filter had been told."
    if onset.warned_for > 0:
        return (
            f"For {onset.warned_for:.1f} s before the loss, no plan of {agent} was clear. "
            "Give the vehicles more room, or send them through at different times."
        )
    return (
        f"The filter took {agent} to be clear of {other} until the loss. Check the positions "
        "that it was given, and declare their error in uncertainty.position_error."
    )


def _on_throttle(scene: RunSetup, onset: Onset) -> Iterator[str]:
    config, agent = scene.config, onset.approach.agent
    limits = config.limits_of(agent)
    unused = not config.adjust_speed and limits.acceleration > 0 and onset.speed < limits.max_speed
    usable = config.method == "predictive" and not scene.open_loop and onset.known_for > 0
    if unused and usable and onset.other_speed > onset.speed:
        yield (
            f"{_other(scene, onset)} is faster than {agent}, which could not "
            "speed up. Try adjust_speed: true, which lets the filter use the throttle too."
        )


def _on_zones(summary: Mapping[str, Any]) -> Iterator[str]:
    if (zones := summary["zones"]) and not zones["kept"]:
        yield (
            f"{zones['agent']} was out of bounds at {zones['time']:.1f} s. Check the zones on the "
            "map. A vehicle needs room for a full turn at its start, and when a bypass ends."
        )


def _on_doubts(summary: Mapping[str, Any], history: RunHistory) -> Iterator[str]:
    # A harbour always holds some far ship with a poor transponder, which nobody can mend.
    near = {None, *summary["agents"], *history.causes, (summary["closest"] or {}).get("other")}
    if doubts := [e for e in summary["doubts"] if e["level"] == "error" or e["body"] in near]:
        worst = max(
            doubts, key=lambda each: (each["level"] == "error", each["end"] - each["start"])
        )
        which = "the fault" if len(doubts) == 1 else "the worst fault, which began"
        yield f"Look into {which} at {worst['start']:.1f} s: {worst['message']}."


def _on_undeclared(scene: RunSetup) -> Iterator[str]:
    if scene.undeclared:
        values = ", ".join(f"{name}: {value}" for name, value in scene.undeclared.items())
        yield f"The simulated world is rougher than the filter is told. Set {values}."


def _on_limits(scene: RunSetup, summary: Mapping[str, Any]) -> Iterator[str]:
    breach = summary["first_breach"]
    # A start or a stop is below min_speed in any recording, and does no harm.
    if breach and breach["quantity"] == "speed":
        highest = scene.config.limits_of(breach["agent"]).max_speed
        if breach["value"] > highest:
            yield (
                f"{breach['agent']} went faster than limits.max_speed ({highest:g} m/s) at "
                f"{breach['time']:.1f} s. Raise it: scbf calibrate measures the range."
            )
    if summary["status_steps"]["out_of_time"]:
        yield "The filter ran out of time. Lengthen period, or give it a faster core."


def _on_progress(scene: RunSetup, summary: Mapping[str, Any], history: RunHistory) -> Iterator[str]:
    """What matters only once the run is safe."""
    steps = summary["status_steps"]
    if summary["unprotected"] and not sum(steps.values()):
        cure = " Add --afresh to see what it would have done." * scene.had_filter
        yield f"The filter guarded no vehicle, so this run does not test it.{cure}"
    elif summary["closest"] is None and summary["zones"] is None:
        is_bag = scene.open_loop or scene.had_filter
        cure = "Record the tracks of other vessels too." if is_bag else "Add obstacles."
        yield f"No vehicle met anything, so this run does not test the filter. {cure}"
    if steps["no_safe_command"] and not scene.open_loop:
        cure = "Give the vehicles more room."
        if scene.config.method != "predictive":
            cure = "Use method: predictive, which plans ahead."
        yield f"It was close: at times the filter had no command that was sure to be safe. {cure}"
    if history.changed > _MOSTLY * sum(steps.values()) and not scene.open_loop:
        yield (
            "The filter steered more than the planner did. Plan routes that keep the separation "
            "and the zones by themselves."
        )
    late = [agent for agent, time in summary["arrivals"].items() if time is None]
    if late:
        who = late[0] if len(late) == 1 else f"{len(late)} vehicles"
        yield f"{who} had not arrived when the run ended. Lengthen duration, or check the route."
