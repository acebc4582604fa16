"""The report's tables of events. Each row has a button that shows the event on the map."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

from scbf_safety.tools.report.answers import cause_name
from scbf_safety.tools.report.charts import Switch
from scbf_safety.tools.report.findings import SPELLS
from scbf_safety.tools.report.words import apart, clock_time, position
from scbf_safety.tools.sim.record import RunSetup

_MOST_UNFOLDED = 20  # rows; a longer table opens on a click
_EPISODE_COLUMNS = ("From, s", "Lasted, s", "Vehicle", "Because of")


class _TableRow(NamedTuple):
    time: float
    bodies: Sequence[str | None]  # the bodies to bring into view on the map
    cells: Sequence[str]
    event: Mapping[str, Any] = {}  # the summary's entry, which may have a UTC time and a position


def troubles(scene: RunSetup, summary: Mapping[str, Any]) -> Iterator[str]:
    """HTML tables of losses, unprotected intervals, changes, faults and unassured intervals."""
    yield _table(
        "Losses of separation",
        summary["loss_count"],
        ("Closest at, s", "Lasted, s", "Vehicle", "Other", "Distance, m", "Limit, m"),
        [_loss(scene, each) for each in summary["losses"]],
    )
    yield _table(
        "Not protected by the filter",
        summary["unprotected_count"],
        ("From, s", "Lasted, s", "Vehicle", "Why"),
        [
            _TableRow(x["start"], [x["agent"]], (_span(x), x["agent"], SPELLS[x["reason"]]))
            for x in summary["unprotected"]
        ],
    )
    yield _table(
        "Changes of parameters and controls",
        summary["change_count"],
        ("At, s", "Change"),
        [_TableRow(each["time"], (), [each["text"]], each) for each in summary["changes"]],
    )
    yield _table(
        "Faults that the filter reported",
        summary["doubt_count"],
        ("From, s", "Lasted, s", "Level", "Message"),
        [
            _TableRow(each["start"], [each["body"]], (_span(each), each["level"], each["message"]))
            for each in summary["doubts"]
        ],
    )
    if guard := summary["guard"]:
        yield _table(
            "Not assured: the guard had no way out (safe backup trajectory)",
            guard["lapse_count"],
            _EPISODE_COLUMNS,
            [_episode(scene, each) for each in guard["lapses"]],
        )


def actions(
    scene: RunSetup, summary: Mapping[str, Any], switches: Sequence[Switch]
) -> Iterator[str]:
    """HTML tables of the interventions, the filter's log lines and the switches of q."""
    yield _table(
        "Interventions",
        summary["intervention_count"],
        _EPISODE_COLUMNS,
        [_episode(scene, each) for each in summary["interventions"]],
    )
    yield _table(
        "What the filter would have logged" if scene.open_loop else "What the filter logged",
        summary["log_line_count"],
        ("At, s", "Line"),
        [_TableRow(x["time"], [x["agent"]], [x["text"]], x) for x in summary["log_lines"]],
    )
    yield _table(
        "Switches of the barrier's turning side, q",
        summary["q_switches"],
        ("At, s", "First body", "Second body", "New side"),
        [
            _TableRow(time, (a, b), (cause_name(scene, a), scene.name_of(b), _side(q)))
            for time, a, b, q in switches
        ],
    )


def _loss(scene: RunSetup, loss: Mapping[str, Any]) -> _TableRow:
    agent, other = loss["agent"], loss["other"]
    sizes = f"{loss['distance']:.2f}", apart(loss["distance"], loss["limit"])[1]
    cells = _span(loss), agent, cause_name(scene, other), *sizes
    return _TableRow(loss["time"], (agent, other), cells, loss)


def _episode(scene: RunSetup, episode: Mapping[str, Any]) -> _TableRow:
    agent, causes = episode["agent"], episode["causes"]
    reasons = ", ".join(dict.fromkeys(cause_name(scene, cause) for cause in causes))
    cells = _span(episode), agent, reasons
    return _TableRow(episode["start"], (agent, *causes[:1]), cells, episode)


def _span(episode: Mapping[str, Any]) -> str:
    return f"{episode['end'] - episode['start']:.1f}"


def _side(q: int) -> str:
    return "port" if q > 0 else "starboard"


def _table(title: str, count: int, columns: Sequence[str], rows: Sequence[_TableRow]) -> str:
    if not rows:
        return ""
    known: dict[str, Callable[[Mapping[str, Any]], str]]
    known = {"UTC": lambda event: clock_time(event.get("utc"))[:8], "Position": position}
    known = {name: read for name, read in known.items() if any(read(x.event) for x in rows)}
    columns = [*columns, *known]
    rows = [x._replace(cells=[*x.cells, *(read(x.event) for read in known.values())]) for x in rows]
    head = "".join(f"<th>{column}</th>" for column in columns)
    body = "".join(
        f'<tr><td><button data-time="{time}" data-bodies="{escape(json.dumps(bodies))}">'
        f"{time:.1f}</button></td>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>"
        for time, bodies, cells, _ in rows
    )
    shown = f"{count:,}" if count == len(rows) else f"the first {len(rows):,} of {count:,}"
    return (
        f"<details{' open' * (len(rows) <= _MOST_UNFOLDED)}><summary>{title} ({shown})</summary>"
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></details>"
    )
