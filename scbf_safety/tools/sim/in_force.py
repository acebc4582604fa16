"""Which of the operator's controls hold at each time of a run, from the record of changes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.events import ControlChange, Intervention
from scbf_safety.settings.config import Settings
from scbf_safety.tools.sim.places import dated
from scbf_safety.tools.sim.record import Frame

# The kinds of diagnostic that only recall a control. A report lists its change, and no doubt.
_REMINDERS = ("manual", "dismissed", "alongside", "time left", "weakened")


class InForce:
    """Completes each frame of a run, in order."""

    def __init__(self) -> None:
        self._berths: tuple[object, Any] = None, None  # as configured, and as one shape
        self._manual: set[str] = set()
        self._alongside: dict[tuple[str, str], float] = {}
        self._leaving: dict[tuple[str, str], float] = {}

    def complete(
        self, frame: Frame, fleet: Fleet, clock: float, changes: Sequence[ControlChange],
        interventions: Sequence[Intervention], unprotected: dict[str, str],
    ) -> Frame:  # fmt: skip
        """The frame with what the filter said in it, and with the limits of its time."""
        for change in changes:
            self._take(change)
        config = fleet.settings.filter
        if self._leaving:
            radii = dict(zip(frame.ids, frame.radii(config).tolist(), strict=True))
            self._leaving = {k: x for k, x in self._leaving.items() if _is_near(frame, radii, *k)}
        return replace(
            frame,
            faults=[x for x in frame.faults if x.name.rpartition(": ")[2] not in _REMINDERS],
            changes=changes,
            interventions=interventions,
            unprotected=unprotected | dict.fromkeys(self._manual, "manual"),
            config=config,
            alongside=self._in_berths(frame, fleet.settings) | self._leaving | self._alongside,
            unix_time=dated(clock),
            geo_origin=fleet.geo_origin,
        )

    def _in_berths(self, frame: Frame, settings: Settings) -> dict[tuple[str, str], float]:
        """The pairs inside their usual limit whose other body lies in a berth zone."""
        berths, distance = settings.fleet.berths, settings.fleet.berth_distance
        if not berths or distance is None:
            return {}
        if berths is not self._berths[0]:
            self._berths = berths, shapely.union_all([*map(shapely.Polygon, berths.values())])
        place, count = frame.position @ np.array([1, 1j]), len(frame.agents.ids)
        radii = frame.radii(settings.filter)
        is_near = np.abs(place - place[:count, None]) < np.maximum(radii, radii[:count, None])
        is_near &= shapely.intersects_xy(self._berths[1], place.real, place.imag)
        return {(frame.ids[i], frame.ids[j]): distance for i, j in np.argwhere(is_near) if i != j}

    def _take(self, change: ControlChange) -> None:
        agent, _, control = change.name.rpartition(".")
        if control == "in_command":
            (self._manual.add if change.new is False else self._manual.discard)(agent)
        elif control == "alongside":
            # It cannot be clear the moment that its leave ends, so that holds until it is.
            for pair in [each for each in self._alongside if each[0] == agent]:
                self._leaving[pair] = self._alongside.pop(pair)
            match change.new:
                case {"body": str(body), "distance": int(distance) | float(distance)}:
                    self._alongside[agent, body] = distance


def _is_near(frame: Frame, radii: dict[str, float], agent: str, body: str) -> bool:
    """Whether a pair is inside its usual limit."""
    if agent not in radii or body not in radii:
        return False
    gap = frame.position[frame.ids.index(agent)] - frame.position[frame.ids.index(body)]
    limit = max(radii[body], radii[agent] if body in frame.agents.ids else 0.0)
    return bool(np.hypot(*gap) < limit)
