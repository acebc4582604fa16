"""Renders `report.html`, which is self-contained. All user-supplied text is escaped here."""

import json
import re
from collections.abc import Mapping, Sequence
from html import escape
from importlib import resources
from string import Template
from typing import Any

from scbf_safety import __version__
from scbf_safety.model.events import figure
from scbf_safety.tools.report.answers import Answer, answers, warnings
from scbf_safety.tools.report.charts import (
    AXES_LEFT,
    AXES_WIDTH,
    Switch,
    agent_colours,
    draw_charts,
)
from scbf_safety.tools.report.findings import findings, remarks, verdict, went_well
from scbf_safety.tools.report.history import RunHistory
from scbf_safety.tools.report.key import key
from scbf_safety.tools.report.playback import playback
from scbf_safety.tools.report.samples import Sample
from scbf_safety.tools.report.tables import actions, troubles
from scbf_safety.tools.report.timeline import timeline
from scbf_safety.tools.sim.record import RunSetup

_FIGURE = '<figure><figcaption>{}</figcaption><div class="chart">{}<i></i></div></figure>'
_UNIT = re.compile(r"(?<=\d) (?=[ms]\b)")  # the space before a unit, where lines must not break


def render_page(
    scene: RunSetup,
    summary: Mapping[str, Any],
    samples: Sequence[Sample],
    switches: Sequence[Switch],
    history: RunHistory,
) -> str:
    """The HTML of the whole report."""
    colours = agent_colours(summary["agents"])
    charts = draw_charts(scene, samples, switches, colours) if samples else []
    data = playback(scene, samples, colours)
    data["axes"] = [AXES_LEFT, AXES_WIDTH]
    data["closest"], data["nearestToShore"] = summary["closest"], summary["zones"]
    data["doubted"] = [
        [round(each["start"], 3), round(each["end"], 3), each["body"]]
        for each in summary["doubts"]
        if each["body"]
    ]
    elsewhere = (*warnings(summary), *(f"{each['message']}." for each in summary["doubts"]))
    notes = [note for note in remarks(summary) if not note.endswith(elsewhere)]
    return Template(_asset("page.html")).substitute(
        title=escape(scene.title),
        description=escape(scene.description),
        outcome="good" if went_well(summary) else "bad",
        verdict=verdict(summary),
        method=_method(scene, summary),
        answers="".join(map(_answer, answers(scene, summary, history))),
        pointer=_pointer(scene, len(notes), bool(summary["doubts"])),
        key=key(data),
        timeline=timeline(summary, samples),
        remarks="".join(f'<p class="remark">{escape(text)}</p>' for text in notes),
        findings="".join(f"<dt>{k}</dt><dd>{escape(text)}</dd>" for k, text in findings(summary)),
        charts="".join(_FIGURE.format(*chart) for chart in charts),
        troubles="".join(troubles(scene, summary)),
        tables="".join(actions(scene, summary, switches)),
        sampling=_sampling(len(samples), summary["steps"]),
        version=__version__,
        style=_asset("page.css"),
        script=_asset("map.js") + _asset("player.js"),
        # No "<" is left, so no id can close the script element.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    )


def _answer(answer: Answer) -> str:
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in answer.paragraphs)
    return f"<h2>{answer.question}</h2>{_UNIT.sub('&nbsp;', paragraphs)}"


def _pointer(scene: RunSetup, notes: int, doubts: bool) -> str:
    """Links to the faults and the notes, which are too long for the first screen."""
    links = ['<a href="#troubles">the list of faults</a>'] * doubts
    if notes:
        count = f"{notes} notes" if notes > 1 else "note"
        links.append(f'<a href="#notes">the {count} on this run</a>')
    if not links:
        return ""
    caveat = "The vehicles moved as recorded, not as the filter commanded. " * scene.open_loop
    return f'<p class="remark">{caveat}See also {" and ".join(links)}.</p>'


def _sampling(shown: int, steps: int) -> str:
    if shown == steps:
        return ""
    return (
        f"The map and charts show {shown:,} of {steps:,} steps: the closest approach in each "
        "interval. trajectories.csv has every step. "
    )


def _method(scene: RunSetup, summary: Mapping[str, Any]) -> str:
    config = scene.config
    options = {
        f"method {summary['method']}": True,
        f"obstacle mode {config.obstacle_mode}": config.obstacle_mode != "pairwise",
        f"guard {config.guard}": config.guard is not None,
        f"passing {config.passing}": config.passing != "any",
        "adjusting speed": config.adjust_speed,
        f"zone margin {figure(config.zone_margin)} m": config.zone_margin > 0,
    }
    return ", ".join(text for text, applies in options.items() if applies)


def _asset(name: str) -> str:
    return resources.files("scbf_safety.tools.report").joinpath(name).read_text(encoding="utf-8")
