"""What the pictures share: colours, a boat, an arrow, and a small file."""

import cmath
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from PIL import Image

INK, GREY, WATER = "#1c2733", "#66727f", "#f4f9fc"
BLUE, GREEN, AMBER, RED = "#2b6cb0", "#1e7a46", "#c98a00", "#c0392b"
_HULL = np.array([1, 0.3 + 0.4j, -0.8 + 0.4j, -0.8 - 0.4j, 0.3 - 0.4j])
_COLOURS = 64


def figure(width: int, height: int) -> Figure:
    """Sizes are in pixels."""
    return Figure(figsize=(width / 100, height / 100), dpi=100, layout="constrained")


def chart(axes: Axes, x: tuple[float, float], y: tuple[float, float], title: str = "") -> None:
    """Make the axes a piece of water, to scale."""
    axes.set(xlim=x, ylim=y, xticks=[], yticks=[], aspect="equal", facecolor=WATER)
    axes.spines[:].set_color("#d9dfe5")
    axes.set_title(title, color=INK, fontsize=11)


def boat(axes: Axes, at: complex, heading: float, size: float, colour: str) -> None:
    hull = at + size * _HULL * cmath.exp(1j * heading)
    axes.add_patch(Polygon(np.column_stack([hull.real, hull.imag]), color=colour, zorder=5))


def disc(axes: Axes, at: complex, radius: float, colour: str) -> None:
    axes.add_patch(Circle((at.real, at.imag), radius, facecolor=colour + "28", edgecolor=colour))


def label(axes: Axes, at: complex, text: str, colour: str = INK, **style: Any) -> None:
    style = {"ha": "center", "va": "center"} | style
    axes.text(at.real, at.imag, text, color=colour, **style)


def arrow(axes: Axes, tail: complex, head: complex, colour: str = INK, **style: Any) -> None:
    look = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0} | style
    axes.annotate("", (head.real, head.imag), (tail.real, tail.imag), arrowprops=look)


def pixels(drawn: Figure) -> Image.Image:
    canvas = FigureCanvasAgg(drawn)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def few_colours(image: Image.Image) -> Image.Image:
    """A palette that covers all colours: a median cut would spend it on the background's."""
    return image.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)


def save(drawn: Figure, path: Path) -> None:
    few_colours(pixels(drawn)).save(path, optimize=True)
