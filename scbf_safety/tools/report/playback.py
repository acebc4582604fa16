"""The data for the animated map in `report.html`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scbf_safety.model.config import FilterConfig
from scbf_safety.model.status import Status
from scbf_safety.outputs.outlook import Prediction, predictions, worth_drawing
from scbf_safety.outputs.step import NOT_BODIES
from scbf_safety.tools.report.findings import SPELLS
from scbf_safety.tools.report.samples import Sample
from scbf_safety.tools.sim.record import Frame, RunSetup

_PLAN_POINTS = 24
_MAX_PLANS = 20  # in one frame; more would be a tangle, and most of the page
_MAX_PREDICTIONS = 4  # in one frame, for the same reasons
_MAX_DOUBTS = 3  # in one frame; the table has the rest


def playback(scene: RunSetup, samples: Sequence[Sample], colours: dict[str, str]) -> dict[str, Any]:
    """The bodies, plans and zones of each sample, ready for JSON.

    Coordinates are relative to a nearby origin, because browsers draw in single precision.
    """
    config = scene.config
    drift = complex(*config.drift) if scene.drift is None else scene.drift
    placed = (sample.frame.position[0] for sample in samples if sample.frame.ids)
    origin = np.round(next(placed, np.zeros(2)), -3)
    digits = max(0, 3 - math.floor(math.log10(config.separation)))

    def line(points: ArrayLike) -> list[list[float]]:
        return (np.asarray(points, dtype=float) - origin).round(digits).tolist()

    def shapes(prediction: Prediction) -> list[Any]:
        ellipses = [
            [*line([[at.real, at.imag]])[0], *np.round(sizes, digits).tolist(), round(angle, 2)]
            for at, *sizes, angle in prediction.spread
        ]
        return [line(np.column_stack([prediction.path.real, prediction.path.imag])), ellipses]

    bodies: dict[tuple[str, bool], int] = {}
    doubts: dict[str, int] = {}
    frames, zones, drawn = [], [], None
    for frame, ratio in samples:
        config = frame.config or scene.config
        if drawn != (drawn := (config.keep_in, config.keep_out)):
            zones.append([config.keep_in and line(config.keep_in), [*map(line, config.keep_out)]])
        heading, speed = frame.heading_and_speed()
        columns = line(frame.position), heading.round(2), speed.round(2), frame.radii(config)
        rows = []
        for row, (body, (x, y), *rest) in enumerate(zip(frame.ids, *columns, strict=True)):
            index = bodies.setdefault((body, row < len(frame.agents.ids)), len(bodies))
            rows.append([index, x, y, *(round(float(value), digits + 2) for value in rest)])
        busy = {agent: status for agent, status in frame.status.items() if status != Status.NOMINAL}
        plans = frame.decision.plans if frame.decision and busy else {}
        causes = frame.decision.causes if frame.decision and busy else {}
        planning = [agent for agent in busy if len(plans.get(agent, ()))][:_MAX_PLANS]
        frames.append(
            {
                "time": round(frame.time, 3),
                "unix": frame.unix_time and round(frame.unix_time, 1),
                "zones": len(zones) - 1,
                "ratio": round(ratio, 3) if math.isfinite(ratio) else None,
                "bodies": rows,
                "plans": [[agent, line(_thinned(plans[agent]))] for agent in planning],
                "predictions": [shapes(each) for each in _predictions(frame, config)],
                "events": [
                    [agent, status.name.lower().replace("_", " "), list(causes.get(agent, ()))]
                    for agent, status in sorted(busy.items(), key=lambda each: -each[1])
                ]
                + [[agent, SPELLS[why], []] for agent, why in frame.unprotected.items()],
                "doubts": [
                    doubts.setdefault(fault.message, len(doubts))
                    for fault in frame.faults[:_MAX_DOUBTS]
                ],
            }
        )
    return {
        "origin": origin.tolist(),
        "bodies": [
            {"id": body, "name": scene.names.get(body), "colour": colours[body] if agent else None}
            for body, agent in bodies
        ],
        "frames": frames,
        "doubts": list(doubts),
        "causes": NOT_BODIES,
        "paths": [line(path) for path in scene.paths],
        "drift": [drift.real, drift.imag] if worth_drawing(drift, config) else None,
        "zones": zones,
    }


def _predictions(frame: Frame, config: FilterConfig) -> list[Prediction]:
    if frame.believed is None or frame.decision is None:
        return []
    causes = {cause for each in frame.decision.causes.values() for cause in each}
    return predictions(frame.believed, frame.agents.position, config, causes, _MAX_PREDICTIONS)


def _thinned(plan: ArrayLike) -> ArrayLike:
    """A few (x, y) points of a plan, spaced more closely where the plan turns."""
    points = np.asarray(plan, dtype=float)[:, 1:]
    if len(points) <= _PLAN_POINTS:
        return points
    steps = np.diff(points @ (1, 1j))
    turning = np.abs(np.angle(steps[1:] * steps[:-1].conj()))
    weight = np.cumsum([0.0, *(turning + 1 / len(points)), 1 / len(points)])
    return points[np.unique(np.searchsorted(weight, np.linspace(0, weight[-1], _PLAN_POINTS)))]
