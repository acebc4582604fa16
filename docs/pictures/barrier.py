"""The barrier and q, computed with the package's own equations on the `head-on` scenario."""

import cmath
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from docs.pictures import style
from docs.pictures.style import BLUE, GREEN, GREY, RED
from scbf_safety.paper.barrier import h1, h2, printed_penalty
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.sim.loop import Simulation

# A lower γ0 than the scenario's, which makes the barrier's reach easy to see.
_SPEED, _LIMIT, _GAMMA0, _THETA = 0.55, 15.0, 0.06, np.pi / 4


def draw(path: Path) -> None:
    drawn = style.figure(900, 290)
    reach, slopes, runs = drawn.subplots(1, 3)
    _draw_reach(reach)
    _draw_slopes(slopes)
    _draw_runs(runs)
    style.save(drawn, path)


def _draw_reach(axes: Axes) -> None:
    style.chart(axes, (-44, 20), (-27, 27), "1. What h0 and h1 forbid")
    x, y = np.meshgrid(np.linspace(-44, 20, 120), np.linspace(-27, 27, 100))
    closing = np.vectorize(h1)(-(x + 1j * y), _SPEED + 0j, 0j, _LIMIT, _GAMMA0)
    axes.contourf(x, y, closing, [0, np.inf], colors=["#f8e3df"])
    axes.contour(x, y, closing, [0], colors=[RED], linewidths=1)
    style.disc(axes, 0j, _LIMIT, GREY)
    style.boat(axes, -37 + 0j, 0, 3, BLUE)
    style.label(axes, 0j, "h0 > 0\ntoo close")
    style.label(axes, -14 + 22.5j, "h1 > 0: closing too fast", RED)


def _draw_slopes(axes: Axes) -> None:
    degrees = np.linspace(-110, 110, 221)
    velocities = [cmath.rect(_SPEED, np.radians(each)) for each in degrees]
    ahead, penalty = 30 + 0j, printed_penalty(_THETA)
    curves = {"h1": (RED, [h1(ahead, v, 0j, _LIMIT, _GAMMA0) for v in velocities], 0)}
    for q, colour in ((-1, GREEN), (1, BLUE)):
        shift = cmath.rect(1, q * _THETA)
        values = [h2(ahead, v, 0j, _LIMIT, _GAMMA0, shift, penalty) for v in velocities]
        curves[f"h2, q = {q:+}".replace("-", "−")] = (colour, values, q)
    for name, (colour, values, q) in curves.items():
        axes.plot(degrees, values, color=colour)
        axes.plot(0, values[len(values) // 2], "o", color=style.INK, markersize=4, zorder=3)
        style.label(axes, complex(-58 * q + 22 * (q == 0), max(values) + 7), name, colour)
    axes.axvline(0, color=GREY, linewidth=0.6, linestyle=":")
    axes.set(yticks=[], xticks=[-80, 0, 80], xticklabels=["starboard", "head-on", "port"])
    axes.set_ylabel("lower is safer")
    axes.set_ylim(top=axes.get_ylim()[1] + 10)
    axes.invert_xaxis()  # port on the left, as the helmsman sees it
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title("2. Head-on, only h2 has a slope", color=style.INK, fontsize=11)


def _draw_runs(axes: Axes) -> None:
    style.chart(axes, (-40, 24), (-27, 27), "3. So only h2 steers clear")
    style.disc(axes, 0j, _LIMIT, GREY)
    for method, colour in (("hocbf", RED), ("scbf", GREEN)):
        frames = Simulation(load_scenario("head-on", method=method))
        axes.plot(*np.array([f.position[0] - f.position[1] for f in frames]).T, color=colour)
    style.boat(axes, -34 + 0j, 0, 3, BLUE)
    style.label(axes, 0 + 4j, "with h1", RED)
    style.label(axes, -10 - 22j, "with h2 and q = −1", GREEN)
