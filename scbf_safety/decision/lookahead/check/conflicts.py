"""Check one agent's path against all nearby bodies and the shore."""

import math
from typing import NamedTuple

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.check.encounter import (
    closest_approach,
    could_be_within,
    spacing_between,
)
from scbf_safety.decision.lookahead.check.grounding import shore_approach
from scbf_safety.decision.lookahead.check.horizons import IN_COMPANY, pair_horizon
from scbf_safety.decision.lookahead.check.risk import encounter_risk, firm_horizon
from scbf_safety.decision.lookahead.records import Path, Scene
from scbf_safety.kernels.geometry import TINY, norm
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import NOBODY, ZONE
from scbf_safety.kernels.tables import Integers

CLOSE = 2.0  # limits: a pass nearer than this could become a conflict after a small change of plan
# To end a detour early, this many alert horizons must be clear, or it would start again.
_ABANDON_HORIZON = 1.3


class Assessment(NamedTuple):
    """The result of checking one path against everything near it."""

    clearance: float  # the least miss distance / limit
    slack: float  # m, negative if the path is not clear
    buffered_slack: float  # m, the slack beyond the buffers too
    time_to_violation: float  # s until the slack first runs out
    cause: int  # the body that leaves the least buffered slack, or NOBODY, or ZONE
    crowded: bool  # a body that is not travelling with the agent passes close by
    risk: float  # the sum of the encounters' risks
    riskiest: int  # the body with the largest risk, or NOBODY


@kernel
def assess(scene: Scene, i: int, path: Path, near: Integers, buffers: float) -> Assessment:
    """Compare a path of agent i with the paths of the bodies `near` it, and with the shore."""
    state, sizes, agents = scene.states[i], scene.states[i].sizes, len(scene.states)
    abandoning = buffers > scales.CHOOSE
    ahead = scales.alert_horizon(scene.settings) * (_ABANDON_HORIZON if abandoning else 1.0)
    clearance = slack = buffered = violation = math.inf
    cause, crowded, risk, riskiest, largest = NOBODY, False, 0.0, NOBODY, 0.0
    for j in near:
        other, spacing = scene.paths[j], spacing_between(scene, i, j, buffers)
        limit, horizon = spacing.limit, ahead * scales.time_scale(sizes, spacing.limit)
        if scene.bodies[j].forecast.spread != 0:
            reach = horizon if abandoning else pair_horizon(scene, i, j, horizon, limit, 0.0)
            chance = encounter_risk(scene, i, path, j, spacing, reach)
            risk += chance
            if chance > largest:
                riskiest, largest = j, chance
            horizon = min(horizon, firm_horizon(scene, i, j, limit))
        matters = CLOSE * limit + spacing.margin + spacing.tracking_error + spacing.buffer
        if not could_be_within(path, other, max(matters, clearance * limit), horizon):
            continue
        relative_speed = norm(scene.bodies[j].velocity - scene.bodies[i].velocity) / sizes.speed
        if not abandoning:
            horizon = pair_horizon(scene, i, j, horizon, limit, relative_speed)
        encounter = closest_approach(path, other, spacing, horizon)
        clearance = min(clearance, encounter.miss_distance / max(limit, TINY))
        slack, violation = min(slack, encounter.slack), min(violation, encounter.time_to_violation)
        stranger = j >= agents or relative_speed > IN_COMPANY
        crowded |= encounter.miss_distance < CLOSE * limit and stranger
        if encounter.buffered_slack < buffered:
            buffered, cause = encounter.buffered_slack, j
    if len(scene.shore) and not state.water.is_out_of_reach:
        shore_buffers = min(buffers, scales.CHOOSE)
        shore = shore_approach(path, scene.shore, state, shore_buffers, sizes.shore_horizon)
        slack, violation = min(slack, shore.slack), min(violation, shore.time_to_violation)
        if shore.buffered_slack < min(buffered, 0.0):
            buffered, cause = shore.buffered_slack, ZONE
    return Assessment(
        max(clearance, 0.0), slack, buffered, violation, cause, crowded, risk, riskiest
    )
