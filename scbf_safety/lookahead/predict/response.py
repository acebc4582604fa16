"""How the vehicle answers its commands: after a latency, and through a first-order lag."""

import math

from scbf_safety.kernels.geometry import clip, wrap
from scbf_safety.kernels.jit import Record, kernel
from scbf_safety.lookahead.records import SLOTS

# The share of each compass reading that enters the heading. The turn model carries the rest.
_COMPASS_WEIGHT = 0.1


@kernel
def respond(turning: float, command: float, duration: float, lag: float) -> tuple[float, float]:
    """The turn rate after holding a command for a while, and the angle turned meanwhile."""
    if lag <= 0:
        return command, command * duration
    after = command + (turning - command) * math.exp(-duration / lag)
    return after, command * duration - lag * (after - turning)


@kernel
def settled_heading(pilot: Record, settings: Record) -> float:
    """Where the heading would come to rest if every command from now on were zero.

    It answers a command at once, so steering it takes latency and lag out of the loop.
    """
    heading = float(pilot.heading + settings.turn_lag * pilot.turning)
    for slot in range(SLOTS):
        heading += pilot.in_transit[slot] * settings.latency / SLOTS
    return heading


@kernel
def track_heading(pilot: Record, compass: float, settings: Record) -> None:
    """Move the model on to the present, and correct it with the compass."""
    left, width = settings.elapsed, settings.latency / SLOTS
    for slot in range(SLOTS + 1):
        duration = min(left, width) if slot < SLOTS else left
        if duration > 0:
            command = pilot.in_transit[slot] if slot < SLOTS else pilot.last_command
            pilot.turning, angle = respond(pilot.turning, command, duration, settings.turn_lag)
            pilot.heading += angle
            left -= duration
    if width > 0:
        _shift(pilot, min(settings.elapsed / width, SLOTS))
    surprise = wrap(compass - pilot.heading)
    ignored = (1 - _COMPASS_WEIGHT) * surprise
    pilot.heading += surprise - clip(ignored, -settings.heading_error, settings.heading_error)


@kernel
def _shift(pilot: Record, slots: float) -> None:
    """Move the commands in transit up by a number of slots that need not be whole."""
    whole, part = int(slots), slots % 1.0
    for slot in range(SLOTS):
        k = slot + whole
        near = pilot.in_transit[k] if k < SLOTS else pilot.last_command
        far = pilot.in_transit[k + 1] if k + 1 < SLOTS else pilot.last_command
        pilot.in_transit[slot] = near + part * (far - near)
