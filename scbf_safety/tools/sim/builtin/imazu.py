"""The 22 Imazu problems, in which every ship would reach the origin after half an hour.

Figures as in Sawada, Sato and Majima (2021), DOI 10.1007/s00773-020-00755-0, taken from two public
transcriptions that agree. In them, problems 8 and 22 repeat 5 and 15.
"""

import math
from typing import Any

from scbf_safety.model.units import KNOT
from scbf_safety.tools.sim.nautical import HALF_MILE, SHIP_PERIOD, SHIP_TURN_RATE

_FULL, _SLOW = 12 * KNOT, 8.4 * KNOT
_TIME_TO_MEET = 1800.0

# The targets' courses in degrees from north: those at 12 kn, and those at 8.4 kn.
PROBLEMS: dict[int, tuple[list[int], list[int]]] = {
    1: ([180], []),
    2: ([270], []),
    3: ([], [0]),
    4: ([45], []),
    5: ([180, 270], []),
    6: ([350, 315], []),
    7: ([315], [0]),
    8: ([180, 270], []),
    9: ([330, 270], []),
    10: ([270, 15], []),
    11: ([90, 330], []),
    12: ([315, 350], []),
    13: ([180, 10, 45], []),
    14: ([350, 315, 270], []),
    15: ([315, 270], [0]),
    16: ([90, 270], [45]),
    17: ([10, 315], [0]),
    18: ([225, 345, 330], []),
    19: ([15, 345, 225], []),
    20: ([345, 270], [0]),
    21: ([345, 15, 270], []),
    22: ([315, 270], [0]),
}


def imazu_document(number: int) -> dict[str, Any]:
    """One problem as a scenario: own ship heads north at 12 kn; the targets stand on."""
    full, slow = PROBLEMS[number]
    targets = [(course, _SLOW) for course in slow] + [(course, _FULL) for course in full]
    obstacles = []
    for k, (course, speed) in enumerate(targets, 1):
        velocity = [speed * math.sin(math.radians(course)), speed * math.cos(math.radians(course))]
        position = [-_TIME_TO_MEET * component for component in velocity]
        obstacles.append({"id": f"target_{k}", "position": position, "velocity": velocity})
    reach = _FULL * _TIME_TO_MEET
    limits = {"turn_rate": SHIP_TURN_RATE, "min_speed": _FULL, "max_speed": _FULL}
    return {
        "description": (
            f"Imazu problem {number}: own ship makes 12 kn, turns at up to 0.6°/s, and must keep "
            "half a nautical mile from the other ships."
        ),
        "duration": 3 * _TIME_TO_MEET,
        "filter": {
            "limits": {**limits, "acceleration": 0.0},
            "separation": HALF_MILE,
            "period": SHIP_PERIOD,
        },
        "agents": [{"id": "own_ship", "position": [0.0, -reach], "route": [[0.0, reach]]}],
        "obstacles": obstacles,
    }
