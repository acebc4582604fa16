"""The plan that the filter really makes for a boat with a buoy ahead."""

from pathlib import Path

import numpy as np

from docs.pictures import style
from docs.pictures.style import AMBER, BLUE, GREY, RED
from scbf_safety import Agents, FilterConfig, Limits, Obstacles, SafetyFilter

_BUOY, _SEPARATION = 30.0, 10.0


def draw(path: Path) -> None:
    config = FilterConfig(Limits(0.5, 0.3, 0.8, 0.25), _SEPARATION)
    boat = Agents(("a",), [[0, 0]], [0], [0.5])
    buoy = Obstacles(("buoy",), [[_BUOY, 0]], [[0, 0]], [_SEPARATION])
    plan = SafetyFilter(config).step(0.0, boat, buoy, [0.0]).plans["a"] @ np.array([0, 1, 1j])
    # The plan turns back where its course is last as far from the planner's as it gets.
    courses = np.abs(np.angle(np.diff(plan)))
    back = plan[1 + np.flatnonzero(courses > 0.99 * courses.max())[-1]]

    drawn = style.figure(760, 290)
    axes = drawn.subplots()
    style.chart(axes, (-10, 72), (-18, 12.5))
    style.disc(axes, _BUOY + 0j, _SEPARATION, GREY)
    axes.plot(_BUOY, 0, "s", color=GREY)
    axes.plot([0, 72], [0, 0], color=GREY, linestyle="--", linewidth=1)
    axes.plot(_BUOY - _SEPARATION, 0, "x", color=RED, markersize=9, markeredgewidth=2)
    axes.plot(plan.real, plan.imag, color=AMBER, linewidth=2)
    style.boat(axes, 0j, 0, 2, BLUE)
    style.label(axes, 56 + 2j, "the planner's course", GREY)
    style.label(axes, 18.5 + 3j, "predicted conflict", RED, ha="right")
    style.label(axes, _BUOY + 4.5j, "safety radius", GREY)
    style.label(axes, -3 - 4j, "1. turn", AMBER)
    style.label(axes, back / 2 - 4 - 3j, "2. hold", AMBER)
    style.label(axes, back - 3j, "3. turn back onto the planner's course", AMBER, ha="left")
    style.save(drawn, path)
