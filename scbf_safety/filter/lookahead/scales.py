"""Every size that the look-ahead uses, as a multiple of the vehicle's own.

A conflict's *scale* is the larger of the distance to keep and the turn radius. Its *beat* is the
time that the vehicle takes to cover that.
"""

from scbf_safety.filter.geometry import norm
from scbf_safety.filter.jit import Record, kernel

WATCH = 5.0  # beats ahead at which a conflict starts a detour
WATCH_EARLY = 7.0  # the same, with a passing side to show
RELEASE_WATCH = 1.3  # times that, for handing back before a detour is over
CHORD = 0.003  # of the separation: how far a path may bow from its straight pieces

# Room beyond the safety margin, as a share of `comfort`. A plan is chosen with more than it needs
# in order to be kept, and abandoned for the nominal only with more still: hysteresis.
KEEP, CHOOSE, RELEASE = 0.2, 1.0, 2.0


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


@kernel
def beat(pilot: Record, limit: float) -> float:
    """The time scale of a conflict in which `limit` must be kept, s."""
    return float(max(limit, pilot.turn_radius, pilot.pace * pilot.reaction / 3) / pilot.pace)


@kernel
def comfort(limit: float, settings: Record) -> float:
    """The unit of hysteresis, m. Noise must not carry a prediction across it."""
    return float(0.08 * limit + 4 * settings.position_error)


@kernel
def obstacle_wander(pilot: Record, settings: Record) -> float:
    """How far an obstacle can stray from its track before the agent has answered, m."""
    return float(settings.obstacle_acceleration * pilot.reaction**2 / 2)
