"""Survey launches that follow a line, behind one filter or with a filter aboard each."""

import cmath
import math
import random
from collections import defaultdict
from dataclasses import dataclass, field

from scbf_safety import Fleet, Track, build_settings
from scbf_safety.model.reports import SPEED, TURN_RATE, planar_odometry, planar_twist

LIMITS = {"turn_rate": 0.4, "min_speed": 1.0, "max_speed": 2.0, "acceleration": 0.0}
CAN_STOP = {**LIMITS, "min_speed": 0.0, "acceleration": 0.5}
PERIOD = 0.2
ROUGH = {"position_error": 0.2, "heading_error": 0.02, "turn_lag": 0.6}


@dataclass
class Launch:
    """Its planner aims 12 m ahead on the line from `start` to `end`, and may stop at that end."""

    start: complex
    end: complex
    cruise: float = 2.0
    stops: bool = False
    track: list = field(default_factory=list)
    speeds: list = field(default_factory=list)

    def __post_init__(self):
        self.along = (self.end - self.start) / abs(self.end - self.start)
        self.position, self.heading = complex(self.start), cmath.phase(self.along)
        self.speed, self.turn_rate = self.cruise, 0.0

    @property
    def aside(self):
        return max(abs(((place - self.start) / self.along).imag) for place in self.track)

    def nominal(self, position, heading):
        to_go = (self.end - position) / self.along
        if self.stops and to_go.real < 0:
            return planar_twist(0.0, 0.0)
        error = math.remainder(cmath.phase(self.along * (12 + 1j * to_go.imag)) - heading, math.tau)
        return planar_twist(self.cruise, 0.4 * max(-1.0, min(1.0, 2 * error)))

    def sail(self, command, lag, drift):
        if command:
            self.speed += max(-0.5 * PERIOD, min(0.5 * PERIOD, command[SPEED] - self.speed))
            share = 1 - math.exp(-PERIOD / lag) if lag else 1.0
            self.turn_rate += share * (command[TURN_RATE] - self.turn_rate)
        half = self.turn_rate * PERIOD / 2
        self.position += (cmath.rect(self.speed, self.heading + half) + drift) * PERIOD
        self.heading += 2 * half
        self.track.append(self.position)
        self.speeds.append(self.speed)


class Water:
    """`bodies(now)` gives the obstacles, and those in `silent` are not heard by the others."""

    def __init__(self, launches, aboard=False, routes=False, rough=False, **parameters):
        self.launches, self.routes, self.now, self.silent = launches, routes, 100.0, set()
        self.errors, self.random = ROUGH if rough else {}, random.Random(1)
        common = {"limits": LIMITS, "separation": 10, "period": PERIOD, "uncertainty": self.errors}
        groups = [[name] for name in launches] if aboard else [list(launches)]
        self.fleets = [
            Fleet(build_settings(common | {"agents": ids, "peers": list(launches)} | parameters))
            for ids in groups
        ]
        self.steps, self.plans, self.said = [], {}, defaultdict(set)

    def closest(self, first, second):
        tracks = zip(self.launches[first].track, self.launches[second].track, strict=True)
        return min(abs(a - b) for a, b in tracks)

    def sail(self, duration, bodies=lambda now: []):
        drift = complex(*self.fleets[0].settings.filter.drift)
        for _ in range(round(duration / PERIOD)):
            self.now = now = round(self.now + PERIOD, 6)
            for name, launch in self.launches.items():
                self._tell(name, launch, drift)
            commands = {}
            for fleet in self.fleets:
                fleet.tracks(now, "map", bodies(now))
            for fleet in self.fleets:
                self.steps.append(step := fleet.step(now))
                commands |= step.commands
                self.plans |= dict.fromkeys(fleet.settings.fleet.agents, (now, ()))
                plans = step.result.plans if step.result else {}
                self.plans |= {name: (now, plan) for name, plan in plans.items()}
                for each in step.diagnostics:
                    self.said[each.level].add(each.name)
            for name, launch in self.launches.items():
                launch.sail(commands.get(name), self.errors.get("turn_lag"), drift)
        return self

    def _tell(self, name, launch, drift):
        now, draw = self.now, self.random.uniform
        off = cmath.rect(draw(0, self.errors.get("position_error", 0)), draw(0, math.tau))
        place = launch.position + off
        heading = launch.heading + self.errors.get("heading_error", 0) * draw(-1, 1)
        speed = launch.speed + bool(self.errors) * draw(-0.02, 0.02)
        report = planar_odometry(now, place, heading, speed, launch.turn_rate, drift)
        for fleet in self.fleets:
            if name in fleet.settings.fleet.agents:
                fleet.odometry(name, now, report)
                fleet.nominal(name, now, launch.nominal(place, heading))
                if self.routes:
                    ends = [(x.real, x.imag) for x in (launch.start, launch.end)]
                    fleet.route(name, now, "map", ends)
            elif name not in self.silent:
                fleet.odometry(name, now, report)
                if name in self.plans and len(self.plans[name][1]):
                    fleet.plan(name, now, self.plans[name][0], "map", self.plans[name][1])


def moored(name, place, radius=0.0):
    return lambda now: [Track(name, now, complex(place), 0j, safety_radius=radius)]


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]
