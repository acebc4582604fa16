"""Offer the guard ways out, the likeliest first, until it takes one."""

import math

from scbf_safety.decision.escape.sketches import (
    AS_IT_HEADS,
    STRAIGHT_ON,
    Sketch,
    age,
    draw,
    draw_plan,
    first_turn_rate,
    lay_out,
)
from scbf_safety.decision.lookahead.records import Plan
from scbf_safety.guard.contact import NEVER
from scbf_safety.guard.gate import Board, keep, offer, release
from scbf_safety.guard.ways import Way
from scbf_safety.kernels.jit import entry_point, kernel
from scbf_safety.kernels.records import NOBODY
from scbf_safety.kernels.tables import Record, Table, layout

# Degrees off the heading, to either side.
_TURNS = (0.0, 10.0, 20.0, 35.0, 50.0, 70.0, 90.0, 120.0, 150.0, 179.0)
_FIRST_LEG, _LONGER, _LENGTHS = 0.5, 1.35, 16  # time scales before a circle: from a half to 45
_PATIENCE = 16  # steps between two wide searches for an agent that has long been without a way out
_TIDY = 16  # steps between two tries to swap a long way out for a circle, which hinders others less
_ROOM = 0.005  # of the separation, so that a slight departure from the model breaks no way out
_DELAY_ERROR = 0.1  # of the declared delay, for a vehicle that answers sooner or later than that
_LESS_ROOM = (1.0, 0.5, 0.2, 0.0)  # the shares of the usual room that a repair tries in turn
_OWN_START = math.nan  # in place of a turn rate: the sketch begins as it likes


class Trail(Record):
    """What the search remembers of one agent, and its workings."""

    sketch: Sketch  # of the way out that it holds
    heading: float  # rad, once the commands already sent have acted
    waited: int  # steps without a way out
    draft: Sketch
    way: Way
    turn_rate: float  # the first command that the drafts share, or _OWN_START
    acceleration: float
    room: float
    cause: int  # what stood in the way of the first draft of this step


TRAIL = layout(Trail)


@entry_point
def search(
    board: Board, trails: Table[Trail], plans: Table[Plan], elapsed: float, steps: int,
    adjusts_speed: bool,
) -> None:  # fmt: skip
    """Settle every agent. `plans` are the look-ahead's, or empty."""
    for i, hold in enumerate(board.holds):
        trail = trails[i]
        age(trail.sketch, elapsed)
        trail.heading, trail.cause = board.bodies[i].heading + hold.pending_turn, NOBODY
        trail.waited = 0 if hold.assured else trail.waited + 1
        if hold.usable and not hold.settled:
            _aim(board, i, trail, hold.turn_rate, hold.acceleration, 1.0)
            is_long = trail.sketch.until > 0 or trail.sketch.second_until > 0
            if not (is_long and (steps + i) % _TIDY == 0 and _circle(board, i, trail)):
                _as_before(board, i, trail)
    # The others have moved their ways out by now, so the rest are searched for against those.
    again = True
    while again:
        again = False
        for i, hold in enumerate(board.holds):
            if not hold.settled:
                if not _settle(board, i, trails[i], plans, adjusts_speed):
                    again |= hold.assured
                    release(board, i)
                if trails[i].cause != NOBODY:
                    hold.cause = trails[i].cause


@kernel
def _settle(board: Board, i: int, trail: Trail, plans: Table[Plan], adjusts_speed: bool) -> bool:
    """The proposed command if it can be had, else the way out that is held, else any other."""
    hold, waited = board.holds[i], trail.waited
    is_wide = waited & (waited - 1) == 0 if waited < _PATIENCE else (waited + i) % _PATIENCE == 0
    if hold.usable:
        _aim(board, i, trail, hold.turn_rate, hold.acceleration, 1.0)
        if _find(board, i, trail, plans, is_wide):
            return True
    if not (board.terms.enforces and is_wide):
        return False
    if hold.acceleration != 0 and not adjusts_speed:  # The speed is the planner's while it can be.
        _aim(board, i, trail, _OWN_START, hold.acceleration, 1.0)
        if _find(board, i, trail, plans, True):
            return True
    if keep(board, i):
        return True
    for share in _LESS_ROOM:
        _aim(board, i, trail, _OWN_START, 0.0, share)
        if _find(board, i, trail, plans, True):
            return True
        if not hold.broken:
            break
    return False


