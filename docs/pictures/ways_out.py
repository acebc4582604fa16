"""A drawing of two boats' ways out between a pier and a ferry, and of a boat that has none."""

import cmath
import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon

from docs.pictures import style
from docs.pictures.style import AMBER, BLUE, GREEN, GREY, RED

_RADIUS, _LIMIT = 5.0, 8.0  # of the tightest turn, and of the ferry
_PIER = [(62, -34), (62, -6), (68, -6), (68, -34)]
_LANE = 22.0


def draw(path: Path) -> None:
    drawn = style.figure(760, 400)
    axes = drawn.subplots()
    style.chart(axes, (-22, 104), (-32, 33))
    axes.add_patch(Polygon(_PIER, color="#cbbf9f"))
    style.label(axes, 65 - 22j, "pier", rotation=90)

    axes.fill_between([-22, 92], _LANE - _LIMIT, _LANE + _LIMIT, color=GREY + "20", linewidth=0)
    style.disc(axes, complex(92, _LANE), _LIMIT, GREY)
    style.boat(axes, complex(92, _LANE), math.pi, 4, GREY)
    style.label(axes, complex(34, _LANE + 4), "a ferry's present course, for all time", GREY)

    _way(axes, 0j, 0.3, (0.0, 4.0), (-0.75, 22.0), BLUE, -1)
    style.label(axes, -9 + 6j, "the command,\nfor one tick", AMBER)
    style.label(axes, 10 - 22j, "A way out begins with the command,\nand ends in a circle", BLUE)
    _way(axes, 44 + 4j, -0.5, (0.0, 4.0), (0.5, 60.0), GREEN, 0)
    style.label(axes, 87 - 2.5j, "or in a straight line.", GREEN)
    style.boat(axes, 54.5 - 17j, 0.1, 2, RED)
    axes.plot([54.5, 58.5], [-17, -16.6], color=RED, linewidth=4)
    style.label(axes, 48 - 25j, "No way out begins\nwith this one.", RED)
    style.save(drawn, path)


def _way(
    axes: Axes, at: complex, heading: float, first: tuple[float, float], then: tuple[float, float],
    colour: str, side: int,
) -> None:  # fmt: skip
    """Each leg is a turn in radians and then a straight in metres. A `side` of zero is a line."""
    style.boat(axes, at, heading, 2, colour)
    for (turn, length), look in ((first, {"color": AMBER, "lw": 4}), (then, {"color": colour})):
        angles = heading + np.linspace(0, turn, 20)
        arc = at + 1j * np.sign(turn) * _RADIUS * (cmath.rect(1, heading) - np.exp(1j * angles))
        heading += turn
        points = np.append(arc, at := arc[-1] + cmath.rect(length, heading))
        axes.plot(points.real, points.imag, **look)
    if side:
        centre = at + side * cmath.rect(_RADIUS, heading + math.pi / 2)
        axes.add_patch(Circle((centre.real, centre.imag), _RADIUS, fill=False, ec=colour, lw=1.5))
