"""The tables that the compiled loops share: agents first, then obstacles, each sorted by id."""

from typing import Any

import numpy as np


def record(**fields: Any) -> "np.dtype[np.void]":
    """The layout of one row of a table."""
    return np.dtype(list(fields.items()), align=True)


BODY = record(
    position=complex,
    velocity=complex,  # through the water or air, for obstacles too
    acceleration=complex,  # the part that no turn command changes
    radius=float,  # an agent's separation, an obstacle's safety radius
    speed=float,  # never negative: an agent going astern has its heading turned round
    # The rest is for agents only.
    heading=float,
    ahead=float,  # -1 when going astern, else 1
    nominal_turn_rate=float,  # the paper's r^d
    nominal_acceleration=float,  # the paper's a^d, within the limit
    course=float,  # the course that the planner wants; NaN where it did not say
    max_turn_rate=float,
    min_speed=float,
    max_speed=float,
    max_acceleration=float,
    gamma0=float,
    gamma2=float,
    shift=complex,  # R(ϑ)
    penalty=float,  # ε / (d u)
)

# What a stage of the filter has decided for one agent.
COMMAND = record(
    turn_rate=float,
    acceleration=float,
    status=np.int64,
    clearance=float,
    cause=np.int64,  # the body that the look-ahead is avoiding, or one of the next two
)
NOBODY = -1
ZONE = -2

# One row of G r ≤ b, divided by its natural size so that rows compare.
ROW = record(
    first=np.int64,  # an agent, or BARYCENTER
    second=np.int64,
    g_first=float,
    g_second=float,  # zero for an obstacle
    gradient=complex,  # barycenter rows: agent k's entry is gradient · S v_k
    bound=float,
    distance=float,
    limit=float,
    h2=float,
    q=np.int64,
    binds=bool,
)
BARYCENTER = -1
