"""What a plan costs, in scales of lost progress. Danger is priced so that it always outweighs.

The prices set the order in which things are given up: the passing side, then the comfort, then the
zones' margin, then separation, and last the zones themselves.
"""

import math

from scbf_safety.kernels.geometry import TINY, clip, cross, norm, time_of_closest, unit, wrap
from scbf_safety.kernels.jit import Record, Table, kernel
from scbf_safety.lookahead import scales
from scbf_safety.lookahead.check.conflicts import is_inside, room_between
from scbf_safety.lookahead.check.encounter import could_be_within, meet
from scbf_safety.lookahead.predict.paths import piece_at, place
from scbf_safety.lookahead.predict.shore import skirt
from scbf_safety.lookahead.records import Scene
from scbf_safety.lookahead.search.passing import CLEAR_TURN, WRONG_SIDE, breach

_TURNING = 0.1  # per radian of alteration
_THROTTLE = 0.3  # per scale gained or lost by changing speed
_SLIGHT = 0.5  # for an alteration too small to show a passing side
_WAVERING = 0.8  # for changing the side on which a body is passed
_POSTPONED = 1.5  # for a conflict that is only pushed beyond the horizon
_CRAMPED = 4.0  # for giving up all the comfort
STRANDED = 10.0  # per scale by which a refuge ends the way early
_UNCLEAR = 300.0  # for any plan that uses a safety margin
_MARGIN, _INSIDE = 1e3, 2e4  # per limit of depth
_DWELL = 5e3  # per limit and reaction time, or per limit and beat from inside a radius
_ANOTHER = 5e5  # per limit: the hurry to leave one radius must not lead into another
_AGROUND = 1e7  # per turn radius of depth


@kernel
def sidestep(offset: float) -> float:
    """The extra way to the planner's aim, from `offset` scales beside the direct line."""
    return math.sqrt(scales.AIM**2 + offset**2) - scales.AIM


@kernel
def onward(pilot: Record, settings: Record, offset: complex) -> complex:
    """An offset over ground, in scales along and to port of the wanted track."""
    track = pilot.cruise * unit(pilot.course) + settings.drift
    return complex(offset * track.conjugate() / ((norm(track) + TINY) * pilot.scale))


@kernel
def delay_cost(scene: Scene, i: int, plan: Record, path: Record, reach: float) -> float:
    """Progress lost along the wanted course. `reach` is the least that a refuge should allow."""
    settings, body, pilot = scene.settings, scene.bodies[i], scene.pilots[i]
    cost = _TURNING * abs((plan.heading if plan.hold > 0 else pilot.course) - pilot.heading)
    # Once the turn back is over, the loss no longer changes.
    end = plan.hold + (math.pi + 2) / plan.rate + 3 * settings.turn_lag
    if not math.isnan(plan.speed):
        change = abs(plan.speed - pilot.cruise)
        end = max(end, plan.hold + change / (body.max_acceleration + TINY))
        cost += _THROTTLE * (change * max(plan.hold, 0.0) / pilot.scale + 0.1)
    end = settings.latency + max(min(end, plan.refuge), 0.0)
    direct = body.position + (pilot.cruise * unit(pilot.course) + settings.drift) * end
    off = onward(pilot, settings, place(path, piece_at(path, end), end) - direct)
    cost += max(-off.real, 0.0) + sidestep(off.imag)
    if plan.refuge < math.inf:
        cost += STRANDED * max(reach - onward(pilot, settings, plan.centre - body.position).real, 0)
    if settings.starboard and plan.hold > 0 and abs(plan.heading - pilot.course) < CLEAR_TURN:
        cost += _SLIGHT
    return float(cost)


@kernel
def shore_cost(scene: Scene, i: int, plan: Record, path: Record) -> float:
    pilot, margin = scene.pilots[i], scene.settings.zone_margin
    horizon = max(plan.hold, 0.0) + pilot.shore_watch
    passage = skirt(path, scene.shore, pilot, scales.CHOOSE, horizon)
    cost = 3 * _CRAMPED * clip(-passage.ease / pilot.shore_comfort, 0.0, 1.0)
    dwell = math.log1p(passage.dwell / (pilot.reaction * pilot.turn_radius))
    if passage.slack < 0:
        cost += _UNCLEAR * (1 + dwell - passage.slack / pilot.shore_margin)
    elif pilot.astray:
        cost += dwell
    if plan.refuge < math.inf or pilot.astray:
        return float(cost + _AGROUND * max(-passage.slack - margin, 0.0) / pilot.turn_radius)
    # No way out is known, so put the shore off for as long as possible.
    return float(cost + _AGROUND * (2 - min(passage.aground / pilot.shore_watch, 1.0)))


@kernel
def traffic_cost(
    scene: Scene, i: int, plan: Record, path: Record, near: Table, ceiling: float
) -> float:
    """The price of the plan's encounters. It stops adding at `ceiling`.

    `near` has lines of a body and the side on which the committed plan passes it. The one that ends
    the sum moves to the front: it is likely to end the next one too.
    """
    settings, pilot = scene.settings, scene.pilots[i]
    # A planner that follows a path swings its course back toward it, and so across the obstacle.
    wavering = _WAVERING * (1 + 6 * abs(wrap(pilot.course - pilot.first_course)))
    # Putting a conflict off gets dearer as a detour drags on, or equals would run side by side.
    postponed = _POSTPONED * (1 + (pilot.detour_time * pilot.pace / (8 * pilot.scale)) ** 2)
    cost, unclear = 0.0, 0.0
    for k in range(len(near)):
        j, committed = near[k, 0], near[k, 1]
        track, room = scene.paths[j], room_between(scene, i, j, scales.CHOOSE)
        beat = scales.beat(pilot, room.limit)
        horizon = max(plan.hold + 4 * beat, (scales.watch(settings) + 2) * beat)
        needed = room.limit + room.margin + room.wander + room.comfort
        matters = 3 * needed if settings.starboard else needed
        if not committed and not could_be_within(path, track, matters, 4 * horizon):
            continue
        encounter = meet(path, track, room, horizon)
        cost += _CRAMPED * clip(-encounter.ease / (room.comfort + TINY), 0.0, 1.0)
        cost += wavering * (committed * encounter.side < 0)
        if encounter.slack < 0:
            # A later violation leaves more time for something to turn up.
            urgency = 1 / (1 + min(encounter.onset, horizon) / beat)
            depth = _INSIDE * max(room.limit - encounter.distance, 0.0) - _MARGIN * encounter.slack
            inside = is_inside(scene, i, j)
            depth += _DWELL * encounter.dwell / (beat if inside else pilot.reaction)
            if pilot.trapped and not inside:
                depth -= _ANOTHER * encounter.slack
            cost += urgency * depth / max(room.limit, TINY)
            unclear = max(unclear, urgency * _UNCLEAR)

        velocity = track.onward - path.onward
        offset = track.origin - path.origin + velocity * horizon
        later, side = time_of_closest(offset, velocity, 3 * horizon), encounter.side
        if later > 0:
            miss, side = norm(offset + velocity * later) / needed, cross(offset, velocity)
            cost += postponed * clip(3 * (1 - miss), 0.0, 1.0) / (1 + later / horizon)
        if settings.starboard:
            own, turn = scene.bodies[i], plan.heading - pilot.course if plan.hold > 0 else 0.0
            cost += WRONG_SIDE * breach(own, scene.bodies[j], pilot.course, turn, side, room.limit)
        if cost + unclear >= ceiling:
            near[k, 0], near[k, 1] = near[0, 0], near[0, 1]
            near[0, 0], near[0, 1] = j, committed
            break
    return cost + unclear
