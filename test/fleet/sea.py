"""A small closed loop around a `Fleet`, whose messages a test can withhold or delay."""

import cmath
import math
from dataclasses import dataclass

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.reports import SPEED, TURN_RATE, planar_odometry, planar_twist
from scbf_safety.settings.building import build_settings

BOAT = {
    "limits": {"turn_rate": 0.5, "min_speed": 0.3, "max_speed": 0.8, "acceleration": 0.25},
    "separation": 10,
}
AHEAD = planar_twist(0.5, 0.0)
STOP = planar_twist(0.0, 0.0)


def settings_with(**parameters):
    return build_settings({**BOAT, **parameters})


def fleet_of(*agents, **parameters):
    return Fleet(settings_with(agents=list(agents), **parameters))


def tell(fleet, now, agent, position=0j, heading=0.0, speed=0.5, nominal=AHEAD, **odometry):
    """One fresh odometry message and, unless it is None, a nominal command."""
    fleet.odometry(agent, now, planar_odometry(now, position, heading, speed, **odometry))
    return nominal and fleet.nominal(agent, now, nominal)


def obstacle(step, name):
    """Position, velocity and radius of one obstacle, as the filter was told."""
    seen, row = step.obstacles, step.obstacles.ids.index(name)
    return complex(*seen.position[row]), complex(*seen.velocity[row]), seen.safety_radius[row]


def agent(step, name):
    """Position, heading and speed of one agent, as the filter was told."""
    seen, row = step.agents, step.agents.ids.index(name)
    return complex(*seen.position[row]), seen.heading[row], seen.speed[row]


def said(step, level):
    return " | ".join(each.message for each in step.diagnostics if each.level == level)


@dataclass
class Boat:
    """A unicycle that holds its last command, with a planner that steers for a goal."""

    position: complex
    heading: float
    speed: float = 0.5
    goal: complex | None = None
    max_turn_rate: float = 0.5
    turn_rate: float = 0.0

    def __post_init__(self):
        self.cruise = self.speed
        if self.goal is None:
            self.goal = self.position + cmath.rect(1e6, self.heading)

    def odometry(self, now, drift=0j):
        return planar_odometry(now, self.position, self.heading, self.speed, self.turn_rate, drift)

    def nominal(self):
        error = math.remainder(cmath.phase(self.goal - self.position) - self.heading, math.tau)
        return planar_twist(self.cruise, self.max_turn_rate * max(-1.0, min(1.0, 2 * error)))

    def sail(self, command, period, drift=0j):
        if command is not None:
            self.speed, self.turn_rate = command[SPEED], command[TURN_RATE]
        half = self.turn_rate * period / 2
        chord = self.speed * period * (math.sin(half) / half if half else 1.0)
        self.position += cmath.rect(chord, self.heading + half) + drift * period
        self.heading += 2 * half


def voyage(fleet, boats, duration, start=0.0, drift=0j, nominal=None, before_step=None):
    """Yields each step. `nominal(name, boat, now)` may replace the planner; None is silence."""
    period = fleet.settings.filter.period
    for tick in range(round(duration / period)):
        now = round(start + tick * period, 9)
        for name, boat in boats.items():
            fleet.odometry(name, now, boat.odometry(now, drift))
            if wanted := nominal(name, boat, now) if nominal else boat.nominal():
                fleet.nominal(name, now, wanted)
        if before_step:
            before_step(now)
        step = fleet.step(now)
        yield step
        for name, boat in boats.items():
            boat.sail(step.commands.get(name), period, drift)
