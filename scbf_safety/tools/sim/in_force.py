"""Works out which limits and operator controls apply in each frame, for scoring a run."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from scbf_safety.decision.berthing.leave import SPEED_TOLERANCE
from scbf_safety.model.diagnostics import Diagnostic
from scbf_safety.model.events import ControlChange
from scbf_safety.settings.config import Settings
from scbf_safety.tools.sim.record import Frame

_REMINDERS = ("manual", "dismissed", "alongside", "berthing", "held", "time left", "weakened")

Pairs = dict[tuple[str, str], float]


def is_reminder(fault: Diagnostic) -> bool:
    """Whether a diagnostic is only a reminder of an active control, and so is not a fault."""
    return fault.name.rpartition(": ")[2] in _REMINDERS


class InForce:
    """Adds the limits and controls in force to each frame. Frames must come in order."""

    def __init__(self) -> None:
        self._berths: tuple[object, Any] = None, None  # as configured, and as one shape
        self._manual: set[str] = set()
        self._alongside: Pairs = {}
        self._leaving: Pairs = {}

    def complete(self, frame: Frame, settings: Settings, drift: complex) -> Frame:
        """The frame with the limits that apply to it. Reduced limits apply only to slow agents."""
        for change in frame.changes:
            self._take(change)
        if self._leaving:
            radii = dict(zip(frame.ids, frame.radii(settings.filter).tolist(), strict=True))
            self._leaving = {k: x for k, x in self._leaving.items() if _is_near(frame, radii, *k)}
        berthing: dict[str, float] = {}
        pairs: Pairs = {}
        if settings.fleet.berths or self._leaving or self._alongside:
            speeds, most = _speeds(frame, settings, drift)
            fast = {agent for agent, limit in most.items() if speeds[agent] > limit}
            berthing, pairs = self._in_berths(frame, settings, speeds, most)
            for pair, distance in (self._leaving | self._alongside).items():
                pairs[pair] = min(distance, pairs.get(pair, distance))
            pairs = {pair: distance for pair, distance in pairs.items() if fast.isdisjoint(pair)}
        return replace(
            frame,
            faults=[fault for fault in frame.faults if not is_reminder(fault)],
            unprotected={**frame.unprotected, **dict.fromkeys(self._manual, "manual")},
            config=settings.filter,
            alongside=pairs,
            berthing=berthing,
        )

    def _in_berths(
        self, frame: Frame, settings: Settings, speeds: dict[str, float], most: dict[str, float]
    ) -> tuple[dict[str, float], Pairs]:
        """Each berthing agent's zone margin, and its limit to each slow body that lies there."""
        berths, distance = settings.fleet.berths, settings.fleet.berth_distance
        if not berths or distance is None:
            return {}, {}
        if berths is not self._berths[0]:
            self._berths = berths, shapely.union_all([*map(shapely.Polygon, berths.values())])
        inside = np.flatnonzero(shapely.intersects_xy(self._berths[1], *frame.position.T))
        there = [frame.ids[row] for row in inside]
        agents = [body for body in there if body in most and speeds[body] <= most[body]]
        # An obstacle's hull size is its safety radius minus the separation.
        hulls = (frame.radii(settings.filter) - settings.filter.separation).clip(0)
        hull = dict(zip(frame.obstacles.ids, hulls[len(most) :].tolist(), strict=True))
        pairs = {
            (agent, body): distance + hull.get(body, 0.0)
            for agent in agents
            for body in there
            if body != agent and speeds[body] <= most[agent]
        }
        return dict.fromkeys(agents, min(distance, settings.filter.zone_margin)), pairs

    def _take(self, change: ControlChange) -> None:
        agent, _, control = change.name.rpartition(".")
        if control == "in_command":
            (self._manual.add if change.new is False else self._manual.discard)(agent)
        elif control == "alongside":
            # A pair is still close when the permission ends, so the reduced limit stays until it
            # parts.
            for pair in [each for each in self._alongside if each[0] == agent]:
                self._leaving[pair] = self._alongside.pop(pair)
            match change.new:
                case {"body": str(body), "distance": int(distance) | float(distance)}:
                    self._alongside[agent, body] = distance


def _speeds(
    frame: Frame, settings: Settings, drift: complex
) -> tuple[dict[str, float], dict[str, float]]:
    """Each body's speed over ground, and the speed up to which each agent counts as slow, m/s."""
    heading, speed = frame.heading_and_speed()
    velocity = speed * np.exp(1j * heading)
    velocity[: len(frame.agents.ids)] += drift
    most = {agent: SPEED_TOLERANCE * settings.berth_speed_of(agent) for agent in frame.agents.ids}
    return dict(zip(frame.ids, np.abs(velocity).tolist(), strict=True)), most


def _is_near(frame: Frame, radii: dict[str, float], agent: str, body: str) -> bool:
    """Whether a pair is inside its usual limit."""
    if agent not in radii or body not in radii:
        return False
    gap = frame.position[frame.ids.index(agent)] - frame.position[frame.ids.index(body)]
    limit = max(radii[body], radii[agent] if body in frame.agents.ids else 0.0)
    return bool(np.hypot(*gap) < limit)
