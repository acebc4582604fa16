"""What the look-ahead remembers and works on. Times count from the present step."""

from typing import NamedTuple

import numpy as np

from scbf_safety.kernels.jit import Record, Table
from scbf_safety.kernels.records import record

SLOTS = 8  # the commands in transit are kept as this many equal slices of the latency
VERTICES = 96

SETTINGS = record(
    elapsed=float,  # since the last step
    tick=float,  # how long a command is expected to be held
    latency=float,
    turn_lag=float,
    position_error=float,
    heading_error=float,
    obstacle_acceleration=float,
    drift=complex,
    zone_margin=float,
    starboard=bool,
    adjust_speed=bool,
    hurried=bool,  # the last step ran out of time
    guided=bool,  # the barycenter has a clear plan round the obstacles
)

# One agent's memory.
PILOT = record(
    known=bool,
    # The vehicle's response (response.py).
    heading=float,  # smoothed, and never wrapped
    turning=float,
    in_transit=(float, SLOTS),
    last_command=float,
    # The planner's intent (intent.py).
    course=float,
    curve=float,
    lead=float,
    last_nominal=float,
    anchor_heading=float,
    anchor_nominal=float,
    farthest=float,
    # The planner's speed (throttle.py).
    last_speed=float,
    last_acceleration=float,
    asked=float,
    missed=float,
    smooth_speed=float,
    smoother_speed=float,
    surge=float,
    planner_speed=float,
    cruise=float,
    # Sizes (scales.py).
    pace=float,
    turn_radius=float,
    reaction=float,
    wander=float,
    loiter_radius=float,
    loiter_slack=float,
    stride=float,
    shore_margin=float,
    shore_comfort=float,
    shore_watch=float,
    # Where it is (observation.py).
    depth=float,  # the distance to the zones' boundary, negative outside
    astray=bool,  # it has been outside, and is not yet well inside again
    # The decision (decision.py).
    detour=bool,
    undecided=bool,
    crowded=bool,  # somebody who is not in company will pass close by
    first_course=float,  # the wanted course when the detour began
    scale=float,  # of the conflict that began the detour, m
    detour_time=float,
    since_search=float,
    searched_ease=float,
    trapped=bool,  # already inside some safety radius
    hemmed_in=bool,  # only the zones stand between this agent and a clear plan
)

# Turn to `heading` and hold it; after `hold`, turn back onto `course`; at `refuge`, start circling.
# A plan's clock starts when the present command takes effect, one latency from now.
PLAN = record(
    dodge=float,  # in a tight spot, a heading to take before all that, until `dodge_time`
    dodge_time=float,
    heading=float,  # not wrapped, so that it says which way round to turn
    hold=float,
    course=float,
    curve=float,  # the rate at which `course` turns
    curve_time=float,
    rate=float,  # the largest turn rate used
    gain=float,  # turn rate per radian of error
    speed=float,  # during the hold; NaN leaves the speed to the planner
    refuge=float,  # infinite where there are no zones, or no circle fits
    centre=complex,
    side=float,  # 1 circles to port, -1 to starboard
)

# A body's predicted motion over ground. From time[k] it moves from point[k] at velocity[k], and is
# within spread[k] of that line. The last piece has no end.
PATH = record(
    count=np.int64,
    shared=np.int64,  # of another filter's vehicle: its id's rank among our agents. Otherwise -1.
    origin=complex,  # the body stays within `sway` of origin + t * the last velocity
    onward=complex,
    sway=float,
    time=(float, VERTICES + 1),
    point=(complex, VERTICES),
    velocity=(complex, VERTICES),
    spread=(float, VERTICES),
)

EDGES_PER_STRETCH = 16
# Consecutive edges of the zones' boundary, and a circle that holds them.
STRETCH = record(
    centre=complex,
    radius=float,
    count=np.int64,
    start=(complex, EDGES_PER_STRETCH),
    end=(complex, EDGES_PER_STRETCH),
)

# Spare lines at the end of `Scene.plans`.
DRAFT, BEST = -1, -2


class Scene(NamedTuple):
    """One step's tables. `paths` has a line per body, and a spare one at DRAFT."""

    settings: Record
    bodies: Table
    pilots: Table
    plans: Table
    paths: Table
    shore: Table
