"""The cost of a plan's encounters: the terms in j of the equation in `cost.py`."""

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.check.encounter import (
    closest_approach,
    could_be_within,
    has_lost_separation,
    spacing_between,
)
from scbf_safety.decision.lookahead.check.horizons import FIXED
from scbf_safety.decision.lookahead.check.risk import encounter_risk, firm_horizon
from scbf_safety.decision.lookahead.predict.steering import is_stopping
from scbf_safety.decision.lookahead.records import Path, Plan, Scene
from scbf_safety.decision.lookahead.search.cost import (
    BUFFER,
    EXPOSURE,
    GUESS,
    INSIDE,
    MARGIN,
    POSTPONED,
    RISK,
    SECOND_LOSS,
    SIDE_CHANGE,
    UNCLEAR,
    WRONG_SIDE,
)
from scbf_safety.decision.lookahead.search.passing import breaks_convention, keeps_own_lane
from scbf_safety.kernels.geometry import TINY, clip, cross, norm, time_of_closest, wrap
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.tables import Integers

# A planner that follows a path swings its course back toward it, and so across the obstacle.
_SIDE_CHANGE_GROWTH = 6.0  # per radian of that swing, so that the side does not follow it
# Postponing a conflict costs more the longer a detour lasts. Otherwise two vehicles of equal speed
# would run side by side for good.
_LONG_DETOUR = 8.0  # scales sailed, after which that cost has doubled

_AFTER_HOLD = 4.0  # time scales past the main leg that are checked, to cover the turn back
_BEYOND_ALERT = 2.0  # time scales past the alert horizon, so that a new plan stays clear a while
_BEYOND_FIRM = 1.5  # firm horizons that are checked, for the same reason
_AFTER_HORIZON = 3.0  # horizons past the first in which a postponed conflict is looked for
_RISK_SLOPE = 3.0  # so that a miss by under two thirds of the needed distance has the full cost
_GUESS_ENTRY = 1.0  # so that touching a guess has half of `GUESS`, which is more than any detour
_CONVENTION_RANGE = 3.0  # needed distances within which the side of a pass is judged


@kernel
def traffic_cost(
    scene: Scene, i: int, plan: Plan, path: Path, near: Integers, escaping: bool, ceiling: float
) -> float:
    """The cost of a plan's encounters with the bodies `near`. It stops adding at `ceiling`.

    Each row of `near` holds a body and the side on which the committed plan passes it. The body
    that reaches the ceiling is moved to the front, since it will probably do so for the next plan
    too. An agent is `escaping` if it has already lost separation from some body.
    """
    settings, state, own = scene.settings, scene.states[i], scene.bodies[i]
    sizes, decision, course = state.sizes, state.decision, state.intent.course
    swing = abs(wrap(course - decision.first_course))
    side_change = SIDE_CHANGE * (1 + _SIDE_CHANGE_GROWTH * swing)
    dragged_on = decision.detour_time * sizes.speed / (_LONG_DETOUR * decision.scale)
    postponed = POSTPONED * (1 + dragged_on**2)
    ahead = scales.alert_horizon(settings) + _BEYOND_ALERT
    cost, unclear, guesses, has_guess = 0.0, 0.0, 0.0, False
    goes_on_by_choice = own.can_stop and not is_stopping(plan, 0.0)
    for k in range(len(near)):
        has_guess |= scene.bodies[near[k, 0]].is_guess
    for k in range(len(near)):
        j, committed = near[k, 0], near[k, 1]
        other, spacing = scene.paths[j], spacing_between(scene, i, j, scales.CHOOSE)
        limit, time_scale = spacing.limit, scales.time_scale(sizes, spacing.limit)
        horizon = max(plan.hold + _AFTER_HOLD * time_scale, ahead * time_scale)
        if goes_on_by_choice and norm(other.final_velocity) < FIXED * sizes.speed:
            # An agent that could wait must really get past a stationary body, not just postpone it.
            gap = norm(scene.bodies[j].position - own.position)
            horizon += _AFTER_HORIZON * horizon * (gap < ahead * time_scale * sizes.speed)
        needed = limit + spacing.margin + spacing.tracking_error + spacing.buffer
        matters = _CONVENTION_RANGE * needed if settings.starboard else needed
        farthest = (1 + _AFTER_HORIZON) * horizon
        if spacing.start > farthest:
            continue
        vague = False
        if scene.bodies[j].forecast.spread != 0:
            cost += RISK * encounter_risk(scene, i, path, j, spacing, horizon)
            firm = _BEYOND_FIRM * firm_horizon(scene, i, j, limit)
            vague, horizon = firm < ahead * time_scale, min(horizon, firm)
        if not committed and not could_be_within(path, other, matters, farthest):
            continue
        encounter = closest_approach(path, other, spacing, horizon)
        cost += BUFFER * clip(-encounter.buffered_slack / (spacing.buffer + TINY), 0.0, 1.0)
        cost += side_change * (committed * encounter.side < 0)
        if encounter.slack < 0:
            # A later violation leaves more time for the other body to change its course.
            urgency = 1 / (1 + min(encounter.time_to_violation, horizon) / time_scale)
            danger = INSIDE * max(limit - encounter.miss_distance, 0.0) - MARGIN * encounter.slack
            # Exposure within a radius that is being left lasts longer, and has a longer unit.
            lost = has_lost_separation(scene, i, j)
            danger += EXPOSURE * encounter.exposure / (time_scale if lost else sizes.reaction_time)
            if escaping and not lost:
                danger -= SECOND_LOSS * encounter.slack
            danger *= urgency / max(limit, TINY)
            if scene.bodies[j].is_guess:
                guesses += _GUESS_ENTRY + danger / INSIDE
            else:  # Violating an observed body's margin, however late, costs more than all guesses.
                cost, unclear = cost + danger, max(unclear, urgency * UNCLEAR + GUESS * has_guess)

        # Beyond the horizon, both bodies are taken to hold their final velocities.
        velocity = other.final_velocity - path.final_velocity
        offset = other.origin - path.origin + velocity * horizon
        later, side = time_of_closest(offset, velocity, _AFTER_HORIZON * horizon), encounter.side
        if later > 0 and not vague:
            miss, side = norm(offset + velocity * later) / needed, cross(offset, velocity)
            cost += postponed * clip(_RISK_SLOPE * (1 - miss), 0.0, 1.0) / (1 + later / horizon)
        if settings.starboard and not keeps_own_lane(scene, i, j, limit):
            turn = plan.heading - course if plan.hold > 0 else 0.0
            cost += WRONG_SIDE * breaks_convention(own, scene.bodies[j], course, turn, side, limit)
        if cost + unclear >= ceiling:
            near[k, 0], near[k, 1] = near[0, 0], near[0, 1]
            near[0, 0], near[0, 1] = j, committed
            break
    return cost + unclear + GUESS * guesses / (1 + guesses)
