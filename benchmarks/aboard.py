"""A voyage's vehicles behind a `Fleet`, which is all that the node runs."""

from types import SimpleNamespace

import numpy as np

from benchmarks.mixes import Reports, SensedVoyage
from benchmarks.voyage import Voyage
from scbf_safety import Agents, Fleet, Obstacles, Track
from scbf_safety.model.reports import SPEED, TURN_RATE, planar_odometry, planar_twist
from scbf_safety.settings.config import FleetConfig, Settings


class Aboard:
    """Turns what is measured into odometry, tracks and nominal commands, and steps the fleet."""

    def __init__(self, voyage: Voyage) -> None:
        # Some periods are longer than the default for tracks, which the settings would refuse.
        timeout = max(FleetConfig.track_timeout, 4 * voyage.config.period)
        self._fleet = Fleet(Settings(voyage.config, FleetConfig(voyage.ids, track_timeout=timeout)))
        self._drift, self._gain = voyage.conditions.drift or 0j, voyage.column("turn_rate")
        self._reports = Reports(voyage) if isinstance(voyage, SensedVoyage) else _exact_reports
        self.faults: set[str] = set()
        self._commands = dict(zip(voyage.ids, map(_straight_on, voyage.cruise), strict=True))

    def step(self, time, agents: Agents, obstacles: Obstacles, turn_rate, acceleration):
        """As `SafetyFilter.step`, but a vehicle is given a `speed` in place of an acceleration."""
        fleet, wanted = self._fleet, agents.speed + acceleration / self._gain
        columns = agents.position @ [1, 1j], agents.heading, agents.speed, wanted, turn_rate
        for name, *row in zip(agents.ids, *(each.tolist() for each in columns), strict=True):
            fleet.odometry(name, time, planar_odometry(time, *row[:3], drift=self._drift))
            fleet.nominal(name, time, planar_twist(*row[3:]))
        for message in self._reports(time, obstacles):
            fleet.tracks(time, "map", message)
        step = fleet.step(time)
        self.faults.update(each.message for each in step.faults)
        self._commands |= step.commands  # a vehicle that is sent nothing keeps its last command
        commands = np.array([self._commands[name] for name in agents.ids])
        return SimpleNamespace(
            turn_rate=commands[:, TURN_RATE],
            speed=commands[:, SPEED],
            status=step.result.status,
            assured=step.result.assured,
            refused=step.result.refused,
        )


def _straight_on(speed: float):
    return planar_twist(speed, 0.0)


def _exact_reports(time: float, truth: Obstacles) -> list[list[Track]]:
    seen = (truth.position @ [1, 1j]).tolist(), (truth.velocity @ [1, 1j]).tolist()
    rows = zip(truth.ids, *seen, truth.safety_radius.tolist(), strict=True)
    return [[Track(name, time, p, v, 0j, r) for name, p, v, r in rows]]
