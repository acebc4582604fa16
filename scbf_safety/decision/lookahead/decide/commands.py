"""Turn plans into commands, and check the QP's answer against the plans."""

import math

from scbf_safety.decision.lookahead.check.conflicts import assess
from scbf_safety.decision.lookahead.predict.response import note_command, settled_heading
from scbf_safety.decision.lookahead.predict.rollout import after_latency, roll_out
from scbf_safety.decision.lookahead.predict.steering import (
    heading_error,
    is_stopping,
    loiter_turn_rate,
    speed_wanted,
    turn_toward,
)
from scbf_safety.decision.lookahead.records import DRAFT, Plan, Scene, StepConfig
from scbf_safety.decision.lookahead.scales import KEEP
from scbf_safety.decision.lookahead.search.drafts import nominal_turn_rate
from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.kernels.geometry import clip, unit
from scbf_safety.kernels.jit import entry_point, kernel
from scbf_safety.kernels.records import ZONE, Body, Command
from scbf_safety.kernels.tables import Integers, Table
from scbf_safety.model.status import Status

_SPEED_SETTLING = 2.0  # latencies over which an error of speed is closed, so as not to overshoot


@kernel
def _plan_command(
    plan: Plan, body: Body, state: AgentState, settings: StepConfig
) -> tuple[float, float]:
    """The turn rate and acceleration that follow the plan for this tick."""
    tick, limit = settings.tick, body.max_turn_rate
    settled = settled_heading(state.response)
    most = body.max_acceleration
    if is_stopping(plan, tick / 2):
        return 0.0, max(-body.speed / (tick + _SPEED_SETTLING * body.latency), -most)
    if plan.loiter_start < tick / 2:
        position, radius = (
            after_latency(body, state.response, settings)[0],
            state.sizes.loiter_radius,
        )
        rate = loiter_turn_rate(
            plan, radius, limit, position, settled, body.speed, tick, settings.drift, body.turn_lag
        )
    else:
        # A leg that ends within the tick gets its share of it.
        leg_end = max(plan.evasion_end if plan.evasion_end > 0 else plan.hold, 0.0)
        share, rate = min(leg_end / tick, 1.0), 0.0
        for time, weight in ((0.0, share), (leg_end, 1 - share)):
            error, course_rate = heading_error(plan, time, settled)
            rate += weight * turn_toward(plan, error, course_rate, tick)
    rate = clip(rate, -limit, limit)
    if math.isnan(plan.speed):
        return rate, body.nominal_acceleration
    shortfall = speed_wanted(plan, state.throttle, 0.0) - body.speed
    return rate, clip(shortfall / (tick + _SPEED_SETTLING * body.latency), -most, most)


@entry_point
def steer(scene: Scene, commands: Table[Command]) -> tuple[Table[Body], bool]:
    """Write each agent's command: that of its plan on a detour, and else the nominal one.

    Returns a copy of the bodies with those commands as their nominal ones, for the QP, and whether
    the time budget ran out.
    """
    steered, out_of_time = scene.bodies.copy(), False
    for i, state in enumerate(scene.states):
        body, command = steered[i], commands[i]
        command.turn_rate, command.acceleration = nominal_turn_rate(body), body.nominal_acceleration
        if state.decision.on_detour:
            planned = _plan_command(scene.plans[i], body, state, scene.settings)
            command.turn_rate, command.acceleration = planned
            body.acceleration = command.acceleration * unit(body.heading)
        body.nominal_turn_rate, body.nominal_acceleration = command.turn_rate, command.acceleration
        out_of_time |= command.status == Status.OUT_OF_TIME.value
    return steered, out_of_time


@entry_point
def confirm(
    scene: Scene, commands: Table[Command], start: Integers, near: Integers,
    proposals: Table[Command],
) -> None:  # fmt: skip
    """Use the QP's command wherever the plan is still clear after it, and finish the step."""
    settings, bodies, states, plans, paths, _ = scene
    for i, state in enumerate(states):
        command, proposal = commands[i], proposals[i].turn_rate
        if proposal != command.turn_rate:
            roll_out(paths[DRAFT], plans[i], bodies[i], state, settings, proposal)
            after = assess(scene, i, paths[DRAFT], near[start[i] : start[i + 1]], KEEP)
            if after.buffered_slack >= 0:
                paths[i] = paths[DRAFT]
                command.turn_rate, command.clearance = proposal, after.clearance
                command.status = max(command.status, Status.FILTERED.value)
        # An agent that gave up the zones' margin for separation already reports ZONE_CONFLICT.
        margin = 0.0 if state.decision.blocked_by_zones else settings.zone_margin
        if state.water.shore_distance < margin:
            command.status, command.cause = Status.OUTSIDE_ZONE.value, ZONE
        note_command(state.response, command.turn_rate)
