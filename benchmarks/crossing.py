"""One boat crosses recorded traffic, steered by the filter or by a velocity obstacle."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.velocity_obstacle import Tuning, VelocityObstacle
from scbf_safety import Fleet, Track
from scbf_safety.model.reports import TURN_RATE, planar_odometry, planar_twist
from scbf_safety.tools.assessment.trial import PATIENCE, Trial
from scbf_safety.tools.assessment.vehicle import AssessedVehicle
from scbf_safety.tools.recordings.ais.traffic import RecordedTraffic

_GAIN = 2.0  # turn limits per radian of heading error, for the planner and the baseline alike

# Time, then each boat's position, heading and bearing to the goal, then the new reports.
Pilot = Callable[[float, Any, Any, Any, list[Track]], NDArray[np.float64]]
SCORE = np.dtype([("closest", float), ("time", float), ("activity", float)])


@dataclass(frozen=True)
class Crossing:
    """An encounter of `scbf assess`. Every pilot gets the same reports at the same times."""

    vehicle: AssessedVehicle
    trial: Trial

    def unprotected(self) -> NDArray[np.void]:
        """The score of the planner alone."""
        return self._sail(lambda _now, _place, heading, bearing, _: self._steer(bearing - heading))

    def with_filter(self) -> NDArray[np.void]:
        """The score of `Fleet`, which sees the planner's turn rate but not its goal."""
        fleet, agent, speed = Fleet(self.vehicle.settings), self.vehicle.id, self.vehicle.speed

        def pilot(now: float, place: Any, heading: Any, bearing: Any, reports: list[Track]) -> Any:
            fleet.odometry(agent, now, planar_odometry(now, place.item(), heading.item(), speed))
            fleet.tracks(now, "map", reports)
            fleet.nominal(agent, now, planar_twist(speed, self._steer(bearing - heading).item()))
            return np.array([fleet.step(now).commands[agent][TURN_RATE]])

        return self._sail(pilot)

    def with_baseline(self, tunings: Sequence[Tuning]) -> NDArray[np.void]:
        """A score for each tuning of the velocity obstacle."""
        vehicle, timeout = self.vehicle, self.vehicle.settings.fleet.track_timeout
        baseline = VelocityObstacle(tunings, vehicle.speed, vehicle.radius, timeout)

        def pilot(now: float, place: Any, heading: Any, bearing: Any, reports: list[Track]) -> Any:
            return self._steer(baseline.headings(now, place, bearing, reports) - heading)

        return self._sail(pilot, len(tunings))

    def _steer(self, error: NDArray[np.float64]) -> NDArray[np.float64]:
        wrapped = (error + math.pi) % math.tau - math.pi
        return self.vehicle.settings.filter.limits.turn_rate * np.clip(_GAIN * wrapped, -1, 1)

    def _sail(self, pilot: Pilot, boats: int = 1) -> NDArray[np.void]:
        """`closest` is in safety radii, `time` in direct passages, `activity` in turn limits."""
        vehicle, encounter = self.vehicle, self.trial.encounter
        config, passage = vehicle.settings.filter, encounter.passage
        traffic = RecordedTraffic(
            self.trial.sightings, self.trial.document["ais"]["report_interval"]
        )
        ticks = np.arange(0, PATIENCE * passage.duration, config.period)
        place, heading = np.full(boats, passage.start), np.full(boats, encounter.heading)
        score = np.full(boats, np.array((math.inf, math.inf, 0.0), SCORE))
        before, last_rate = -math.inf, np.zeros(boats)
        for time, ships in zip(ticks.tolist(), _truth(traffic, ticks), strict=True):
            left = passage.goal - place
            arrives = np.isinf(score["time"]) & (abs(left) < vehicle.radius)
            score["time"][arrives] = (time + abs(left[arrives]) / vehicle.speed) / passage.duration
            if not (sailing := np.isinf(score["time"])).any():
                break
            distance = np.fmin.reduce(abs(ships - place[sailing, None]), axis=1, initial=math.inf)
            score["closest"][sailing] = np.minimum(
                score["closest"][sailing], distance / vehicle.radius
            )
            reports = [
                Track(x.id, passage.time + x.time, x.position, x.velocity, 0j, x.safety_radius)
                for x in traffic.reports(before, time)
            ]
            rate = pilot(passage.time + time, place, heading, np.angle(left), reports)
            score["activity"] += sailing * abs(rate - last_rate) / config.limits.turn_rate
            turn = rate * config.period
            chord = vehicle.speed * config.period * np.sinc(turn / math.tau)
            place = place + sailing * chord * np.exp(1j * (heading + turn / 2))
            heading, before, last_rate = heading + turn, time, rate
        return score


def _truth(traffic: RecordedTraffic, ticks: NDArray[np.float64]) -> NDArray[np.complex128]:
    """A row for each tick and a column for each vessel, NaN where its position is unknown."""
    columns = {name: k for k, name in enumerate(dict.fromkeys(leg.id for leg in traffic.legs))}
    places = np.full((len(ticks), len(columns)), np.nan, complex)
    for leg, end in zip(traffic.legs, traffic.ends, strict=True):
        during = (leg.time <= ticks) & (ticks <= end)
        places[during, columns[leg.id]] = leg.position + leg.velocity * (ticks[during] - leg.time)
    return places
