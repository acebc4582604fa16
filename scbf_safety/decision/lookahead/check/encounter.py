"""The closest approach of two paths, computed in continuous time and not from samples."""

import math
from typing import NamedTuple

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.predict.paths import piece_at, position_at
from scbf_safety.decision.lookahead.records import NOT_SHARED, Path, Scene
from scbf_safety.kernels.geometry import TINY, cross, dot, norm, time_of_closest
from scbf_safety.kernels.heights import time_until_level
from scbf_safety.kernels.jit import kernel

GRAZING = 0.5  # limits: a neighbour that would pass farther off than this counts as on another lane
_PARALLEL = 0.35  # the sine of 20°, which allows for a neighbour that is in mid-sidestep


class Spacing(NamedTuple):
    """The distance that two bodies must keep, in parts.

    `tracking_error` and `buffer` grow from zero to their full size over the time `ramp`.
    """

    limit: float  # m
    margin: float  # m, for errors in the present positions
    ramp: float  # s
    tracking_error: float  # m, for errors that build up along the path
    buffer: float  # m, for hysteresis and not for safety
    start: float  # s, until which the two are vertically separated, so that no distance is needed
    left: float  # m of the total that the other body is expected to provide, after `ramp`


class ClosestApproach(NamedTuple):
    """The closest approach of two paths."""

    miss_distance: float  # m, less the paths' error bounds
    slack: float  # m
    buffered_slack: float  # m, the slack beyond the buffer too
    time_to_violation: float  # s until the slack first runs out
    exposure: float  # m s, the integral of the missing slack
    side: float  # positive if the other's bearing is drawing left at the closest approach


@kernel
def spacing_between(scene: Scene, i: int, j: int, buffers: float) -> Spacing:
    """The spacing that agent i must keep from body j, with `buffers` units of hysteresis."""
    settings, own, sizes = scene.settings, scene.bodies[i], scene.states[i].sizes
    limit, ramp, tracking_error = scene.bodies[j].radius, sizes.reaction_time, sizes.tracking_error
    if j < len(scene.states):
        other = scene.states[j].sizes
        limit, ramp = max(limit, own.radius), min(ramp, other.reaction_time)
        tracking_error += other.tracking_error
    else:
        tracking_error += settings.obstacle_acceleration * sizes.reaction_time**2 / 2
    margin = 2 * settings.position_error + scales.CHORD_ERROR * own.radius  # Both fixes can err.
    buffer, start = buffers * scales.buffer(limit, settings), time_until_level(own, scene.bodies[j])
    left = scene.states[i].decision.left
    left = left if left > 0 and are_neighbours(scene, i, j) else 0.0
    return Spacing(limit, margin, ramp, tracking_error, buffer, start, left)


@kernel
def are_neighbours(scene: Scene, i: int, j: int) -> bool:
    """Whether body j has a filter too, and moves parallel or opposite to agent i's lane."""
    if j >= len(scene.states) and scene.paths[j].rank == NOT_SHARED:
        return False
    velocity = scene.bodies[j].velocity + scene.settings.drift
    return abs(cross(scene.states[i].lane.direction, velocity)) < _PARALLEL * norm(velocity)


@kernel
def has_lost_separation(scene: Scene, i: int, j: int) -> bool:
    """Whether agent i is already nearer to body j than the limit."""
    distance = norm(scene.bodies[j].position - scene.bodies[i].position)
    spacing = spacing_between(scene, i, j, 0.0)
    return distance < spacing.limit and spacing.start == 0


@kernel
def could_be_within(a: Path, b: Path, distance: float, horizon: float) -> bool:
    """A quick test: False only if the paths surely stay `distance` apart until `horizon`."""
    offset, velocity = b.origin - a.origin, b.final_velocity - a.final_velocity
    nearest = offset + velocity * time_of_closest(offset, velocity, horizon)
    return dot(nearest, nearest) < (distance + a.deviation + b.deviation) ** 2


@kernel
def closest_approach(a: Path, b: Path, spacing: Spacing, horizon: float) -> ClosestApproach:
    """The closest approach of two paths up to `horizon`, in closed form for each pair of pieces."""
    limit, margin, ramp, tracking_error, buffer, start, left = spacing
    miss_distance = slack = buffered = violation = math.inf
    time, exposure, side = min(start, horizon), 0.0, 0.0
    i, j = piece_at(a, time), piece_at(b, time)
    while time < horizon:
        end = min(a.time[i + 1], b.time[j + 1], ramp if time < ramp else horizon, horizon)
        offset = position_at(b, j, time) - position_at(a, i, time)
        velocity = b.velocity[j] - a.velocity[i]
        closest = time_of_closest(offset, velocity, end - time)
        gap, error = norm(offset + velocity * closest), a.error[i] + b.error[j]
        if gap - error < miss_distance:
            miss_distance, side = gap - error, cross(offset, velocity)
        spare = gap - error - limit - margin + left * (time >= ramp)
        grown = min((time + closest) / ramp, 1.0)
        missing = tracking_error * grown - spare
        slack, buffered = min(slack, -missing), min(buffered, -missing - buffer * grown)
        if end <= ramp:  # The margins may grow faster than the distance, so test the end too.
            spare += norm(offset + velocity * (end - time)) - gap
            slack = min(slack, spare - tracking_error * end / ramp)
            buffered = min(buffered, spare - (tracking_error + buffer) * end / ramp)
        if missing > 0:  # The violation lasts for half a chord of the circle on either side.
            half = math.sqrt(missing * (missing + 2 * gap)) / (norm(velocity) + TINY)
            entry = max(closest - half, 0.0)
            violation = min(violation, time + entry)
            exposure += missing * (min(closest + half, end - time) - entry)
        time = end
        i += a.time[i + 1] <= time
        j += b.time[j + 1] <= time
    return ClosestApproach(miss_distance, slack, buffered, violation, exposure, side)
