"""Share a sidestep between vehicles on parallel lanes.

The first to act makes half of the sidestep, and one that has no room to sidestep makes none. Each
waits a while for its neighbours to do the rest, and does all of it if they have not acted by then.
It never waits longer than leaves it time to react.
"""

import math

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.check.conflicts import assess
from scbf_safety.decision.lookahead.check.encounter import (
    GRAZING,
    Spacing,
    are_neighbours,
    closest_approach,
    spacing_between,
)
from scbf_safety.decision.lookahead.check.horizons import IN_COMPANY, LAST_MOMENT, STAND_ON
from scbf_safety.decision.lookahead.check.risk import firm_horizon
from scbf_safety.decision.lookahead.decide.transitions import leave_room
from scbf_safety.decision.lookahead.predict.lane import farthest_aside
from scbf_safety.decision.lookahead.predict.rollout import AS_PLANNED
from scbf_safety.decision.lookahead.records import DRAFT, Path, Scene
from scbf_safety.decision.lookahead.search.cost import settled_at
from scbf_safety.decision.lookahead.search.drafts import complete
from scbf_safety.kernels.geometry import norm
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import NOBODY
from scbf_safety.kernels.tables import Integers

_SIDESTEP = 1.5  # limits off the lane: enough to clear a body on the lane, but not to cross another
_ANSWER = 2.5  # ticks within which another agent of this filter makes its share, if it will
_HORIZON = 1.4  # alert horizons, as far as a search looks


@kernel
def is_sidestep(scene: Scene, i: int, limit: float) -> bool:
    """Whether agent i's plan stays close to its lane."""
    state = scene.states[i]
    aside = farthest_aside(state.lane, scene.paths[i], settled_at(scene, i, scene.plans[i]))
    return state.lane.known and aside < _SIDESTEP * limit


@kernel
def is_squeezed(scene: Scene, i: int, j: int) -> bool:
    """Whether body j sails abreast of agent i, so that a wider detour could only cross its lane."""
    if j < 0 or not are_neighbours(scene, i, j):
        return False
    closing = norm(scene.bodies[j].velocity - scene.bodies[i].velocity)
    return closing < IN_COMPANY / 2 * scene.states[i].sizes.speed


@kernel
def is_vague(scene: Scene, i: int, j: int) -> bool:
    """Whether body j's spread exceeds its limit within the alert horizon: too much to sidestep."""
    if j < 0 or scene.bodies[j].forecast.spread == 0:
        return False
    limit = scene.bodies[j].radius
    alert = scales.alert_horizon(scene.settings) * scales.time_scale(scene.states[i].sizes, limit)
    return firm_horizon(scene, i, j, limit) < alert


@kernel
def _lack(scene: Scene, i: int, path: Path, near: Integers) -> tuple[float, float, float]:
    """Compare a path with the neighbours' paths.

    Returns the room that it lacks (m), the time at which that begins (s), and its least clearance.
    """
    lack, since, clearance = 0.0, math.inf, math.inf
    for j in near:
        if are_neighbours(scene, i, j):
            limit, margin, ramp, tracking, buffer, start, _ = spacing_between(
                scene, i, j, scales.CHOOSE
            )
            spacing = Spacing(limit, margin, ramp, tracking + buffer, 0.0, start, 0.0)
            ahead = _HORIZON * scales.alert_horizon(scene.settings)
            horizon = ahead * scales.time_scale(scene.states[i].sizes, limit)
            approach = closest_approach(path, scene.paths[j], spacing, horizon)
            lack, since = max(lack, -approach.slack), min(since, approach.time_to_violation)
            clearance = min(clearance, approach.miss_distance / limit)
    return lack, since, clearance


@kernel
def share_sidestep(scene: Scene, i: int, j: int, near: Integers) -> bool:
    """Halve the sidestep that agent i has just planned for neighbour j, if j can do the rest."""
    state, plan, path = scene.states[i], scene.plans[DRAFT], scene.paths[DRAFT]
    is_ours = j < len(scene.states)
    if scene.states[j].decision.on_detour if is_ours else i < scene.paths[j].rank:
        return False  # Body j has done its share, or has had the time to.
    scene.plans[DRAFT] = scene.plans[i]
    plan.heading = (plan.heading + plan.course) / 2
    complete(scene, i, plan, path, AS_PLANNED, math.inf)
    lack, since, _ = _lack(scene, i, path, near)
    latest = LAST_MOMENT * state.sizes.reaction_time
    if not is_ours:  # Another filter stands on at first.
        alert = scales.alert_horizon(scene.settings) * state.decision.scale / state.sizes.speed
        latest = (latest + STAND_ON * alert) / 2
    patience = min(since - latest, _ANSWER * scene.settings.tick if is_ours else math.inf)
    if patience > 0 and lack > 0:
        leave_room(state.decision, lack, patience, j if is_ours else NOBODY)
        if assess(scene, i, path, near, scales.RESUME).buffered_slack >= 0:
            scene.plans[i], scene.paths[i] = plan, path
            return True
        leave_room(state.decision, 0.0, 0.0, NOBODY)
    return False


@kernel
def wait_for_neighbours(scene: Scene, i: int, j: int, path: Path, near: Integers) -> bool:
    """Leave all the room that `path` lacks to the neighbours. False if that will not do."""
    state, is_ours = scene.states[i], j < len(scene.states)
    lack, since, clearance = _lack(scene, i, path, near)
    stands_on = i < scene.paths[j].rank
    patience = since - (1.0 if stands_on else LAST_MOMENT) * state.sizes.reaction_time
    if lack == 0 or patience <= 0 or clearance < GRAZING:
        return False
    leave_room(state.decision, lack, patience, j if is_ours else NOBODY)
    return True


@kernel
def can_count_on(scene: Scene, i: int, j: int) -> bool:
    """Whether body j is a neighbour that can sidestep: one not itself waiting for others to."""
    if j < 0 or not scene.states[i].lane.known or not are_neighbours(scene, i, j):
        return False
    if j >= len(scene.states):
        return True
    other = scene.states[j].decision
    return other.on_detour or other.left == 0


@kernel
def take_back_room(scene: Scene, i: int, near: Integers) -> None:
    """Stop counting on room from the neighbours once they have made it, or the wait is over.

    Otherwise the agent would move closer and use that room up again.
    """
    decision = scene.states[i].decision
    left, patience, partner = decision.left, decision.patience, decision.partner
    leave_room(decision, 0.0, 0.0, partner)
    if patience > 0 and _lack(scene, i, scene.paths[i], near)[0] > left / 2:
        leave_room(decision, left, patience, partner)
