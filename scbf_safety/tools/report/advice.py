"""Advice on what to change after a run, with the most urgent first."""

from collections.abc import Iterator, Mapping
from typing import Any

from scbf_safety.model.events import body_of, figure
from scbf_safety.model.status import Status
from scbf_safety.outputs.step import NOT_BODIES
from scbf_safety.tools.report.history import Onset, RunHistory
from scbf_safety.tools.sim.record import RunSetup

_UNPROTECTED = {
    "bypassed": (
        "The filter was bypassed as {agent} neared {other}. Bypass it only when no traffic is near."
    ),
    "manual": (
        "{agent} was under manual control as it neared {other}, so the filter could not turn it."
    ),
    "silent": "The filter published no status as {agent} neared {other}. Check the node's log.",
}
# Deviation from a straight line that counts as a manoeuvre, as a share of the pair's limit. A plan
# has about a third of this to spare.
_MANOEUVRE = 0.25
_MOSTLY = 0.5  # share of changed commands above which the filter steers more than the planner


def advise(scene: RunSetup, summary: Mapping[str, Any], history: RunHistory) -> list[str]:
    """The advice, as sentences. The list is empty if the run shows nothing to change."""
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
    """The other body's name without its id, which the report's first answer already gives."""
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
            f"{other} appeared {onset.known_for:.1f} s before separation was lost, but {agent} "
            f"needs about {onset.needed:.1f} s to avoid it. Use a sensor with a longer range."
        )
    if scene.config.method != "predictive":
        return f"Use method: predictive. The method {scene.config.method} does not plan ahead."
    if onset.status == Status.ZONE_CONFLICT:
        return (
            f"{agent} had no room to avoid both {other} and a zone's edge. Plan the routes so "
            "that they meet in more open water."
        )
    if onset.strayed > _MANOEUVRE * onset.approach.limit and (
        onset.approach.other not in summary["agents"]
    ):
        return (
            f"{other} manoeuvred: in the last {onset.needed:.0f} s it deviated "
            f"{onset.strayed:.0f} m from a straight course. Increase the rate of its reports, or "
            "set uncertainty.obstacle_acceleration to how hard ships can turn."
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
            f"In this replay, the filter would have acted {time - min(starts):.1f} s before "
            f"{agent} came too close to {other}. To see what it actually did, replay with "
            "neither --config nor --afresh."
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
        return (
            f"{agent} was not being filtered when it met {other}. Check that its odometry and "
            "nominal commands reach the filter."
        )
    if scene.undeclared:
        return (
            f"The motion or the position of {agent} had larger errors than the filter allows for."
        )
    if onset.warned_for > 0:
        return (
            f"For {onset.warned_for:.1f} s before separation was lost, the filter found no safe "
            f"plan for {agent}. Give the vehicles more room, or let them pass at different times."
        )
    return (
        f"The filter estimated that {agent} was clear of {other} until separation was lost. Check "
        "the positions that the filter receives, and set uncertainty.position_error to their "
        "error."
    )


def _on_throttle(scene: RunSetup, onset: Onset) -> Iterator[str]:
    config, agent = scene.config, onset.approach.agent
    limits = config.limits_of(agent)
    unused = not config.adjust_speed and limits.acceleration > 0 and onset.speed < limits.max_speed
    usable = config.method == "predictive" and not scene.open_loop and onset.known_for > 0
    if unused and usable and onset.other_speed > onset.speed:
        yield (
            f"{_other(scene, onset)} is faster than {agent}, and the filter was not allowed to "
            "change speed. Try adjust_speed: true."
        )


def _on_zones(summary: Mapping[str, Any]) -> Iterator[str]:
    if (zones := summary["zones"]) and not zones["kept"]:
        yield (
            f"{zones['agent']} was out of bounds at {zones['time']:.1f} s. Check the zones on the "
            "map. A vehicle needs room for a full turn where it starts, and where a bypass ends."
        )


def _on_doubts(summary: Mapping[str, Any], history: RunHistory) -> Iterator[str]:
    # Skip warnings about distant bodies: every harbour has some ship with a poor transponder, and
    # the user cannot fix that.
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
        yield (
            "The simulation has more delay, noise or drift than the filter is configured for. "
            f"Set {values}."
        )


def _on_limits(scene: RunSetup, summary: Mapping[str, Any]) -> Iterator[str]:
    breach = summary["first_breach"]
    # A start or a stop is below min_speed in any recording, and does no harm.
    if breach and breach["quantity"] == "speed":
        highest = scene.config.limits_of(breach["agent"]).max_speed
        if breach["value"] > highest:
            yield (
                f"{breach['agent']} went faster than limits.max_speed ({highest:g} m/s) at "
                f"{breach['time']:.1f} s. Raise that limit; scbf calibrate measures the range of "
                "speeds."
            )
    if summary["status_steps"]["out_of_time"]:
        yield "The filter ran out of computing time. Increase period, or use a faster processor."


def _on_progress(scene: RunSetup, summary: Mapping[str, Any], history: RunHistory) -> Iterator[str]:
    """Advice on efficiency and test coverage, which is given only if there is none on safety."""
    steps = summary["status_steps"]
    if summary["unprotected"] and not sum(steps.values()):
        cure = " Add --afresh to see what it would have done." * scene.had_filter
        yield f"The filter protected no vehicle, so this run does not test it.{cure}"
    elif summary["closest"] is None and summary["zones"] is None:
        is_bag = scene.open_loop or scene.had_filter
        cure = "Record the tracks of other vessels too." if is_bag else "Add obstacles."
        yield f"No vehicle met anything, so this run does not test the filter. {cure}"
    if steps["no_safe_command"] and not scene.open_loop:
        cure = "Give the vehicles more room."
        if scene.config.method != "predictive":
            cure = "Use method: predictive, which plans ahead."
        yield (
            "Separation was at risk: at times the filter found no command that was sure to be "
            f"safe. {cure}"
        )
    if history.changed > _MOSTLY * sum(steps.values()) and not scene.open_loop:
        yield (
            "The filter changed more than half of the commands. Plan routes that keep the "
            "separation and respect the zones without its help."
        )
    late = [agent for agent, time in summary["arrivals"].items() if time is None]
    if late:
        who = late[0] if len(late) == 1 else f"{len(late)} vehicles"
        yield f"{who} had not arrived when the run ended. Increase duration, or check the route."
