"""Every size that the look-ahead uses, as a multiple of the vehicle's own.

A conflict's *scale* is the larger of the distance to keep and the turn radius. Its *beat* is the
time that the vehicle takes to cover that.
"""

import math

from scbf_safety.kernels.geometry import norm
from scbf_safety.kernels.jit import Record, kernel

AIM = 8.0  # scales ahead at which a planner is taken to be aiming
RELEASE_WATCH = 1.3  # times the watch, for handing back before a detour is over
CHORD = 0.003  # of the separation: how far a path may bow from its straight pieces

# Room beyond the safety margin, as a share of `comfort`. A plan is chosen with more than it needs
# to be kept, and left for the nominal halfway only with more still, or less once it is over.
KEEP, RESUME, CHOOSE, RELEASE = 0.2, 0.6, 1.0, 2.0


@kernel
def size_up(pilot: Record, body: Record, settings: Record) -> None:
    """Set the sizes that follow from this agent's limits and present speed."""
    turn = 1 / body.max_turn_rate
    delay = settings.latency + settings.turn_lag + settings.tick
    pilot.pace = max(body.speed, pilot.planner_speed, body.min_speed)
    pilot.turn_radius = pilot.pace * turn
    # Long enough to turn away and open half the separation.
    pilot.reaction = 2 * turn + 0.5 * body.radius / pilot.pace + delay
    # How far the vehicle can stray from its path before a new plan takes hold.
    blind = turn + delay
    pilot.wander = pilot.pace * (settings.heading_error * blind + 0.1 * delay)
    pilot.wander += pilot.surge * blind**2 / 2

    # A circle over ground needs the fastest turn when running with the drift.
    drift, radius = norm(settings.drift), 0.0
    fastest = max(pilot.pace, body.max_speed)
    for speed in (max(body.speed, body.min_speed), fastest):
        radius = max(radius, (speed + drift) ** 2 / speed * turn)
    pilot.loiter_radius = 1.1 * radius
    pilot.loiter_slack = 0.05 * radius + (fastest + drift) * (settings.turn_lag + settings.tick)

    # The shore is sounded at least a stride apart, and the margin covers a corner in between.
    margin, error = settings.zone_margin, settings.position_error
    pilot.stride = max(0.2 * pilot.turn_radius, 0.3 * margin)
    pilot.shore_margin = math.hypot(margin + error, pilot.stride / 2)
    pilot.shore_comfort = 0.25 * pilot.turn_radius + 0.1 * margin + 2 * error
    pilot.shore_watch = 12 * beat(pilot, body.radius)


@kernel
def watch(settings: Record) -> float:
    """Beats ahead at which a conflict starts a detour. A passing side is shown early."""
    return 7.0 if settings.starboard else 5.0


@kernel
def beat(pilot: Record, limit: float) -> float:
    """The time scale of a conflict in which `limit` must be kept, s."""
    return float(max(limit, pilot.turn_radius, pilot.pace * pilot.reaction / 3) / pilot.pace)


@kernel
def comfort(limit: float, settings: Record) -> float:
    """The unit of hysteresis, m. Noise must not carry a prediction across it."""
    return float(0.08 * limit + 4 * settings.position_error)
