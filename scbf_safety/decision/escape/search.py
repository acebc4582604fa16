"""The order in which the agents search for ways out, and what each falls back on."""

from scbf_safety.decision.escape.drafts import (
    LIKELY,
    OWN_START,
    WISHED,
    Desk,
    draw_likely,
    find,
    submit,
)
from scbf_safety.decision.escape.sketches import age
from scbf_safety.guard.contact import NEVER
from scbf_safety.guard.gate import Board, keep, settle
from scbf_safety.guard.tubes import trace
from scbf_safety.kernels.geometry import wrap
from scbf_safety.kernels.jit import entry_point, kernel
from scbf_safety.kernels.records import NOBODY

_REFRESH = 8  # steps between two tries to bring a way out into line with the look-ahead's plan
_RETRY = 32  # steps between two wide searches, once they have failed for as long
# The most drafts times bodies per step, which keeps a fleet of 1,000 within its period.
_WORK = 5_000_000
_STRIDE = 101  # agents by which each step starts later, so that all get their share of that work
_FEW = 32  # bodies. Among fewer, a refused agent searches widely in every step.
_NIMBLE = 0.5  # separations of turn radius, below which a circle is hardly in the others' way
_NEAREST = 4  # the number of likely drafts, at the end of their list, that circle at once or soon
_FAVOURS = 4  # how many others an agent may ask in one step to move their ways out
_ROOM = 0.005  # of the separation, so that a small model error does not invalidate a way out
_DELAY_ERROR = 0.1  # of the declared delay, for a vehicle that responds sooner or later than that
_LESS_ROOM = (1.0, 0.5, 0.2, 0.0)  # the shares of the usual room that a repair tries in turn


@entry_point
def search(board: Board, desk: Desk, elapsed: float, steps: int, adjusts_speed: bool) -> None:
    """Find a way out for every agent: first those whose last one still fits, then the rest."""
    for i, hold in enumerate(board.holds):
        trail = desk.trails[i]
        age(trail.sketch, elapsed)
        trail.heading += wrap(board.bodies[i].heading + hold.pending_turn - trail.heading)
        trail.cause, trail.waited = NOBODY, trail.waited + 1
        trail.horizon, hold.horizon = hold.horizon, NEVER  # a way for all time is sought first
        if hold.usable and hold.is_clear:
            _aim(board, desk, i, hold.turn_rate, hold.acceleration, 1.0)
            if (steps + i) % _REFRESH == 0:
                _refresh(board, desk, i)
            trail.cause = NOBODY
            if hold.settled or (draw_likely(board, desk, i, 0) and submit(board, desk, i) == NEVER):
                trail.waited = 0
    desk.drafts_left[0] = _WORK // (len(board.bodies) + 1)
    _settle_rest(board, desk, steps, True, adjusts_speed)  # They would otherwise be refused.
    while _settle_rest(board, desk, steps, False, adjusts_speed):
        pass


@kernel
def _settle_rest(
    board: Board, desk: Desk, steps: int, with_way_out: bool, adjusts_speed: bool
) -> bool:
    """Search once for each unsettled agent, or only for those `with_way_out`.

    Returns True if an agent gave up its way out, which may have unsettled another.
    """
    again, agents = False, len(board.holds)
    for k in range(agents):
        i = (k + _STRIDE * steps) % agents
        hold = board.holds[i]
        if not hold.settled and (hold.is_clear or not with_way_out):
            if not _find_any(board, desk, i, adjusts_speed):
                again |= settle(board, i)
            if desk.trails[i].cause != NOBODY:
                hold.cause = desk.trails[i].cause
    return again


@kernel
def _refresh(board: Board, desk: Desk, i: int) -> None:
    """Try to align the way out with the look-ahead's plan, which the other agents expect.

    In a large fleet, an agile agent tries only near circles, which are quicker to check.
    """
    body, order = board.bodies[i], range(1, LIKELY, 1)
    if len(board.bodies) > _FEW and body.speed < _NIMBLE * body.radius * body.max_turn_rate:
        order = range(LIKELY - 1, LIKELY - 1 - _NEAREST, -1)
    for k in order:
        if draw_likely(board, desk, i, k) and submit(board, desk, i) == NEVER:
            return


