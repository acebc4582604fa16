"""End a plan in a loiter circle or a stop, so that it stays clear of the shore for ever.

A vehicle that cannot stop is safe among zones only while it can reach a place in which to circle.
So every plan ends in a loiter circle, as far along its path as one fits. That keeps the vehicle out
of a narrow dead end, and still lets it through a narrow channel.

A vehicle that can stop ends its plan with a stop instead, unless it would then drift ashore.
"""

import math

from scbf_safety.decision.lookahead.check.grounding import MOST_SAMPLES, shore_approach
from scbf_safety.decision.lookahead.predict.paths import piece_at, position_at
from scbf_safety.decision.lookahead.predict.rollout import braking_errors
from scbf_safety.decision.lookahead.predict.shore import nearest_shore
from scbf_safety.decision.lookahead.records import STOP, Path, Plan, StepConfig
from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.kernels.geometry import TINY, norm
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body, Stretch
from scbf_safety.kernels.tables import Table

_TIE = 1e-6  # loiter radii: with equal room, rounding must not choose the side, so it is starboard
_STOPPING_PLACES = 12  # tried in turn, each earlier by the room that the last one lacked
_OVERSHOOT = 0.01  # buffers added to each retreat, so that those tries converge
_JUST_BEFORE = 1 - 1e-9  # times the start of a piece, which gives a time in the piece before it


@kernel
def _circle_at(
    path: Path, shore: Table[Stretch], state: AgentState, time: float
) -> tuple[float, complex, float]:
    """Of the two circles tangent to the path at `time`, pick the one farther from the shore.

    Returns the room that it lacks (m), its centre and its side.
    """
    k, sizes = piece_at(path, time), state.sizes
    point = position_at(path, k, time) + path.velocity[k] * state.response.turn_lag
    to_port = 1j * path.velocity[k] / (norm(path.velocity[k]) + TINY) * sizes.loiter_radius
    port = nearest_shore(shore, point + to_port).distance
    starboard = nearest_shore(shore, point - to_port).distance
    side = 1.0 if port > starboard + _TIE * sizes.loiter_radius else -1.0
    needed = sizes.loiter_radius + sizes.loiter_error + sizes.shore_margin
    needed += sizes.tracking_error + sizes.shore_buffer
    return needed - max(port, starboard), point + side * to_port, side


@kernel
def _end_of_channel(path: Path, shore: Table[Stretch], state: AgentState, time: float) -> float:
    """Follow a path on from `time` until a circle fits or the water ends."""
    sizes = state.sizes
    for _ in range(MOST_SAMPLES):
        k = piece_at(path, time)
        distance = nearest_shore(shore, position_at(path, k, time)).distance
        spare = distance - sizes.shore_margin - sizes.tracking_error
        if spare < 0 or _circle_at(path, shore, state, time)[0] <= 0:
            break
        time += max(spare, sizes.sample_spacing) / (norm(path.velocity[k]) + TINY)
    return time


@kernel
def add_loiter(
    plan: Plan, path: Path, shore: Table[Stretch], state: AgentState, settings: StepConfig,
    latest: float,
) -> None:  # fmt: skip
    """Give a plan the last circle that fits beside its path, before the shore and by `latest`.

    Where none fits, it gets the roomiest that at least stays in the water, or else none.
    """
    sizes = state.sizes
    horizon = min(max(plan.hold, 0.0) + sizes.shore_horizon, latest)
    time = shore_approach(path, shore, state, 0.0, horizon).time_to_violation
    if math.isinf(time):
        time = min(_end_of_channel(path, shore, state, horizon), latest)
    # A circle that lacks more room than this could touch the shore.
    least = sizes.shore_buffer + sizes.tracking_error + sizes.shore_margin - settings.position_error
    for _ in range(MOST_SAMPLES):
        lack, centre, side = _circle_at(path, shore, state, time)
        if lack < least:
            least, plan.loiter_start = lack, time - state.response.latency
            plan.loiter_centre, plan.loiter_side = centre, side
        if lack <= 0 or time <= state.response.latency:
            return
        k = piece_at(path, time)
        back = max(lack, sizes.sample_spacing) / (norm(path.velocity[k]) + TINY)
        time = max(time - back, path.time[k] * _JUST_BEFORE, state.response.latency)


@kernel
def add_stop(
    plan: Plan, path: Path, shore: Table[Stretch], state: AgentState, body: Body,
    settings: StepConfig, latest: float,
) -> None:  # fmt: skip
    """End a plan with a stop, one buffer short of the shore's margin.

    Braking starts by `latest`.
    """
    sizes = state.sizes
    horizon = max(plan.hold, 0.0) + sizes.shore_horizon
    time = shore_approach(path, shore, state, 0.0, horizon).time_to_violation
    braking = sizes.speed / body.max_acceleration
    time = max(min(time - braking / 2, latest, horizon), body.latency)
    needed = sizes.shore_margin + sizes.tracking_error + sizes.shore_buffer
    needed += braking_errors(sizes.speed, body, settings)[0]
    lack, plan.loiter_side = math.inf, STOP
    for _ in range(_STOPPING_PLACES):
        k = piece_at(path, time)
        speed = norm(path.velocity[k])
        run = speed / body.max_acceleration / 2 + body.latency
        place = position_at(path, k, time) + path.velocity[k] * run
        lack, before = needed - nearest_shore(shore, place).distance, lack
        if lack >= before:  # It runs along the shore, so an earlier stop gains nothing.
            return
        plan.loiter_start, plan.loiter_centre = time - body.latency, place
        if lack <= 0 or time <= body.latency:
            return
        time = max(time - (lack + _OVERSHOOT * sizes.shore_buffer) / (speed + TINY), body.latency)
