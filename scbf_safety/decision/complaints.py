"""The diagnostics for faults of the tracker, and of a vehicle's odometry, speed or steering."""

import math
from collections.abc import Iterator, Sequence

from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.world.agent import Agent
from scbf_safety.world.vehicle import Vehicle

_MOST_NAMED = 5


def of_picture(missed: Sequence[str], is_avoided: bool) -> Diagnostic:
    """The ERROR for reports that the guard finds covered by no obstacle."""
    names = ", ".join(missed[:_MOST_NAMED])
    names += f" and {len(missed) - _MOST_NAMED:,} more" * (len(missed) > _MOST_NAMED)
    outcome = "the guard avoids the reported positions" if is_avoided else "no agent is assured"
    return Diagnostic(Level.ERROR, "guard: picture", f"the tracker has left out {names}; {outcome}")


def of_failure(failure: str, guard_mode: str) -> Diagnostic:
    """The ERROR for a step that raised an exception, gave an invalid command or ran late."""
    outcome = "; each vehicle that has a way out is sent along it" * (guard_mode == "enforce")
    return Diagnostic(Level.ERROR, "guard: failure", failure + outcome)


def of_silent_odometry(vehicle: Vehicle, now: float, outcome: str, is_tracked: bool) -> Diagnostic:
    """The ERROR for a vehicle without fresh odometry. `is_tracked`: its AIS track is in use."""
    topic, delay = vehicle.topic, vehicle.arrival - vehicle.time
    if vehicle.motion is None:
        message = f"no usable odometry yet on {topic}"
        message += f"; no other vehicle can avoid {vehicle.id}" * (not is_tracked)
    elif delay > vehicle.scales.source_timeout:
        message = (
            f"{topic} is {delay:.1f} s old on arrival, so {outcome}; "
            "if its stamps are on another clock, synchronise them or check use_sim_time"
        )
    else:
        message = f"{topic} is {now - vehicle.time:.1f} s old, so {outcome}"
    message += f"; {vehicle.id} is known by its AIS reports" * is_tracked
    return Diagnostic(Level.ERROR, f"{vehicle.id}: odometry", message)


def of_silent_planner(agent: Agent, now: float, outcome: str) -> Diagnostic:
    """The WARN for an agent without a fresh nominal command."""
    topic = agent.nominal_topic
    message = f"no nominal command yet on {topic}"
    if agent.nominal_time > -math.inf:
        message = f"{topic} silent for {now - agent.nominal_time:.1f} s; {agent.id} {outcome}"
    return Diagnostic(Level.WARN, f"{agent.id}: planner", message)


def of_twist(vehicle: Vehicle) -> Diagnostic:
    """The WARN for a vehicle whose twist is missing, wrong or in the wrong frame."""
    topic, twists = vehicle.twist_topic, vehicle.twists
    if twists.missing:
        message = f"{topic} reports no velocity while its position moves; the velocity is estimated"
    elif twists.wrong:
        message = f"the twist on {topic} contradicts its positions, which are used instead"
    else:
        frame = "body" if twists.in_body else "world"
        message = (
            f"the twist on {topic} is in the {frame} frame and is read as such; set twist_frame"
        )
    return Diagnostic(Level.WARN, f"{vehicle.id}: odometry", message)


def of_speed(agent: Agent, speeding: str) -> Diagnostic:
    """The WARN for an agent that moves, or is asked to move, faster than its `max_speed`."""
    message = (
        f"{agent.id} {speeding}, but its limits.max_speed is "
        f"{agent.limits.max_speed:g} m/s; check the limits and drift"
    )
    return Diagnostic(Level.WARN, f"{agent.id}: speed", message)


def of_steering(agent: Agent, enabled: bool) -> Iterator[Diagnostic]:
    """The diagnostic for an agent that turns the wrong way, not at all, weakly or late."""
    watch, name = agent.steering, f"{agent.id}: steering"
    if watch.mirrored:
        message = (
            f"{agent.id} turns the opposite way to its commands, as north-east-down software does"
        ) + "; the filter mirrors its own turns for it, and the others give way" * enabled
        yield Diagnostic(Level.ERROR, name, message)
    elif not watch.follows:
        outcome = ", so the others give way" * enabled
        message = (
            f"{agent.id} does not follow its turn commands{outcome}; check its mode and its bridge"
        )
        yield Diagnostic(Level.ERROR, name, message)
    elif watch.weak or watch.late:
        response = watch.response
        late = (response.delay + response.lag) / agent.limits.turn_rate
        faults = [f"at {response.gain:.0%} of the commanded rate"] * watch.weak
        faults += [f"{late:.2g} s later than declared"] * watch.late
        message = (
            f"{agent.id} turns {' and '.join(faults)}{', and its plans allow for that' * enabled}; "
            "run `scbf calibrate` to measure its limits and delays"
        )
        yield Diagnostic(Level.WARN, name, message)