@kernel
def _find_any(board: Board, desk: Desk, i: int, adjusts_speed: bool) -> bool:
    """Find a way out: one that begins with the proposed command, or the present one, or any."""
    hold, trail, waited = board.holds[i], desk.trails[i], desk.trails[i].waited
    is_wide = waited & (waited - 1) == 0 if waited < _RETRY else (waited + i) % _RETRY == 0
    is_wide |= hold.is_clear and hold.assured and waited % (1 + len(board.bodies) // _FEW) == 0
    if hold.usable:
        _aim(board, desk, i, hold.turn_rate, hold.acceleration, 1.0)
        if find(board, desk, i, is_wide) or (is_wide and _ask_for_room(board, desk, i)):
            trail.waited = 0
            return True
    hold.horizon = trail.horizon
    if hold.usable and hold.horizon < NEVER and find(board, desk, i, True):
        return True
    if not board.terms.enforces:
        return False
    if board.bodies[i].can_stop and _slows_down(board, desk, i, is_wide):
        return True
    # Keep the planner's change of speed if possible.
    if hold.acceleration != 0 and not adjusts_speed:
        _aim(board, desk, i, OWN_START, hold.acceleration, 1.0)
        if not _is_left_to_the_look_ahead(board, desk, i) and find(board, desk, i, is_wide):
            return True
    if keep(board, i):
        return True
    if _is_left_to_the_look_ahead(board, desk, i):
        return False
    for share in _LESS_ROOM:  # Accept less room only to replace a way out that has failed.
        _aim(board, desk, i, OWN_START, 0.0, share)
        if (hold.is_clear or (is_wide and share == 1)) and find(board, desk, i, True):
            return True
    return False


@kernel
def _slows_down(board: Board, desk: Desk, i: int, is_wide: bool) -> bool:
    """Try ways out that begin by braking, since a slower vehicle needs a smaller circle."""
    hold, body = board.holds[i], board.bodies[i]
    if hold.usable and not _is_left_to_the_look_ahead(board, desk, i):
        braking = -min(body.max_acceleration, body.speed / board.terms.tick)
        for turn_rate in (hold.turn_rate, OWN_START):
            _aim(board, desk, i, turn_rate, braking, 1.0)
            if find(board, desk, i, is_wide):
                return True
    return False


@kernel
def _is_left_to_the_look_ahead(board: Board, desk: Desk, i: int) -> bool:
    """Whether a manoeuvring ship blocks the way out, so that the look-ahead's command should pass.

    Against such a ship, the look-ahead's forecast is a better guide than the ship's present course.
    """
    cause, has_plan = desk.trails[i].cause, i < len(desk.states) and board.holds[i].usable
    return has_plan and cause >= 0 and board.bodies[cause].forecast.spread != 0


@kernel
def _ask_for_room(board: Board, desk: Desk, i: int) -> bool:
    """Where only another agent's way out blocks a likely draft, let that agent find another."""
    hold, trail, favours, k = board.holds[i], desk.trails[i], _FAVOURS, 0
    body = board.bodies[i]
    while k < LIKELY and favours and desk.drafts_left[0] > 0:
        if draw_likely(board, desk, i, k):
            if submit(board, desk, i) == NEVER:
                return True
            j = hold.cause
            if 0 <= j < len(board.holds) and board.holds[j].is_clear and board.holds[j].usable:
                other, theirs = board.holds[j], desk.trails[j]
                trace(desk.tubes[WISHED], trail.way, body, hold.pending_turn, board.terms)
                _aim(board, desk, j, other.turn_rate, other.acceleration, 1.0)
                theirs.wish_limit = max(body.radius, board.bodies[j].radius) + trail.room
                favours -= 1
                if find(board, desk, j, True):
                    continue  # with the same draft
        k += 1
    return False


@kernel
def _aim(
    board: Board, desk: Desk, i: int, turn_rate: float, acceleration: float, share: float
) -> None:
    """Set the first command of the next drafts, and the room that they ask for.

    The room covers the declared errors, so that they do not invalidate the way out. Position errors
    are left out under the look-ahead, which has its own margin for them: asking for more room than
    the look-ahead does would only overrule it.
    """
    terms, body, trail = board.terms, board.bodies[i], desk.trails[i]
    delay = body.latency + body.turn_lag
    uncorrected = 1 / body.max_turn_rate + delay
    room = _ROOM * body.radius
    room += body.speed * (terms.heading_error * uncorrected + _DELAY_ERROR * delay)
    if len(desk.states) == 0:  # Two reported positions can each move by twice their error.
        room += 4 * terms.position_error
    trail.turn_rate, trail.acceleration, trail.wish_limit = turn_rate, acceleration, 0.0
    trail.room, trail.berth = share * room, share * terms.obstacle_acceleration * uncorrected**2 / 2
