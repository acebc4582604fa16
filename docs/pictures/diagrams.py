"""The two pictures that are drawn and not computed: the data flow, and the frames."""

import cmath
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch

from docs.pictures import style
from docs.pictures.style import AMBER, BLUE, GREEN, GREY, INK, WATER, arrow, label


def draw_data_flow(path: Path) -> None:
    drawn = style.figure(900, 300)
    axes = drawn.subplots()
    axes.set(xlim=(0, 90), ylim=(0, 30), aspect="equal")
    axes.axis("off")
    _box(axes, 50 + 15j, 48 + 27j, "", "", WATER)
    label(axes, 50 + 26.3j, "safety_filter", BLUE, weight="bold")
    _box(axes, 7 + 22j, 13 + 7j, "Your planner", "")
    _box(axes, 7 + 11j, 13 + 11j, "Sensors", "odometry, GNSS,\nAIS, radar, lidar")
    _box(axes, 34 + 11j, 13 + 11j, "Picture", "tracks each body,\nchecks the inputs")
    _box(axes, 50.5 + 15j, 13 + 19j, "Method", "the look-ahead,\nor the paper's QP")
    _box(axes, 66.5 + 15j, 12 + 19j, "Guard", "checks for\na way out")
    _box(axes, 85.5 + 15j, 8 + 7j, "Vehicle", "")
    arrow(axes, 13.5 + 22j, 44 + 22j)
    label(axes, 19.8 + 23.4j, "cmd_vel_nominal", size=9)
    arrow(axes, 13.5 + 11j, 27.5 + 11j)
    label(axes, 19.8 + 12.4j, "odom, obstacles", size=9)
    arrow(axes, 40.5 + 11j, 44 + 11j)
    arrow(axes, 57 + 15j, 60.5 + 15j)
    arrow(axes, 72.5 + 15j, 81.5 + 15j)
    label(axes, 77.7 + 16.4j, "cmd_vel", size=9)
    arrow(axes, 74 + 4j, 78 + 4j, GREY)
    label(axes, 78.5 + 4j, "status, markers,\ndiagnostics", GREY, size=9, ha="left")
    style.save(drawn, path)


def _box(
    axes: Axes, middle: complex, size: complex, title: str, text: str, fill: str = "white"
) -> None:
    corner = middle - size / 2
    shape = "round,pad=0,rounding_size=0.8"
    axes.add_patch(
        FancyBboxPatch((corner.real, corner.imag), size.real, size.imag, shape, fc=fill, ec=GREY)
    )
    label(axes, middle + 2.4j * bool(text), title, weight="bold")
    label(axes, middle - 1.2j, text, size=9)


def draw_frames(path: Path) -> None:
    drawn = style.figure(760, 300)
    axes = drawn.subplots()
    style.chart(axes, (-10, 92), (-9, 30))
    origin, boat, heading = 32 + 11j, 68 + 12j, 0.6
    _frame(axes, 0j, 0.0, INK, "x east", "y north")
    label(axes, 6 - 4.5j, "the common frame,\nwith zero at geo_origin")
    _frame(axes, origin, 0.35, GREEN, "x", "y")
    label(axes, origin + 7 - 5j, "one vehicle's\nodom frame", GREEN)
    _frame(axes, boat, heading, BLUE, "x ahead", "y port")
    label(axes, boat + 5 - 9j, "its body frame,\nwhich holds the twist", BLUE)
    style.boat(axes, boat, heading, 3.2, BLUE)
    arrow(axes, 0j, origin, AMBER, linestyle="--")
    label(axes, 15 + 8j, "origin, or tf", AMBER, rotation=19)
    arrow(axes, origin, boat - 3, AMBER, linestyle="--")
    label(axes, 55 + 13.7j, "pose", AMBER)
    axes.plot([boat.real, boat.real + 13], [boat.imag] * 2, color=GREY, linestyle=":", linewidth=1)
    arrow(axes, boat + 9, boat + cmath.rect(9, heading), GREY, connectionstyle="arc3,rad=0.2")
    label(axes, boat + 10 + 2.7j, "heading", GREY, ha="left")
    style.save(drawn, path)


def _frame(axes: Axes, at: complex, angle: float, colour: str, x: str, y: str) -> None:
    along = cmath.rect(12, angle)
    arrow(axes, at, at + along, colour)
    arrow(axes, at, at + 1j * along, colour)
    label(axes, at + 1.06 * along, x, colour, ha="left")
    label(axes, at + 1.16j * along, y, colour)
