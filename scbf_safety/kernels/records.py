"""The tables that the compiled loops share: agents first, then obstacles, each sorted by id."""

from scbf_safety.kernels.tables import Record, layout

NOBODY, ZONE = -1, -2  # values of `Command.cause` that are no body
BARYCENTER = -1  # the value of `Row.first` that is no agent


class Body(Record):
    """An agent or an obstacle, as it is in this step."""

    position: complex
    velocity: complex  # through the water or air, for obstacles too
    acceleration: complex  # the part that no turn command changes
    radius: float  # an agent's separation, an obstacle's safety radius
    speed: float  # never negative: an agent going astern has its heading turned round
    # The rest is for agents only.
    heading: float
    ahead: float  # -1 when going astern, else 1
    nominal_turn_rate: float  # the paper's r^d
    nominal_acceleration: float  # the paper's a^d, within the limit
    course: float  # the course that the planner wants; NaN where it did not say
    max_turn_rate: float
    min_speed: float
    max_speed: float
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


BODY, COMMAND, ROW = layout(Body), layout(Command), layout(Row)
