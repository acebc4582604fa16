"""The drafts, or candidate ways out, that one agent offers to the guard, the likeliest first."""

import math
from typing import NamedTuple

from scbf_safety.decision.escape.sketches import (
    AS_IT_HEADS,
    STRAIGHT_ON,
    Sketch,
    circle_after,
    draw,
    draw_plan,
    first_turn_rate,
    lay_out,
)
from scbf_safety.decision.escape.vehicles import time_scale
from scbf_safety.decision.lookahead.records import Plan
from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.guard.contact import NEVER, first_contact
from scbf_safety.guard.gate import Board, offer
from scbf_safety.guard.tubes import Tube, trace
from scbf_safety.guard.ways import Way
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import NOBODY
from scbf_safety.kernels.tables import Integers, Record, Table, layout

OWN_START = math.nan  # in place of a first turn rate: each draft starts with its own
WISHED, _DRAFTED = 0, 1  # the indices into `Desk.tubes`

# Time scales along the plan at which to circle. A far circle leaves the others free to pass near.
_ALONG_THE_PLAN = (6.0, 4.0, 2.5, 1.5, 0.0)
LIKELY = 3 + 2 * len(_ALONG_THE_PLAN)  # how many drafts `draw_likely` has
_TURNS = (0.0, 8.0, 18.0, 30.0, 45.0, 65.0, 90.0, 120.0, 150.0, 180.0)  # degrees, to either side
_FIRST_LEG, _LONGER, _LENGTHS = 0.5, 1.35, 16  # time scales before a circle: steps that grow
_NEAR = 6  # of those lengths, which reach to seven time scales
_BERTH, _BERTHS = 1.5, 8  # time scales between circles at the end of a channel, and how many


class Trail(Record):
    """The search's state for one agent, and its scratch space."""

    sketch: Sketch  # of the way out that it holds
    heading: float  # rad, once the commands already sent have acted; never wrapped
    waited: int  # steps since its command had a way out for all time
    horizon: float  # s, the shortest horizon that `guard_patience` allows in this step
    cause: int  # what blocked its first draft in this step
    draft: Sketch
    way: Way
    # Shared by all drafts of the present try: the first command, and the room that they ask for.
    turn_rate: float
    acceleration: float
    room: float
    berth: float
    wish_limit: float  # m to keep from the way that another agent wants; zero if there is none


TRAIL = layout(Trail)


class Desk(NamedTuple):
    """The search's tables. `plans` and `states` are the look-ahead's, or empty."""

    trails: Table[Trail]
    tubes: Table[Tube]
    plans: Table[Plan]
    states: Table[AgentState]
    # One number: the work budget. At zero, no wide search starts in this step.
    drafts_left: Integers


@kernel
def find(board: Board, desk: Desk, i: int, is_wide: bool) -> bool:
    """Offer drafts until the guard adopts one, and return whether it did.

    Unless `is_wide`, only the last adopted sketch and one other draft are tried.
    """
    trail, is_wide = desk.trails[i], is_wide and desk.drafts_left[0] > 0
    for k in range(LIKELY):
        is_due = is_wide or k == 0 or k == LIKELY - 1 - trail.waited % (LIKELY - 1)
        if is_due and draw_likely(board, desk, i, k) and submit(board, desk, i) == NEVER:
            return True
    if not is_wide:
        return False
    # Lines come first, since a circle blocks its place for the other agents for ever.
    for is_line in (True, False):
        for k in range(0 if is_line and board.terms.is_fenced else 2 * len(_TURNS) - 1):
            turn = math.radians(_TURNS[(k + 1) // 2]) * (-1 if k % 2 else 1)
            draw(trail.draft, trail.heading + turn, math.inf, STRAIGHT_ON)
            if submit(board, desk, i) == NEVER if is_line else _circle_along(board, desk, i):
                return True
    return False


@kernel
def draw_likely(board: Board, desk: Desk, i: int, k: int) -> bool:
    """Set the draft to the k-th likely candidate. False if that candidate does not apply.

    Candidate 0 is the last adopted sketch. The rest are the look-ahead's plan with various endings.
    """
    trail, body = desk.trails[i], board.bodies[i]
    if k == 0:
        trail.draft = trail.sketch
        return trail.sketch.effort > 0
    draw(trail.draft, AS_IT_HEADS, math.inf, STRAIGHT_ON)
    if i < len(desk.states):
        draw_plan(trail.draft, desk.plans[i], desk.states[i], body, trail.heading)
    if k == 1:
        return not board.terms.is_fenced
    if k == 2:
        if not (i < len(desk.states) and desk.plans[i].loiter_start < math.inf):
            return False
        circle_after(trail.draft, desk.plans[i].loiter_start, desk.plans[i].loiter_side)
        return True
    length = _ALONG_THE_PLAN[(k - 3) // 2] * time_scale(body)
    circle_after(trail.draft, length, -1.0 if k % 2 else 1.0)
    return True


@kernel
def submit(board: Board, desk: Desk, i: int) -> float:
    """Offer the draft to the guard, and remember it if adopted. Returns what `offer` returns."""
    trail, terms, body = desk.trails[i], board.terms, board.bodies[i]
    desk.drafts_left[0] -= 1
    rate, has_shore = trail.turn_rate, len(board.shore) > 0
    if math.isnan(rate):
        rate = first_turn_rate(trail.draft, body, trail.heading, terms.tick)
    lay_out(trail.way, trail.draft, body, trail.heading, rate, trail.acceleration, terms, has_shore)
    if trail.wish_limit > 0:
        drafted, wished = desk.tubes[_DRAFTED], desk.tubes[WISHED]
        trace(drafted, trail.way, body, board.holds[i].pending_turn, terms)
        blocked = first_contact(drafted, wished, 0j, trail.wish_limit, terms.resolution, 0.0)
        if blocked < NEVER:
            return blocked
    blocked = offer(board, i, trail.way, trail.room, trail.berth)
    if blocked == NEVER:
        trail.sketch = trail.draft
    elif trail.cause == NOBODY:
        trail.cause = board.holds[i].cause
    return blocked


@kernel
def _circle_along(board: Board, desk: Desk, i: int) -> bool:
    """Try circles along a draft that goes straight on: near ones, and then ever farther ones.

    At the end of a channel the farthest comes first, which leaves room for those that follow.
    """
    draft, body = desk.trails[i].draft, board.bodies[i]
    scale, time = time_scale(body), abs(draft.heading - desk.trails[i].heading) / body.max_turn_rate
    length = _FIRST_LEG * scale
    for k in range(_LENGTHS):
        if k == _NEAR and board.terms.is_fenced:
            draft.until, draft.side = math.inf, STRAIGHT_ON
            end = submit(board, desk, i)
            for place in range(1, _BERTHS + 1):
                before = end - place * _BERTH * scale
                if time < before < NEVER and _circle_at(board, desk, i, before) == NEVER:
                    return True
        blocked = _circle_at(board, desk, i, time)
        # If the straight leg is blocked, so is every longer one.
        if blocked == NEVER or blocked < time:
            return blocked == NEVER
        time, length = time + length, length * _LONGER
    return False


@kernel
def _circle_at(board: Board, desk: Desk, i: int, time: float) -> float:
    draft, blocked = desk.trails[i].draft, 0.0
    for side in (-1.0, 1.0):
        draft.until, draft.side = time, side
        blocked = submit(board, desk, i)
        if blocked == NEVER or blocked < time:
            break
    return blocked
