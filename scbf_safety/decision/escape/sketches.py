"""Sketches, which describe a way out by headings and times, and their conversion into legs."""

import math

from scbf_safety.decision.lookahead.records import Plan
from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.guard.tubes import Terms
from scbf_safety.guard.ways import Way
from scbf_safety.kernels.geometry import TINY, bearing, clip, norm, wrap
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body
from scbf_safety.kernels.tables import Record, layout

AS_IT_HEADS = math.nan  # in place of a heading: keep the present one
STRAIGHT_ON = 0.0  # in place of the side to circle to

_NEWTON_STEPS = 6  # each doubles the digits of an angle that starts within a tick's turn
_MOST_TICKS = 1e12  # in one leg, so that they fit an integer
_STRONGEST_DRIFT = 0.99  # of the speed. In a stronger drift, a closed loop would be miles long.


class Sketch(Record):
    """Turn to a heading and hold it, do so once more, and then circle or go straight on."""

    heading: float  # rad, never wrapped, so that it says which way round to turn
    until: float  # s; infinite for the last leg of one that goes straight on
    second_heading: float
    second_until: float
    side: float  # 1 circles to port, -1 to starboard
    effort: float  # the share of the turn limit that its turns take; zero in a blank sketch
    easing: float  # rad before the end of a turn at which the plan's turn rate starts to decay


SKETCH = layout(Sketch)


@kernel
def draw(sketch: Sketch, heading: float, until: float, side: float) -> None:
    """Set a sketch: turn at the full rate to `heading`, hold it `until`, and end on `side`."""
    sketch.heading, sketch.until, sketch.side, sketch.effort = heading, until, side, 1.0
    sketch.second_heading, sketch.second_until = AS_IT_HEADS, 0.0
    sketch.easing = 0.0


@kernel
def draw_plan(sketch: Sketch, plan: Plan, state: AgentState, body: Body, heading: float) -> None:
    """Set a sketch to the next two legs of the look-ahead's plan, and then a straight line."""
    # Neither heading is wrapped, so they may differ by whole turns.
    shift = math.tau * round((heading - state.response.heading) / math.tau)
    if plan.evasion_end > 0:
        draw(sketch, plan.evasion_heading + shift, plan.evasion_end, STRAIGHT_ON)
        sketch.second_heading = plan.heading + shift
    else:
        draw(sketch, plan.heading + shift, plan.hold, STRAIGHT_ON)
        last = sketch.heading if plan.hold > 0 else heading
        sketch.second_heading = last + wrap(plan.course - last)
    sketch.second_until = math.inf
    sketch.effort = min(plan.max_turn_rate / body.max_turn_rate, 1.0)
    sketch.easing = plan.max_turn_rate / plan.gain


@kernel
def circle_after(sketch: Sketch, time: float, side: float) -> None:
    """Make the sketch circle to `side` from `time` on."""
    sketch.second_until = time if time > sketch.until else 0.0
    sketch.until, sketch.side = min(sketch.until, time), side


@kernel
def age(sketch: Sketch, elapsed: float) -> None:
    """Advance the sketch by `elapsed` s."""
    sketch.until, sketch.second_until = sketch.until - elapsed, sketch.second_until - elapsed


@kernel
def first_turn_rate(sketch: Sketch, body: Body, heading: float, tick: float) -> float:
    """The command with which the sketch itself would begin."""
    aim, limit = sketch.heading, body.max_turn_rate
    if sketch.until <= 0:
        if sketch.second_until <= 0:
            return sketch.side * limit
        aim = sketch.second_heading
    most = limit * _mean_effort(sketch, abs(aim - heading))
    return 0.0 if math.isnan(aim) else clip((aim - heading) / tick, -most, most)


@kernel
def lay_out(
    way: Way, sketch: Sketch, body: Body, heading: float, turn_rate: float, acceleration: float,
    terms: Terms, over_ground: bool,
) -> None:  # fmt: skip
    """Write into `way` one tick of the given command, followed by the legs of the sketch.

    With `over_ground`, a final circle is replaced by a loop that the drift does not carry away.
    """
    tick, limit = terms.tick, body.max_turn_rate
    way.count, way.acceleration = 0, acceleration
    _add(way, 1, turn_rate)
    heading, time = heading + turn_rate * tick, tick
    goes_on = sketch.side == STRAIGHT_ON
    for aim, until in (
        (sketch.heading, sketch.until),
        (sketch.second_heading, sketch.second_until),
    ):
        if until > 0:
            turn = 0.0 if math.isnan(aim) else aim - heading
            heading += turn
            time += _turn(way, turn, _mean_effort(sketch, abs(turn)) * limit, tick)
            if until < math.inf:
                time += _add(way, round(min((until - time) / tick, _MOST_TICKS)), 0.0) * tick
    fastest = max(body.max_speed, body.speed, body.nominal_speed)  # as the guard has it
    speed = clip(body.speed + acceleration * tick, min(body.min_speed, body.speed), fastest)
    if over_ground and not goes_on and 0 < norm(terms.drift) < _STRONGEST_DRIFT * speed:
        _stem_the_drift(way, heading, sketch.side, limit, terms.drift * (1 / speed), tick)
    else:
        _add(way, 1, sketch.side * limit)
        _add(way, 1, sketch.side * limit)


@kernel
def _mean_effort(sketch: Sketch, angle: float) -> float:
    """The share of the turn limit for a steady turn that ends on a decaying turn's line."""
    if angle < sketch.easing:
        return sketch.effort * angle / (2 * sketch.easing)
    return sketch.effort * angle**2 / (angle**2 + sketch.easing**2 + TINY)


@kernel
def _stem_the_drift(
    way: Way, heading: float, side: float, limit: float, drift: complex, tick: float
) -> None:
    """A loop that closes over ground. `drift` is in units of the vehicle's speed.

    It turns through 2π − 2α in n ticks, and through 2α about the upstream heading in m ticks.
    So it closes where sin α · (m / α − n / (π − α)) = |drift| · (m + n).
    """
    share, lap = norm(drift), math.ceil(math.tau / (limit * tick))
    back = round(share * lap / (1 - share)) + 1  # half a tick to spare keeps α off zero
    lost = share * (lap + back)
    half = (back - lost) * math.pi / lap
    for _ in range(_NEWTON_STEPS):
        rest = math.pi - half
        net, slope = back / half - lap / rest, -back / half**2 - lap / rest**2
        half -= (math.sin(half) * net - lost) / (math.cos(half) * net + math.sin(half) * slope)
    entry = (side * (bearing(-drift) - heading) + half) % math.tau
    _turn(way, side * entry, limit, tick)
    _add(way, lap, side * (math.tau - 2 * half) / (lap * tick))
    _add(way, back, side * 2 * half / (back * tick))


@kernel
def _turn(way: Way, angle: float, fastest: float, tick: float) -> float:
    """Add the quickest turn that ends on a tick, and return its duration."""
    ticks = math.ceil(min(abs(angle) / (fastest * tick), _MOST_TICKS)) if fastest > 0 else 0
    return _add(way, ticks, clip(angle / (max(ticks, 1) * tick), -fastest, fastest)) * tick


@kernel
def _add(way: Way, ticks: int, turn_rate: float) -> int:
    if ticks < 1:
        return 0
    way.ticks[way.count], way.turn_rate[way.count] = ticks, turn_rate
    way.count += 1
    return ticks
