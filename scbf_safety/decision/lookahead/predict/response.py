"""Model the vehicle's response to turn commands: a latency, followed by a first-order lag."""

import math

from scbf_safety.decision.lookahead.records import StepConfig
from scbf_safety.decision.lookahead.state import SLOTS, AgentState, Response
from scbf_safety.kernels.geometry import clip, wrap
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body, Command
from scbf_safety.kernels.tables import Table

# The weight of each compass reading in the smoothed heading. The turn model supplies the rest,
# which keeps compass noise out of the commands.
_COMPASS_WEIGHT = 0.1


@kernel
def respond(turn_rate: float, command: float, duration: float, lag: float) -> tuple[float, float]:
    """The turn rate after holding a command for a while, and the angle turned meanwhile."""
    if lag <= 0:
        return command, command * duration
    after = command + (turn_rate - command) * math.exp(-duration / lag)
    return after, command * duration - lag * (after - turn_rate)


@kernel
def settled_heading(response: Response) -> float:
    """The heading at which the vehicle would settle if every command from now on were zero.

    It responds to a command at once, so controlling it removes the latency and lag from the loop.
    """
    heading = response.heading + response.turn_lag * response.turn_rate
    for slot in range(SLOTS):
        heading += response.in_transit[slot] * response.latency / SLOTS
    return heading


@kernel
def track_heading(response: Response, body: Body, known: bool, settings: StepConfig) -> None:
    """Advance the response model to the present, and correct its heading with the compass."""
    response.latency, response.turn_lag, compass = body.latency, body.turn_lag, body.heading
    if not known:
        response.heading = compass
        return
    left, width = settings.elapsed, response.latency / SLOTS
    for slot in range(SLOTS + 1):
        duration = min(left, width) if slot < SLOTS else left
        if duration > 0:
            command = response.in_transit[slot] if slot < SLOTS else response.last_command
            response.turn_rate, angle = respond(
                response.turn_rate, command, duration, response.turn_lag
            )
            response.heading += angle
            left -= duration
    if width > 0:
        _shift(response, min(settings.elapsed / width, SLOTS))
    # The model may differ from the compass by no more than the compass's declared error.
    innovation = wrap(compass - response.heading)
    ignored = (1 - _COMPASS_WEIGHT) * innovation
    response.heading += innovation - clip(ignored, -settings.heading_error, settings.heading_error)


@kernel
def note_command(response: Response, turn_rate: float) -> None:
    """Remember the command that this step sends."""
    response.last_command = turn_rate


def note_commands(states: Table[AgentState], commands: Table[Command]) -> None:
    """`note_command` for every agent at once."""
    states["response"]["last_command"] = commands["turn_rate"]


@kernel
def _shift(response: Response, slots: float) -> None:
    """Advance the queue of commands in transit by a number of slots, which may be fractional."""
    whole, part = int(slots), slots % 1.0
    for slot in range(SLOTS):
        k = slot + whole
        near = response.in_transit[k] if k < SLOTS else response.last_command
        far = response.in_transit[k + 1] if k + 1 < SLOTS else response.last_command
        response.in_transit[slot] = near + part * (far - near)
