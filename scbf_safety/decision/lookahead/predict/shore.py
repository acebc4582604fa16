"""Find the nearest shore, and track whether each agent is in the open water."""

import math
from typing import NamedTuple

from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.kernels.geometry import bearing, cross, norm, time_of_closest
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body, Stretch
from scbf_safety.kernels.tables import Table

_LOOSE_BOUND = 1.001  # times an upper bound on the distance, so that some edge is surely nearer
_TIE = 1e-9  # the relative difference within which two edges count as equally near
_AT_REST = 0.05  # of `low_speed`: a vehicle this slow is not under way, and turns on the spot


class NearestShore(NamedTuple):
    distance: float  # m, negative outside the open water
    edge: complex  # the nearest edge, from its start to its end
    offset: complex  # from the point to the nearest place on that edge


@kernel
def nearest_shore(shore: Table[Stretch], point: complex) -> NearestShore:
    """The nearest place on the shore. Without zones, it is infinitely far away."""
    nearest, side, along, toward = math.inf, 1.0, 1 + 0j, 0j
    for stretch in shore:
        nearest = min(nearest, (norm(point - stretch.centre) + stretch.radius) * _LOOSE_BOUND)
    for stretch in shore:
        if norm(point - stretch.centre) - stretch.radius > nearest:
            continue
        for k in range(stretch.count):
            offset, edge = stretch.start[k] - point, stretch.end[k] - stretch.start[k]
            way = offset + edge * time_of_closest(offset, edge, 1.0)
            distance = norm(way)
            if distance < nearest * (1 + _TIE):
                # Two edges tie at their corner. The one seen more squarely gives the true side.
                left = cross(offset, edge) / norm(edge)
                if distance < nearest * (1 - _TIE) or abs(left) > abs(side):
                    side, along, toward = left, edge, way
                nearest = min(nearest, distance)
    return NearestShore(nearest if side >= 0 else -nearest, along, toward)


@kernel
def locate(state: AgentState, body: Body, shore: Table[Stretch], drift: complex) -> float:
    """Update `state.water`. Returns the course toward open water if recovering, or else NaN."""
    water, sizes, nearest = state.water, state.sizes, nearest_shore(shore, body.position)
    well_inside = sizes.shore_margin + sizes.shore_buffer
    water.shore_distance = nearest.distance
    water.recovering = nearest.distance < (well_inside if water.recovering else 0.0)

    # Take the highest speed that it has or is asked for, and in the worst direction.
    asked = body.speed + abs(body.nominal_acceleration) / body.max_turn_rate
    speed = max(asked, state.throttle.planner_speed) + norm(drift)
    stays_clear = speed * sizes.shore_horizon <= max(nearest.distance - sizes.shore_margin, 0.0)
    lies_still = speed < _AT_REST * body.low_speed and stays_clear
    water.is_out_of_reach = (lies_still or body.keeps_to_water) and not water.recovering
    if not water.recovering:
        return math.nan
    return bearing(nearest.offset * math.copysign(1.0, -nearest.distance))


@kernel
def mind_shore(state: AgentState, body: Body) -> None:
    """Check the shore again for an agent that leaves the path on which its autopilot avoids it."""
    state.water.is_out_of_reach &= not body.keeps_to_water
