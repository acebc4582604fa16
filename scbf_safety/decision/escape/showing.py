"""A way out as a plan, for the peers and for the pictures."""

import math

import numpy as np

from scbf_safety.guard.tubes import Tube
from scbf_safety.kernels.tables import Floats

_CHORD = 0.3  # rad of turn between two rows
_MOST_ROWS = 24  # for one arc


def rows_of(tube: Tube, time: float, drift: complex, shown: float) -> Floats:
    """(k, 3) rows of time, x and y over ground. An ending is its disc's centre, for `shown` s."""
    times: list[Floats] = []
    points = []
    for arc in tube["arcs"]:
        is_last = arc["end"] == math.inf
        duration = shown if is_last else arc["end"] - arc["start"]
        rows = min(math.ceil(abs(arc["turn_rate"]) * duration / _CHORD) or 1, _MOST_ROWS)
        since = (
            np.array([duration / 2, duration]) if is_last else np.linspace(0, duration, rows + 1)
        )
        since = since[1:] if times and not is_last else since
        half = arc["turn_rate"] * since / 2
        chord = arc["velocity"] * since * np.sinc(half / math.pi) * np.exp(1j * half)
        times.append(arc["start"] + since)
        points.append(arc["point"] + chord + drift * times[-1])
        if is_last:
            break
    place = np.concatenate(points)
    return np.column_stack([time + np.concatenate(times), place.real, place.imag])
