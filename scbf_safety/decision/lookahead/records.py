"""The tables that one step of the look-ahead works on. Times count from the present step."""

from typing import Annotated, NamedTuple

from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.kernels.records import Body, Stretch
from scbf_safety.kernels.tables import Record, Table, layout

VERTICES = 96  # The most pieces in a path. It bounds the work of predicting and comparing paths.

# The two scratch entries at the end of `Scene.plans`: the plan being tried, and the cheapest.
DRAFT, BEST = -1, -2
STOP = 0.0  # the `Plan.loiter_side` of a vehicle that stops in place of circling
NOT_SHARED = -1  # the `Path.rank` of a body whose plan did not come from another filter


class StepConfig(Record):
    """The configuration, and what holds for every agent in this step."""

    elapsed: float  # s since the last step
    tick: float  # s for which a command is expected to be held
    position_error: float  # This field and the next two are those of `Uncertainty`.
    heading_error: float
    obstacle_acceleration: float
    drift: complex  # m/s
    zone_margin: float  # m
    starboard: bool  # the conventional passing side is preferred
    adjust_speed: bool
    out_of_time: bool  # the last step ran out of its time budget
    formation_clear: bool  # the barycenter has a clear plan round the obstacles


class Plan(Record):
    """A manoeuvre of up to four legs: evade, hold a heading, return to the course, and loiter.

    Its clock starts when the present command takes effect, one latency from now. Headings are not
    wrapped, so that they say which way round to turn.
    """

    evasion_heading: float  # rad, taken first in a tight spot
    evasion_end: float  # s
    heading: float  # rad, of the main leg
    hold: float  # s, when the main leg ends
    course: float  # rad, to turn back onto
    course_rate: float  # rad/s, at which `course` turns
    course_rate_end: float  # s, when `course` stops turning
    max_turn_rate: float  # rad/s, the largest that the plan uses
    gain: float  # 1/s, the turn rate per radian of heading error
    speed: float  # m/s until `hold`; NaN leaves the speed to the planner
    loiter_start: float  # s; infinite where there are no zones, or no circle fits
    loiter_centre: complex  # m
    loiter_side: float  # 1 circles to port, -1 to starboard, and STOP brakes to rest at the centre


class Path(Record):
    """A body's predicted motion over ground.

    From time[k] the body moves from point[k] at velocity[k], and is within error[k] of that line.
    The last piece has no end. At every time t, the body is also within `deviation` of
    origin + t · final_velocity.
    """

    count: int  # of pieces
    rank: int  # for a peer with a shared plan, where its id would sort among our agents' ids
    origin: complex
    final_velocity: complex
    deviation: float
    time: Annotated[Table[float], VERTICES + 1]
    point: Annotated[Table[complex], VERTICES]
    velocity: Annotated[Table[complex], VERTICES]
    error: Annotated[Table[float], VERTICES]


class Scene(NamedTuple):
    """One step's tables. Entry i of each belongs to body i, and the agents come first."""

    settings: StepConfig
    bodies: Table[Body]
    states: Table[AgentState]  # one for each agent
    plans: Table[Plan]  # one for each agent, then BEST and DRAFT
    paths: Table[Path]  # one for each body, and a spare one at DRAFT
    shore: Table[Stretch]


SETTINGS, PLAN, PATH = layout(StepConfig), layout(Plan), layout(Path)
