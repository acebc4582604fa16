"""Commands between the form that planners and vehicles use, and the fleet's own."""

import cmath
import math

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.inputs.ned import flipped_twist
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import Twist
from scbf_safety.outputs.course import CourseSteering
from scbf_safety.outputs.step import Step
from scbf_safety.sensors.placing import Placing
from scbf_safety.world.motion import LARGEST


class Helm:
    """With the default `steering` and `axes` it changes nothing."""

    def __init__(self, fleet: Fleet, placing: Placing, open_loop: bool) -> None:
        self._fleet, self._carriers, self._open_loop = fleet, placing.carriers, open_loop
        settings = fleet.settings
        self._by_course = settings.sensors.steering == "course"
        self._ned = settings.sensors.axes == "ned"
        steered = settings.fleet.commanded if self._by_course else ()
        self._courses = {agent: CourseSteering(agent, settings) for agent in steered}
        self._planned: dict[str, float] = {}

    def nominal(self, agent: str, now: float, twist: Twist) -> bool:
        """As `Fleet.nominal`."""
        if self._ned:
            twist = flipped_twist(twist, self._by_course)
        if self._by_course and math.hypot(*twist) < LARGEST:  # the fleet names what is not
            self._courses[agent].wanted = twist
            self._planned[agent] = now
            twist = self._courses[agent].nominal()
        return self._fleet.nominal(agent, now, twist)

    def sent(self, agent: str, now: float, twist: Twist) -> None:
        """As `Fleet.sent`. A course does not tell which turn was meant, so it is not judged."""
        if not self._by_course:
            self._fleet.sent(agent, now, flipped_twist(twist, False) if self._ned else twist)

    def prepare(self, now: float) -> None:
        """Before a step: the same course asks for another turn rate as the vehicle comes round."""
        timeout = self._fleet.settings.source_timeout
        for agent, steering in self._courses.items():
            # In a replay no vehicle follows the reference course, so that is never carried on.
            steering.advance(now, self._course(agent, now), 0.0 if self._open_loop else timeout)
            # The last word of a planner that is lost stands: it gives the side to loiter on.
            if now - self._planned.get(agent, -math.inf) <= timeout:
                self._fleet.picture.agents[agent].nominal = steering.nominal()

    def commands(self, step: Step) -> dict[str, Twist]:
        """After a step, once: what to publish."""
        commands = step.commands
        if self._by_course:
            answers = {a: each.command(commands.get(a)) for a, each in self._courses.items()}
            commands = {agent: twist for agent, twist in answers.items() if twist}
        if self._ned:
            return {agent: flipped_twist(x, self._by_course) for agent, x in commands.items()}
        return commands

    def _course(self, agent: str, now: float) -> float:
        settings = self._fleet.settings
        try:
            _, (_, velocity, heading, _) = self._carriers[agent].at(now, settings.source_timeout)
        except UnusableError:
            return math.nan
        under_way = abs(velocity) >= settings.filter.limits_of(agent).min_speed / 2
        return cmath.phase(velocity) if under_way else heading
