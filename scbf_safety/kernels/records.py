"""The records that compiled code shares. Bodies are agents, then obstacles, each sorted by id."""

from typing import Annotated

from scbf_safety.kernels.tables import Record, Table, layout

NOBODY, ZONE = -1, -2  # values of `Command.cause` that are not the index of a body
BARYCENTER = -1  # the value of `Row.first` in a row for the whole formation
EDGES_PER_STRETCH = 16  # A search for the nearest edge skips this many with one test.
LEGS = 3  # of a route: as many headings as one plan holds


class Forecast(Record):
    """How an obstacle is manoeuvring, as `Forecasts` has it. Only the look-ahead reads this."""

    turn_rate: float
    surge: float
    duration: float
    spread: complex  # along + i · across
    age: float
    interval: float


class Route(Record):
    """The next legs of an agent's route, if it is following one. Only the look-ahead reads this."""

    known: bool
    stops: bool  # whether the agent is sure to stop at its `end`
    start: complex  # the place on it that is nearest to the agent
    heading: Annotated[Table[float], LEGS]  # rad
    until: Annotated[Table[float], LEGS]  # s, when each leg ends
    end: float  # s, when the route does; infinite if that is far off


class Body(Record):
    """An agent or an obstacle, as it is in this step."""

    position: complex
    velocity: complex  # through the water or air, for obstacles too
    acceleration: complex  # the part that no turn command changes
    radius: float  # an agent's separation, an obstacle's safety radius
    speed: float  # never negative: an agent going astern has its heading turned round
    height: float  # NaN where it is unknown
    climb: float
    height_error: float  # how far above or below `height` an obstacle may be
    forecast: Forecast
    is_guess: bool  # the body is lost, and its disc covers every place where it may be
    # The rest is for agents only.
    vertical_separation: float  # infinite where heights are ignored
    latency: float
    turn_lag: float
    route: Route
    keeps_to_water: bool  # its autopilot follows a route inside the zones, so skip the shore
    time_to_berth: float  # s until it may slow down and get smaller limits; as a rule infinite
    heading: float
    ahead: float  # -1 when going astern, else 1
    nominal_turn_rate: float  # the paper's r^d
    nominal_acceleration: float  # the paper's a^d, within the limit
    nominal_speed: float  # the speed that the planner wants; zero where it did not say
    course: float  # the course that the planner wants; NaN where it did not say
    max_turn_rate: float
    min_speed: float
    max_speed: float
    low_speed: float  # `min_speed`, or a slow pace if that is zero
    can_stop: bool  # it can stop, and the filter is allowed to stop it
    max_acceleration: float
    gamma0: float
    gamma2: float
    shift: complex  # R(ϑ)
    penalty: float  # ε / (d u)


class Command(Record):
    """What a stage of the filter has decided for one agent."""

    turn_rate: float
    acceleration: float
    status: int
    clearance: float
    cause: int  # the body that the look-ahead is avoiding, or NOBODY, or ZONE


class Row(Record):
    """One row of G r ≤ b, divided by its natural size so that rows compare."""

    first: int  # an agent, or BARYCENTER
    second: int
    g_first: float
    g_second: float  # zero for an obstacle
    gradient: complex  # barycenter rows: agent k's entry is gradient · S v_k
    bound: float
    distance: float
    limit: float
    h2: float
    q: int
    binds: bool
    lost: bool  # the two are nearer than the limit, and not vertically separated


class Stretch(Record):
    """Consecutive edges of the shore, and a circle that holds them."""

    centre: complex
    radius: float
    count: int
    start: Annotated[Table[complex], EDGES_PER_STRETCH]
    end: Annotated[Table[complex], EDGES_PER_STRETCH]


BODY, COMMAND, ROW, STRETCH = layout(Body), layout(Command), layout(Row), layout(Stretch)
