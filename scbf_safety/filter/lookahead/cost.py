"""What a plan costs, in scales of lost progress. Danger is priced so that it always outweighs."""

import math

from scbf_safety.filter.geometry import TINY, clip, cross, norm, time_of_closest, unit, wrap
from scbf_safety.filter.jit import Record, Table, kernel
from scbf_safety.filter.lookahead import scales
from scbf_safety.filter.lookahead.encounter import least_possible, meet
from scbf_safety.filter.lookahead.passing import CLEAR_TURN, WRONG_SIDE, breach
from scbf_safety.filter.lookahead.paths import piece_at, place
from scbf_safety.filter.lookahead.shore import shore_comfort, skirt, sounding
from scbf_safety.filter.lookahead.tables import Scene
from scbf_safety.filter.lookahead.watch import SHORE_WATCH, room_between

_AIM = 8.0  # scales ahead at which the planner is taken to be aiming
_TURNING = 0.1  # per radian of alteration
_THROTTLE = 0.3  # per scale gained or lost by changing speed
_WAVERING = 0.5  # for changing the side on which a body is passed
_POSTPONED = 1.5  # for a conflict that is only pushed beyond the horizon
_STRANDED = 10.0  # per scale by which a refuge ends the way early
_CRAMPED = 4.0  # for giving up all the comfort
UNCLEAR = 300.0  # for any plan that uses the safety margin
_MARGIN, _INSIDE, _DWELL = 1e3, 2e4, 5e3  # per limit of depth, and per limit and reaction time
_AGROUND = 1e7  # the zones come before separation, for an agent that is within them


@kernel
def sidestep(offset: float) -> float:
    """The extra way to the planner's aim, from `offset` scales beside the direct line."""
    return math.sqrt(_AIM**2 + offset**2) - _AIM


@kernel
def delay_cost(
    plan: Record, path: Record, body: Record, pilot: Record, settings: Record, reach: float
) -> float:
    """Progress lost along the wanted course. `reach` is the least that a refuge should allow."""
    direct = pilot.cruise * unit(pilot.course) + settings.drift
    along = direct.conjugate() / (norm(direct) + TINY) / pilot.scale
    # Once the turn back is over, the loss no longer changes.
    end = plan.hold + (math.pi + 2) / plan.rate + 3 * settings.turn_lag
    if not math.isnan(plan.speed):
        end = max(end, plan.hold + abs(plan.speed - pilot.cruise) / (body.max_acceleration + TINY))
    end = settings.latency + max(min(end, plan.refuge), 0.0)
    off = (place(path, piece_at(path, end), end) - body.position - direct * end) * along
    cost = max(-off.real, 0.0) + sidestep(off.imag)
    cost += _TURNING * abs((plan.heading if plan.hold > 0 else pilot.course) - pilot.heading)
    if not math.isnan(plan.speed):
        extra = abs(plan.speed - pilot.cruise) * max(plan.hold, 0.0) / pilot.scale
        cost += _THROTTLE * extra + 0.05
    if plan.refuge < math.inf:
        cost += _STRANDED * max(reach - ((plan.centre - body.position) * along).real, 0.0)
    turn = abs(plan.heading - pilot.course)
    if settings.starboard and plan.hold > 0 and turn < CLEAR_TURN:
        cost += 0.5
    return float(cost)


@kernel
def shore_cost(scene: Scene, i: int, plan: Record, path: Record) -> float:
    pilot, body, settings = scene.pilots[i], scene.bodies[i], scene.settings
    horizon = max(plan.hold, 0.0) + SHORE_WATCH * scales.beat(pilot, body.radius)
    slack, ease, dwell, _ = skirt(path, scene.shore, pilot, settings, scales.CHOOSE, horizon)
    cost = 3 * _CRAMPED * clip(-ease / shore_comfort(pilot, settings), 0.0, 1.0)
    if slack < 0:
        depth = (dwell / pilot.reaction - slack) / pilot.turn_radius
        outside = sounding(scene.shore, body.position)[0] < 0
        # Bounded for an agent on its way back, so that separation comes first.
        cost += 0.2 * UNCLEAR * math.log1p(depth) if outside else UNCLEAR + _AGROUND * depth
    return cost


@kernel
def traffic_cost(
    scene: Scene, i: int, plan: Record, path: Record, near: Table, ceiling: float
) -> float:
    """The price of the plan's encounters. It stops adding at `ceiling`.

    `near` has lines of a body and its `committed_side`. The one that ends the sum moves to the
    front: it is likely to end the next one too.
    """
    settings, bodies, pilots, paths = scene.settings, scene.bodies, scene.pilots, scene.paths
    own, pilot, agents = bodies[i], pilots[i], len(pilots)
    cost, unclear = 0.0, 0.0
    # A planner that follows a path swings its course back toward it, and so across the obstacle.
    wavering = _WAVERING * (1 + 6 * abs(wrap(pilot.course - pilot.first_course)))
    for k in range(len(near)):
        j, committed = near[k, 0], near[k, 1]
        other, track = bodies[j], paths[j]
        room = room_between(
            own, pilot, other, pilots[min(j, agents - 1)], j < agents, settings, scales.CHOOSE
        )
        beat, limit = scales.beat(pilot, room.limit), max(room.limit, TINY)
        watch = scales.WATCH_EARLY if settings.starboard else scales.WATCH
        horizon = max(max(plan.hold, 0.0) + 4 * beat, (watch + 2) * beat)
        needed = room.limit + room.margin + room.wander + room.comfort
        if (
            least_possible(path, track, 4 * horizon) > (3 if settings.starboard else 1) * needed
            and not committed
        ):
            continue
        encounter = meet(path, track, room, horizon)
        cost += _CRAMPED * clip(-encounter.ease / (room.comfort + TINY), 0.0, 1.0)
        cost += wavering * (committed * encounter.side < 0)
        if encounter.slack < 0:
            # A later violation leaves more time for something to turn up.
            urgency = 1 / (1 + min(encounter.onset, horizon) / beat)
            depth = _INSIDE * max(room.limit - encounter.distance, 0.0) - _MARGIN * encounter.slack
            cost += urgency * (depth + _DWELL * encounter.dwell / pilot.reaction) / limit
            unclear = max(unclear, urgency * UNCLEAR)

        velocity = track.onward - path.onward
        offset = track.origin - path.origin + velocity * horizon
        later = time_of_closest(offset, velocity, 3 * horizon)
        if later > 0:
            miss = norm(offset + velocity * later) / needed
            cost += _POSTPONED * clip(3 * (1 - miss), 0.0, 1.0) / (1 + later / horizon)
        if settings.starboard:
            side = encounter.side if later == 0 else cross(offset, velocity)
            turn = plan.heading - pilot.course if plan.hold > 0 else 0.0
            cost += WRONG_SIDE * breach(own, other, pilot.course, turn, side, room.limit)
        if cost + unclear >= ceiling:
            near[k, 0], near[k, 1] = near[0, 0], near[0, 1]
            near[0, 0], near[0, 1] = j, committed
            break
    return cost + unclear
