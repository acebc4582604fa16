"""The look-ahead's state for each agent. Each part names the only module that writes it."""

from typing import Annotated

from scbf_safety.kernels.tables import Record, Table, layout

SLOTS = 8  # The commands in transit are kept as this many equal slices of the latency.


class Response(Record):
    """The model of the vehicle's response to its commands. Written by `predict/response.py`."""

    latency: float  # s
    turn_lag: float  # s
    heading: float  # rad, smoothed and never wrapped
    turn_rate: float  # rad/s
    in_transit: Annotated[Table[float], SLOTS]  # rad/s, commands yet to act, the oldest first
    last_command: float  # rad/s


class Intent(Record):
    """Where the planner is steering. Written by `predict/intent.py`."""

    course: float  # rad, the wanted course, within half a turn of the heading
    course_rate: float  # rad/s, at which the wanted course is turning
    time_constant: float  # s, the planner's course error per unit of turn rate
    last_nominal: float  # rad/s
    start_heading: float  # rad, just before the detour
    start_nominal: float  # rad/s, just before the detour
    next_fit: float  # rad of turn at which to fit `time_constant` again; infinite for never


class Lane(Record):
    """The straight line that the planner is holding. Written by `predict/lane.py`."""

    known: bool
    is_route: bool  # it is a leg of the route, and not estimated from the track
    point: complex  # m, a point on the lane
    heading: float  # rad, which keeps the vehicle along it
    direction: complex  # unit vector along the lane, over ground
    age: float  # s for which it has been held
    swing: float  # rad from `heading` to the planner's course
    rejoins: float  # s for which that course leads back to the lane; zero if it does not


class Throttle(Record):
    """The estimate of the speed that the planner wants. Written by `predict/speed.py`."""

    planner_speed: float  # m/s
    cruise: float  # m/s, to which a plan that changes the speed returns
    acceleration_bound: float  # m/s², the change of speed that the margins allow for
    last_speed: float  # m/s
    last_acceleration: float  # m/s², the nominal one
    requested: float  # m/s, a fading sum of the changes of speed that the planner asked for
    unexplained: float  # m/s, a fading sum of the differences between those and the measured ones
    smoothed: float  # m/s, the measured speed after one low-pass filter
    twice_smoothed: float  # m/s, after two


class Sizes(Record):
    """Lengths and times that follow from the limits and the speed. Written by `scales.py`."""

    speed: float  # m/s, the speed that the sizes are for; never below `Body.low_speed`
    turn_radius: float  # m
    reaction_time: float  # s, to turn away and open half the separation
    tracking_error: float  # m, by which the vehicle can leave its path before a new plan acts
    loiter_radius: float  # m
    loiter_error: float  # m, by which the vehicle can leave its loiter circle
    sample_spacing: float  # m, the shortest step between two samples of the distance to the shore
    shore_margin: float  # m
    shore_buffer: float  # m
    shore_horizon: float  # s, for which a path is checked against the shore


class Water(Record):
    """Where the vehicle is among the zones. Written by `predict/shore.py`."""

    shore_distance: float  # m, negative outside the open water
    recovering: bool  # it has been outside the open water, and is not yet well inside again
    is_out_of_reach: bool  # skip the shore: the agent is too slow to reach it, or `keeps_to_water`


class Commitment(Record):
    """Whether the agent is on a detour, and since when. Written by `decide/transitions.py`."""

    on_detour: bool
    pending: bool  # the nominal command has not passed in this step
    crowded: bool  # a body that is not travelling with it will pass close by
    blocked_by_zones: bool  # the last search would have found a clear plan without the zones
    watching: bool  # in the last step, the nominal passed with only one stationary body near
    waits_for: int  # that body, while it is still alone; or else NOBODY
    scale: float  # m, the scale of the conflict at the last search
    first_course: float  # rad, the wanted course when the detour began
    detour_time: float  # s
    nominal_time: float  # s since the last detour; on one, how long the pause before it lasted
    since_search: float  # s; infinite while a search has been deferred
    searched_slack: float  # m, the buffered slack of the plan that the last search found
    searched_risk: float  # and its risk
    sidestepping: bool  # the detour stays close to the lane, and its plans end parallel to that
    left: float  # m of room that the agent expects its neighbours to make
    patience: float  # s for which it still waits for them
    partner: int  # the agent that it has asked to share, or NOBODY


class AgentState(Record):
    """All the parts. `known` is false until `predict/update.py` has seen the agent once."""

    known: bool
    response: Response
    intent: Intent
    lane: Lane
    throttle: Throttle
    sizes: Sizes
    water: Water
    decision: Commitment


AGENT_STATE = layout(AgentState)
