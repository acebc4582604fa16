"""Renders `assessment.html`, which is self-contained. All user-supplied text is escaped here."""

import io
from collections.abc import Mapping, Sequence
from html import escape
from importlib import resources
from string import Template
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scbf_safety import __version__
from scbf_safety.tools.assessment.area import TrafficArea
from scbf_safety.tools.assessment.encounters import NEAR
from scbf_safety.tools.assessment.findings import findings, headline
from scbf_safety.tools.assessment.trial import Outcome
from scbf_safety.tools.assessment.vehicle import AssessedVehicle

_KEPT, _LOST, _TRAFFIC, _SHORE = "#332288", "#c0392b", "#b9c2cb", "#b08d3c"
_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "scbf", "font.size": 9}
_MOST_LEGS = 10_000  # on the map, to keep the page small
_KM = 1000.0


def render_page(
    summary: Mapping[str, Any],
    outcomes: Sequence[Outcome],
    vehicle: AssessedVehicle,
    area: TrafficArea,
) -> str:
    """The HTML of the whole assessment."""
    template = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    with matplotlib.rc_context(_STYLE):
        distances, chart = (Figure(figsize=(5, 4.6), layout="constrained") for _ in range(2))
        _draw_distances(distances.subplots(), outcomes)
        _draw_map(chart.subplots(), outcomes, vehicle, area)
        pictures = {"distances": _svg(distances), "map": _svg(chart)}
    return Template(template).substitute(
        pictures,
        title=escape(summary["recording"]),
        headline=escape(headline(summary)),
        findings="".join(f"<dt>{k}</dt><dd>{escape(text)}</dd>" for k, text in findings(summary)),
        notes="".join(f"<p>{escape(text)}</p>" for text in summary["notes"]),
        worst="".join(_row(each, area.log.names, vehicle) for each in summary["worst"]),
        version=__version__,
    )


def _row(run: Mapping[str, Any], names: Mapping[str, str], vehicle: AssessedVehicle) -> str:
    vessel, arrival = run["vessel"], run["arrival"]
    cells = (
        run["start"],
        f"{vessel} ({names[vessel]})" if vessel in names else vessel,
        *("" if run[key] is None else f"{run[key]:.2f}" for key in ("unfiltered_ratio", "ratio")),
        "never" if arrival is None else f"{arrival:.0f} s",
        ("kept" if run["zones_kept"] else "violated") if vehicle.has_zones else "none",
    )
    link = f'<a href="{run["report"]}">Encounter {run["encounter"]}</a>'
    return f"<tr><td>{link}</td>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>"


def _draw_distances(axes: Axes, outcomes: Sequence[Outcome]) -> None:
    ratios = np.array([(each.unfiltered.ratio, each.filtered.ratio) for each in outcomes])
    colours = [_LOST if each.filtered.lost else _KEPT for each in outcomes]
    axes.axhspan(0, 1, color=_LOST, alpha=0.08, linewidth=0)
    axes.axvline(1, color=_TRAFFIC)
    axes.plot([0, NEAR], [0, NEAR], color=_TRAFFIC, linestyle=":")
    without, filtered = ratios.clip(max=(NEAR, 2 * NEAR)).T
    axes.scatter(without, filtered, s=14, c=colours, clip_on=False, zorder=3)
    axes.text(0.04, 0.04, "Not resolved", color=_LOST)
    axes.text(1.04, 0.04, "Caused by the filter", color=_LOST)
    axes.set(xlim=(0, NEAR), xlabel="Without the filter", ylabel="With the filter")
    axes.set_ylim(bottom=0)


def _draw_map(
    axes: Axes, outcomes: Sequence[Outcome], vehicle: AssessedVehicle, area: TrafficArea
) -> None:
    def lines(starts: Any, ends: Any, **style: Any) -> None:
        points = np.column_stack([starts, ends, np.full(len(starts), np.nan)]).ravel() / _KM
        axes.plot(points.real, points.imag, **style)

    for lost, colour in ((False, _KEPT), (True, _LOST)):
        passages = [x.encounter.passage for x in outcomes if x.filtered.lost == lost]
        lines([x.start for x in passages], [x.goal for x in passages], color=colour, zorder=3)
    background = {"scalex": False, "scaley": False, "linewidth": 0.6}
    rows = area.under_way[:: len(area.under_way) // _MOST_LEGS + 1]
    ways = (area.velocities * (area.ends - area.starts))[rows]
    axes.set(xlabel="East, km", ylabel="North, km")
    axes.set_aspect("equal", adjustable="datalim")
    lines(area.positions[rows], area.positions[rows] + ways, color=_TRAFFIC, **background)
    config = vehicle.settings.filter
    for zone in (*config.keep_out, *([] if config.keep_in is None else [config.keep_in])):
        corners = np.asarray(zone) @ (1, 1j)
        lines(corners, np.roll(corners, 1), color=_SHORE, **background)


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
    )
    return "<svg" + text.getvalue().partition("<svg")[2]
