"""What the guard is told of each vehicle: whether it can be counted on, and its pending turn."""

import math

from scbf_safety.guard.gate import Hold
from scbf_safety.kernels.geometry import clip, wrap
from scbf_safety.kernels.jit import entry_point
from scbf_safety.kernels.records import NOBODY, Body
from scbf_safety.kernels.tables import Record, Table, layout

TOO_SLOW, DISOBEYS = -3, -4  # values of `Hold.excuse`
_STEERAGE = 0.8  # of `min_speed`, which leaves room for a noisy log. Any slower, it may not turn.


class Rudder(Record):
    """The last heading, and the most that the commands so far can still turn it to each side."""

    heading: float
    to_port: float
    to_starboard: float


RUDDER = layout(Rudder)


@entry_point
def describe(
    holds: Table[Hold], rudders: Table[Rudder], bodies: Table[Body], elapsed: float, obeyed: bool
) -> None:
    """The pending turn is all that was commanded, less all that was turned.

    That holds whatever the true delay is. The bounds keep a yaw or a weak rudder from adding up.
    """
    for i, hold in enumerate(holds):
        body, rudder, sent = bodies[i], rudders[i], hold.way.turn_rate[0]
        is_slow = body.speed < _STEERAGE * body.min_speed
        hold.excuse = DISOBEYS if not obeyed else TOO_SLOW if is_slow else NOBODY
        delay, turned = body.latency + body.turn_lag, wrap(body.heading - rudder.heading)
        left = math.exp(-elapsed / delay) if delay > 0 else 0.0
        rudder.heading = body.heading
        rudder.to_port = max(rudder.to_port * left, sent * delay)
        rudder.to_starboard = max(rudder.to_starboard * left, -sent * delay)
        owed = hold.pending_turn + sent * elapsed - turned
        hold.pending_turn = clip(owed, -rudder.to_starboard, rudder.to_port)
