"""Ways out: turn commands for all time, each held for a whole number of ticks (periods)."""

from typing import Annotated

from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body
from scbf_safety.kernels.tables import Record, Table, layout

LEGS = 8  # the most legs: the first command, two turns and straights, a third turn, and the ending
ENDING = 2  # the last legs, which repeat for ever


class Way(Record):
    """Leg k holds `turn_rate[k]` for `ticks[k]`. After the first tick, the speed is held."""

    acceleration: float
    count: int
    ticks: Annotated[Table[int], LEGS]
    turn_rate: Annotated[Table[float], LEGS]


WAY = layout(Way)


@kernel
def is_flyable(way: Way, body: Body) -> bool:
    """Whether the way is well formed and within the vehicle's limits. NaN fails the test."""
    if not (ENDING < way.count <= LEGS and abs(way.acceleration) <= body.max_acceleration):
        return False
    for k in range(way.count):
        if not (way.ticks[k] >= 1 and abs(way.turn_rate[k]) <= body.max_turn_rate):
            return False
    return way.acceleration == 0 or way.ticks[0] == 1


@kernel
def hold_course(way: Way, turn_rate: float, acceleration: float) -> None:
    """Set `way` to one command and then a straight line, as assumed of an agent with no way out."""
    way.acceleration, way.count = acceleration, 1 + ENDING
    for k in range(way.count):
        way.ticks[k], way.turn_rate[k] = 1, turn_rate if k == 0 else 0.0


@kernel
def advance(way: Way) -> None:
    """Remove the first tick from the way, after its command has been executed."""
    way.acceleration = 0.0
    way.ticks[0] -= 1
    if way.ticks[0] > 0:
        return
    way.count -= 1
    for k in range(way.count):
        way.ticks[k], way.turn_rate[k] = way.ticks[k + 1], way.turn_rate[k + 1]
    if way.count == ENDING:  # only the ending is left, so unroll one round of it
        for k in range(ENDING):
            way.ticks[ENDING + k], way.turn_rate[ENDING + k] = way.ticks[k], way.turn_rate[k]
        way.count += ENDING
