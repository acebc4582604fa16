"""Accept or refuse commands: each agent is sent the first command of the way that it holds.

A step is `begin`, then any calls of `offer`, `keep` and `settle` that the search makes, and then
`finish`. Only these functions change the way that an agent holds.
"""

from typing import NamedTuple

from scbf_safety.guard.contact import NEVER, first_contact, is_afloat, may_meet, shore_contact
from scbf_safety.guard.tubes import Terms, Tube, trace, trace_line
from scbf_safety.guard.ways import Way, advance, hold_course, is_flyable
from scbf_safety.kernels.geometry import clip
from scbf_safety.kernels.heights import time_until_level
from scbf_safety.kernels.jit import entry_point, inlined_kernel, kernel
from scbf_safety.kernels.records import NOBODY, ZONE, Body, Command, Stretch
from scbf_safety.kernels.tables import Record, Table, layout

SPARE_TUBES = 2  # extra tubes at the end of the table: one for the way under test, one for an edge
_TRIED, _EDGE = -1, -2


class Hold(Record):
    """The guard's state for one agent. The caller writes the first three fields."""

    excuse: int  # NOBODY, or why the vehicle cannot be relied on to follow a way out
    pending_turn: float  # rad, commanded and not yet made
    horizon: float  # s for which obstacles are checked: infinite until `guard_patience` is over
    way: Way
    is_clear: bool  # the way is a way out: it passed its last check
    assured: bool  # that check covered all time, and not only `horizon`
    settled: bool  # the way has been checked, or given up, in this step
    usable: bool  # the proposed command is within the limits, and came in time
    turn_rate: float  # the proposed command, if it is usable
    acceleration: float
    refused: bool  # the agent is sent something other than the proposed command
    cause: int  # the body, or other reason, that last blocked a way


HOLD = layout(Hold)


class Board(NamedTuple):
    """One step's tables. Entry i of each belongs to body i, and the agents come first."""

    terms: Terms
    bodies: Table[Body]
    holds: Table[Hold]
    tubes: Table[Tube]
    shore: Table[Stretch]


@entry_point
def begin(board: Board, commands: Table[Command], ticks: int, is_late: bool) -> None:
    """Start a step: validate the commands, advance each way by `ticks`, and trace the tubes."""
    terms, bodies, holds, tubes, shore = board
    for i, hold in enumerate(holds):
        body, command, limit = bodies[i], commands[i], bodies[i].max_turn_rate
        for _ in range(ticks if hold.is_clear else 0):
            advance(hold.way)
        hold.usable = (
            abs(command.turn_rate) <= limit
            and abs(command.acceleration) <= body.max_acceleration
            and not (is_late and hold.is_clear and terms.enforces)
        )
        hold.turn_rate, hold.acceleration = command.turn_rate, command.acceleration
        if not hold.usable:
            hold.turn_rate = clip(hold.way.turn_rate[0], -limit, limit) if hold.is_clear else 0.0
            hold.acceleration = 0.0
        if not is_afloat(body.position, shore, terms):
            hold.excuse = ZONE
        if hold.excuse != NOBODY:
            hold.is_clear, hold.cause = False, hold.excuse
        hold.settled = hold.excuse != NOBODY
        if not hold.is_clear:
            hold_course(hold.way, hold.turn_rate, hold.acceleration)
        trace(tubes[i], hold.way, body, hold.pending_turn, terms)
    margin = terms.position_error + terms.obstacle_acceleration * terms.tick**2 / 2
    for j in range(len(holds), len(bodies)):
        trace_line(tubes[j], bodies[j].position, bodies[j].velocity, margin)


@kernel
def offer(board: Board, i: int, way: Way, room: float, berth: float) -> float:
    """Offer agent i a way out. Returns NEVER if it is adopted, or else the time when it is blocked.

    It must have `room` to spare, and `berth` more from obstacles: always more than `keep` needs.
    """
    return _adopt(board, i, way, max(room, 4 * board.terms.resolution), max(berth, 0.0))


