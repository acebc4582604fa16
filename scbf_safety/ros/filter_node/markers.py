"""One step as RViz markers: bodies, plans, predictions, active pairs, zones and the drift."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from geometry_msgs.msg import Point
from numpy.typing import ArrayLike
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from scbf_safety.decision.filter.result import BARYCENTER_ID
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.status import Status
from scbf_safety.outputs.outlook import Ellipse, predictions, worth_drawing
from scbf_safety.outputs.step import Step
from scbf_safety.ros.shared.conversions import header

# Of agents, and of obstacles. Drawing takes time from the filter, so opening RViz must stay cheap.
MAX_DRAWN = 100
MAX_PREDICTIONS = 10
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 25))

Color = tuple[float, float, float]
_GREEN, _AMBER, _RED = (0.0, 0.62, 0.45), (0.9, 0.62, 0.0), (0.84, 0.15, 0.16)
_BLUE, _GREY, _WHITE = (0.34, 0.71, 0.91), (0.6, 0.6, 0.6), (1.0, 1.0, 1.0)
_ORANGE = (0.84, 0.37, 0.0)


def marker_array(step: Step, config: FilterConfig) -> MarkerArray:
    """All markers for one step. They replace the previous ones."""
    canvas = _Canvas(step, config.separation)
    drawn = list(_agents(step))
    for row, status in drawn:
        name, position = step.agents.ids[row], np.asarray(step.agents.position)[row]
        canvas.body(name, position, config.separation_of(name), _color(status))
    result = step.result  # an agent that does not follow its commands is among the obstacles
    statuses = dict(zip(result.ids, result.agent_status, strict=True)) if result else {}
    for row in _obstacles(step):
        position, radius = np.asarray(step.obstacles.position), step.obstacles.safety_radius
        name = step.obstacles.ids[row]
        color = _color(statuses[name]) if name in statuses else _GREY
        canvas.body(name, position[row], np.asarray(radius)[row], color)
    canvas.lines("headings", _headings(step, [row for row, _ in drawn], config), _WHITE)
    if worth_drawing(step.drift, config) and step.agents.ids:
        canvas.drift(_middle(step), step.drift)
    if step.result is not None:
        plans, names = step.result.plans, [step.agents.ids[row] for row, _ in drawn]
        for name in filter(plans.__contains__, names):
            canvas.strip("plans", plans[name][:, 1:], _BLUE)
        canvas.lines("pairs", _pairs(step), _RED)
        causes = {cause for each in step.result.causes.values() for cause in each}
        agents = step.agents.position
        for each in predictions(step.obstacles, agents, config, causes, MAX_PREDICTIONS):
            canvas.strip("predictions", _xy(each.path), _ORANGE)
            for ellipse in each.spread:
                canvas.strip("spreads", _outline(ellipse), _ORANGE)
    if config.keep_in is not None:
        canvas.strip("keep_in", _closed(config.keep_in), _GREEN)
    for zone in config.keep_out:
        canvas.strip("keep_out", _closed(zone), _RED)
    return MarkerArray(markers=canvas.markers)


def _color(status: int) -> Color:
    return _GREEN if status == Status.NOMINAL else _AMBER if status <= Status.OUT_OF_TIME else _RED


def _agents(step: Step) -> Iterator[tuple[int, int]]:
    """The row and the status of each agent to draw, the worst status first."""
    if step.result is not None:
        status = step.result.agent_status[: len(step.agents.ids)]
        for row in np.argsort(-status, kind="stable")[:MAX_DRAWN]:
            yield row, status[row]


def _obstacles(step: Step) -> Iterable[int]:
    """The rows of the obstacles to draw, the nearest to the middle of the fleet first."""
    offset = np.asarray(step.obstacles.position) - _middle(step)
    return np.argsort(np.hypot(*offset.T))[:MAX_DRAWN]


def _middle(step: Step) -> ArrayLike:
    return np.mean(np.asarray(step.agents.position), axis=0) if step.agents.ids else 0.0


def _headings(step: Step, rows: list[int], config: FilterConfig) -> ArrayLike:
    tail, heading = np.asarray(step.agents.position)[rows], np.asarray(step.agents.heading)[rows]
    ahead = config.separation / 2 * np.column_stack([np.cos(heading), np.sin(heading)])
    return np.hstack([tail, tail + ahead])


def _pairs(step: Step) -> ArrayLike:
    assert step.result is not None
    agents = np.asarray(step.agents.position)
    where = dict(zip(step.agents.ids, agents, strict=True)) | {BARYCENTER_ID: agents.mean(axis=0)}
    where.update(zip(step.obstacles.ids, np.asarray(step.obstacles.position), strict=True))
    pairs = (pair for pair in step.result.pairs[:MAX_DRAWN] if pair.second in where)
    return [(*where[pair.first], *where[pair.second]) for pair in pairs]


def _outline(ellipse: Ellipse) -> ArrayLike:
    stretched = ellipse.along * _CIRCLE.real + 1j * ellipse.across * _CIRCLE.imag
    return _xy(ellipse.centre + stretched * np.exp(1j * ellipse.angle))


def _xy(points: np.ndarray) -> ArrayLike:
    return np.column_stack([points.real, points.imag])


def _closed(polygon: ArrayLike) -> ArrayLike:
    vertices = np.asarray(polygon)
    return np.vstack([vertices, vertices[:1]])


class _Canvas:
    """Collects markers. Lines and text are sized by `scale`, to suit both boats and ships."""

    def __init__(self, step: Step, scale: float) -> None:
        self._header, self._scale = header(step.time, step.frame or "map"), scale
        self.markers = [Marker(header=self._header, action=Marker.DELETEALL)]

    def body(self, name: str, position: ArrayLike, radius: float, color: Color) -> None:
        disc = self._add("safety_circles", Marker.CYLINDER, color, opacity=0.2)
        disc.scale.x = disc.scale.y = 2 * float(radius)
        disc.scale.z = self._scale / 100
        label = self._add("labels", Marker.TEXT_VIEW_FACING, _WHITE, text=name)
        label.scale.z = self._scale / 4
        disc.pose.position = label.pose.position = _points(position)[0]

    def drift(self, tail: ArrayLike, velocity: complex) -> None:
        way = 2 * self._scale * velocity / abs(velocity)
        ends = _points(np.asarray(tail) + np.outer([0, 1], [way.real, way.imag]))
        arrow = self._add("drift", Marker.ARROW, _BLUE, points=ends)
        arrow.scale.x, arrow.scale.y = self._scale / 15, self._scale / 5  # shaft and head
        label = self._add("drift", Marker.TEXT_VIEW_FACING, _BLUE, text=f"{abs(velocity):.2g} m/s")
        label.pose.position, label.scale.z = ends[1], self._scale / 4

    def strip(self, namespace: str, vertices: ArrayLike, color: Color) -> None:
        self._line(namespace, Marker.LINE_STRIP, vertices, color)

    def lines(self, namespace: str, ends: ArrayLike, color: Color) -> None:
        self._line(namespace, Marker.LINE_LIST, ends, color)

    def _line(self, namespace: str, kind: int, vertices: ArrayLike, color: Color) -> None:
        if len(points := _points(vertices)) > 1:  # RViz flags a line without points as an error
            self._add(namespace, kind, color, points=points).scale.x = self._scale / 30

    def _add(
        self, namespace: str, kind: int, color: Color, opacity: float = 1.0, **fields: Any
    ) -> Marker:
        rgba = ColorRGBA(r=color[0], g=color[1], b=color[2], a=opacity)
        number = len(self.markers)
        marker = Marker(
            header=self._header, ns=namespace, id=number, type=kind, color=rgba, **fields
        )
        self.markers.append(marker)
        return marker


def _points(vertices: ArrayLike) -> list[Point]:
    return [Point(x=x, y=y) for x, y in np.asarray(vertices, dtype=float).reshape(-1, 2).tolist()]