@kernel
def _aim(
    board: Board, i: int, trail: Trail, turn_rate: float, acceleration: float, share: float
) -> None:
    """Set how the next drafts begin, and the room that they ask for.

    That is room for what the theorem leaves out, until a correction can take hold.
    """
    terms, body = board.terms, board.bodies[i]
    delay = body.latency + body.turn_lag
    uncorrected = 1 / body.max_turn_rate + delay
    room = _ROOM * body.radius + 4 * terms.position_error
    room += body.speed * (terms.heading_error * uncorrected + _DELAY_ERROR * delay)
    room += terms.obstacle_acceleration * uncorrected**2 / 2
    trail.turn_rate, trail.acceleration, trail.room = turn_rate, acceleration, share * room


@kernel
def _find(board: Board, i: int, trail: Trail, plans: Table[Plan], is_wide: bool) -> bool:
    if _as_before(board, i, trail) or _circle(board, i, trail):
        return True
    if not is_wide:
        return False
    if len(plans) > i:
        draw_plan(trail.draft, plans[i], board.bodies[i])
        if _along(board, i, trail, True):
            return True
    for degrees in _TURNS:
        for side in (-1.0, 1.0):
            if degrees > 0 or side > 0:
                heading = trail.heading + side * math.radians(degrees)
                draw(trail.draft, heading if degrees else AS_IT_HEADS, math.inf, STRAIGHT_ON)
                if _along(board, i, trail, False):
                    return True
    return False


@kernel
def _as_before(board: Board, i: int, trail: Trail) -> bool:
    trail.draft = trail.sketch
    return _offer(board, i, trail) == NEVER


@kernel
def _circle(board: Board, i: int, trail: Trail) -> bool:
    for side in (-1.0, 1.0):
        draw(trail.draft, AS_IT_HEADS, 0.0, side)
        if _offer(board, i, trail) == NEVER:
            return True
    return False


@kernel
def _along(board: Board, i: int, trail: Trail, has_two_legs: bool) -> bool:
    """Try circles ever farther along a draft that goes straight on, and last the draft itself."""
    draft, body = trail.draft, board.bodies[i]
    blocked = _FIRST_LEG * max(body.radius / body.speed, 1 / body.max_turn_rate)
    length, first_end = blocked, draft.until
    delay = body.latency + body.turn_lag
    for _ in range(_LENGTHS):
        draft.until = min(length, first_end)
        draft.second_until = length if has_two_legs and length > first_end else 0.0
        for side in (-1.0, 1.0):
            draft.side = side
            blocked = _offer(board, i, trail)
            if blocked == NEVER:
                return True
            if blocked < length + delay:  # on the way there, so no longer leg will do
                return False
        length *= _LONGER
    draft.until, draft.side = first_end, STRAIGHT_ON
    draft.second_until = math.inf if has_two_legs else 0.0
    return not board.terms.is_fenced and _offer(board, i, trail) == NEVER


@kernel
def _offer(board: Board, i: int, trail: Trail) -> float:
    """Offer the draft, and remember it if it is taken."""
    terms, body, rate = board.terms, board.bodies[i], trail.turn_rate
    if math.isnan(rate):
        rate = first_turn_rate(trail.draft, body, trail.heading, terms.tick)
    has_shore = len(board.shore) > 0
    lay_out(trail.way, trail.draft, body, trail.heading, rate, trail.acceleration, terms, has_shore)
    blocked = offer(board, i, trail.way, trail.room)
    if blocked == NEVER:
        trail.sketch = trail.draft
    elif trail.cause == NOBODY:
        trail.cause = board.holds[i].cause
    return blocked
