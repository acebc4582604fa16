"""The closest approach of a path to the shore."""

import math
from typing import NamedTuple

from scbf_safety.decision.lookahead.predict.paths import position_at
from scbf_safety.decision.lookahead.predict.shore import nearest_shore
from scbf_safety.decision.lookahead.records import Path
from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.kernels.geometry import TINY, norm
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Stretch
from scbf_safety.kernels.tables import Table

MOST_SAMPLES = 4000  # per path: the most samples of the distance to the shore, to bound the work
_RAMP = 3.0  # turn radii over which the margins grow from zero: about what turning round takes
# The least step toward an edge, as a share of the usual spacing, so that sampling gets past it.
_FINEST = 0.1


class ShoreApproach(NamedTuple):
    """The closest approach of a path to the shore."""

    slack: float  # m
    buffered_slack: float  # m, the slack beyond the buffer too
    time_to_violation: float  # s until the slack runs out, after the path has had some
    time_to_edge: float  # s until the path leaves the water
    exposure: float  # m s, the integral of the missing slack


@kernel
def shore_approach(
    path: Path, shore: Table[Stretch], state: AgentState, buffers: float, horizon: float
) -> ShoreApproach:
    """Sample the distance to the shore along a path, in steps that cannot skip over land.

    For an agent that is `recovering`, the way back to open water counts only toward the exposure.
    """
    sizes, recovering = state.sizes, state.water.recovering
    buffer = buffers * sizes.shore_buffer
    slack = buffered = violation = aground = math.inf
    time, exposure, was_clear, k = 0.0, 0.0, False, 0
    for _ in range(MOST_SAMPLES):
        grown = min(time * sizes.speed / (_RAMP * sizes.turn_radius), 1.0)
        distance = nearest_shore(shore, position_at(path, k, time)).distance
        spare = distance - path.error[k] - sizes.shore_margin - sizes.tracking_error * grown
        recovering = recovering and spare < sizes.shore_buffer
        if not recovering:
            slack, buffered = min(slack, spare), min(buffered, spare - buffer * grown)
            if was_clear and spare < 0:
                violation = min(violation, time)
            was_clear = spare >= 0
            if distance < 0:
                aground = min(aground, time)
        if time >= horizon:
            return ShoreApproach(slack, buffered, violation, aground, exposure)
        free = spare - sizes.tracking_error - buffer if spare >= 0 else -spare
        length = max(free, sizes.sample_spacing)
        if spare < 0 <= distance:  # Within the margin, such a step could cross a narrow zone.
            length = min(length, max(distance, _FINEST * sizes.sample_spacing))
        step = length / (norm(path.velocity[k]) + TINY)
        end = min(time + step, path.time[k + 1], horizon)
        exposure += max(-spare, 0.0) * (end - time)
        time = end
        k += path.time[k + 1] <= time
    # What lies beyond the last sample is not known to be clear.
    return ShoreApproach(slack, buffered, min(violation, time), min(aground, time), exposure)
