"""Converts between the vehicles' form of command and the filter's speed and turn rate."""

from scbf_safety.inputs.ned import flipped_twist
from scbf_safety.model.reports import Twist
from scbf_safety.outputs.course import CourseSteering
from scbf_safety.world.picture import Picture


class Helm:
    """Applies `steering` and `axes`; the defaults change nothing. Call each method once a step."""

    def __init__(self, picture: Picture, open_loop: bool) -> None:
        self._picture, self._open_loop, settings = picture, open_loop, picture.settings
        self._by_course = settings.sensors.steering == "course"
        self._ned = settings.sensors.axes == "ned"
        steered = picture.agents if self._by_course else ()
        self._courses = {agent: CourseSteering(agent, settings) for agent in steered}

    def nominals(self, now: float) -> dict[str, Twist]:
        """Each planner's last command as a speed and a turn rate."""
        agents, timeout = self._picture.agents, self._picture.settings.source_timeout
        if not self._by_course:
            return {name: x.nominal for name, x in agents.items() if x.nominal is not None}
        for name, steering in self._courses.items():
            agent = agents[name]
            # In a replay no vehicle follows the reference course, so that is never carried on.
            steering.advance(agent, now, 0.0 if self._open_loop else timeout)
            # The turn rate for a given course changes as the vehicle turns. For a silent planner
            # the last value is kept, because it gives the side to loiter on.
            is_alive = agent.nominal_time >= now - timeout
            if agent.nominal is not None and (is_alive or not steering.nominal):
                steering.aim(agent.nominal)
        return {name: x.nominal for name, x in self._courses.items() if x.nominal}

    def commands(self, decided: dict[str, Twist]) -> dict[str, Twist]:
        """Convert the decided speeds and turn rates to the commands to publish."""
        commands = decided
        if self._by_course:
            answers = {name: x.command(decided.get(name)) for name, x in self._courses.items()}
            commands = {name: twist for name, twist in answers.items() if twist is not None}
        if self._ned:
            return {name: flipped_twist(x, self._by_course) for name, x in commands.items()}
        return commands
