"""Convert the edges of the zones into the table that compiled code searches."""

import math

import numpy as np
from numpy.typing import NDArray

from scbf_safety.kernels.records import EDGES_PER_STRETCH, STRETCH, Stretch
from scbf_safety.kernels.tables import Table, zero_table


def stretches(edges: NDArray[np.complex128]) -> Table[Stretch]:
    """Group (k, 2) edges, so that a search for the nearest can pass over most of them."""
    shore = zero_table(math.ceil(len(edges) / EDGES_PER_STRETCH), STRETCH)
    for k, stretch in enumerate(shore):
        part = edges[k * EDGES_PER_STRETCH : (k + 1) * EDGES_PER_STRETCH]
        stretch["count"], stretch["centre"] = len(part), part.mean()
        stretch["radius"] = np.abs(part - part.mean()).max()
        stretch["start"][: len(part)], stretch["end"][: len(part)] = part.T
    return shore
