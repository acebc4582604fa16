"""The time charts of `report.html`, as inline SVG.

Ids and names are never passed to Matplotlib, which would parse them as markup.
"""

import io
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scbf_safety.tools.report.samples import Sample
from scbf_safety.tools.sim.record import Frame, RunSetup

# Paul Tol's "muted" scheme, which colour-blind readers can tell apart.
_COLOURS = "#332288 #cc6677 #117733 #44aa99 #aa4499 #999933 #882255 #88ccee #ddcc77".split()  # noqa: SIM905
_INK, _LIMIT = "#1c2733", "#c0392b"
AXES_LEFT, AXES_WIDTH = 0.14, 0.82  # shares of the figure; the page's time cursor relies on them
_SIZE = (4.6, 2.1)  # inches: small enough that the lettering can still be read on a phone
# Least span of the error axis, in separations. On a shorter axis, rounding noise would fill the
# chart and look like a real error.
_LEAST_SPAN = 0.1
_VISIBLE = 0.01  # of an axis: about a line's width
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "scbf",
    "font.size": 10,
    "lines.linewidth": 1.1,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6eaee",
    "axes.formatter.useoffset": False,
}

Switch = tuple[float, str, str, int]


class Chart(NamedTuple):
    """One finished chart."""

    title: str
    svg: str


def agent_colours(agents: Sequence[str]) -> dict[str, str]:
    """The colour of each agent, on the map and in the charts."""
    return {agent: _COLOURS[k % len(_COLOURS)] for k, agent in enumerate(agents)}


def draw_charts(
    scene: RunSetup, samples: Sequence[Sample], switches: Sequence[Switch], colours: dict[str, str]
) -> list[Chart]:
    """Charts of turn rate and speed, and of distance, tracking error and q if the run has them."""
    times = [sample.frame.time for sample in samples]
    charts = []

    def chart(title: str, draw: Callable[[Axes], None]) -> None:
        figure = Figure(figsize=_SIZE)
        axes = figure.add_axes((AXES_LEFT, 0.22, AXES_WIDTH, 0.74))
        draw(axes)
        axes.set(xlabel="time, s", xlim=(min(times), max(*times, min(times) + 1e-3)))
        text = io.StringIO()
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
        charts.append(Chart(title, text.getvalue()[text.getvalue().index("<svg") :]))

    def per_agent(read: Callable[[Frame], Any]) -> Iterator[tuple[list[float], str]]:
        rows = [dict(zip(s.frame.agents.ids, read(s.frame), strict=True)) for s in samples]
        for agent, colour in colours.items():
            yield [row.get(agent, np.nan) for row in rows], colour

    def distance(axes: Axes) -> None:
        ratios = np.array([sample.ratio for sample in samples])
        axes.plot(times, np.where(np.isfinite(ratios), ratios, np.nan), color=_INK)
        axes.axhspan(0, 1, color=_LIMIT, alpha=0.08, linewidth=0)
        _mark_limits(axes, {1.0})
        axes.set_ylim(0, min(axes.get_ylim()[1], max(5.0, 3 * ratios.min())))

    def errors(axes: Axes) -> None:
        tracked = [s.frame.tracking for s in samples]
        cross_track = [each.cross_track_error if each else np.nan for each in tracked]
        formation = [each.formation_error if each else np.nan for each in tracked]
        axes.plot(times, cross_track, color=_INK, label="from the path")
        least = _LEAST_SPAN * scene.config.separation
        if np.nanmax(formation) > _VISIBLE * least:
            axes.plot(times, formation, color=_INK, linestyle=":", label="from the formation")
            axes.legend(frameon=False)
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, -least / 2), max(high, least / 2))

    def turn_rates(axes: Axes) -> None:
        for values, colour in per_agent(lambda frame: frame.nominal_turn_rate):
            axes.plot(times, values, color=colour, linestyle=":", alpha=0.6)
        for values, colour in per_agent(lambda frame: frame.turn_rate):
            axes.plot(times, values, color=colour)
        _mark_limits(axes, {side * each.turn_rate for each in limits for side in (-1, 1)})

    def speeds(axes: Axes) -> None:
        _mark_limits(axes, {bound for each in limits for bound in (each.min_speed, each.max_speed)})
        for values, colour in per_agent(lambda frame: frame.agents.speed):
            axes.plot(times, values, color=colour)
        axes.set_ylim(min(axes.get_ylim()[0], 0), 1.05 * axes.get_ylim()[1])

    def jumps(axes: Axes) -> None:
        shades = [colours.get(first, _INK) for _, first, _, _ in switches]
        axes.scatter([s[0] for s in switches], [s[3] for s in switches], 160, shades, marker="|")
        axes.set(ylim=(-2, 2), yticks=(-1, 1), yticklabels=("stbd", "port"))

    limits = [scene.config.limits_of(agent) for agent in colours]
    with matplotlib.rc_context(_STYLE):
        if any(np.isfinite(sample.ratio) for sample in samples):
            chart("Closest distance / required distance", distance)
        if any(sample.frame.tracking for sample in samples):
            chart("Cross-track error, m (worst vehicle)", errors)
        chart("Turn rates, rad/s (dotted: the planner's)", turn_rates)
        chart("Speeds, m/s", speeds)
        if switches:
            chart("Switches of the barrier's turning side, q", jumps)
    return charts


def _mark_limits(axes: Axes, values: set[float]) -> None:
    for value in sorted(values):
        axes.axhline(value, color=_LIMIT, linestyle="--", linewidth=0.8)