@kernel
def keep(board: Board, i: int) -> bool:
    """Check agent i's present way out again, and keep it if it is still clear. True if so."""
    return board.holds[i].is_clear and _adopt(board, i, board.holds[i].way, 0.0, 0.0) == NEVER


@kernel
def settle(board: Board, i: int) -> bool:
    """Keep agent i's way out, or else pass its command without one. True if one was given up.

    In that case, every agent whose way out meets agent i's new tube must be checked again.
    """
    terms, bodies, holds, tubes, _ = board
    hold = holds[i]
    hold.settled = True
    if not hold.is_clear or keep(board, i):
        return False
    hold.is_clear = False
    hold_course(hold.way, hold.turn_rate, hold.acceleration)
    trace(tubes[i], hold.way, bodies[i], hold.pending_turn, terms)
    for k, other in enumerate(holds):
        if other.is_clear and _contact(board, k, tubes[k], i, 0.0) < NEVER:
            other.settled = False
    return True


@entry_point
def finish(board: Board, commands: Table[Command]) -> int:
    """Settle the remaining agents, and overwrite the refused commands. Returns their number."""
    i, holds, changed = 0, board.holds, 0
    while i < len(holds):
        i = 0 if not holds[i].settled and settle(board, i) else i + 1
    for i, hold in enumerate(holds):
        hold.assured &= hold.is_clear
        hold.refused = board.terms.enforces and not _begins_as_proposed(hold.way, hold)
        if hold.refused:
            commands[i].turn_rate = hold.way.turn_rate[0]
            commands[i].acceleration = hold.way.acceleration
            changed += 1
    return changed


@kernel
def _begins_as_proposed(way: Way, hold: Hold) -> bool:
    is_same = way.turn_rate[0] == hold.turn_rate and way.acceleration == hold.acceleration
    return hold.usable and is_same


@kernel
def _adopt(board: Board, i: int, way: Way, room: float, berth: float) -> float:
    """Check a way as for `offer`, and adopt it if clear. Only here does an agent get a way out."""
    terms, bodies, holds, tubes, shore = board
    hold, body, tube = holds[i], bodies[i], tubes[_TRIED]
    will_be_flown = hold.excuse == NOBODY and (terms.enforces or _begins_as_proposed(way, hold))
    if not (will_be_flown and is_flyable(way, body)):
        return 0.0
    if not trace(tube, way, body, hold.pending_turn, terms):
        return 0.0
    j = hold.cause if 0 <= hold.cause < len(bodies) else 0  # the last blocker is tested first
    for_ever = True
    for _ in range(len(bodies)):
        time = NEVER if j == i else _contact(board, i, tube, j, room + berth * (j >= len(holds)))
        if time < NEVER:
            hold.cause, for_ever = j, False
            if j < len(holds) or time < hold.horizon:
                return time
        j = j + 1 if j + 1 < len(bodies) else 0
    limit = terms.zone_margin + room / 2  # half, because the shore has no position error
    time = shore_contact(tube, tubes[_EDGE], shore, terms, limit)
    if time < NEVER:
        hold.cause = ZONE
        return time
    hold.way = way
    tubes[i] = tube
    hold.is_clear, hold.assured, hold.settled = True, for_ever, True
    return NEVER


@inlined_kernel
def _contact(board: Board, i: int, tube: Tube, j: int, room: float) -> float:
    """The first time that agent i, on `tube`, is within its limit plus `room` of body j."""
    body, other, theirs = board.bodies[i], board.bodies[j], board.tubes[j]
    limit = room + (max(body.radius, other.radius) if j < len(board.holds) else other.radius)
    if not may_meet(tube, theirs.origin, theirs.velocity, theirs.reach + limit):
        return NEVER
    level = time_until_level(body, other)
    return first_contact(tube, theirs, 0j, limit, board.terms.resolution, level)
