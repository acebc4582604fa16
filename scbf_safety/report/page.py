"""`report.html`: one file that needs no network. All users' text is escaped here."""

import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib import resources
from string import Template
from typing import Any

from scbf_safety import __version__
from scbf_safety.report.charts import AXES_LEFT, AXES_WIDTH, Switch, agent_colours, draw_charts
from scbf_safety.report.findings import findings, remarks, verdict, went_well
from scbf_safety.report.playback import playback
from scbf_safety.report.samples import Sample
from scbf_safety.sim.record import Scene

_FIGURE = '<figure><figcaption>{}</figcaption><div class="chart">{}<i></i></div></figure>'


def render_page(
    scene: Scene, summary: Mapping[str, Any], samples: Sequence[Sample], switches: Sequence[Switch]
) -> str:
    """The whole page."""
    colours = agent_colours(summary["agents"])
    charts = draw_charts(scene, samples, switches, colours) if samples else []
    data = playback(scene, samples, colours) | {"axes": [AXES_LEFT, AXES_WIDTH]}
    return Template(_asset("page.html")).substitute(
        title=escape(scene.title),
        description=escape(scene.description),
        outcome="good" if went_well(summary) else "bad",
        verdict=verdict(summary),
        method=_method(scene, summary),
        remarks="".join(f'<p class="remark">{escape(text)}</p>' for text in remarks(summary)),
        findings="".join(f"<dt>{k}</dt><dd>{escape(text)}</dd>" for k, text in findings(summary)),
        charts="".join(_FIGURE.format(*chart) for chart in charts),
        tables="".join(_tables(scene, summary, switches)),
        sampling=f"{len(samples):,} of {summary['steps']:,}",
        version=__version__,
        style=_asset("page.css"),
        script=_asset("player.js"),
        # No "<" is left, so no id can close the script element.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    )


def _method(scene: Scene, summary: Mapping[str, Any]) -> str:
    config = scene.config
    options = {
        f"method {summary['method']}": True,
        f"obstacle mode {config.obstacle_mode}": config.obstacle_mode != "pairwise",
        f"passing {config.passing}": config.passing != "any",
        "adjusting speed": config.adjust_speed,
        f"zone margin {config.zone_margin:g} m": config.zone_margin > 0,
    }
    return ", ".join(text for text, applies in options.items() if applies)


def _tables(scene: Scene, summary: Mapping[str, Any], switches: Sequence[Switch]) -> Iterable[str]:
    def named(body: str) -> str:
        return f"{body} ({scene.names[body]})" if body in scene.names else body

    def span(episode: Mapping[str, Any]) -> str:
        return f"{episode['end'] - episode['start']:.1f}"

    losses = [
        (
            e["time"],
            span(e),
            e["agent"],
            named(e["other"]),
            f"{e['distance']:.2f}",
            f"{e['limit']:g}",
        )
        for e in summary["losses"]
    ]
    columns = ("Closest at, s", "Lasted, s", "Vehicle", "Other", "Distance, m", "Limit, m")
    yield _table("Losses of separation", summary["loss_count"], columns, losses)
    interventions = [
        (e["start"], span(e), e["agent"], ", ".join(map(named, e["causes"])))
        for e in summary["interventions"]
    ]
    yield _table(
        "Interventions",
        summary["intervention_count"],
        ("From, s", "Lasted, s", "Vehicle", "Because of"),
        interventions,
    )
    jumps = [(t, a, named(b), "port" if q > 0 else "starboard") for t, a, b, q in switches]
    yield _table("q switches", summary["q_switches"], ("At, s", "First", "Second", "To"), jumps)


def _table(title: str, count: int, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """Each row starts with a time, which becomes a button that takes the map there."""
    if not rows:
        return ""
    head = "".join(f"<th>{column}</th>" for column in columns)
    body = "".join(
        f'<tr><td><button data-time="{time}">{time:.1f}</button></td>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in cells)
        + "</tr>"
        for time, *cells in rows
    )
    shown = f"{count:,}" if count == len(rows) else f"the first {len(rows):,} of {count:,}"
    return (
        f"<details{' open' if len(rows) <= 20 else ''}><summary>{title} ({shown})</summary>"
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></details>"
    )


def _asset(name: str) -> str:
    return resources.files("scbf_safety.report").joinpath(name).read_text(encoding="utf-8")
