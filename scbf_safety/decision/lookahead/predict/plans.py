"""Initialise a plan, and advance it in time."""

import math

from scbf_safety.decision.lookahead.records import Plan
from scbf_safety.kernels.jit import kernel

_GAIN = 2.5  # 1/rad: a plan turns at its full rate until 0.4 rad are left, and then eases in


@kernel
def set_plan(plan: Plan, heading: float, hold: float, course: float, turn_rate: float) -> None:
    """Set a plain plan: turn to `heading`, hold it until `hold`, and turn onto `course`."""
    plan.evasion_heading, plan.evasion_end = heading, 0.0
    plan.heading, plan.hold = heading, hold
    plan.course, plan.course_rate, plan.course_rate_end = course, 0.0, 0.0
    plan.max_turn_rate, plan.gain = turn_rate, _GAIN * turn_rate
    plan.speed, plan.loiter_start = math.nan, math.inf


@kernel
def advance_plan(plan: Plan, elapsed: float, turn_limit: float) -> None:
    """Advance a plan by `elapsed` s, and slow its turns if the turn limit has been lowered."""
    if plan.max_turn_rate > turn_limit:
        plan.max_turn_rate, plan.gain = turn_limit, plan.gain * turn_limit / plan.max_turn_rate
    plan.course += plan.course_rate * min(plan.course_rate_end, elapsed)
    plan.course_rate_end = max(plan.course_rate_end - elapsed, 0.0)
    plan.evasion_end -= elapsed
    plan.hold -= elapsed
    plan.loiter_start -= elapsed
