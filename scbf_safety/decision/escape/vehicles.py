"""Compute the inputs that the guard needs for each vehicle before a step."""

import math

from scbf_safety.guard.gate import Hold
from scbf_safety.kernels.geometry import clip, wrap
from scbf_safety.kernels.jit import entry_point, kernel
from scbf_safety.kernels.records import NOBODY, ZONE, Body
from scbf_safety.kernels.tables import Record, Table, layout

TOO_SLOW, DISOBEYS = -3, -4  # values of `Hold.excuse`
DERIVED = 0.0  # in place of a patience: use `_PATIENCE`
_STEERAGE = 0.8  # of `min_speed`, to allow for a noisy speed. A slower vehicle may not turn.
_PATIENCE = 10.0  # time scales: over a lap of waiting, and longer than any one encounter lasts
_HORIZON = 5.0  # time scales for which obstacles count after that: as far as the look-ahead sees


class Past(Record):
    """What is remembered of one vehicle between steps."""

    heading: float
    to_port: float  # rad, the most that the commands so far can still turn it
    to_starboard: float
    held_up: float  # s since the guard began to hold it back
    free: float  # s since the guard last held it back


PAST = layout(Past)


@kernel
def time_scale(body: Body) -> float:
    """The time to cover the separation, or to turn a radian if that is longer."""
    return max(body.radius / max(body.speed, body.low_speed), 1 / body.max_turn_rate)


@entry_point
def describe(
    holds: Table[Hold], pasts: Table[Past], bodies: Table[Body], elapsed: float, obeyed: bool,
    patience: float,
) -> None:  # fmt: skip
    """Write `excuse`, `pending_turn` and `horizon` in each agent's `Hold`."""
    for i, hold in enumerate(holds):
        is_slow = bodies[i].speed < _STEERAGE * bodies[i].min_speed
        hold.excuse = DISOBEYS if not obeyed else TOO_SLOW if is_slow else NOBODY
        if bodies[i].keeps_to_water and hold.excuse == NOBODY:  # Its autopilot needs no circle.
            hold.excuse = ZONE
        _follow_turn(hold, pasts[i], bodies[i], elapsed)
        _set_horizon(hold, pasts[i], time_scale(bodies[i]), elapsed, patience)


@kernel
def _follow_turn(hold: Hold, past: Past, body: Body, elapsed: float) -> None:
    """Update the pending turn: the angle that was commanded, less the angle that was turned.

    That holds whatever the true delay is. It is bounded, so that a disturbance or a weak rudder
    does not accumulate.
    """
    sent, delay = hold.way.turn_rate[0], body.latency + body.turn_lag
    left = math.exp(-elapsed / delay) if delay > 0 else 0.0
    past.to_port = max(past.to_port * left, sent * delay)
    past.to_starboard = max(past.to_starboard * left, -sent * delay)
    owed = hold.pending_turn + sent * elapsed - wrap(body.heading - past.heading)
    hold.pending_turn, past.heading = clip(owed, -past.to_starboard, past.to_port), body.heading


@kernel
def _set_horizon(hold: Hold, past: Past, scale: float, elapsed: float, patience: float) -> None:
    """Shorten the horizon for obstacles once the agent has been held back for `patience` s.

    In a busy fairway every circle lies on some ship's course, so the agent could wait for good.
    """
    usual = _PATIENCE * scale
    is_held = hold.is_clear and hold.usable and (hold.refused or not hold.assured)
    past.free = 0.0 if is_held else past.free + elapsed
    goes_on = is_held or (past.held_up > 0 and past.free < usual)
    past.held_up = past.held_up + elapsed if goes_on else 0.0
    is_over = past.held_up > (usual if patience == DERIVED else patience)
    hold.horizon = _HORIZON * scale if is_over else math.inf
