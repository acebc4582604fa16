"""The first rule, on generated seas: every fresh report lies inside an obstacle of the step."""

import cmath
import math
from dataclasses import dataclass, field

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from scbf_safety import Track
from test.fleet.sea import fleet_of, tell
from test.world.tracking.feed import noise, places, velocities

TICK, SEPARATION = 0.25, 10.0
LIMITS = {"turn_rate": 0.4, "min_speed": 1, "max_speed": 2.5, "acceleration": 0.3}


@dataclass
class Sensor:
    """Its `interval` and `delay` are in ticks. It states `overstated` times its noise."""

    interval: int
    delay: int
    noise: float
    overstated: float
    velocity_noise: float | None
    radius: float
    id: str = ""
    heard: list[Track] = field(default_factory=list)


@dataclass
class Body:
    position: complex
    velocity: complex
    weave: float
    sensors: list[Sensor]
    turn_rate: float = 0.0


SENSORS = st.lists(
    st.builds(
        Sensor,
        interval=st.sampled_from([1, 2, 4, 10, 40, 240]),
        delay=st.sampled_from([0, 0, 1, 3, 8]),
        noise=st.sampled_from([0.0, 0.05, 0.3, 0.8]),
        overstated=st.sampled_from([0.0, 1.0, 10.0]),
        velocity_noise=st.sampled_from([None, 0.0, 0.1]),
        radius=st.sampled_from([0.0, 6.0, 25.0, 90.0]),
    ),
    min_size=1,
    max_size=3,
)
ANGLES = st.floats(-math.pi, math.pi)
SPEEDS = st.sampled_from([0.0, 0.0, 0.5, 3.0, 15.0, 250.0])


class Sea(RuleBasedStateMachine):
    """Bodies come, leave one another and turn, while their sensors change ids and errors."""

    @initialize(seed=st.integers(0, 99), sensors=SENSORS, speed=SPEEDS)
    def begin(self, seed, sensors, speed):
        self.fleet = fleet_of("a", limits=LIMITS, separation=SEPARATION, period=TICK)
        self.error, self.tick, self.ids = noise(seed), 4000, 0
        self.bodies, self.in_transit = [], []
        self.appear(sensors, speed, 0.0, 0.0)

    @precondition(lambda self: len(self.bodies) < 4)
    @rule(sensors=SENSORS, speed=SPEEDS, course=ANGLES, weave=st.sampled_from([0.0, 0.15]))
    def appear(self, sensors, speed, course, weave):
        place = 300j * (1 + len(self.bodies))
        self.add(Body(place, cmath.rect(speed, course), weave, sensors))

    @precondition(lambda self: len(self.bodies) < 4)
    @rule(k=st.integers(0, 3), sensors=SENSORS, speed=st.floats(0.1, 4), course=ANGLES)
    def leave_another(self, k, sensors, speed, course):
        parent, away = self.body(k), cmath.rect(1, course)
        self.add(Body(parent.position + away, parent.velocity + speed * away, 0.0, sensors))

    @rule(k=st.integers(0, 3), turn_rate=st.sampled_from([0.0, 0.1, -0.5]))
    def turn(self, k, turn_rate):
        self.body(k).turn_rate = turn_rate

    @rule(k=st.integers(0, 3), overstated=st.sampled_from([0.0, 1.0, 200.0]), renamed=st.booleans())
    def change_a_sensor(self, k, overstated, renamed):
        sensor = self.body(k).sensors[0]
        sensor.overstated = overstated
        if renamed:
            self.name(sensor)

    @rule(ticks=st.sampled_from([3, 20, 80]))
    def sail(self, ticks):
        for _ in range(ticks):
            self.tick += 1
            now = self.tick * TICK
            for body in self.bodies:
                swing = cmath.rect(1, (body.turn_rate + body.weave * math.cos(now / 3)) * TICK / 2)
                body.position += body.velocity * swing * TICK
                body.velocity *= swing * swing
                self.measure(body, now)
            arrived = [each[1:] for each in self.in_transit if each[0] <= self.tick]
            self.in_transit = [each for each in self.in_transit if each[0] > self.tick]
            for _, sensor, report in arrived:
                self.fleet.tracks(now, "map", [report])
                sensor.heard.append(report)
            tell(self.fleet, now, "a", -1e5j + 2 * now, speed=2.0)
            step = self.fleet.step(now)
            assert not [each for each in step.faults if each.name.startswith("guard")]
            for body, _, report in arrived:
                self.check(step, body, report)

    def check(self, step, body, report):
        """The report's own disc is covered, and has the largest radius that its body is given."""
        radius, age = np.asarray(step.obstacles.safety_radius), step.time - report.stamp
        gap = abs(places(step) - velocities(step) * age - report.position)
        # A late report has since been carried on, along a turn if one was seen.
        bend = abs(body.velocity) * age**2 / 2
        assert (radius - gap).max() >= (report.safety_radius or SEPARATION) - bend - 1e-6

        # That two tracks are of one body can be known once both have shown how it moves.
        known = [x for x in body.sensors if len(x.heard) > 3 and x.interval * TICK < 30]
        if abs(body.velocity) < 4 and any(report is x.heard[-1] for x in known):
            largest = max(each.radius or SEPARATION for each in known)
            assert radius[gap <= radius].max() >= largest

    def measure(self, body, now):
        for sensor in body.sensors:
            if self.tick % sensor.interval == 0:
                position, velocity = body.position + self.error(sensor.noise), None
                if sensor.velocity_noise is not None:
                    velocity = body.velocity + self.error(sensor.velocity_noise)
                error = sensor.overstated * max(sensor.noise, 0.05)
                report = Track(sensor.id, now, position, velocity, 0j, sensor.radius, error)
                self.in_transit.append((self.tick + sensor.delay, body, sensor, report))

    def add(self, body):
        self.bodies.append(body)
        for sensor in body.sensors:
            self.name(sensor)

    def name(self, sensor):
        self.ids += 1
        sensor.id, sensor.heard = f"track{self.ids}", []

    def body(self, k):
        return self.bodies[k % len(self.bodies)]


TestSea = Sea.TestCase
TestSea.settings = settings(
    max_examples=60,
    stateful_step_count=25,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
