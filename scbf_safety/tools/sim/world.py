"""The simulated world, which the offline loop and the simulator node both drive."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.model.diagnostics import Diagnostic
from scbf_safety.model.reports import Odometry, Track, planar_odometry
from scbf_safety.model.units import NANOSECONDS
from scbf_safety.tools.sim.actions import pilots
from scbf_safety.tools.sim.faults.helms import FaultyHelm
from scbf_safety.tools.sim.faults.reports import FaultyReports
from scbf_safety.tools.sim.record import DecisionRecord, Frame, Tracking
from scbf_safety.tools.sim.scenario import Scenario
from scbf_safety.tools.sim.transponders import own_reports
from scbf_safety.tools.sim.unicycles import Unicycles


class World:
    """The simulated vehicles, obstacles and sensors.

    In each step, read `odometry` and `tracks`, call `command`, take the `frame`, and then
    `advance`.
    """

    def __init__(self, scenario: Scenario) -> None:
        config, starts = scenario.settings.filter, scenario.starts
        self.ids = tuple(start.id for start in starts)
        self.frame_id = scenario.settings.fleet.frame or "map"
        self._scenario = scenario
        self._rows = {agent: row for row, agent in enumerate(self.ids)}
        self._vehicles = Unicycles(
            [start.position for start in starts],
            [start.heading for start in starts],
            [start.speed for start in starts],
            [config.limits_of(agent) for agent in self.ids],
            scenario.conditions,
            config.period,
        )
        vertical = [(agent.height, agent.climb) for agent in scenario.spec.agents]
        self._first_height, self._climb = np.array(vertical, dtype=float).T
        # these measure the true errors, without noise
        self._gauges = scenario.guidance().formations
        self._random = np.random.default_rng(scenario.conditions.seed)
        self._faulty_reports = FaultyReports(scenario.spec.faults, scenario.conditions.seed)
        faults = (*pilots(scenario.spec.actions), *scenario.spec.faults)
        self._faulty_helms = {
            row: FaultyHelm(agent, faults, config.period)
            for agent, row in self._rows.items()
            if any(agent in fault.body for fault in faults)
        }
        self._tick = 0
        self._sense(after=-math.inf)

    @property
    def time(self) -> float:
        """Since the run's start, s."""
        return round(self._tick * self._scenario.settings.filter.period, 9)

    @property
    def nanoseconds(self) -> int:
        """The clock, exactly as `/clock` carries it."""
        return self._nanoseconds_at(self.time)

    @property
    def now(self) -> float:
        """The clock in seconds: the float that a node reads from `/clock`."""
        return self.nanoseconds / NANOSECONDS

    @property
    def finished(self) -> bool:
        """Whether the last tick is over."""
        return self._tick >= self._scenario.steps

    def odometry(self) -> dict[str, Odometry]:
        """What each vehicle that is switched on reports in this tick."""
        return self._odometry

    def tracks(self) -> list[Track]:
        """The obstacle reports that are new in this tick."""
        return self._tracks

    def command(self, agent: str, speed: float, turn_rate: float) -> None:
        """Set a vehicle's speed set-point and turn rate, until the next finite command."""
        if math.isfinite(speed) and math.isfinite(turn_rate):
            self._vehicles.wanted_speed[self._rows[agent]] = speed
            self._vehicles.wanted_turn_rate[self._rows[agent]] = turn_rate

    def frame(
        self,
        nominal_turn_rates: Mapping[str, float],
        decision: DecisionRecord | None,
        faults: Sequence[Diagnostic] = (),
        believed: Obstacles | None = None,
    ) -> Frame:
        """The true state in this step, with the commands in force."""
        vehicles, time = self._vehicles, self.time
        seen = [each for source in self._scenario.traffic for each in source.truth(time)]
        return Frame(
            time,
            Agents(
                self.ids, _pairs(vehicles.position), vehicles.heading, vehicles.speed, self._height
            ),
            Obstacles(
                tuple(each.id for each in seen),
                _pairs([each.position for each in seen]),
                _pairs([each.velocity or 0j for each in seen]),
                [each.safety_radius for each in seen],
                height=[each.height for each in seen],
            ),
            vehicles.wanted_turn_rate.copy(),
            [nominal_turn_rates.get(agent, math.nan) for agent in self.ids],
            decision,
            self._tracking(),
            faults,
            believed,
        )

    def advance(self) -> None:
        """Move on by one period."""
        before, vehicles = self.time, self._vehicles
        obeyed = {}
        for row, helm in self._faulty_helms.items():
            command = vehicles.wanted_speed[row], vehicles.wanted_turn_rate[row]
            obeyed[row] = helm.obeyed(before, vehicles.speed[row], command)
        agents = self._scenario.spec.agents
        vehicles.advance(obeyed, [row for row, x in enumerate(agents) if not x.is_on(before)])
        self._tick += 1
        self._sense(after=before)

    @property
    def _height(self) -> np.ndarray:
        return self._first_height + self._climb * self.time

    def _sense(self, after: float) -> None:
        scenario, vehicles, now = self._scenario, self._vehicles, self.now
        noise, drift = scenario.conditions.heading_noise, scenario.conditions.drift or 0j
        heading = vehicles.heading + self._random.uniform(-noise, noise, len(self.ids))
        position = vehicles.position + self._position_errors(len(self.ids))
        columns = (position, heading, vehicles.speed, vehicles.turn_rate, self._height, self._climb)
        self._odometry = {
            agent: _raised(
                planar_odometry(now, place, angle, speed, turn, drift, self.frame_id), height, climb
            )
            for agent, place, angle, speed, turn, height, climb in zip(
                self.ids, *(column.tolist() for column in columns), strict=True
            )
        }
        news = [each for source in scenario.traffic for each in source.reports(after, self.time)]
        self._tracks = [
            Track(
                each.id,
                self._nanoseconds_at(each.time) / NANOSECONDS,
                each.position + error,
                each.velocity,
                safety_radius=each.safety_radius + each.error,
                height=each.height,
                climb=each.climb,
            )
            for each, error in zip(news, self._position_errors(len(news)).tolist(), strict=True)
        ]
        if scenario.spec.faults:
            self._spoil_reports([each.time for each in news])
        self._tracks += own_reports(scenario, vehicles, after, self.time, now)
        for agent in scenario.spec.agents:
            if not agent.is_on(self.time):
                del self._odometry[agent.id]

    def _spoil_reports(self, track_times: list[float]) -> None:
        faulty, vehicles = self._faulty_reports, self._vehicles
        honest = zip(track_times, self._tracks, strict=True)
        self._tracks = [each for time, track in honest for each in faulty.tracks(time, track)]
        columns = (vehicles.position, vehicles.velocity, self._height, self._climb)
        motions = zip(self.ids, *(column.tolist() for column in columns), strict=True)
        for agent, position, velocity, height, climb in motions:
            self._odometry[agent] = faulty.odometry(agent, self.time, self._odometry[agent])
            truth = Track(agent, self.now, position, velocity, height=height, climb=climb)
            self._tracks += faulty.echoes(self.time, truth)

    def _position_errors(self, count: int) -> np.ndarray:
        """Random position errors, uniformly distributed over a disc."""
        area, turn = self._random.random((2, count))
        return self._scenario.conditions.position_noise * np.sqrt(area) * np.exp(2j * np.pi * turn)

    def _nanoseconds_at(self, time: float) -> int:
        return round(self._scenario.epoch * 1000) * 1_000_000 + round(time * NANOSECONDS)

    def _tracking(self) -> Tracking:
        positions = dict(zip(self.ids, self._vehicles.position.tolist(), strict=True))
        cross_track, formation, arrived = 0.0, 0.0, {}
        for gauge, team in zip(self._gauges, self._scenario.teams, strict=True):
            errors = gauge.errors(positions)
            cross_track = max(cross_track, errors.cross_track, key=abs)
            formation = max(formation, *map(abs, errors.formation.values()))
            if team.has_end:
                past_end = errors.point.progress >= gauge.path.length
                on_path = abs(errors.cross_track) <= self._scenario.settings.filter.separation
                arrived.update(dict.fromkeys(team.slots, past_end and on_path))
        if len(self._gauges) > 1:
            cross_track = abs(cross_track)  # the sign would flip as another path became the worst
        return Tracking(cross_track, formation, arrived)


def _raised(level: Odometry, height: float, climb: float) -> Odometry:
    pose, twist = level.pose, level.twist
    return level._replace(
        pose=(*pose[:2], height, *pose[3:]), twist=(*twist[:2], climb, *twist[3:])
    )


def _pairs(vectors: object) -> np.ndarray:
    return np.array(vectors, dtype=complex).view(float).reshape(-1, 2)
