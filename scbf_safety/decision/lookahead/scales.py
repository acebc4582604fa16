"""The lengths and times that the look-ahead uses.

Each is derived from the vehicle's limits and speed, so that a user has nothing to tune.
"""

import math

from scbf_safety.decision.lookahead.records import StepConfig
from scbf_safety.decision.lookahead.state import Sizes, Throttle
from scbf_safety.kernels.geometry import TURN_AWAY, norm
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body

AIM_DISTANCE = 8.0  # scales ahead at which the planner's unknown goal is assumed to lie
# The true curve may deviate from a path's pieces by this many separations. Less needs more pieces.
CHORD_ERROR = 0.003

# How many buffers a path must have to spare. The gaps between these are the hysteresis.
KEEP = 0.2  # to go on with the nominal command or the committed plan
RESUME = 0.6  # to return to the nominal command once a detour is over
CHOOSE = 1.0  # for a new plan to cost nothing extra
ABANDON = 2.0  # to return to the nominal command halfway through a detour

_BUFFER_SHARE = 0.08  # of the limit: enough to absorb a planner's small corrections
_BUFFER_ERRORS = 4.0  # position errors: two reports can each jump by twice the error

_ALERT = 5.0  # time scales ahead at which a conflict starts a detour, while a small turn suffices
_EARLY_ALERT = 7.0  # the same with a passing side, which the other vessel should see in good time
_SHORE_HORIZON = 12.0  # time scales: far enough to see round an island or through a channel
_REACTIONS_PER_TIME_SCALE = 3.0  # at most, so that a slow response lengthens the horizons too

_OPENING = 0.5  # separations of distance that a vehicle must have time to gain after turning away
_DELAY_ERROR = 0.1  # of the declared delay, for a vehicle that responds sooner or later than that

_LOITER_RADIUS = 1.1  # times the tightest turn radius, which leaves turn rate for corrections
_LOITER_ERROR = 0.05  # of the tightest turn radius: how far the steering may miss the circle

# The shore is sampled at the larger of these spacings. Wider ones are quicker and need more margin.
_SPACING_TURN_RADII, _SPACING_MARGINS = 0.2, 0.3
# The shore's buffer is the sum of these. It has room for a late turn and for a jump of the fix.
_SHORE_BUFFER_TURN_RADII, _SHORE_BUFFER_MARGINS, _SHORE_BUFFER_ERRORS = 0.25, 0.1, 2.0


@kernel
def update_sizes(sizes: Sizes, body: Body, throttle: Throttle, settings: StepConfig) -> None:
    """Set the sizes that follow from this agent's limits and present speed."""
    radian_time = 1 / body.max_turn_rate
    delay = body.latency + body.turn_lag + settings.tick
    sizes.speed = max(body.speed, throttle.planner_speed, body.low_speed)
    sizes.turn_radius = sizes.speed * radian_time
    sizes.reaction_time = TURN_AWAY * radian_time + _OPENING * body.radius / sizes.speed + delay
    # Errors of heading, timing and speed build up until a correction takes effect.
    uncorrected = radian_time + delay
    sizes.tracking_error = sizes.speed * (
        settings.heading_error * uncorrected + _DELAY_ERROR * delay
    )
    sizes.tracking_error += throttle.acceleration_bound * uncorrected**2 / 2

    # A circle over ground needs the fastest turn where the vehicle runs with the drift.
    drift, tightest = norm(settings.drift), 0.0
    fastest = max(sizes.speed, body.max_speed)
    for speed in (max(body.speed, body.low_speed), fastest):
        tightest = max(tightest, (speed + drift) ** 2 / speed * radian_time)
    sizes.loiter_radius = _LOITER_RADIUS * tightest
    overrun = (fastest + drift) * (body.turn_lag + settings.tick)
    sizes.loiter_error = _LOITER_ERROR * tightest + overrun

    # The margin also covers a corner of the shore that lies between two samples.
    margin, error, radius = settings.zone_margin, settings.position_error, sizes.turn_radius
    sizes.sample_spacing = max(_SPACING_TURN_RADII * radius, _SPACING_MARGINS * margin)
    sizes.shore_margin = math.hypot(margin + error, sizes.sample_spacing / 2)
    sizes.shore_buffer = (
        _SHORE_BUFFER_TURN_RADII * radius
        + _SHORE_BUFFER_MARGINS * margin
        + _SHORE_BUFFER_ERRORS * error
    )
    sizes.shore_horizon = _SHORE_HORIZON * time_scale(sizes, body.radius)


@kernel
def alert_horizon(settings: StepConfig) -> float:
    """How many time scales ahead a conflict starts a detour."""
    return _EARLY_ALERT if settings.starboard else _ALERT


@kernel
def time_to_clear(sizes: Sizes, body: Body, limit: float) -> float:
    """The reaction time (s), lengthened if `limit` is larger than the agent's own separation."""
    return sizes.reaction_time + _OPENING * max(limit - body.radius, 0.0) / sizes.speed


@kernel
def time_scale(sizes: Sizes, limit: float) -> float:
    """The time scale of a conflict in which `limit` must be kept, s."""
    reacting = sizes.speed * sizes.reaction_time / _REACTIONS_PER_TIME_SCALE
    return max(limit, sizes.turn_radius, reacting) / sizes.speed


@kernel
def buffer(limit: float, settings: StepConfig) -> float:
    """The unit of hysteresis, m. It is larger than the jumps that noise causes in a prediction."""
    return _BUFFER_SHARE * limit + _BUFFER_ERRORS * settings.position_error
