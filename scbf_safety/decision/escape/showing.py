"""Convert a way out into a plan, which is sent to peers and drawn in reports."""

import math

import numpy as np

from scbf_safety.guard.tubes import Tube, flown
from scbf_safety.kernels.tables import Floats

_CHORD = 0.3  # rad of turn between two rows
_MOST_ROWS = 24  # for one arc
_SHOWN = 600.0  # s of the ending that are exported. A peer extrapolates from the last two rows.


def rows_of(tube: Tube, time: float, drift: complex) -> Floats:
    """(k, 3) rows of time, x and y over ground. A final circle is represented by its centre."""
    rows: list[tuple[float, complex]] = []
    speed = 0.0
    for start, end, point, velocity, turn_rate, radius in tube["arcs"].tolist():
        if end == math.inf:
            inward = radius / speed if speed else 0.0  # the time to sail to the centre
            rows += [(start + t, point + velocity * t) for t in (inward, inward + _SHOWN) if t]
            break
        speed = abs(velocity)
        count = min(math.ceil(abs(turn_rate) * (end - start) / _CHORD) or 1, _MOST_ROWS)
        for since in np.linspace(0, end - start, count + 1)[bool(rows) :].tolist():
            rows.append((start + since, point + flown(velocity, turn_rate, since)[0]))
    times, points = map(np.array, zip(*rows, strict=True))
    points += drift * times
    return np.column_stack([time + times, points.real, points.imag])
